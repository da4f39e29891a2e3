"""Trusses that are built out of shape: in their own buckling modes, or as the user says."""

from dataclasses import replace

import numpy as np
import pytest
from generated import build, dome, sample_designs
from naive_design import naive_buckling_modes, naive_verdict
from pytest import approx
from random_trusses import FAULTS, random_design_problem, random_truss, reference_problem
from scipy.linalg import subspace_angles

import angeltruss as at
from angeltruss.analysis.compiled.problem import compiled_problem
from angeltruss.trusses.model import Imperfection


def imperfect(problem, amplitude, modes=1):
    return at.load_problem(replace(problem, imperfection=Imperfection(amplitude, modes)))


def own_modes(problem, design, count):
    """(cases, modes, nodes, dimensions), with an amplitude of 1."""
    statics = compiled_problem(imperfect(problem, 1.0, count)).statics
    offsets = statics.find_modes(problem.variables.check(design))
    return offsets.reshape(-1, count, len(problem.nodes), 3)[..., : problem.fixed.shape[1]]


@pytest.mark.parametrize("seed", range(10))
def test_modes_equal_scipys_as_far_as_there_are_any(seed):
    problem = random_design_problem(seed, shape=seed % 2)
    (design,) = sample_designs(problem, 1, seed)
    for case, modes in enumerate(own_modes(problem, design, 3)):
        expected = naive_buckling_modes(problem, design, case, 3)[1]
        assert not modes[len(expected) :].any()
        for mode, other in zip(modes, expected, strict=False):
            assert mode == approx(np.sign(np.sum(mode * other)) * other, abs=1e-6)


def test_asking_for_more_modes_than_exist_changes_nothing():
    problem = at.load_problem(FAULTS / "few-modes.toml")
    design = [392.7605756983129, 383.5080081022698, 948.1396921026621, 76.77790464412102]
    assert len(naive_buckling_modes(problem, design, 0, 4)[0]) == 3
    found = at.analyze(problem, design)
    assert (found.load_factor, found.governing) == (approx(0.1950450), "displacement")
    designs, amplitude = sample_designs(problem, 300), problem.imperfection.amplitude
    many, few = (at.evaluate(imperfect(problem, amplitude, count), designs) for count in (9, 4))
    assert few.load_factor.min() > 0
    assert many.load_factor == approx(few.load_factor, rel=1e-4)


def test_repeated_modes_span_the_same_space_as_scipys():
    problem, design = dome(3), [0, 2, 1, 3]
    mu, expected = naive_buckling_modes(problem, design, 0, 8)
    count = 1 + np.flatnonzero(np.diff(mu) > 1e-6 * mu[1:])[-1]
    assert (np.diff(mu[:count]) < 1e-9 * mu[0]).any()
    (modes,) = own_modes(problem, design, int(count))
    assert np.linalg.norm(modes, axis=2).max(axis=1) == approx(1)
    spaces = (np.reshape(shapes[:count], (count, -1)).T for shapes in (modes, expected))
    assert subspace_angles(*spaces).max() < 1e-6


def test_a_truss_in_tension_has_no_mode_and_stays_as_drawn():
    points, members = [(-1, 0), (1, 0), (0, -1), (0.3, -2)], [[(0, 2), (1, 2)], [(2, 3), (1, 3)]]
    loads = [[(0, 0), (0, 0), (0, -1e6), (0, 0)]]  # the last node hangs on two idle bars
    ties = build("ties", points, [0, 1], members, loads, limits={"tension": 2e8})
    found = at.analyze(imperfect(ties, 0.1, 2), [0, 0])
    assert found.load_factor == approx(at.analyze(ties, [0, 0]).load_factor, rel=1e-12)
    assert (found.imperfections[0].mode, found.imperfections[0].sign) == (None, 0)


@pytest.mark.parametrize("seed", range(6))
def test_made_up_designs_agree_with_the_naive_analysis(seed):
    perfect = random_design_problem(seed, shape=seed % 3 == 0, slender=False)
    problem = imperfect(perfect, 0.02, 1 + seed % 2)
    (design,) = sample_designs(problem, 1, seed)
    found, expected = at.analyze(problem, design), naive_verdict(problem, design)
    assert (found.load_factor, found.governing) == (approx(expected[0]), expected[1])
    assert found.weight == at.evaluate(perfect, design).weight[0]
    if found.load_case is not None:
        again = at.evaluate(problem, design, offsets=found.imperfections[found.load_case].offsets)
        assert again.load_factor[0] == approx(found.load_factor)


@pytest.mark.parametrize(
    "kind",
    [
        {"analysis": {"kind": "linear"}},
        {"analysis": {"strain": "engineering"}},
        {"material": {"modulus": 1.0, "density": 1.0, "yield_stress": 0.01, "hardening": 0.1}},
    ],
)
def test_offsets_give_the_load_factor_of_those_coordinates_typed_in(kind):
    limits = {"tension": 0.05, "compression": 0.04, "displacement": {"limit": 0.2}}
    for seed in range(8):
        problem = random_truss(seed, load=0.05, limits=limits, **kind)
        designs = sample_designs(problem, 20, seed)
        offsets = np.random.default_rng(seed).normal(0, 0.02, (20, *problem.fixed.shape))
        result = at.evaluate(problem, designs, offsets=offsets)
        assert result.weight.tolist() == at.evaluate(problem, designs).weight.tolist()
        for row in (0, 19):
            moved = replace(problem, coordinates=problem.coordinates + offsets[row])
            typed = at.evaluate(moved, designs[row])
            assert result.load_factor[row] == approx(typed.load_factor[0], rel=1e-8)
            assert result.governing[row] == typed.governing[0]


def test_the_loss_follows_koiters_two_thirds_power():
    """A tall two-bar arch sways at an unstable symmetric bifurcation."""
    points, loads = [(-1, 0), (1, 0), (0, 4)], [[(0, 0), (0, 0), (0, -1e8)]]
    arch = build("tall-arch", points, [0, 1], [[(0, 2), (1, 2)]], loads)
    table = at.imperfection_sensitivity(arch, [0], [0, 1e-7, 1e-6, 1e-5], samples=0)
    assert table.governing[0] == "bifurcation"
    losses = 1 - table.load_factor[1:] / table.load_factor[0]
    assert np.diff(np.log10(losses)) == approx(2 / 3, abs=0.005)


def test_sensitivity_has_a_row_per_amplitude_and_shape():
    problem = reference_problem("lattice-dome")
    design, amplitudes = problem.best_known.design, [20 / 3000, 20 / 1000]  # of its span
    table = at.imperfection_sensitivity(problem, design, amplitudes, samples=20, seed=3)
    assert list(table) == ["amplitude", "shape", "load_factor", "governing"]
    assert table.groupby(["amplitude", "shape"]).size().tolist() == [1, 20, 1, 20]
    assert table.load_factor[table["shape"] == "mode"].tolist() == approx([0.48, 0.06], abs=0.005)
    other = imperfect(problem, 1.0)  # the amplitudes replace the problem's own
    assert table.equals(at.imperfection_sensitivity(other, design, amplitudes, 20, seed=3))
    assert not table.equals(at.imperfection_sensitivity(problem, design, amplitudes, 20))


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("classic-10", ([1.0],), "needs a nonlinear analysis"),
        ("ten-bar", ([-1.0],), "amplitudes must be"),
        ("ten-bar", ([],), "amplitudes must be"),
        ("ten-bar", ([1.0], 2.5), "samples is 2.5"),
        ("ten-bar", ([1.0], 2, -1), "seed is -1"),
    ],
)
def test_bad_settings_are_refused(name, arguments, message):
    with pytest.raises(at.ProblemError, match=message):
        at.imperfection_sensitivity(name, [0] * 10, *arguments)


@pytest.mark.parametrize(
    ("offsets", "message"),
    [
        (np.zeros((2, 6, 2)), r"shape \(1, 6, 2\)"),
        (np.full((1, 6, 2), np.nan), r"offsets\[0\] moves node 1 by a number that is not finite"),
        ("far", "array of numbers"),
    ],
)
def test_bad_offsets_are_refused(offsets, message):
    with pytest.raises(at.ProblemError, match=message):
        at.evaluate("ten-bar", [[0] * 10], offsets=offsets)
