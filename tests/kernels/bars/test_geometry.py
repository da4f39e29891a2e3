"""Each lane has its own areas and geometry: a design is the fixed problem with those typed in."""

from dataclasses import replace

import numpy as np
import pytest
from generated import build, sample_designs, tower
from naive import naive_load_factor
from pytest import approx
from random_trusses import random_truss, with_variables

import angeltruss as at
from angeltruss.analysis.compiled import batches
from angeltruss.trusses.geometry import coordinates_of, typed_in
from angeltruss.trusses.model import Buckling, Catalog, ShapeVariable
from angeltruss.trusses.weighing import Weigher

ELASTIC = {"modulus": 1.0, "density": 1.0}
KINDS = {
    "linear": {"analysis": {"kind": "linear"}},
    "green": {"analysis": {"strain": "green"}},
    "engineering": {"analysis": {"strain": "engineering"}},
    "collapse": {"analysis": {"kind": "linear"}, "material": ELASTIC | {"yield_stress": 0.01}},
    "hardening": {"material": ELASTIC | {"yield_stress": 0.01, "hardening": 0.1}},
}
LIMITS = {
    "tension": 0.05,
    "compression": 0.04,
    "buckling": {"rule": "euler", "coefficient": 0.03},
    "displacement": {"limit": 0.2},
}


def varied(seed, kind, shape=True):
    asd = seed % 3 == 2
    problem = random_truss(seed, load=0.05, limits=LIMITS, **KINDS[kind])
    problem = with_variables(problem, seed, shape=shape, radii=asd)
    rule = Buckling("aisc-asd", yield_stress=0.1) if asd else problem.limits.buckling
    return replace(problem, limits=replace(problem.limits, buckling=rule))


@pytest.mark.parametrize("shape", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_a_design_gets_the_result_of_its_typed_in_problem(kind, shape):
    causes = set()
    for seed in range(12):
        problem = varied(seed, kind, shape)
        designs = sample_designs(problem, 4, seed)
        result = at.evaluate(problem, designs)
        assert result.weight.tolist() == Weigher(problem).weigh(designs).tolist()
        for row, design in enumerate(designs):
            fixed = at.evaluate(typed_in(problem, design), [0] * problem.group_count)
            assert result.weight[row] == fixed.weight[0]
            assert result.load_factor[row] == approx(fixed.load_factor[0], rel=1e-8)
            assert result.governing[row] == fixed.governing[0]
        causes |= set(result.governing)
    assert len(causes) >= 3


@pytest.mark.parametrize("seed", range(4))
def test_a_shaped_truss_agrees_with_the_naive_solver(seed):
    problem = random_truss(seed, load=0.1)
    shaped = replace(problem, shape=with_variables(problem, seed).shape)
    (design,) = sample_designs(shaped, 1, seed)
    moved = replace(problem, coordinates=coordinates_of(shaped, design))
    expected = naive_load_factor(moved, design[: problem.group_count].astype(int))
    result = at.evaluate(shaped, design)
    assert (result.load_factor[0], result.governing[0]) == (approx(expected[0]), expected[1])


@pytest.mark.parametrize("kind", KINDS)
def test_bits_do_not_depend_on_a_designs_company(kind, monkeypatch):
    problem = varied(1, kind)
    designs = sample_designs(problem, 100)
    together = at.evaluate(problem, designs).load_factor.tolist()
    assert [at.evaluate(problem, design).load_factor[0] for design in designs] == together
    monkeypatch.setattr(batches, "THREADED_SECONDS", 0.0)
    assert at.evaluate(problem, designs[::-1], jobs=2).load_factor.tolist() == together[::-1]


def arch(angle, kind):
    """Its crown may come into line with the supports, or onto one. Its load would not move it."""
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    points, loads = np.array([(-1, 0), (1, 0), (0, 0.5)]), np.array([(0, 0), (0, 0), (0.02, 0)])
    settings = {"material": ELASTIC, "catalog": {"areas": [1.0]}, "limits": LIMITS} | KINDS[kind]
    problem = build("arch", points @ turn, [0, 1], [[(0, 2), (1, 2)]], [loads @ turn], **settings)
    moves = np.eye(3)[2, :, None] * turn[:, None]
    along, up = ShapeVariable("x", -1, 1, 0, moves[0]), ShapeVariable("y", -1, 1, 0.5, moves[1])
    return replace(problem, shape=(along, up))


@pytest.mark.parametrize("angle", [0, 0.3, 1.1, 2.0])
@pytest.mark.parametrize("kind", KINDS)
def test_a_collapsed_geometry_is_a_mechanism_and_leaves_its_neighbours_alone(kind, angle):
    problem = arch(angle, kind)
    designs = sample_designs(problem, 60)
    sound = at.evaluate(problem, designs)
    designs[::3] = np.resize([[0, 0, 0], [0, 0.3, 0], [0, 1, 0], [0, -0.2, 1e-8]], (20, 3))
    result = at.evaluate(problem, designs)
    assert set(zip(result.load_factor[::3], result.governing[::3], strict=True)) == {
        (0, "mechanism")
    }
    assert result.weight[::3] == approx(2)
    assert "mechanism" not in sound.governing
    for rows in (slice(1, None, 3), slice(2, None, 3)):
        assert result.load_factor[rows].tolist() == sound.load_factor[rows].tolist()


@pytest.mark.parametrize("kind", ["linear", "green"])
def test_a_mechanism_is_analysed_as_one_and_has_no_path(kind):
    problem = arch(0.3, kind)
    analysis = at.analyze(problem, [0, 1, 0])
    assert (analysis.governing, analysis.load_case) == ("mechanism", None)
    assert not analysis.stresses.any()
    with pytest.raises(at.ProblemError, match="in this shape: node 2 can move"):
        at.trace(problem, [0, 0, 0])


@pytest.mark.parametrize("kind", ["linear", "nonlinear"])
def test_a_slender_mast_is_no_mechanism_until_its_base_closes_up(kind):
    mast = tower(600, analysis={"kind": kind})
    moves = np.zeros(mast.fixed.shape)
    moves[[1, 2], 0] = 1
    mast = replace(mast, catalog=Catalog([1e-3]), shape=[ShapeVariable("base", 0, 1, 1, moves)])
    assert list(at.evaluate(mast, [[0] * 4 + [1], [0] * 5]).governing) == ["none", "mechanism"]


def test_hessian_and_trace_take_the_designs_own_shape():
    problem = varied(1, "green")
    (design,) = sample_designs(problem, 1)
    found = at.analyze(problem, design)
    path = at.trace(problem, design, load_factor=found.load_factor)
    assert path.displacements[-1] == approx(found.displacements[0], abs=1e-8)
    other = np.append(design[:-1], problem.variables.lower[-1])
    assert at.hessian(problem, other) != approx(at.hessian(problem, design))
