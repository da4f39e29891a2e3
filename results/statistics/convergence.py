"""How runs get on as analyses are spent, from their improvements."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...trusses.model import Floats, Integers
from .comparable_runs import budgets, by_problem_and_budget, tabulate, under_budget
from .quantiles import quantile
from .targets import Target

CHECKPOINTS = 200
TARGET_GAPS = (0.0, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5)

CURVE_COLUMNS = {"budget": "Int64", "variant": "object", "analyses": "int64"}
QUARTILES = {"lower_quartile": 0.25, "median": 0.5, "upper_quartile": 0.75}


def first_reached(runs: pd.DataFrame, improvements: pd.DataFrame, target: float) -> Floats:
    """For each run, the analysis that first met `target`, or NaN."""
    reached = improvements[improvements["weight"] <= target].groupby("run_id")["evaluation"].min()
    return reached.reindex(runs["run_id"]).to_numpy(dtype=float)


def convergence_curves(runs: pd.DataFrame, improvements: pd.DataFrame, scale: str) -> pd.DataFrame:
    """Quartiles and the mean of the best weight so far, for the runs of one problem.

    The mean is of the runs that end feasible, and infinite until all of those are. Of the runs
    that are feasible so far it would rise whenever a slow one joins.
    """
    rows: list[tuple[object, ...]] = []
    for scope, comparable in by_problem_and_budget(runs):
        analyses = _checkpoints(comparable, scale)
        for variant, variant_runs in comparable.groupby("variant", sort=False):
            best = _best_so_far(variant_runs, improvements, analyses)
            quartiles = [quantile(best, share) for share in QUARTILES.values()]
            feasible = best[np.isfinite(best[:, -1])]
            mean = feasible.mean(axis=0) if len(feasible) else best[0]
            points = zip(analyses, *quartiles, mean, strict=True)
            rows += [(scope.budget, variant, *point) for point in points]
    return tabulate(rows, CURVE_COLUMNS | dict.fromkeys([*QUARTILES, "mean"], "float64"))


def attainment_curves(
    runs: pd.DataFrame, improvements: Mapping[str, pd.DataFrame], targets: Mapping[str, Target]
) -> pd.DataFrame:
    """The share of targets reached, averaged over the problems that every variant has run on."""
    rows: list[tuple[object, ...]] = []
    for budget in budgets(runs):
        budget_runs = under_budget(runs, budget)
        analyses, variants = _checkpoints(budget_runs), budget_runs["variant"].unique()
        shares = [
            [
                _share_reached(own, improvements[problem], targets[problem], analyses)
                for own in (problem_runs[problem_runs["variant"] == name] for name in variants)
            ]
            for (problem, _), problem_runs in by_problem_and_budget(budget_runs)
            if problem in targets and problem_runs["variant"].nunique() == len(variants)
        ]
        if shares:
            for variant, curve in zip(variants, np.mean(shares, axis=0), strict=True):
                rows += [(budget, variant, *point) for point in zip(analyses, curve, strict=True)]
    return tabulate(rows, CURVE_COLUMNS | {"share": "float64"})


def _share_reached(
    runs: pd.DataFrame, improvements: pd.DataFrame, target: Target, analyses: Integers
) -> Floats:
    best = _best_so_far(runs, improvements, analyses)
    shares = [np.mean(best <= target.heaviest(gap), axis=0) for gap in TARGET_GAPS]
    return np.asarray(np.mean(shares, axis=0))


def _checkpoints(runs: pd.DataFrame, scale: str = "log") -> Integers:
    longest = max(1, runs["evaluations"].max())
    spaced = np.geomspace if scale == "log" else np.linspace
    return np.unique(spaced(1, longest, CHECKPOINTS).round().astype(np.int64))


def _best_so_far(runs: pd.DataFrame, improvements: pd.DataFrame, analyses: Integers) -> Floats:
    """An array of (runs, checkpoints). A run that has ended keeps its final weight."""
    rows = pd.Index(runs["run_id"]).get_indexer(pd.Index(improvements["run_id"]))
    own = improvements[rows >= 0]
    best = np.full((len(runs), len(analyses)), np.inf)
    columns = np.searchsorted(analyses, own["evaluation"])
    np.minimum.at(best, (rows[rows >= 0], columns), own["weight"].to_numpy())
    return np.minimum.accumulate(best, axis=1)
