from dataclasses import replace

import numpy as np
import pytest
from random_trusses import random_design_problem
from searching import REFERENCE

import angeltruss as at
from angeltruss.analysis import slopes as table_of_slopes
from angeltruss.analysis.evaluator import Evaluator
from angeltruss.analysis.limits.checklist import Checklist
from angeltruss.analysis.ratios import ratio_table
from angeltruss.trusses.geometry import radii_of
from angeltruss.trusses.model import AreaRange, Buckling, Catalog, FrequencyLimit, Mass

pytestmark = pytest.mark.filterwarnings("ignore::angeltruss.ProblemWarning")

KINEMATICS = [{"kind": "linear"}, {"strain": "green"}, {"strain": "engineering"}]


def heavy_problem(seed, **settings):
    """All with self-weight and, by their seeds, slenderness: they then share their kernels."""
    problem = random_design_problem(seed, **settings)
    first, *rest = problem.load_cases
    return replace(problem, load_cases=(replace(first, self_weight=1.35), *rest))


def any_design(problem, seed):
    variables = problem.variables
    entries = np.random.default_rng(seed).uniform(variables.lower, variables.upper)
    return variables.check_one(np.where(variables.integer, entries.round(), entries))


def ratios_at(problem, design, values):
    """Of a problem whose only design has these values, with the radii that `slopes` promises."""
    catalogs = {}
    for group, radius in enumerate(radii_of(problem, design)):
        own, area = problem.catalog_of(group), values[group]
        if isinstance(own, AreaRange):
            catalogs[str(group)] = replace(own, least=area, greatest=2 * area)
        else:
            catalogs[str(group)] = Catalog([area], [radius] if own.has_radii else None)
    rest = zip(problem.shape, values[problem.group_count :], strict=True)
    shape = [
        replace(variable, least=value, greatest=value + 1, step=None) for variable, value in rest
    ]
    fixed = replace(
        problem, catalog=None, catalogs=catalogs, group_catalogs=list(catalogs), shape=shape
    )
    return ratio_table(Checklist(fixed), fixed.variables.check_one(fixed.variables.lower))[
        0
    ].ratio.to_numpy()


def assert_as_differences(problem, design, tolerance=1e-6, step=1e-4):
    """Along a random direction, to fourth order, so that the step can be far above round-off."""
    values = problem.variables.values(design)
    sizes = np.where(np.arange(len(values)) < problem.group_count, values, 0.3)
    way = sizes * np.random.default_rng(0).uniform(-1, 1, len(values))
    near, far = (
        ratios_at(problem, design, values + k * step * way)
        - ratios_at(problem, design, values - k * step * way)
        for k in (1, 2)
    )
    found = at.slopes(problem, design, least=-np.inf).to_numpy() @ way
    expected = (8 * near - far) / (12 * step)
    moving = at.ratios(problem, design).ratio.abs() > 1e-9  # a displacement's size has a kink at 0
    assert np.abs(expected[moving]).max() > 1e-3
    assert found[moving] == pytest.approx(expected[moving], rel=tolerance, abs=tolerance / 10)


@pytest.fixture
def no_differences(monkeypatch):
    monkeypatch.delattr(table_of_slopes, "_central_differences")


@pytest.mark.parametrize("seed", [1, 2, 3, 5, 6, 7, 9, 10, 11])
def test_static_slopes_are_exact(seed, no_differences):
    settings = {"analysis": KINEMATICS[seed % 3], "load": 0.002}
    problem = heavy_problem(seed, shape=seed % 3 > 0 or seed > 5, **settings)
    assert_as_differences(problem, any_design(problem, seed))


@pytest.mark.parametrize("length_factor", [0.02, 0.4, 3])
@pytest.mark.parametrize(
    "rule",
    [
        Buckling("aisc-asd", yield_stress=0.1),
        Buckling("aisc-360", yield_stress=0.1),
        Buckling("en-1993", yield_stress=0.1, curve="b"),
    ],
    ids=lambda rule: rule.rule,
)
def test_every_branch_of_a_buckling_rule_has_its_slope(rule, length_factor, no_differences):
    problem = heavy_problem(9, shape=True, analysis={"kind": "linear"})
    rules = [replace(rule, length_factor=length_factor)] * problem.group_count
    problem = replace(problem, limits=replace(problem.limits, group_buckling=rules))
    assert_as_differences(problem, any_design(problem, 0))


def test_eulers_rule_by_area_follows_a_listed_area(no_differences):
    problem = at.load_problem("classic-47")
    assert_as_differences(problem, any_design(problem, 0))


@pytest.mark.parametrize("seed", [1, 2, 3, 6])
def test_slopes_of_frequencies_are_exact(seed, no_differences):
    problem = heavy_problem(seed, shape=True, analysis={"kind": "linear"})
    mass = Mass(np.full(len(problem.nodes), 1e-4), ["consistent", "lumped"][seed // 3 % 2])
    problem = replace(problem, mass=mass)
    design = any_design(problem, seed)
    low, _, high = at.frequencies(problem, design, 3)[0]
    limits = [FrequencyLimit(1, least=0.9 * low), FrequencyLimit(3, greatest=high)]
    assert_as_differences(
        replace(problem, limits=replace(problem.limits, frequencies=limits)), design
    )


def test_frequencies_that_symmetry_repeats_have_differences_that_a_method_gets_for_free():
    problem = at.load_problem("freq-72")
    design = any_design(problem, 0)
    first, second = at.frequencies(problem, design, 2)[0]
    assert first == pytest.approx(second, rel=1e-9)
    assert_as_differences(problem, design)
    [slopes] = Evaluator(problem)(design, at.Detail.SLOPES).slopes
    assert slopes.of(0)[0] == pytest.approx(at.slopes(problem, design).iloc[0].to_numpy(), 1e-5)


def test_collapse_has_differences_that_are_the_shares_of_its_mechanism():
    problem = at.load_problem(REFERENCE / "ten-bar-collapse.toml")
    design = any_design(problem, 1) // 4
    told = Evaluator(problem)(design, at.Detail.SLOPES)
    assert told.slopes is None
    expected = -told.ratios[0, -1] * told.mechanisms[0, 0] / problem.variables.values(design)
    assert expected.any()
    assert at.slopes(problem, design).iloc[-1].to_numpy() == pytest.approx(expected, abs=1e-6)


def test_it_has_the_rows_that_reach_the_least_ratio_under_their_index():
    problem = at.load_problem("shape-18")
    design = problem.best_known.design
    ratios, slopes = at.ratios(problem, design), at.slopes(problem, design, least=0.9)
    assert 0 < len(slopes) < len(ratios)
    assert slopes.index.equals(ratios.index[ratios.ratio >= 0.9])
    assert tuple(slopes.columns) == problem.variables.names
    assert slopes.equals(at.slopes(problem, design).loc[slopes.index])
    assert at.slopes(problem, design, least=2).shape == (0, len(design))


def test_a_method_gets_the_slopes_of_the_weight_and_the_capacities_in_its_shape():
    problem = heavy_problem(9, shape=True, analysis={"kind": "linear"})
    evaluator, design = Evaluator(problem), any_design(problem, 0)
    listed = int(np.flatnonzero(problem.variables.integer)[0])
    nudged, other = design.copy(), design.copy()
    nudged[problem.group_count] += 1e-7
    other[listed] = (design[listed] + 1) % 3
    told = evaluator([design, nudged, other], at.Detail.SLOPES)
    slopes = told.slopes[0]
    assert slopes.of_weight()[problem.group_count] == pytest.approx(
        np.diff(told.weight)[0] / 1e-7, 1e-5
    )

    roles = evaluator.roles
    rows = np.flatnonzero((roles.kind == "buckling") & (roles.group == listed))
    stresses = evaluator._checks.compiled.buckling_stresses(told.designs)[2]
    members = evaluator._checks.columns.place.member[rows]
    assert len(rows)
    assert slopes.capacities(rows)[:, int(other[listed])] == pytest.approx(stresses[members])
    assert slopes.of(rows, np.float32) == pytest.approx(slopes.of(rows), rel=1e-4, abs=1e-7)


def test_bad_requests_are_refused():
    [slopes] = Evaluator(at.load_problem("size-10"))([1.0] * 10, at.Detail.SLOPES).slopes
    with pytest.raises(at.ProblemError, match="of which there are 36"):
        slopes.of([36])
    with pytest.raises(at.ProblemError, match="least is 'high'"):
        at.slopes("size-10", [1.0] * 10, least="high")
