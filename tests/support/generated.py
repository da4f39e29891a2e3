"""Trusses of any size, and designs to analyse, for the benchmarks and the tests."""

from typing import Any

import numpy as np
from scipy.spatial import Delaunay

from angeltruss import Problem
from angeltruss.formats.problem.reader import problem_from_table

STEEL = {"modulus": 2.1e11, "density": 7850.0}
AREAS = [0.001, 0.0012, 0.0015, 0.0018, 0.002]


def build(
    name: str, points: Any, pinned: Any, groups: Any, loads: list[Any], **settings: Any
) -> Problem:
    """A problem from arrays; `loads` holds a (nodes, dimensions) array per load case."""
    points = np.asarray(points, dtype=float)
    table = {
        "name": name,
        "material": STEEL,
        "catalog": {"areas": AREAS},
        "nodes": {str(node): point.tolist() for node, point in enumerate(points)},
        "supports": {str(node): "xyz"[: points.shape[1]] for node in pinned},
        "groups": [{"members": np.asarray(group).tolist()} for group in groups],
        "load_cases": [
            {
                "name": f"case {number}",
                "loads": {
                    str(node): force.tolist()
                    for node, force in enumerate(np.asarray(case, dtype=float))
                    if force.any() and node not in pinned
                },
            }
            for number, case in enumerate(loads, 1)
        ],
    }
    return problem_from_table(table | settings, name)


def tower(storeys: int, weight: float = 0.3, wind: float = 0.01, **settings: Any) -> Problem:
    """A square mast of unit cubes, 13 members a storey, loaded at its top.

    `weight` is a share of the Euler load of the mast with the smallest sections,
    and `wind` is a share of that weight.
    """
    corners = [(0, 0), (1, 0), (1, 1), (0, 1)]
    points = [(x, y, z) for z in range(storeys + 1) for x, y in corners]
    sides = [(4 * z + k, 4 * z + (k + 1) % 4) for z in range(storeys) for k in range(4)]
    groups = [
        [(a, a + 4) for a, _ in sides],
        [(a, b + 4) for a, b in sides],
        [(a + 4, b + 4) for a, b in sides],
        [(4 * z, 4 * z + 2) for z in range(1, storeys + 1)],
    ]
    euler = np.pi**2 * STEEL["modulus"] * AREAS[0] / (2 * storeys) ** 2
    loads = np.zeros((len(points), 3))
    loads[-4:] = np.array([wind, 0, -1]) * weight * euler / 4
    return build(f"tower-{storeys}", points, range(4), groups, [loads], **settings)


def dome(rings: int, snow: float = 1.0, flaw: float = 0.0, **settings: Any) -> Problem:
    """A triangulated cap of about 9 rings² members, each about 2 long, under even snow.

    `snow` is in units of the load at which a joint would snap through between rigid neighbours,
    and `flaw` is the size of the nodes' random errors of height.
    """
    ring = np.repeat(np.arange(rings + 1), [1, *(6 * np.arange(1, rings + 1))])
    angle = np.concatenate(
        [[0], *(np.arange(6 * r) * np.pi / (3 * r) for r in range(1, rings + 1))]
    )
    plan = 2.0 * ring[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    radius = 8.0 * rings
    height = np.sqrt(radius**2 - (plan**2).sum(axis=1))
    height += flaw * np.random.default_rng(rings).standard_normal(len(height))
    members = _edges(plan)
    members = members[ring[members].min(axis=1) < rings]
    is_hoop = ring[members[:, 0]] == ring[members[:, 1]]
    is_inner = ring[members].max(axis=1) <= rings // 2
    groups = [members[(is_hoop == h) & (is_inner == i)] for h in (0, 1) for i in (0, 1)]
    loads = np.zeros((len(plan), 3))
    loads[:, 2] = -snow * STEEL["modulus"] * AREAS[0] / radius**3
    return build(
        f"dome-{rings}",
        np.column_stack([plan, height - height.min()]),
        np.flatnonzero(ring == rings).tolist(),
        [group for group in groups if len(group)],
        [loads],
        **settings,
    )


def _edges(points: Any) -> Any:
    triangles = Delaunay(points).simplices
    pairs = np.concatenate([triangles[:, [0, 1]], triangles[:, [1, 2]], triangles[:, [0, 2]]])
    return np.unique(np.sort(pairs, axis=1), axis=0)


def sample_designs(problem: Problem, count: int, seed: int = 0) -> Any:
    """Designs near the best known, or anywhere if none is known.

    Near is within two sections or steps, a tenth of a continuous area, and a fiftieth of the
    range of a continuous shape variable.
    """
    rng, variables = np.random.default_rng(seed), problem.variables
    lower, upper, shape = variables.lower, variables.upper, (count, len(variables))
    if problem.best_known is None or problem.best_known.design is None:
        indices = rng.integers(lower.astype(int), upper.astype(int) + 1, shape)
        values = rng.uniform(lower, upper, shape)
    else:
        best = np.array(problem.best_known.design)
        reach = np.where(np.arange(len(best)) < variables.groups, best / 10, (upper - lower) / 50)
        indices, values = (
            best + rng.integers(-2, 3, shape),
            best + rng.uniform(-reach, reach, shape),
        )
    return np.where(variables.integer, indices, values).clip(lower, upper).astype(variables.dtype)


def grid(bays: int, **settings: Any) -> Problem:
    """A double-layer roof of 8 bays² members along the axes, on its edges and under even snow."""
    top = np.arange((bays + 1) ** 2).reshape(bays + 1, -1)
    bottom = top.size + np.arange(bays**2).reshape(bays, -1)
    points = [(*2.0 * at, 1.5) for at in np.argwhere(top >= 0)]
    points += [(*2.0 * at + 1, 0.0) for at in np.argwhere(bottom >= 0)]
    pairs = [
        [(layer[1:], layer[:-1]), (layer[:, 1:], layer[:, :-1])] for layer in (top, bottom)
    ] + [[(top[i : i + bays, j : j + bays], bottom) for i in (0, 1) for j in (0, 1)]]
    groups = [np.vstack([np.column_stack([a.ravel(), b.ravel()]) for a, b in own]) for own in pairs]
    loads = np.zeros((len(points), 3))
    loads[: top.size, 2] = -1000.0
    edge = set(top.ravel().tolist()) - set(top[1:-1, 1:-1].ravel().tolist())
    return build(f"grid-{bays}", points, edge, groups, [loads], **settings)
