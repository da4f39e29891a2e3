"""No unstable stretch hides between the ends of a segment."""

import numpy as np
import pytest
from naive import naive_load_factor
from pytest import approx
from random_trusses import FAULTS
from shallow_trusses import on_the_edge, shallow_truss

import angeltruss as at


@pytest.mark.parametrize(
    ("name", "design", "expected"),
    [
        ("hung-strut", [0, 0, 1], 0.1000442),
        ("hung-strut", [0, 0, 0.1], 0.00930081),
        ("hung-strut-v", [2057, 231], 0.0154065),
    ],
)
def test_a_strut_that_passes_through_flat_sways_on_the_way(name, design, expected):
    problem = at.load_problem(FAULTS / f"{name}.toml")
    found = at.analyze(problem, design)
    assert (found.load_factor, found.governing) == (approx(expected, rel=1e-5), "bifurcation")
    assert at.trace(problem, design).critical_points[0].load_factor == approx(expected, rel=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_shallow_trusses_agree_with_the_naive_solver(seed):
    problem, design = shallow_truss(seed)
    expected, _ = naive_load_factor(problem, design)
    assert at.evaluate(problem, design).load_factor[0] == approx(expected, rel=1e-5)


# In star 226 the ring gives way, so that members turn through flat with little change of force.
@pytest.mark.parametrize(("seed", "group"), [(0, 2), (3, 2), (2, 1), (226, 1)])
def test_the_lightest_tie_that_passes_is_stable_all_the_way(seed, group):
    problem, design = shallow_truss(seed)
    design = on_the_edge(problem, design, group)
    assert at.evaluate(problem, design).feasible[0]
    assert naive_load_factor(problem, design) == (1.0, "none")


def test_a_design_that_is_spared_its_last_factorisation_gets_the_same_bits_among_others():
    problem = at.load_problem("twenty-five-bar")
    designs = np.random.default_rng(0).integers(problem.variables.upper + 1, size=(200, 8)) // 2
    together = at.evaluate(problem, designs).load_factor
    assert np.array_equal(together, [at.evaluate(problem, row).load_factor[0] for row in designs])
