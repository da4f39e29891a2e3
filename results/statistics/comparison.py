"""Which variant ends lighter: pair by pair on one problem, and by rank across problems."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...trusses.model import Floats
from .comparable_runs import (
    budgets,
    by_problem_and_budget,
    tabulate,
    under_budget,
    weights_by_variant,
    with_slopes,
)
from .friedman import critical_difference, friedman_test
from .mann_whitney import pair_tests
from .significance import ALPHA, holm
from .ties import doubled_ranks, merge_ties, pooled_ranks

FEWEST_PROBLEMS = 3  # for a test across problems
TOTALS = {"+": "wins", "=": "ties", "-": "losses"}

PAIR_COLUMNS = {
    "problem": "object",
    "budget": "Int64",
    **dict.fromkeys(["a", "b"], "object"),
    **dict.fromkeys(["p_value", "p_holm", "a12"], "float64"),
    "significant": "bool",
    **dict.fromkeys(["median_a", "median_b"], "float64"),
    **dict.fromkeys(["runs_a", "runs_b", "infeasible_a", "infeasible_b"], "int64"),
    **dict.fromkeys(["slopes_a", "slopes_b"], "bool"),
}
RANK_COLUMNS = {
    "budget": "Int64",
    "variant": "object",
    "mean_rank": "float64",
    "problems": "int64",
    "slopes": "bool",
}
FRIEDMAN_COLUMNS = {
    "budget": "Int64",
    **dict.fromkeys(["problems", "variants"], "int64"),
    **dict.fromkeys(["statistic", "p_value", "critical_difference"], "float64"),
}


def compare_pairs(runs: pd.DataFrame, control: str | None = None) -> pd.DataFrame:
    """All pairs, or those of a `control`. Holm's family is the tests of one problem and budget."""
    rows: list[tuple[object, ...]] = []
    for scope, comparable in by_problem_and_budget(runs):
        names, weights = zip(*weights_by_variant(comparable).items(), strict=True)
        if control is not None and control not in names:
            continue
        medians, knowing = [np.median(sample) for sample in weights], with_slopes(comparable)
        infeasible = [np.isinf(sample).sum() for sample in weights]
        tests = pair_tests(weights, None if control is None else names.index(control))
        adjusted = holm([test.p_value for test in tests])
        for (a, b, p_value, a12), p_holm in zip(tests, adjusted, strict=True):
            outcome = (p_value, p_holm, a12, p_holm <= ALPHA, medians[a], medians[b])
            counts = (len(weights[a]), len(weights[b]), infeasible[a], infeasible[b])
            slopes = names[a] in knowing, names[b] in knowing
            rows.append((*scope, names[a], names[b], *outcome, *counts, *slopes))
    return tabulate(rows, PAIR_COLUMNS)


def with_signs(pairs: pd.DataFrame) -> pd.DataFrame:
    """A column `sign`: + where `a` beats `b`, - where it is beaten, and = otherwise."""
    winner = np.where(pairs["a12"] > 0.5, "+", "-")
    return pairs.assign(sign=np.where(pairs["significant"], winner, "="))


def sign_totals(tests: pd.DataFrame) -> pd.DataFrame:
    """A row for each rival, in their order, with its counts of +, = and -."""
    counts = {name: tests["sign"] == sign for sign, name in TOTALS.items()}
    return pd.DataFrame(counts).groupby(tests["b"], sort=False).sum()


def best_first(weights: dict[str, Floats]) -> list[str]:
    """Variants from best to worst: by median weight, then by the mean rank of their runs."""
    medians = merge_ties([np.median(sample) for sample in weights.values()])
    ranks = np.array([sample.mean() for sample in pooled_ranks(list(weights.values()))])
    return [list(weights)[index] for index in np.lexsort([ranks, medians])]


def leaders(weights: dict[str, Floats]) -> list[str]:
    """The variants that share the lowest median weight, best first."""
    order = best_first(weights)
    medians = merge_ties([np.median(weights[name]) for name in order])
    return [name for name, median in zip(order, medians, strict=True) if median == medians[0]]


def winners_first(pairs: pd.DataFrame, order: list[str]) -> pd.DataFrame:
    """The pairs of one problem and budget, turned so that `a` is the side that A12 favours."""
    sides = {"a": "b", "b": "a", "median_a": "median_b", "median_b": "median_a"}
    pairs = pairs[[*sides, "a12", "p_value", "p_holm", "significant"]]
    behind = pairs[pairs["a12"] < 0.5]
    turned = behind.rename(columns=sides).assign(a12=1 - behind["a12"])
    places = {name: place for place, name in enumerate(order)}
    wins = pd.concat([pairs.drop(behind.index), turned])
    return wins.sort_values(["a", "b"], key=lambda names: names.map(places))


def mean_ranks(runs: pd.DataFrame) -> pd.DataFrame:
    knowing = with_slopes(runs)
    rows: list[tuple[object, ...]] = [
        (budget, variant, rank, len(ranks), variant in knowing)
        for budget, ranks in _ranks_by_problem(runs)
        for variant, rank in ranks.mean().sort_values(kind="stable").items()
    ]
    return tabulate(rows, RANK_COLUMNS)


def friedman_tests(runs: pd.DataFrame) -> pd.DataFrame:
    rows: list[tuple[object, ...]] = []
    for budget, ranks in _ranks_by_problem(runs):
        problems, variants = ranks.shape
        if problems >= FEWEST_PROBLEMS and variants > 1:
            test = friedman_test(ranks.to_numpy())
            rows.append((budget, *ranks.shape, *test, critical_difference(variants, problems)))
    return tabulate(rows, FRIEDMAN_COLUMNS)


def _ranks_by_problem(runs: pd.DataFrame) -> Iterator[tuple[int | None, pd.DataFrame]]:
    """Per budget, the variants ranked by median weight on each problem that all have run on."""
    for budget in budgets(runs):
        rows = under_budget(runs, budget)
        medians = pd.DataFrame(
            {name: np.median(weights) for name, weights in weights_by_variant(comparable).items()}
            for _, comparable in by_problem_and_budget(rows)
        ).dropna()
        if len(medians):
            ranks = [doubled_ranks(merge_ties(row)) / 2 for row in medians.to_numpy()]
            yield budget, pd.DataFrame(ranks, columns=medians.columns)
