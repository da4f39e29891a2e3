import gc
from types import FunctionType, ModuleType

import numpy as np
import pytest
from searching import PAPER_METHODS, SPACE, every_design, mixture, search

from angeltruss.analysis.evaluator import Evaluator
from angeltruss.formats.problem.reader import load_problem
from angeltruss.search.method import Detail, Method
from angeltruss.trusses.errors import ProblemError
from angeltruss.trusses.model import BestKnown, LoadCase, Problem

LISTED = ("tubes", "rods", 1.5, "tubes", "rods")
PROBLEMS = {
    "mixed": lambda: mixture(0),
    "catalogs": lambda: mixture(0, areas=LISTED, shape=[]),
    **{name: lambda n=name: load_problem(n) for name in ("size-10", "shape-47", "iscso-2015")},
}


def space_of(problem):
    class Spy(Method):
        detail = Detail.RATIOS

        def ask(self):
            spaces.append(self.space)
            return self.space.sample(self.rng, 1)

    spaces = []
    search(problem, Spy, budget=1)
    return spaces[0]


@pytest.mark.parametrize("name", PROBLEMS)
def test_samples_weigh_what_the_evaluator_says_within_the_range(name):
    problem = PROBLEMS[name]()
    space = space_of(problem)
    designs = space.sample(np.random.default_rng(0), 200)
    weights = Evaluator(problem)(designs).weight
    assert designs.dtype == problem.variables.dtype
    assert np.array_equal(space.weigh(designs), weights)
    assert space.weigh(designs[7]) == weights[7]
    lightest, heaviest = space.weight_range
    assert lightest <= min(weights.min(), space.weigh(space.lower))
    assert heaviest >= max(weights.max(), space.weigh(space.upper))


def test_with_fixed_nodes_two_designs_have_the_weight_range():
    problem = PROBLEMS["catalogs"]()
    weights = every_design(problem).weight
    assert space_of(problem).weight_range == (weights.min(), weights.max())


def test_samples_are_uniform_over_indices_and_ranges():
    designs = space_of(mixture(0)).sample(np.random.default_rng(0), 20_000)
    assert np.bincount(designs[:, 2].astype(int)) / 20_000 == pytest.approx([1 / 3] * 3, abs=0.01)
    assert np.quantile(designs[:, 6], [0, 0.25, 1]) == pytest.approx([-0.5, -0.25, 0.5], abs=0.01)


def test_one_catalog_has_bounds_too():
    assert (SPACE.lower.tolist(), SPACE.upper.tolist()) == ([0, 0], [2, 2])
    assert SPACE.integer.all()
    assert SPACE.values([2, 0]).tolist() == [3, 1]


@pytest.mark.parametrize(
    ("name", "cure"), [("areas", "values"), ("sections", "upper"), ("group_weights", "weigh")]
)
def test_what_needs_one_catalog_says_what_to_use(name, cure):
    with pytest.raises(ProblemError, match=rf"space\.{name} .* use .*space\.{cure}"):
        getattr(space_of(mixture(0)), name)


def test_nothing_in_the_space_leads_to_the_problem():
    seen, waiting = set(), [space_of("shape-25")]
    while waiting:
        found = waiting.pop()
        if id(found) not in seen and not isinstance(found, type | ModuleType | FunctionType):
            assert not isinstance(found, Problem | BestKnown | LoadCase)
            assert not (isinstance(found, str) and "shape-25" in found)
            seen.add(id(found))
            waiting += gc.get_referents(found)
    assert len(seen) > 50


@pytest.mark.parametrize("method", [*PAPER_METHODS, "guided", "pymoo:ga", "pymoo:de"])
@pytest.mark.parametrize("name", ["mixed", "catalogs", "size-10", "iscso-2015"])
def test_every_method_keeps_its_budget_and_a_true_log(name, method):
    if method.startswith("pymoo"):
        pytest.importorskip("pymoo", reason="needs the pymoo extra")
    problem, small = PROBLEMS[name](), {} if method == "guided" else {"population": 10}
    run, again = (search(problem, method, budget=153, **small) for _ in range(2))
    assert run.analyses == 153
    assert run.evaluations.equals(again.evaluations)
    assert np.array_equal(Evaluator(problem)(run.log.designs).load_factor, run.log.load_factor)
    assert run.best.design.dtype == problem.variables.dtype
    assert np.array_equal(run.best.values, problem.variables.values(run.best.design))


def test_columns_are_integers_for_discrete_variables():
    kinds = search(mixture(0), "random", budget=5).evaluations.dtypes.astype(str).iloc[7:]
    assert list(kinds.index) == ["g0", "g1", "g2", "g3", "g4", "s0", "s1"]
    assert list(kinds) == ["int16", "float64", "int16", "int16", "float64", "int16", "float64"]


def test_large_indices_are_logged_whole():
    shape = [{"name": "fine", "range": [0, 0.5], "start": 0, "moves": {"1": [0, 1]}, "step": 1e-6}]
    problem = mixture(0, areas=LISTED, shape=shape)
    run = search(problem, "ga", budget=200)
    assert run.log.designs.dtype == np.int32
    assert run.evaluations.s0.max() > 400_000
    with pytest.raises(ProblemError, match=r'aco: .*"fine".*larger step'):
        search(problem, "aco")
