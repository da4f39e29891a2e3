"""Shallow struts that pass through flat while ties carry the load, in random positions.

Their compression rises and falls again, so they may be unstable for a stretch only. E is 1,
and areas range over decades round those at which that happens.
"""

import numpy as np
from generated import build
from scipy.stats import special_ortho_group

import angeltruss as at


def hung_strut(rng):
    """Struts meet under a long tie, and only soft bars keep the joint from swaying."""
    rise, count = 10 ** rng.uniform(-2.7, -1), rng.integers(1, 3)
    feet = [(-1, y, 0) for y in np.linspace(-1, 1, count) * 0.01 * rise * (count - 1)]
    feet += [(1, y, 0) for _, y, _ in feet]
    points = [(0, 0, rise), *feet, (0, 0, 10), (0, 10, rise), (0, -10, rise)]
    last = len(points) - 1
    groups = [[(0, k) for k in range(1, last - 2)], [(0, last - 2)], [(0, last - 1), (0, last)]]
    return points, range(1, last + 1), groups, [0], rise


def hung_star(rng):
    """A crown and a ring of joints, each on a tie."""
    rise, count = 10 ** rng.uniform(-2.3, -1), rng.integers(3, 7)
    angles, level = 2 * np.pi * np.arange(count) / count, rng.uniform(0.3, 1.2) * rise
    ring = [(np.cos(a), np.sin(a), level) for a in angles]
    feet = [(2.5 * np.cos(a), 2.5 * np.sin(a), 0) for a in angles + np.pi / count]
    joints = [(0, 0, rise), *ring]
    points = joints + feet + [(x, y, 10) for x, y, _ in joints]
    on_ring = [(1 + k, 1 + (k + 1) % count) for k in range(count)]
    groups = [
        [(0, a) for a, _ in on_ring] + [(end, count + a) for a, b in on_ring for end in (a, b)],
        [(joint, 2 * count + 1 + joint) for joint in range(count + 1)],
        on_ring,
    ]
    return points, range(count + 1, len(points)), groups, range(count + 1), rise


def hung_arch(rng):
    """A plane chain on hangers, with one end on a spring."""
    rise, count = 10 ** rng.uniform(-2.3, -0.8), rng.integers(2, 6)
    chain = [(x, rise * (1 - x * x)) for x in np.linspace(-1, 1, count + 2)]
    points = [*chain, *((x, 10) for x, _ in chain[1:]), (2, 0)]
    ends = count + 1
    groups = [
        [(k, k + 1) for k in range(ends)],
        [(k, ends + k) for k in range(1, ends + 1)],
        [(ends, len(points) - 1)],
    ]
    return points, [0, *range(ends + 1, len(points))], groups, range(1, ends), rise


FAMILIES = hung_strut, hung_star, hung_arch


def shallow_truss(seed):
    """A problem with three continuous areas, and a design of it."""
    rng, family = np.random.default_rng(seed), FAMILIES[seed % 3]
    points, pinned, groups, loaded, rise = family(rng)
    points = np.array(points, dtype=float)
    soft = 10 * rise**2  # a bar of length 10 with this area is as stiff as a flat strut is soft
    ties, others = ((0, 2), (-0.5, 0.1)) if family is hung_strut else ((-1.7, 0), (-1.5, 1))
    design = 10 ** rng.uniform(*zip((-0.3, 0.3), ties, others, strict=True))
    design *= [1, soft, soft if family is hung_strut else 1]
    loads = np.zeros_like(points)
    loads[list(loaded), -1] = -rise * design[1] * 10 ** rng.uniform(-0.7, 0.5)
    turn, size = (
        special_ortho_group.rvs(points.shape[1], random_state=rng),
        10 ** rng.uniform(-2, 4),
    )
    problem = build(
        f"{family.__name__}-{seed}",
        size * points @ turn,
        pinned,
        groups,
        [loads @ turn],
        material={"modulus": 1.0, "density": 1.0},
        catalog={"range": [design.min() / 30, 30 * design.max()]},
        analysis={"strain": ("green", "engineering")[seed // 3 % 2]},
        limits={"tension": 2 * rise, "compression": 2 * rise},
    )
    return problem, design


def on_the_edge(problem, design, group):
    """The design with the least area of this group that bisection finds feasible, if any."""
    low, high = design[group] / 20, design[group] * 20

    def with_area(area):
        return np.where(np.arange(len(design)) == group, area, design)

    for _ in range(12):
        middle = np.sqrt(low * high)
        if at.evaluate(problem, with_area(middle)).feasible[0]:
            high = middle
        else:
            low = middle
    return with_area(high)
