"""What `exact` proves or certifies without a budget, in CPU seconds with its first search."""

import os

import pandas as pd

import angeltruss as at
from angeltruss.analysis.evaluator import Evaluator
from angeltruss.search.driver.active_run import compile_search
from angeltruss.search.exact.proof import Exact

PROVEN = ("classic-10", "classic-25", "classic-72", "ten-bar", "twenty-five-bar")
BOUNDED = ("classic-47", "classic-52", "classic-200")


def measure(quick: bool) -> pd.DataFrame:
    rows = []
    for name in PROVEN[:2] if quick else PROVEN + BOUNDED:
        compile_search(Evaluator(at.load_problem(name)), Exact)
        began = cpu_seconds()
        run = at.optimize(name, "exact")
        rows.append(
            {
                "problem": name,
                "weight": f"{run.best.weight:.3f}",
                "lower_bound": f"{run.lower_bound:.3f}",
                "gap_%": 100 * (1 - run.lower_bound / run.best.weight),
                "analyses": run.analyses,
                "seconds": cpu_seconds() - began,
            }
        )
    return pd.DataFrame(rows)


def cpu_seconds() -> float:
    """With those of the solver's process."""
    return sum(os.times()[:4])
