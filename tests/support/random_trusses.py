"""Seeded random trusses, and the reference problems."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from generated import build

import angeltruss as at

REFERENCE = Path(__file__).parents[1] / "data" / "reference"


def reference_problem(name, strain=None):
    path = REFERENCE / f"{name}.toml"
    problem = at.load_problem(path if path.exists() else name)
    if strain:
        return replace(problem, analysis=replace(problem.analysis, strain=strain))
    return problem


def random_truss(seed, *, load=0.02, cases=None, lattice=False, **settings):
    """Each new node hangs on its nearest earlier ones, with redundancy; E is 1.

    On a `lattice`, with whole-numbered loads, many bars do the same thing at once.
    """
    rng = np.random.default_rng(seed)
    dimensions = 2 + seed % 2
    while True:
        count = dimensions + 1 + rng.integers(2, 7)
        points = rng.uniform(0, 2, (count, dimensions))
        points[:, -1] *= rng.choice([0.4, 1.0, 2.0])
        if lattice:
            cells = rng.choice(3**dimensions, min(count, 3**dimensions), replace=False)
            points = np.column_stack(np.unravel_index(cells, (3,) * dimensions))
        points = points[np.argsort(points[:, -1])]
        members = [
            (other, node)
            for node in range(dimensions + 1, len(points))
            for other in np.argsort(np.linalg.norm(points[:node] - points[node], axis=1))[
                : dimensions + rng.integers(0, 3) + lattice
            ]
        ]
        loads = rng.standard_normal((cases or rng.integers(1, 3), *points.shape))
        loads[:, :, -1] -= 1
        loads = np.round(loads) if lattice else loads
        loads[:, -1, -1] = -1
        table = {
            "material": {"modulus": 1.0, "density": 1.0},
            "catalog": {"areas": [1.0, 2.0, 4.0, 8.0]},
        }
        try:
            return build(
                f"random-{seed}",
                points,
                range(dimensions + 1),
                np.array_split(members, min(4, len(members))),
                list(load * loads),
                **table | settings,
            )
        except at.ProblemError as error:
            if "without stretching" not in str(error):
                raise
