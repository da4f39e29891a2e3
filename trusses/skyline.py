"""The order of the freedoms, which makes the Hessian's skyline cheap to factorise."""

from collections.abc import Iterator

import numpy as np

from .errors import ProblemError
from .model import Integers, Problem

MAX_SKYLINE_ENTRIES = 50_000_000  # 6.4 GB with 16 lanes


def number_freedoms(problem: Problem) -> Integers:
    """Each node's equation numbers, (nodes, dimensions); -1 where a direction is fixed."""
    free = ~problem.fixed
    counts = free.sum(axis=1)
    links = problem.members[counts[problem.members].min(axis=1) > 0]
    order = min(_candidates(problem, links), key=lambda order: _cost(order, links, counts))
    numbers = np.full(free.shape, -1)
    numbers[order] = np.where(free[order], free[order].cumsum().reshape(free.shape) - 1, -1)
    return numbers


def check_skyline(problem: Problem) -> None:
    """Refuse a truss too wide to analyse, before minutes are spent on looking for its mechanisms.

    The count leaves out the directions across a member, which a linear analysis does not couple.
    """
    free = ~problem.fixed
    if free.sum() ** 2 / 2 <= MAX_SKYLINE_ENTRIES:
        return
    numbers = number_freedoms(problem)[problem.members]
    coupled = (numbers >= 0) & (problem.spans[:, None] != 0)
    first = np.where(coupled, numbers, free.size).min(axis=(1, 2), keepdims=True)
    heights = np.zeros(free.size, dtype=np.int64)
    np.maximum.at(heights, numbers[coupled], (numbers - first)[coupled])
    if heights.sum() > MAX_SKYLINE_ENTRIES:
        raise ProblemError(
            f"the Hessian's skyline needs about {heights.sum() / 1e6:,.0f} million entries, and "
            f"the limit is {MAX_SKYLINE_ENTRIES / 1e6:,.0f} million; too many nodes lie across the "
            "truss's widest part, so use a coarser model"
        )


def _candidates(problem: Problem, links: Integers) -> Iterator[Integers]:
    """No one rule wins: sweeps suit towers and domes, Cuthill-McKee suits what is bent."""
    points = problem.coordinates
    orders = [_cuthill_mckee(len(points), links), np.arange(len(points))]
    orders += [np.lexsort(np.roll(points, shift, axis=1).T) for shift in range(points.shape[1])]
    for order in orders:
        yield order[::-1]
        yield order


def _cost(order: Integers, links: Integers, freedoms: Integers) -> float:
    """About twice the multiplications of one factorisation."""
    ends = np.sort(np.argsort(order)[links], axis=1)
    first = np.arange(len(order))
    np.minimum.at(first, ends[:, 1], ends[:, 0])
    counts = freedoms[order]
    heights = counts.cumsum() - (counts.cumsum() - counts)[first]
    return float(counts @ heights.astype(float) ** 2)


def _cuthill_mckee(count: int, links: Integers) -> Integers:
    """Breadth first from a far node. Importing SciPy's would cost more than most analyses."""
    degrees = np.bincount(links.ravel(), minlength=count)
    pairs = np.concatenate([links, links[:, ::-1]])
    neighbours: list[list[int]] = [[] for _ in range(count)]
    for node, other in pairs[np.argsort(degrees[pairs[:, 1]], kind="stable")].tolist():
        neighbours[node].append(other)

    def explore(start: int) -> list[int]:
        queue, seen = [start], {start}
        for node in queue:
            for other in neighbours[node]:
                if other not in seen:
                    seen.add(other)
                    queue.append(other)
        return queue

    order: dict[int, None] = {}
    for node in range(count):
        if node not in order:
            order.update(dict.fromkeys(explore(explore(explore(node)[-1])[-1])))
    return np.array(list(order))
