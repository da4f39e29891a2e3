"""The time to read and check a problem file, against its size."""

import tempfile
from functools import partial

import pandas as pd

import angeltruss as at
from tests.support.generated import dome, grid, tower

from .measuring import best_times

# Each has about a thousand members, then ten and a hundred times as many.
SHAPES = {
    "grid": (grid, (11, 35, 111)),
    "tower": (tower, (76, 760, 7600)),
    "dome": (dome, (10, 32, 101)),
}


def measure(quick: bool) -> pd.DataFrame:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for shape, (generate, sizes) in SHAPES.items():
            problems = {
                f"{folder}/{size}.toml": generate(size) for size in sizes[: 1 if quick else 3]
            }
            for path, problem in problems.items():
                at.save_problem(problem, path)
            times = best_times({path: partial(at.load_problem, path) for path in problems}, 2)
            rows += [
                (shape, len(problem.members), times[path]) for path, problem in problems.items()
            ]
    table = pd.DataFrame(rows, columns=["shape", "members", "seconds"])
    growth = table.groupby("shape")[["members", "seconds"]].pct_change() + 1
    return table.assign(for_ten_times=10 * growth["seconds"] / growth["members"])
