import numpy as np
import pytest
from pytest import approx
from searching import REFERENCE, mixture

import angeltruss as at
from angeltruss.analysis.evaluation import violation_of
from angeltruss.analysis.evaluator import Evaluator
from angeltruss.formats.problem.reader import problem_from_table

COLLAPSE = REFERENCE / "ten-bar-collapse.toml"


def some_designs(problem, count=48):
    """From the lightest to the heaviest, with some scatter."""
    variables, rng = problem.variables, np.random.default_rng(0)
    shares = np.linspace(0, 1, count)[:, None] ** rng.uniform(0.3, 2, len(variables))
    designs = variables.lower + shares * (variables.upper - variables.lower)
    return np.where(variables.integer, designs.round(), designs.clip(max=variables.upper))


def test_it_sums_the_excess_of_two_ties_under_known_forces():
    table = {
        "analysis": {"kind": "linear"},
        "material": {"modulus": 1000.0, "density": 1.0},
        "catalog": {"range": [0.1, 10]},
        "limits": {"tension": 2.0},
        "nodes": {"0": [0, 0], "1": [-1, 0], "2": [0, -1]},
        "supports": {"1": "xy", "2": "xy"},
        "groups": [{"members": [[0, 1]]}, {"members": [[0, 2]]}],
        "load_cases": [{"name": "pull", "loads": {"0": [6, 8]}}],
    }
    evaluator = Evaluator(problem_from_table(table, "ties"))
    found = evaluator([[1, 1], [2, 5], [3, 4], [3 - 3e-12, 4]], at.Detail.VIOLATION)
    assert list(found.violation[:2]) == approx([2 + 3, 0.5])
    assert list(found.violation[2:]) == [0, 0]
    assert found.ratios is None


def assert_sums_the_ratios(problem, designs):
    evaluator = Evaluator(problem)
    found, told = evaluator(designs, at.Detail.VIOLATION), evaluator(designs, at.Detail.RATIOS)
    assert not found.feasible.all()
    assert np.array_equal(found.load_factor, evaluator(designs).load_factor)
    assert np.array_equal(np.sign(found.violation), ~found.feasible)
    excess = np.maximum((told.ratios.clip(1, 1e9) - 1).sum(axis=1), 1 - told.load_factor)
    assert found.violation == approx(np.where(found.feasible, 0, excess), rel=1e-6, abs=1e-8)
    assert told.violation == approx(found.violation, rel=1e-6, abs=1e-8)
    for rows in slice(1), slice(3, None, 7):
        alone = evaluator(designs[rows], at.Detail.VIOLATION)
        assert np.array_equal(alone.violation, found.violation[rows])


@pytest.mark.parametrize(
    "name",
    [
        *("classic-47", "size-18", "shape-18", "eurocode-roof", "freq-10", "freq-52", "freq-72"),
        *("ten-bar", "twenty-five-bar", COLLAPSE, REFERENCE / "ten-bar-euler.toml"),
    ],
)
def test_it_is_the_sum_of_the_ratios_excess_and_zero_just_where_feasible(name):
    problem = at.load_problem(name)
    assert_sums_the_ratios(problem, some_designs(problem))


def test_limits_of_several_analyses_add_up():
    limits = {
        "tension": 4.0,
        "slenderness": {"compression": 40, "tension": 60},
        "frequencies": [{"mode": 1, "min": 1.5}, {"mode": 3, "max": 5.0}],
    }
    units = {"length": "m", "force": "N", "weight": "kg"}
    areas = ("tubes", "tubes", "tubes")
    problem = mixture(0, areas=areas, limits=limits, units=units, shape=[])
    assert_sums_the_ratios(problem, some_designs(problem))


def test_a_geometry_that_is_a_mechanism_is_hopeless_in_every_column():
    table = {
        "analysis": {"kind": "linear"},
        "material": {"modulus": 1000.0, "density": 1.0},
        "catalog": {"range": [0.1, 10]},
        "limits": {"tension": 2.0, "displacement": {"limit": 1.0}},
        "nodes": {"0": [0, 1], "1": [-1, 0], "2": [1, 0]},
        "supports": {"1": "xy", "2": "xy"},
        "groups": [{"members": [[0, 1], [0, 2]]}],
        "shape": [{"name": "rise", "range": [0, 1], "start": 1, "moves": {"0": [0, 1]}}],
        "load_cases": [{"name": "pull", "loads": {"0": [0, 8]}}],
    }
    found = Evaluator(problem_from_table(table, "flat"))([1, 0], at.Detail.VIOLATION)
    assert found.violation == approx((2 + 2 * 2) * (1e9 - 1), rel=1e-12)


def test_a_failure_that_no_ratio_shows_still_counts():
    assert list(violation_of(np.array([0.25, 0.5, 1]), np.array([0.5, 2, 0]))) == [0.75, 2, 0]


@pytest.mark.parametrize("detail", [at.Detail.NONE, at.Detail.USAGE])
def test_a_method_that_does_not_ask_gets_none(detail):
    evaluator = Evaluator(at.load_problem("ten-bar"))
    assert evaluator([[0] * 10], detail).violation is None
