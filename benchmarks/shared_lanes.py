"""Studies of methods that ask for one design at a time, against their designs in one batch.

`us_alone` is a study of one run. `times` is a design's cost in the study over that in the batch,
and with two jobs counts the time of both cores, the workers' start included.
"""

import tempfile
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd
from joblib import cpu_count

import angeltruss as at

from .measuring import best_times

RUNS = 32
SAMPLE = 4096  # of a study's designs, for the batch


def climb(evaluate, space, rng):
    """From the heaviest design, change one group at a time, and keep what is no worse."""
    design, cost = space.upper.astype(np.int64), np.inf
    while True:
        trial, group = design.copy(), rng.integers(space.groups)
        trial[group] = min(max(trial[group] + rng.integers(-3, 3), 0), space.sections - 1)
        told = evaluate(trial)
        if (trial_cost := told.weight[0] * (1 + 10 * (1 - told.load_factor[0]))) <= cost:
            design, cost = trial, trial_cost


climb.runs_alone = False


def measure(quick: bool) -> pd.DataFrame:
    problem = at.load_problem("ten-bar" if quick else "lattice-dome")
    cases = [("climb", climb, 1), ("random", {"name": "random", "population": 1}, 1)]
    if not quick and cpu_count() > 1:
        cases.append(("climb", climb, 2))
    budget = 20 if quick else 1_500
    _time_study(problem, climb, runs=1, budget=1, jobs=1)  # compiles and imports
    return pd.DataFrame([_compare(problem, budget, *case) for case in cases])


def _compare(problem: at.Problem, budget: int, name: str, method: Any, jobs: int) -> dict[str, Any]:
    alone, _ = _time_study(problem, method, 1, budget, jobs=1)
    shared, designs = _time_study(problem, method, RUNS, budget, jobs)
    designs = np.random.default_rng(0).permutation(designs)[:SAMPLE]
    batch = best_times({"": lambda: at.evaluate(problem, designs)}, 3)[""] / len(designs)
    return {
        "problem": problem.name,
        "method": name,
        "runs": RUNS,
        "jobs": jobs,
        "us_batch": 1e6 * batch,
        "us_alone": 1e6 * alone,
        "us_study": 1e6 * shared,
        "times_alone": alone / batch,
        "times": jobs * shared / batch,
    }


def _time_study(
    problem: at.Problem, method: Any, runs: int, budget: int, jobs: int
) -> tuple[float, np.ndarray]:
    """Seconds per design, and the designs."""
    settings = {"problems": [problem], "methods": [method], "seeds": runs, "budget": budget}
    with tempfile.TemporaryDirectory() as scratch:
        start = perf_counter()
        at.run_study({"name": "lanes", **settings}, scratch, jobs=jobs, progress=False)
        seconds = perf_counter() - start
        log = pd.read_parquet(f"{scratch}/evaluations/{problem.name}")
    return seconds / len(log), log.loc[:, "g0":].to_numpy(np.int64)
