"""Microseconds per design of imperfect-dome, beside the same designs on the perfect dome."""

from dataclasses import replace
from functools import partial

import pandas as pd

import angeltruss as at
from tests.support.generated import sample_designs

from .measuring import best_times


def measure(quick: bool) -> pd.DataFrame:
    dome, rows = at.load_problem("imperfect-dome"), []
    problems = {"perfect": replace(dome, imperfection=None), "imperfect": dome}
    sources = {"near the best known": dome, "anywhere": replace(dome, best_known=None)}
    for place, source in sources.items():
        designs = sample_designs(source, 16 if quick else 1024)
        tasks = {name: partial(at.evaluate, problem, designs) for name, problem in problems.items()}
        feasible = tasks["imperfect"]().feasible.mean()
        us = {f"{name}_us": 1e6 * s / len(designs) for name, s in best_times(tasks, 4).items()}
        times = us["imperfect_us"] / us["perfect_us"]
        rows.append({"designs": place, "feasible": feasible, **us, "times": times})
    return pd.DataFrame(rows)
