"""Faults in the shape of a truss, found at any angle, scale and size."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from .errors import ProblemError, listing
from .mechanisms import find_mechanisms
from .model import AXES, SMALLEST, AreaRange, Catalog, Floats, Integers, Problem
from .passed_nodes import passed_nodes
from .skyline import check_skyline

_ONE_PLACE = 1e-6  # a distance, over the mean length of the members
_AT_REST = 1e-3  # a node's motion in a mechanism, over the largest


def check_shape(problem: Problem) -> list[str]:
    """Raise `ProblemError` if the truss cannot be analysed; else return what looks unintended."""
    reach = max(_ONE_PLACE * float(problem.lengths.mean()), SMALLEST)
    _check_lengths(problem, reach)
    if problem.fixed.all():
        raise ProblemError("supports: every node is fixed in every direction; free at least one")
    check_skyline(problem)
    twins = _twin_nodes(problem.coordinates, reach)
    mechanisms = find_mechanisms(problem)
    if mechanisms.size:
        fault = _describe_mechanism(problem, mechanisms, twins)
        raise ProblemError(". Also, ".join([fault, *_describe_passed_nodes(problem)]))
    return [
        *_describe_twins(problem, twins),
        *_describe_repeated_members(problem),
        *_describe_passed_nodes(problem),
        *_describe_stubby_members(problem),
    ]


def _check_lengths(problem: Problem, reach: float) -> None:
    for member in np.flatnonzero(problem.lengths <= reach)[:1]:
        first, second = (problem.nodes[node] for node in problem.members[member])
        cause = (
            f"it joins node {first} to itself; correct one end"
            if first == second
            else f"nodes {first} and {second} are at one place; move one, or merge them"
        )
        raise ProblemError(
            f"group {problem.member_groups[member] + 1}, member {problem.member_label(member)} "
            f"has zero length: {cause}"
        )


def _twin_nodes(coordinates: Floats, reach: float) -> Integers:
    """Pairs of nodes within `reach` of each other, found by a sweep along a skew line."""
    skew = np.array([1.0, 2**0.5, 3**0.5])[: coordinates.shape[1]]
    along = (coordinates - coordinates[0]) @ (skew / np.linalg.norm(skew))
    order = np.argsort(along, kind="stable")
    along, points = along[order], coordinates[order]
    pairs = [np.empty((0, 2), dtype=np.int64)]
    seeking = np.arange(len(order))
    for offset in range(1, len(order)):
        seeking = seeking[seeking + offset < len(order)]
        seeking = seeking[along[seeking + offset] - along[seeking] <= reach]
        if not seeking.size:
            break
        found = np.linalg.norm(points[seeking + offset] - points[seeking], axis=1) <= reach
        pairs.append(order[seeking[found, None] + [0, offset]])
        seeking = seeking[~found]
    return np.unique(np.sort(np.vstack(pairs), axis=1), axis=0)


def _describe_twins(problem: Problem, twins: Integers) -> Iterator[str]:
    if len(twins):
        first, second = (problem.nodes[node] for node in twins[0])
        others = (f"{problem.nodes[one]} with {problem.nodes[other]}" for one, other in twins[1:])
        also = f" (so are {listing(others, most=5)})" if len(twins) > 1 else ""
        yield (
            f"nodes {first} and {second} are at one place{also}, but are not joined; "
            "merge them if their members should meet"
        )


def _describe_repeated_members(problem: Problem) -> Iterator[str]:
    _, firsts = np.unique(np.sort(problem.members, axis=1), axis=0, return_index=True)
    repeats = np.setdiff1d(np.arange(len(problem.members)), firsts, assume_unique=True)
    if repeats.size:
        places = (
            f"member {problem.member_label(member)} in group {problem.member_groups[member] + 1}"
            for member in repeats
        )
        yield f"listed twice, and so counted as two bars side by side: {listing(places, most=5)}"


def _describe_passed_nodes(problem: Problem) -> Iterator[str]:
    most = 3
    places = [
        f"group {problem.member_groups[member] + 1}, member {problem.member_label(member)} passes "
        f"{'node' if len(nodes) == 1 else 'nodes'} "
        f"{listing((problem.nodes[node] for node in nodes), most=8)} without joining "
        f"{'it' if len(nodes) == 1 else 'them'}"
        for member, nodes in islice(passed_nodes(problem), most + 1)
    ]
    if places:
        places[most:] = ["other members do likewise"] * len(places[most:])
        yield f"{'; '.join(places)}; a member is joined only at its ends, so split it at each joint"


def _describe_stubby_members(problem: Problem) -> Iterator[str]:
    """Goes by the middle member and section, as a catalog may well end in giants."""
    by_group = np.empty(problem.group_count)
    for catalog, groups in problem.groups_by_catalog:
        by_group[groups] = _thickness(catalog)
    length, thickness = np.median(problem.lengths), np.median(by_group[problem.member_groups])
    if length < thickness:
        yield (
            f"the members are shorter than their sections are thick, typically {length:.3g} "
            f"against {thickness:.3g}; check the units: nodes and sections need the same, "
            "such as mm and mm²"
        )


def _thickness(catalog: Catalog | AreaRange) -> float:
    radii: Floats | None
    if isinstance(catalog, AreaRange):
        areas = np.sqrt([catalog.least * catalog.greatest])
        radii = catalog.radii_at(areas)
    else:
        areas, radii = catalog.areas, catalog.radii
    return float(np.median(np.fmax(np.sqrt(areas), 0 if radii is None else 2 * radii)))


def _describe_mechanism(problem: Problem, mechanisms: Floats, twins: Integers) -> str:
    motion = np.linalg.norm(mechanisms, axis=(1, 2))
    rest = _AT_REST * motion.max()
    parting = np.linalg.norm(mechanisms[twins[:, 0]] - mechanisms[twins[:, 1]], axis=(1, 2))
    for pair in twins[parting > rest][:1]:
        first, second = (problem.nodes[node] for node in pair)
        return (
            f"nodes {first} and {second} are at one place, but are not joined, so they can move "
            "apart without stretching a member; merge them into one node"
        )

    node = int(np.argmax(motion > (1 - _AT_REST) * motion.max()))  # the first among equals
    name = problem.nodes[node]
    if node not in problem.members:
        return f"node {name} is free to move, as no member reaches it; join it or remove it"
    others = [problem.nodes[other] for other in np.flatnonzero(motion > rest) if other != node]
    noun = "node" if len(others) == 1 else "nodes"
    company = f" (as can {noun} {listing(others, most=8)}, in some direction)" if others else ""
    is_flat = mechanisms.shape[1] == 3 and np.ptp(problem.coordinates, axis=0).min() == 0
    return (
        f"node {name} can move along {_direction(mechanisms[node])} without stretching a "
        f"member{company}; add a member or a support"
        + (", or give this plane truss two coordinates per node" if is_flat else "")
    )


def _direction(motions: Floats) -> str:
    """An axis along which a node with these (dimensions, count) motions is free, or a vector."""
    directions, sizes, _ = np.linalg.svd(motions, full_matrices=False)
    freedom = np.linalg.norm(directions[:, sizes > _AT_REST * sizes[0]], axis=1)
    if axes := [axis for axis, share in zip(AXES, freedom, strict=False) if share > 1 - 1e-8]:
        return listing(axes)
    vector = directions[:, 0] * np.sign(directions[np.abs(directions[:, 0]).argmax(), 0])
    return f"({', '.join(f'{part:z.3f}' for part in vector)})"
