"""The factors at which a truss buckles as a whole."""

from dataclasses import replace

import numpy as np
import pytest
from generated import dome, grid, sample_designs, tower
from naive_design import naive_buckling_modes
from pytest import approx
from random_trusses import random_design_problem

import angeltruss as at
from angeltruss.analysis.global_buckling import buckling_factors


@pytest.mark.parametrize("seed", range(8))
def test_they_are_those_of_the_naive_analysis_as_far_as_there_are_any(seed):
    problem = random_design_problem(seed, shape=seed % 2)
    (design,) = sample_designs(problem, 1, seed)
    for case, found in enumerate(buckling_factors(problem, design, 4)):
        expected = naive_buckling_modes(problem, design, case, 4)[0]
        assert found == approx([*expected, *[np.inf] * (4 - len(expected))])


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("truss", [dome(8), grid(9), tower(40)], ids=repr)
def test_a_large_truss_gets_the_same_from_the_sparse_solver(truss, sign, monkeypatch):
    (case,) = truss.load_cases
    problem = replace(truss, load_cases=(replace(case, loads=sign * case.loads),))
    (design,) = sample_designs(problem, 1)
    found = buckling_factors(problem, design)
    monkeypatch.setattr("angeltruss.analysis.global_buckling.MAX_DENSE", 10**4)
    # Where tension prevails, what little could buckle is found less closely.
    assert 1 / found == approx(
        1 / buckling_factors(problem, design), rel=1e-6, abs=1e-3 * (sign < 0)
    )


def test_a_slender_mast_has_eulers_load():
    problem = tower(200, weight=0.25, wind=0, analysis={"kind": "linear"})
    assert at.analyze(problem, [0] * 4).buckling_factor == approx(4, rel=0.01)
