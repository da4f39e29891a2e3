from dataclasses import replace

import numpy as np
import pytest
from generated import STEEL, build, dome, sample_designs
from naive import collapse_load, naive_hardening_state
from pytest import approx
from random_trusses import FAULTS, random_truss

import angeltruss as at


def material(hardening=0.0):
    return {"modulus": 1.0, "density": 1.0, "yield_stress": 1e-3, "hardening": hardening}


def three_bars(load, **settings):
    """The textbook fan: the middle bar yields first, and all do at (1 + √2) A σ."""
    return build(
        "fan",
        [(-1, 1), (0, 1), (1, 1), (0, 0)],
        range(3),
        [[(0, 3), (1, 3), (2, 3)]],
        [[(0, 0)] * 3 + [(0, -load * (1 + np.sqrt(2)) * 1e-3)]],
        **{"analysis": {"kind": "linear"}, "material": material(), "catalog": {"areas": [1.0]}}
        | settings,
    )


@pytest.mark.parametrize(("load", "expected"), [(2, (0.5, "collapse")), (1, (1, "none"))])
@pytest.mark.parametrize("limits", [{}, {"tension": 1e-3}])
def test_three_bars_collapse_at_the_textbook_load(load, expected, limits):
    result = at.evaluate(three_bars(load, limits=limits), [[0]])
    assert (result.load_factor[0], result.governing[0]) == (
        approx(expected[0], rel=1e-9),
        expected[1],
    )


def test_yielded_ties_carry_more_as_they_turn():
    # At yield, 1 + 2 cos θ = 1.05 (1 + √2) gives the angle of the outer bars, and so the sag.
    problem = three_bars(1.05, analysis={"strain": "engineering"})
    cosine = (1.05 * (1 + np.sqrt(2)) - 1) / 2
    analysis = at.analyze(problem, [0])
    assert analysis.feasible
    assert analysis.displacements[0, 3, 1] == approx(1 - cosine / np.sqrt(1 - cosine**2), rel=1e-7)


@pytest.mark.parametrize("lattice", [False, True])
@pytest.mark.parametrize("seed", range(0, 40, 10))
def test_collapse_loads_equal_those_of_limit_analysis(seed, lattice):
    for number in range(seed, seed + 10):
        settings = {"analysis": {"kind": "linear"}, "material": material()}
        problem = random_truss(number, load=0.003, lattice=lattice, **settings)
        designs = sample_designs(problem, 64)
        result = at.evaluate(problem, designs)
        assert set(result.governing) <= {"collapse", "none"}
        expected = [collapse_load(problem, design) for design in designs[:3]]
        assert result.load_factor[:3] == approx(expected, rel=1e-7)


@pytest.mark.parametrize("analysis", [{"kind": "linear"}, {}, {"strain": "engineering"}])
@pytest.mark.parametrize("seed", [1, 3, 4, 5])  # 2 collapses as its first bar yields
def test_hardening_states_equal_those_of_small_load_steps(seed, analysis):
    settings = {"limits": {"displacement": {"limit": 0.03}}, "material": material(0.1)}
    problem = random_truss(seed, cases=1, analysis=analysis, **settings)
    design = sample_designs(problem, 1, seed)[0]
    found = at.analyze(problem, design)
    displacements, stresses = naive_hardening_state(problem, design, found.load_factor, steps=100)
    assert np.abs(stresses).max() > 1e-3
    assert found.displacements[0][~problem.fixed] == approx(displacements, abs=2e-5)
    assert found.stresses[0] == approx(stresses, abs=2e-6)


@pytest.mark.parametrize("wind", [0, 1e-8])
def test_shanleys_column_stands_between_its_tangent_and_reduced_modulus_loads(wind):
    """A stiff triangle on two short yielding legs, free to move up and to tilt."""
    height, share = 20.0, 0.1
    problem = build(
        "shanley",
        [(-1, -1), (1, -1), (-1, 0), (1, 0), (0, height), (0, -0.5)],
        [],
        [[(0, 2), (1, 3)], [(2, 3), (2, 4), (3, 4), (2, 5), (3, 5)]],
        [[(0, 0)] * 4 + [(wind, -0.1), (0, 0)]],
        supports={"0": "xy", "1": "xy", "5": "x"},
        material=material(share),
        catalog={"areas": [1.0, 1e6]},
        analysis={"strain": "engineering"},
    )
    tangent = 2 * share / height
    result = at.evaluate(problem, [[0, 1]])
    assert result.governing[0] == "collapse"
    assert 1.1 * tangent < 0.1 * result.load_factor[0] < 2 / (1 + share) * tangent


@pytest.mark.parametrize("decimals", [3, 4, 6])
def test_a_dome_with_rounded_coordinates_collapses_through_its_near_mechanisms(decimals):
    steel = STEEL | {"yield_stress": 2.35e8}
    exact = dome(4, snow=300, analysis={"kind": "linear"}, material=steel)
    problem = replace(exact, coordinates=exact.coordinates.round(decimals))
    designs = sample_designs(problem, 96)
    result = at.evaluate(problem, designs)
    assert set(result.governing) == {"collapse"}
    expected = [collapse_load(problem, design) for design in designs[:3]]
    assert result.load_factor[:3] == approx(expected, rel=1e-6)


def test_limit_analysis_never_stalls_on_a_dome_as_people_type_it():
    problem = at.load_problem(FAULTS / "rounded-dome.toml")
    designs = np.vstack([[0, 5, 4, 10, 15, 14, 13, 0], sample_designs(problem, 600)])
    result = at.evaluate(problem, designs)
    assert set(result.governing) <= {"collapse", "none"}
    assert result.load_factor[0] == approx(0.2058354256, rel=1e-8)
    expected = [collapse_load(problem, design) for design in designs[:40]]
    assert result.load_factor[:40] == approx(expected, rel=1e-7)


def test_noise_sends_no_bar_of_a_large_dome_in_and_out_for_ever():
    design = (
        "10 15 2 2 4 2 15 1 10 5 5 18 17 1 8 11 16 15 8 7 19 18 13 8 19 16 0 2 1 14 19 4 1 8 7 11 "
        "15 10 14 19 2 15 10 1 4 14 17 3 5 7 6 0 11 2 3 14 4 6 10 19 4 10 3 16"
    )
    result = at.evaluate(FAULTS / "rounded-dome-large.toml", [list(map(int, design.split()))])
    assert (result.load_factor[0], result.governing[0]) == (approx(0.1731669747), "collapse")


def test_a_tower_goes_on_past_a_plastic_bifurcation_as_its_imperfect_twin_does():
    tower = at.load_problem("classic-72")
    none = np.full(tower.group_count, np.inf)
    sway = np.full(tower.fixed.shape, np.inf)
    perfect = replace(
        tower,
        analysis=replace(tower.analysis, kind="nonlinear", strain="engineering"),
        material=replace(tower.material, yield_stress=1000.0, hardening=0.002),
        limits=replace(tower.limits, tension=none, compression=none, displacement=sway),
    )
    flaws = 1e-7 * np.random.default_rng(0).standard_normal(tower.fixed.shape)
    imperfect = replace(perfect, coordinates=tower.coordinates + flaws)
    design = [29, 25, 6, 22, 12, 5, 31, 16, 0, 15, 15, 18, 26, 7, 19, 10]
    result = at.evaluate(perfect, [design])
    assert result.governing[0] == "collapse"
    assert result.load_factor == approx(at.evaluate(imperfect, [design]).load_factor, rel=1e-3)
