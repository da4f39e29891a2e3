"""One design of a large linear grid, beside SciPy's sparse solver.

The memory is the peak of a new process: after reading the problem, and after our analysis.
"""

from functools import partial
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

import angeltruss as at
from tests.support.compiled_peers import SparseScipy
from tests.support.generated import grid

from .measuring import best_times, in_new_process, peak_megabytes

BAYS = 19, 35, 60, 111


def measure(quick: bool) -> pd.DataFrame:
    return pd.DataFrame([in_new_process(_compare, bays) for bays in ([5] if quick else BAYS)])


def _compare(bays: int) -> dict[str, Any]:
    problem = grid(bays, analysis={"kind": "linear"}, limits={"tension": 1e5})
    designs, after_reading = [[4, 4, 4]], peak_megabytes()
    ours = at.evaluate(problem, designs).load_factor[0]
    peak, peer = peak_megabytes(), SparseScipy(problem)
    tasks = {"ours": partial(at.evaluate, problem, designs), "scipy": partial(peer, designs)}
    with threadpool_limits(1):
        seconds = best_times(tasks, 2)
    return {
        "members": len(problem.members),
        "seconds": seconds["ours"],
        "scipy_seconds": seconds["scipy"],
        "times": seconds["scipy"] / seconds["ours"],
        "error": abs(peer(designs)[0] / ours - 1),
        "reading_mb": after_reading,
        "peak_mb": peak,
    }
