import numpy as np
import pytest
from pytest import approx
from searching import REFERENCE

import angeltruss as at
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


@pytest.mark.parametrize("name", ["ten-bar", "freq-10", "shape-18", COLLAPSE])
def test_it_is_zero_just_where_a_design_is_feasible(name):
    problem = at.load_problem(name)
    evaluator, designs = Evaluator(problem), some_designs(problem)
    found = evaluator(designs, at.Detail.VIOLATION)
    assert not found.feasible.all()
    assert np.isfinite(found.violation).all()
    assert np.array_equal(np.sign(found.violation), ~found.feasible)
    assert np.array_equal(evaluator(designs, at.Detail.RATIOS).violation, found.violation)
    assert evaluator(designs[:1], at.Detail.VIOLATION).violation == found.violation[0]


def test_a_failure_that_no_ratio_shows_still_counts():
    evaluator = Evaluator(at.load_problem("ten-bar"))
    evaluator._checks.ratios = lambda survey: (np.zeros((len(survey.designs), 3)), None)
    found = evaluator([[0] * 10], at.Detail.VIOLATION)
    assert found.violation == 1 - found.load_factor > 0


@pytest.mark.parametrize("detail", [at.Detail.NONE, at.Detail.USAGE])
def test_a_method_that_does_not_ask_pays_nothing(detail):
    evaluator = Evaluator(at.load_problem("ten-bar"))
    assert evaluator([[0] * 10], detail).violation is None
    assert "_ratios" not in vars(evaluator)
