"""Time and memory of nonlinear towers and domes, loaded so that every design reaches λ = 1.

`mb` is what the first analysis adds to the process's resident memory.
"""

from functools import partial
from typing import Any

import pandas as pd
import psutil

import angeltruss as at

from .generated import dome, sample_designs, tower
from .measuring import best_times, in_new_process

SHAPES = {"tower": (tower, (8, 80, 800)), "dome": (dome, (4, 11, 34))}


def measure(quick: bool) -> pd.DataFrame:
    return pd.DataFrame(
        in_new_process(analyse, shape, size)
        for shape, (_, sizes) in SHAPES.items()
        for size in (sizes[:1] if quick else sizes)
    )


def analyse(shape: str, size: int) -> dict[str, Any]:
    at.evaluate(tower(1), [[0] * 4])  # loads the kernels
    problem = SHAPES[shape][0](size)
    designs = sample_designs(problem, 64)
    before = psutil.Process().memory_info().rss
    result = at.evaluate(problem, designs)
    added = psutil.Process().memory_info().rss - before
    seconds = best_times({shape: partial(at.evaluate, problem, designs)}, 3)[shape]
    return {
        "problem": problem.name,
        "members": len(problem.members),
        "freedoms": int((~problem.fixed).sum()),
        "feasible": float(result.feasible.mean()),
        "us": 1e6 * seconds / len(designs),
        "mb": added / 1e6,
    }
