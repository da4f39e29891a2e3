"""What the model of `guided` costs: its time for a number of analyses, against `pymoo:ga`'s."""

from functools import partial
from importlib.util import find_spec

import pandas as pd

from angeltruss.analysis.evaluator import Evaluator
from angeltruss.formats.problem.reader import load_problem
from angeltruss.search.driver.turns import run_search
from angeltruss.search.registry import resolve_method

from .measuring import best_times

CLASSICS = [f"classic-{n}" for n in (10, 25, 47, 52, 72, 200)]


def measure(quick: bool) -> pd.DataFrame:
    """Seconds for one run: a row per problem, and their sum."""
    names, budget, seeds, rounds = (CLASSICS[:2], 100, 1, 1) if quick else (CLASSICS, 2_000, 1, 2)
    methods = {"guided": ("guided", {}), "probes": ("guided", {"slopes": "probes"})}
    if find_spec("pymoo"):
        methods["pymoo:ga"] = "pymoo:ga", {}
    table = pd.DataFrame(0.0, index=pd.Index(names, name="problem"), columns=[*methods])
    for name in names:
        evaluator = Evaluator(load_problem(name))
        runs = {m: partial(run_search, evaluator, resolve_method(*methods[m])) for m in methods}
        for run in runs.values():
            run(seed=0, budget=100)  # compiles
        for seed in range(seeds):
            tasks = {m: partial(run, seed=seed, budget=budget) for m, run in runs.items()}
            table.loc[name] += pd.Series(best_times(tasks, rounds)) / seeds
    table.loc["sum"] = table.sum()
    return table.reset_index()
