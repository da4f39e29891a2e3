"""How often, and how soon, each method reaches the best known weight.

Run it alone with `python -m benchmarks.methods`.
"""

import argparse
from importlib.util import find_spec
from time import perf_counter

import numpy as np
import pandas as pd

from angeltruss.kernels.evaluator import Evaluator
from angeltruss.search.driver import run_search
from angeltruss.search.registry import MethodSpec, resolve_method
from angeltruss.trusses.reader import load_problem

BUDGETS = {
    "ten-bar": 2_000,
    "twenty-five-bar": 2_000,
    "classic-10": 2_000,
    "classic-25": 2_000,
    "classic-47": 2_000,
    "classic-52": 2_000,
    "classic-72": 2_000,
    "lattice-dome": 5_000,
    "classic-200": 20_000,
}
METHODS = ("guided", "angel", "pymoo:ga")
SUCCESS = 1 + 1e-5


def measure(quick: bool) -> pd.DataFrame:
    """A row per problem and method. Medians "to target" are over the successful runs."""
    budgets = {"ten-bar": 300, "classic-25": 300} if quick else BUDGETS
    methods = [name for name in METHODS if not name.startswith("pymoo") or find_spec("pymoo")]
    specs = [resolve_method(name, {}) for name in methods]
    runs = []
    for name, budget in budgets.items():
        problem = load_problem(name)
        evaluator = Evaluator(problem)
        for seed in range(2 if quick else 30):
            for spec in specs:
                outcome = _time_run(evaluator, spec, seed, budget, problem.best_known.weight)
                runs.append({"problem": name, "budget": budget, "method": spec.name, **outcome})
    return (
        pd.DataFrame(runs)
        .groupby(["problem", "budget", "method"], sort=False, as_index=False)
        .agg(
            runs=("run_ms", "size"),
            successes=("analyses_to_target", "count"),
            analyses_to_target=("analyses_to_target", "median"),
            gap_percent=("gap_percent", "median"),
            ms_to_target=("ms_to_target", "median"),
            run_ms=("run_ms", "median"),
        )
    )


def _time_run(
    evaluator: Evaluator, spec: MethodSpec, seed: int, budget: int, best_known: float
) -> dict[str, float]:
    clock: list[tuple[int, float]] = []
    run = run_search(
        evaluator,
        spec,
        seed=seed,
        budget=budget,
        log="improvements",
        progress=lambda progress: clock.append((progress.analyses, perf_counter())),
    )
    hits = run.log.evaluation[(run.log.load_factor == 1) & (run.log.weight <= best_known * SUCCESS)]
    analyses = hits[0] if len(hits) else np.nan
    left = next((clock[-1][1] - time for done, time in clock if done >= analyses), np.nan)
    return {
        "analyses_to_target": analyses,
        "gap_percent": 100 * (run.best.weight / best_known - 1) if run.best.feasible else np.inf,
        "ms_to_target": 1e3 * (run.seconds - left),
        "run_ms": 1e3 * run.seconds,
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only see that it works")
    table = measure(parser.parse_args().quick)
    print(table.to_string(index=False, float_format="{:.1f}".format, na_rep="-"))
