"""Seeded trusses that repeat about an axis, turned and renumbered at random."""

from dataclasses import replace

import numpy as np
from generated import build
from scipy.stats import special_ortho_group
from vibrating import vibrating

from angeltruss.trusses.model import ShapeVariable


def cyclic_truss(seed, order, *, plane=False, shape=False, rings=3):
    """Twisted rings on a pinned one, with joints on the axis and, if it can be, bars across it."""
    rng, k = np.random.default_rng(seed), np.arange(order)
    radii = np.sort(rng.uniform(1, 2, rings + 1) + np.arange(rings + 1))[::-1]
    heights = np.cumsum(rng.uniform(0.5, 1, rings + 3))
    angles = 2 * np.pi * (k + rng.uniform(0.2, 0.4, (rings + 1, 1)).cumsum(axis=0)) / order
    circles = radii[:, None] * np.cos(angles), radii[:, None] * np.sin(angles), 0 * angles
    points = np.stack(circles, axis=-1) + heights[: rings + 1, None, None] * [0, 0, 1]
    points = np.vstack([*points, [0, 0, heights[-2]], [0, 0, heights[-1]]])
    apex, top, after = len(points) - 2, rings * order + k, (k + 1) % order
    groups = [np.c_[top, 0 * k + apex]]
    for ring in order * np.arange(1, rings + 1):
        groups += [np.c_[ring + k, ring + other] for other in (after, k - order, after - order)]
    if order % 2 == 0:
        groups[1] = np.vstack([groups[1], np.c_[top, np.roll(top, order // 2)][: order // 2]])
    if plane:
        points = points[:-1, :2]
    else:
        groups.append(np.vstack([np.c_[top, 0 * k + apex + 1], [[apex, apex + 1]]]))
    masses = np.append(rng.uniform(0, 50, rings + 1).repeat(order), [20, 30])[: len(points)]
    moves = points * (np.arange(len(points)) // order == 1)[:, None]

    turn = special_ortho_group.rvs(points.shape[1], random_state=rng)
    old = rng.permutation(len(points))
    new, loads = np.argsort(old), np.ones_like(points)
    placed = points[old] @ turn + rng.uniform(-5, 5, points.shape[1])
    catalog = {"range": [1e-4, 1e-2]}
    problem = build(
        "cyclic", placed, new[k].tolist(), [new[g] for g in groups], [loads], catalog=catalog
    )
    if shape:
        swell = ShapeVariable("swell", -0.1, 0.1, 0.0, moves[old] @ turn)
        problem = replace(problem, shape=(swell,))
    matrix = ("consistent", "lumped")[seed % 2]
    return vibrating(problem, (1, 1.0), masses=masses[old], matrix=matrix, load_cases=())
