from dataclasses import replace

import numpy as np
import pytest
from searching import REFERENCE, cantilever, mixture
from vibrating import naive_frequencies, vibrating

from angeltruss.analysis.evaluation import Detail
from angeltruss.analysis.evaluator import Evaluator
from angeltruss.formats.problem.reader import load_problem
from angeltruss.trusses.model import Analysis, AreaRange, Limits

LIMITS = {"tension": 4.0, "compression": 3.0, "buckling": {"rule": "euler", "coefficient": 0.002}}
LINEAR = {"kind": "linear"}


def random_designs(variables, count):
    draws = np.random.default_rng(0).uniform(
        variables.lower, variables.upper, (count, len(variables))
    )
    return np.where(variables.integer, draws.round(), draws)


@pytest.mark.parametrize("name", ["size-120", "shape-47", "iscso-2015", "mixed", "unmoved"])
def test_the_largest_ratio_of_a_linear_truss_is_its_overload(name):
    changes = {"mixed": {}, "unmoved": {"shape": []}}.get(name)
    problem = (
        load_problem(name)
        if changes is None
        else mixture(0, limits=LIMITS, analysis=LINEAR, **changes)
    )
    told = Evaluator(problem)(random_designs(problem.variables, 50), Detail.RATIOS)
    assert told.load_factor == pytest.approx(1 / told.ratios.max(axis=1).clip(1), rel=1e-9)


def test_sections_of_one_area_have_the_same_demands():
    evaluator = Evaluator(mixture(0, limits=LIMITS))
    told = evaluator([[section, 3, 1, 0, 3, 9, 0.3] for section in (1, 2)], Detail.RATIOS)
    first, second = told.ratios * evaluator.constraints.capacities(told.designs)
    assert told.ratios[0] != pytest.approx(told.ratios[1])
    assert first == pytest.approx(second)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["linear", "nonlinear"])
def test_a_collapsed_geometry_has_large_finite_ratios(kind):
    nodes = mixture(0).coordinates
    onto = {
        "name": "in",
        "range": [0, 1],
        "start": 0,
        "moves": {"5": (nodes[3] - nodes[5]).tolist()},
    }
    evaluator = Evaluator(mixture(0, limits=LIMITS, shape=[onto], analysis={"kind": kind}))
    told = evaluator([[6, 6, 2, 0, 6, value] for value in (1, 0)], Detail.RATIOS)
    assert told.governing[0] == "mechanism"
    assert told.ratios[0] == pytest.approx(1e9)
    assert told.ratios[1].max() < 10


@pytest.mark.parametrize("name", ["freq-10", "freq-52", "eurocode-roof"])
def test_frequencies_and_slenderness_count_towards_the_largest_ratio(name):
    problem = replace(load_problem(name), analysis=Analysis("linear"))
    evaluator = Evaluator(problem)
    told = evaluator(random_designs(problem.variables, 50), Detail.RATIOS)
    assert told.ratios.shape[1] == len(evaluator.constraints.group)
    assert told.load_factor == pytest.approx(1 / told.ratios.max(axis=1).clip(1), rel=1e-7)


def test_a_least_frequency_binds_the_modes_above_and_a_greatest_those_below():
    problem = vibrating(cantilever(0), (2, 0, 9.0), (3, 5.0, np.inf), load_cases=())
    designs = random_designs(problem.variables, 5)
    hertz = naive_frequencies(problem, designs.astype(int))
    expected = np.hstack([hertz[:, :2] / 9, 5 / hertz[:, 2:7]]) ** 2
    assert Evaluator(problem)(designs, Detail.RATIOS).ratios == pytest.approx(expected)


@pytest.mark.parametrize(
    ("source", "cause"),
    [(REFERENCE / "ten-bar-collapse.toml", "collapse"), ("lattice-dome", "limit_point")],
)
def test_the_shares_of_a_mechanism_are_the_slopes_of_its_load_factor(source, cause):
    problem = load_problem(source)
    least, groups = problem.catalog.areas[0], problem.group_count
    free = np.full_like(problem.limits.tension, np.inf)
    limits = Limits(free, free, np.full_like(problem.limits.displacement, np.inf))
    problem = replace(
        problem, catalog=AreaRange(least / 9, least * 9), limits=limits, best_known=None
    )
    evaluator = Evaluator(problem)
    areas = least * np.random.default_rng(0).uniform(0.5, 1.5, groups)
    told = evaluator(areas * np.exp(1e-4 * np.eye(groups + 1, groups, -1)), Detail.RATIOS)
    weakest = told.ratios[0, evaluator.constraints.kinked].argmax()
    slopes = np.log(told.load_factor[1:] / told.load_factor[0]) / 1e-4
    assert told.governing[0] == cause
    assert told.mechanisms[0, weakest] == pytest.approx(slopes, abs=2e-3)


def test_a_truss_that_stands_has_no_mechanism():
    told = Evaluator(load_problem(REFERENCE / "ten-bar-collapse.toml"))([[7] * 10], Detail.RATIOS)
    assert told.mechanisms.tolist() == [[[0.0] * 10]]
