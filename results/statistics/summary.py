"""A row of numbers per problem, budget and variant."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...trusses.model import Floats
from .comparable_runs import by_problem_and_budget, final_weights, tabulate
from .quantiles import median_interval
from .targets import Target

COLUMNS = {
    "problem": "object",
    "budget": "Int64",
    "variant": "object",
    "method": "object",
    "runs": "int64",
    "feasible": "float64",
    **dict.fromkeys(["best", "median", "mean", "std", "worst"], "float64"),
    **dict.fromkeys(["median_low", "median_high", "gap", "success_rate", "ert"], "float64"),
    **dict.fromkeys(["analyses", "seconds", "slopes"], "float64"),
}


def expected_running_time(reached_at: Floats, analyses: Floats) -> float:
    """Analyses spent by all runs, each until it reached the target, per run that reached it.

    `reached_at` is NaN for a run that never did.
    """
    reached = ~np.isnan(reached_at)
    spent = np.where(reached, reached_at, analyses).sum()
    return float(spent / reached.sum()) if reached.any() else np.inf


def summarize(runs: pd.DataFrame, targets: Mapping[str, Target]) -> pd.DataFrame:
    """For `targets`, `runs` needs `reached_at`: the analysis that first met one, or NaN."""
    rows = [
        (*scope, variant, *_numbers(variant_runs, targets.get(scope.problem)))
        for scope, comparable in by_problem_and_budget(runs)
        for variant, variant_runs in comparable.groupby("variant", sort=False)
    ]
    return tabulate(rows, COLUMNS)


def _numbers(runs: pd.DataFrame, target: Target | None) -> tuple[object, ...]:
    weights = final_weights(runs)
    feasible = pd.Series(weights[np.isfinite(weights)])
    median = float(np.median(weights))
    analyses = runs["evaluations"].to_numpy(dtype=float)
    return (
        runs["method"].iloc[0],
        len(weights),
        len(feasible) / len(weights),
        feasible.min(),
        median,
        feasible.mean(),
        _standard_deviation(weights[np.isfinite(weights)]),
        feasible.max(),
        *median_interval(weights),
        np.nan if target is None else median / target.weight - 1,
        np.nan if target is None else np.mean(weights <= target.heaviest()),
        np.nan
        if target is None
        else expected_running_time(runs["reached_at"].to_numpy(), analyses),
        analyses.mean(),
        runs["seconds"].mean(),
        runs["slopes"].astype(float).fillna(0).mean(),
    )


def _standard_deviation(weights: Floats) -> float:
    # Shifted, so that equal weights give exactly 0.
    return float(np.std(weights - weights[0], ddof=1)) if len(weights) > 1 else np.nan
