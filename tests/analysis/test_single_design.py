import numpy as np
import pytest
from generated import build, sample_designs
from naive import NaiveTruss
from pytest import approx

import angeltruss as at


@pytest.mark.parametrize("name", ["classic-47", "classic-72", "twenty-five-bar", "lattice-dome"])
def test_every_case_is_in_balance_at_the_load_factor_and_the_place_is_at_its_limit(name):
    problem = at.load_problem(name)
    for design in sample_designs(problem, 8):
        found, naive = at.analyze(problem, design), NaiveTruss(problem, design)
        for number, case in enumerate(problem.load_cases):
            force, _, stresses = naive.respond(found.displacements[number][naive.free])
            load = found.load_factor * case.loads[naive.free]
            assert force == approx(load, abs=1e-6 * np.abs(load).max())
            assert found.stresses[number] == approx(stresses, abs=1e-9 * np.abs(stresses).max())
        if found.member is not None:
            assert found.utilisation[found.load_case, found.member] == approx(1, rel=1e-8)
        elif found.node is not None:
            moved = found.displacements[found.load_case, found.node, "xyz".index(found.direction)]
            assert abs(moved) == approx(problem.limits.displacement.min())
        elif not found.feasible:
            state = found.displacements[found.load_case]
            softest = at.eigenvalues(problem, design, state)[0]
            assert abs(softest) < 1e-5 * at.eigenvalues(problem, design)[0]


@pytest.mark.parametrize("kind", ["linear", "nonlinear"])
@pytest.mark.parametrize(("slenderness", "allowable"), [(50, 18.35), (100, 12.98), (150, 6.64)])
def test_aisc_column_formula_gives_the_known_stresses_of_36_ksi_steel(kind, slenderness, allowable):
    column = build(
        "column",
        [(0, 0), (slenderness, 0)],
        [],
        [[(0, 1)]],
        [[(0, 0), (-100, 0)]],
        supports={"0": "xy", "1": "y"},
        analysis={"kind": kind, "strain": "engineering"},
        material={"modulus": 29000.0, "density": 1.0},
        catalog={"areas": [1.0], "radii": [1.0]},
        limits={"buckling": {"rule": "aisc-asd", "yield_stress": 36.0}},
    )
    found = at.analyze(column, [0])
    assert (found.governing, found.member) == ("buckling", 0)
    assert 100 * found.load_factor == approx(allowable, abs=0.005)
