"""Frequencies found harmonic by harmonic are those of the whole truss."""

from dataclasses import replace

import numpy as np
import pytest
from cyclic_trusses import cyclic_truss
from generated import sample_designs
from pytest import approx
from vibrating import naive_frequencies, naive_load_factors, naive_matrices

import angeltruss as at
from angeltruss.analysis.compiled import pencils
from angeltruss.analysis.compiled.problem import compiled_problem
from angeltruss.analysis.evaluator import Evaluator
from angeltruss.trusses.model import FrequencyLimit

TRUSSES = [(3, {}), (4, {}), (7, {}), (10, {}), (6, {"plane": True}), (8, {"shape": True})]


def by_harmonics(problem):
    """A copy that uses its symmetry, however little that pays."""
    problem = replace(problem)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pencils, "LEAST_WORK", 0)
        patch.setattr(pencils, "LEAST_GAIN", 0)
        assert isinstance(compiled_problem(problem).spectrum.pencils, pencils.Harmonics)
    return problem


@pytest.fixture(params=TRUSSES, ids=str, scope="module")
def limited(request):
    """A truss with limits that about half of its designs break, and those designs."""
    order, kind = request.param
    problem = cyclic_truss(order, order, **kind)
    designs = sample_designs(problem, 21)
    low, high = np.quantile(naive_frequencies(problem, designs), [0.25, 0.85], axis=0) * 1.001
    limits = FrequencyLimit(1, low[0]), FrequencyLimit(4, low[3]), FrequencyLimit(6, 0, high[5])
    return replace(problem, limits=replace(problem.limits, frequencies=limits)), designs


def test_frequencies_and_load_factors_are_those_of_eigh(limited):
    problem, designs = limited
    folded, hertz = by_harmonics(problem), naive_frequencies(problem, designs)
    assert at.frequencies(folded, designs, 12) == approx(hertz[:, :12], rel=5e-10)
    assert at.frequencies(folded, designs[:1], 27) == approx(hertz[:1, :27], rel=5e-10)
    found = at.evaluate(folded, designs)
    assert found.load_factor == approx(naive_load_factors(problem, designs), rel=1e-9)
    assert 0 < found.feasible.sum() < len(designs)
    assert np.array_equal(found.weight, at.evaluate(problem, designs).weight)


def test_bits_are_the_same_alone_and_with_any_jobs(limited, monkeypatch):
    folded, designs = by_harmonics(limited[0]), limited[1]
    together = at.evaluate(folded, designs).load_factor
    assert together.tolist() == [at.evaluate(folded, row).load_factor[0] for row in designs]
    monkeypatch.setattr("angeltruss.analysis.compiled.batches.THREADED_SECONDS", 0)
    assert np.array_equal(together, at.evaluate(folded, designs, jobs=2).load_factor)


def test_shapes_slopes_and_usage_follow(limited):
    problem, designs = limited
    folded, (stiffness, mass) = by_harmonics(problem), naive_matrices(problem, designs[0])
    found = at.analyze(folded, designs[0])
    shapes = found.mode_shapes[:, ~problem.fixed]
    inertia = (2 * np.pi * found.frequencies[:, None]) ** 2 * (shapes @ mass)
    assert shapes @ stiffness == approx(inertia, abs=1e-4 * np.abs(inertia).max())
    assert np.linalg.matrix_rank(shapes, tol=1e-2) == 6
    slopes = [at.slopes(one, designs[0]).to_numpy() for one in (folded, problem)]
    assert slopes[0] == approx(slopes[1], abs=1e-5 * np.abs(slopes[1]).max())
    ours, theirs = (Evaluator(one)(designs, at.Detail.USAGE) for one in (folded, problem))
    assert np.array_equal(ours.most_used, theirs.most_used)


def test_a_shape_that_flattens_the_truss_is_a_mechanism():
    problem = cyclic_truss(1, 5, shape=True)
    points = problem.coordinates - problem.coordinates.mean(axis=0)
    axis = pencils.find_symmetry(problem).frame[2]
    flatten = replace(problem.shape[0], least=-1.0, moves=np.outer(points @ axis, axis))
    designs = np.column_stack([np.full((2, problem.group_count), 1e-3), [-1, -0.5]])
    found = at.evaluate(by_harmonics(replace(problem, shape=[flatten])), designs)
    assert (found.governing == "mechanism").tolist() == [True, False]


@pytest.mark.parametrize(("name", "folds"), [("freq-600", True), ("freq-120", False)])
def test_symmetry_is_used_only_where_it_pays(name, folds):
    spectrum = compiled_problem(at.load_problem(name)).spectrum
    assert isinstance(spectrum.pencils, pencils.Harmonics) == folds
