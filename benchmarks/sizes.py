"""Time and memory of nonlinear towers and domes, loaded so that every design reaches λ = 1.

`mb` is the most memory that the first analysis allocates, with its preparation.
"""

import tracemalloc
from functools import partial
from typing import Any

import pandas as pd

import angeltruss as at
from tests.support.generated import dome, sample_designs, tower

from .measuring import best_times

SHAPES = {
    "tower at 3% of its Euler load": (partial(tower, weight=0.03), (8, 20, 80, 200, 800)),
    "tower at 30%": (partial(tower, weight=0.3), (8, 20, 80, 200, 800)),
    "dome": (dome, (4, 11, 34)),
}


def measure(quick: bool) -> pd.DataFrame:
    at.evaluate(tower(1), [[0] * 4])  # loads the kernels
    return pd.DataFrame(
        {"shape": shape, "size": size} | _analyse(generate(size))
        for shape, (generate, sizes) in SHAPES.items()
        for size in (sizes[:1] if quick else sizes)
    )


def _analyse(problem: at.Problem) -> dict[str, Any]:
    designs = sample_designs(problem, 64)
    tracemalloc.start()
    result = at.evaluate(problem, designs)
    allocated = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    seconds = best_times({"ours": partial(at.evaluate, problem, designs)}, 3)["ours"]
    return {
        "members": len(problem.members),
        "freedoms": int((~problem.fixed).sum()),
        "feasible": float(result.feasible.mean()),
        "us": 1e6 * seconds / len(designs),
        "mb": allocated / 1e6,
    }
