"""Cyclic symmetry: a turn about some axis that takes a problem's whole truss onto itself."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .model import Floats, Integers, Problem

TOLERANCE = 1e-11  # of a node's place, over the diagonal of the box round the truss
LEAST_ORDER = 3
_ALIKE = 1e-7  # of that size: nodes so near one circle are counted, before they are matched


class Symmetry(NamedTuple):
    """Vectors here have three components, also those of a plane truss."""

    order: int
    centre: Floats
    frame: Floats  # its rows are two directions across the axis, and then the axis
    nodes: Integers  # where one turn takes each
    members: Integers

    def rotation(self, turns: int | Integers) -> Floats:
        """(..., 3, 3)"""
        angle = 2 * np.pi * np.asarray(turns)[..., None, None] / self.order
        first, second, axis = self.frame
        along, across = np.outer(axis, axis), np.outer(second, first) - np.outer(first, second)
        return np.asarray(along + np.cos(angle) * (np.eye(3) - along) + np.sin(angle) * across)

    def orbits(self, step: Integers) -> Integers:
        """(order, count): where each node, or each member, is after so many turns."""
        images = [np.arange(len(step))]
        for _ in range(self.order - 1):
            images.append(step[images[-1]])
        return np.array(images)

    def average(self, vectors: Floats) -> Floats:
        """The exactly symmetric field that is nearest to this one, (nodes, 3)."""
        turned_back = vectors[self.orbits(self.nodes)] @ self.rotation(np.arange(self.order))
        return np.asarray(turned_back.mean(axis=0))


def in_space(vectors: NDArray[Any]) -> NDArray[Any]:
    return np.pad(vectors, ((0, 0), (0, 3 - vectors.shape[1])))


def find_symmetry(problem: Problem) -> Symmetry | None:
    """That of the highest order under which geometry, groups, supports, masses and shape repeat."""
    points = in_space(problem.coordinates)
    centre, size = points.mean(axis=0), float(np.linalg.norm(np.ptp(points, axis=0)))
    points, colours = (points - centre) / size, _colours(problem)
    # Weights that repeat give two equal moments across the axis; these set the third apart.
    moments, directions = np.linalg.eigh((points.T * (2 + np.sin(colours))) @ points)
    is_long = moments[2] - moments[1] > moments[1] - moments[0]
    frame = np.roll(directions.T, 0 if is_long else -1, axis=0)

    local = points @ frame.T
    circles = np.column_stack([np.hypot(local[:, 0], local[:, 1]), local[:, 2], colours])
    widest = circles[circles[:, 0].argmax()]
    alike = int((np.abs(circles - widest).max(axis=1) < _ALIKE).sum())
    for order in (n for n in range(alike, LEAST_ORDER - 1, -1) if alike % n == 0):
        none = np.empty(0, np.int64)
        if found := _matched(problem, points, size, Symmetry(order, centre, frame, none, none)):
            return found
    return None


def _colours(problem: Problem) -> Floats:
    """A whole number for each node, which its images share: it tells of its members' groups."""
    ends, groups = problem.members.ravel(), problem.member_groups.repeat(2)
    sums = np.bincount(ends, (groups + 1.0) ** 2, len(problem.nodes))
    return np.asarray(4 * sums + problem.fixed.sum(axis=1), dtype=np.float64)


def _matched(problem: Problem, points: Floats, size: float, trial: Symmetry) -> Symmetry | None:
    rotation, skew = trial.rotation(1), np.sqrt([1.0, 2.0, 3.0]) @ trial.frame
    nodes = _pairing([points @ rotation.T @ skew], [points @ skew])

    def repeats(vectors: Floats, tolerance: float = TOLERANCE) -> bool:
        return bool(np.abs(vectors @ rotation.T - vectors[nodes]).max() <= tolerance)

    if not repeats(points):
        return None
    keys = [
        np.array([*np.sort(ends, axis=1).T, problem.member_groups])
        for ends in (nodes[problem.members], problem.members)
    ]
    members = _pairing(*keys)
    free = in_space(~problem.fixed)[:, None] * np.eye(3)
    masses = problem.mass.nodes
    kept = (
        np.array_equal(keys[0], keys[1][:, members])
        and np.abs(rotation @ free @ rotation.T - free[nodes]).max() <= TOLERANCE
        and (masses is None or np.allclose(masses, masses[nodes], rtol=TOLERANCE, atol=0))
        and all(repeats(in_space(v.moves) * (v.greatest - v.least) / size) for v in problem.shape)
    )
    return trial._replace(nodes=nodes, members=members) if kept else None


def _pairing(keys: list[Floats] | Integers, others: list[Floats] | Integers) -> Integers:
    """For each column of `keys`, the column of `others` that has its rank."""
    return np.asarray(np.lexsort(others)[np.argsort(np.lexsort(keys))])
