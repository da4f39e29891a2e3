"""Slopes of natural frequencies. For φᵀ M φ = 1, ω² changes by φᵀ (∂K − ω² ∂M) φ."""

import numpy as np

from ..kernels.vibration.matrices import MASS_SHARES
from ..trusses.geometry import coordinates_of
from ..trusses.model import Designs, Floats, Problem
from .compiled.problem import CompiledProblem


def mode_slopes(compiled: CompiledProblem, design: Designs, count: int, accuracy: float) -> Floats:
    """Of ln ω² of the lowest modes, (count, variables); NaN for a mode that had to be bisected.

    Modes that share a frequency get those of the shapes found. That is exact if no variable
    parts them, as where all keep a symmetry.
    """
    modes = np.arange(1, count + 1)
    shapes = compiled.spectrum.find(design[None], modes, accuracy=accuracy, shapes=True).shapes
    with np.errstate(all="ignore"):
        return _of_rayleigh_quotients(compiled.problem, design, shapes[0][:, compiled.numbers])


def _of_rayleigh_quotients(problem: Problem, design: Designs, shapes: Floats) -> Floats:
    """The slopes of the logarithm of φᵀ K φ / φᵀ M φ."""
    (first, second), groups = problem.members.T, problem.member_groups
    coordinates, values = coordinates_of(problem, design), problem.variables.values(design)
    spans, areas = coordinates[second] - coordinates[first], values[groups]
    lengths = np.linalg.norm(spans, axis=1)
    near, far = shapes[:, first], shapes[:, second]
    own, across = MASS_SHARES[problem.mass.matrix][0]

    # Each member's part of either form, per unit of its area.
    stretch = np.einsum("mx,kmx->km", spans, far - near)
    strain = stretch**2 / lengths**3
    motion = (own * (near**2 + far**2) + 2 * across * near * far).sum(axis=2)
    motion *= problem.material.density * lengths
    added = 0.0 if problem.mass.nodes is None else (shapes**2).sum(axis=2) * problem.mass.nodes
    stiffness = (strain * areas).sum(axis=1, keepdims=True)
    mass = (motion * areas).sum(axis=1, keepdims=True) + np.sum(added, axis=-1)[..., None]
    strain, motion = strain / stiffness, motion / mass

    starts = np.flatnonzero(np.diff(groups, prepend=-1))
    slopes = [np.add.reduceat(strain - motion, starts, axis=1)]
    if problem.shape:
        by_span = (2 * stretch / lengths**3 / stiffness)[..., None] * (far - near)
        by_span -= ((3 * strain + motion) / lengths**2)[..., None] * spans
        moves = np.array([v.moves[second] - v.moves[first] for v in problem.shape])
        slopes.append(np.einsum("kmx,smx->ks", by_span * areas[:, None], moves))
    return np.hstack(slopes)
