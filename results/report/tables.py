"""A study's DataFrames, rounded and headed for reading."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence

import pandas as pd

from ...formats.wording import (
    ABSENT,
    count_text,
    counted,
    gap_text,
    p_text,
    share_text,
    titled,
    tolerance_text,
    weight_text,
)
from ...trusses.errors import listing
from ...trusses.model import Problem
from ..statistics.comparable_runs import (
    ProblemAndBudget,
    budget_in_words,
    budgets,
    by_problem_and_budget,
    under_budget,
    weights_by_variant,
)
from ..statistics.comparison import best_first, leaders, sign_totals, winners_first
from .markup import PrintedTable

TARGET_COLUMNS = ("gap", "success", "ERT")
BRIEF_COLUMNS = ("runs", "feasible", "best", "median", *TARGET_COLUMNS)
# All columns in one table are too wide for a page or a terminal; these two halves fit.
MEDIAN_COLUMNS = ("median", *TARGET_COLUMNS, "95% interval")
SPREAD_COLUMNS = ("best", "mean", "std", "worst")
HALVES = {"median weights": MEDIAN_COLUMNS, "final weights": ("runs", "feasible", *SPREAD_COLUMNS)}
ALL_COLUMNS = ("runs", "feasible", *MEDIAN_COLUMNS, *SPREAD_COLUMNS)

SUMMARY_NOTES = {
    "gap": "gap: how far the median is above the best known weight.",
    "success": "success: runs that reach that weight, to within {tolerances}.",
    "ERT": "ERT: expected analyses to reach it, if any run did.",
    "95% interval": "The interval is a bootstrap interval for the median.",
    "feasible": "Runs with no feasible design count as heaviest in the median, "
    "and are left out of the other weights.",
}
PAIRS_NOTE = (
    "A12: the chance that a run of a ends lighter than a run of b. "
    "p: two-sided Mann-Whitney. Holm: p corrected for the tests in its table."
)
CONTROL_NOTE = (
    "+: the variant of the first column ends lighter than this one; −: heavier; =: the data cannot "
    "tell. Two-sided Mann-Whitney tests at the 5% level, with Holm's correction for those of a row."
)
RANKS_NOTE = "On each problem, the variant with the lowest median weight has rank 1."
GAPS_NOTE = (
    "How far each median weight is above the best known, with the best variants first. "
    "A dash: no runs, or too few feasible ones."
)
LEADERS_NOTE = "Gap and success are those of the variant with the lowest median weight."
MOST_COLUMNS = 16  # variants side by side, in the report


def summary_tables(
    summary: pd.DataFrame,
    all_runs: pd.DataFrame,
    problems: Mapping[str, Problem],
    wanted: Sequence[str] = ALL_COLUMNS,
    topic: str = "final weights",
) -> dict[ProblemAndBudget, PrintedTable]:
    """Best variant first. Columns that would say nothing, or the same in each row, are left out."""
    tables = {}
    for scope, runs in by_problem_and_budget(all_runs):
        rows = scope.select(summary).set_index("variant").loc[best_first(weights_by_variant(runs))]
        problem = problems[scope.problem]
        title = f"{scope.title}: {topic}"
        title += f" ({problem.units.weight})" if problem.units.weight else ""
        idle = set() if problem.best_known else set(TARGET_COLUMNS)
        if rows["runs"].nunique() == 1:
            noun = "feasible run" if runs["feasible"].all() else "run"
            title += f" of {counted(rows['runs'].iloc[0], noun)} each"
            idle |= {"runs", "feasible"} if runs["feasible"].all() else {"runs"}
        columns = _summary_columns(rows)
        shown = ["variant", *(name for name in wanted if name not in idle)]
        tables[scope] = table_of(title, {name: columns[name] for name in shown})
    return tables


def _summary_columns(rows: pd.DataFrame) -> dict[str, list[str]]:
    typical = rows["mean"].min()

    def weights(column: str) -> list[str]:
        return [weight_text(weight, like=typical) for weight in rows[column]]

    bounds = zip(weights("median_low"), weights("median_high"), strict=True)
    return {
        "variant": list(rows.index),
        "runs": [*map(count_text, rows["runs"])],
        "feasible": [*map(share_text, rows["feasible"])],
        "best": weights("best"),
        "median": weights("median"),
        "95% interval": [
            low if low == high == ABSENT else f"[{low}, {high}]" for low, high in bounds
        ],
        "mean": weights("mean"),
        "std": weights("std"),
        "worst": weights("worst"),
        "gap": [*map(gap_text, rows["gap"])],
        "success": [*map(share_text, rows["success_rate"])],
        "ERT": [*map(count_text, rows["ert"])],
    }


def summary_note(
    tables: Collection[tuple[ProblemAndBudget, PrintedTable]], tolerances: Mapping[str, float]
) -> str:
    """What the columns of these summary tables mean, as far as they need it."""
    columns = {name for _, table in tables for name in table.header}
    problems: dict[str, list[str]] = {}
    for name in dict.fromkeys(scope.problem for scope, t in tables if "success" in t.header):
        problems.setdefault(tolerance_text(tolerances[name]), []).append(name)
    spelt = [f"{tolerance} on {listing(names, most=4)}" for tolerance, names in problems.items()]
    notes = " ".join(note for name, note in SUMMARY_NOTES.items() if name in columns)
    return notes.format(tolerances="; ".join(spelt if len(spelt) > 1 else problems))


def gap_table(summary: pd.DataFrame, heading: str) -> PrintedTable | None:
    """Several problems at a glance, from the summary of one budget."""
    gaps = summary.pivot(index="problem", columns="variant", values="gap")
    gaps = gaps.loc[summary["problem"].unique()].dropna(how="all")
    if len(gaps) < 2:
        return None
    order = gaps.rank(axis=1, na_option="bottom").mean().sort_values(kind="stable").index
    best = order[:MOST_COLUMNS]
    title = f"{heading}: gaps" + (f" of the best {len(best)} variants" * (len(best) < len(order)))
    rows = [[name, *map(gap_text, gaps.loc[name, best])] for name in gaps.index]
    return PrintedTable(title, ["problem", *best], rows)


def leader_tables(
    summary: pd.DataFrame, all_runs: pd.DataFrame, problems: Mapping[str, Problem]
) -> Iterator[PrintedTable]:
    """For each budget, a row per problem with its best variant."""
    for budget in budgets(all_runs):
        rows = []
        for scope, runs in by_problem_and_budget(under_budget(all_runs, budget)):
            weights, unit = weights_by_variant(runs), problems[scope.problem].units.weight
            first, *level = leaders(weights)
            row = scope.select(summary).set_index("variant").loc[first].to_dict()
            if math.isinf(row["median"]):
                rows.append([scope.problem, ABSENT, "infeasible", ABSENT, ABSENT])
                continue
            name = first + f" and {len(level):,} more" * bool(level)
            median = f"{weight_text(row['median'])} {unit}".rstrip()
            targets = gap_text(row["gap"]), share_text(row["success_rate"])
            rows.append([scope.problem, name, median, *targets])
        header = ["problem", "variant", "median", "gap", "success"]
        yield PrintedTable(f"The lowest medians, {budget_in_words(budget)}", header, rows, (0, 1))


def pair_tables(
    pairs: pd.DataFrame, all_runs: pd.DataFrame
) -> dict[ProblemAndBudget, PrintedTable]:
    tables = {}
    for scope, runs in by_problem_and_budget(all_runs):
        wins = winners_first(scope.select(pairs), best_first(weights_by_variant(runs)))
        if len(wins):
            columns = {
                "a": list(wins["a"]),
                "b": list(wins["b"]),
                "A12": [f"{a12:.2f}" for a12 in wins["a12"]],
                "p": [*map(p_text, wins["p_value"])],
                "Holm": [*map(p_text, wins["p_holm"])],
                "a beats b": ["yes" if found else "cannot tell" for found in wins["significant"]],
            }
            tables[scope] = table_of(f"{scope.title}: pairwise tests", columns, (0, 1, 5))
    return tables


def control_tables(
    tests: pd.DataFrame, problems: Mapping[str, Problem]
) -> dict[int | None, PrintedTable]:
    """For each budget, a row per problem: the control's median, and each rival's with its sign."""
    tables = {}
    for budget in budgets(tests):
        own = under_budget(tests, budget)
        control, rivals = own["a"].iloc[0], list(own["b"].unique())
        rows = []
        for problem, found in own.groupby("problem", sort=False):
            typical = found[["median_a", "median_b"]].to_numpy().min()
            cells = {
                rival: f"{weight_text(median, like=typical)} {sign.replace('-', '−')}"
                for rival, median, sign in found[["b", "median_b", "sign"]].to_numpy()
            }
            name = titled(str(problem), problems[str(problem)].units.weight)
            median = weight_text(found["median_a"].iloc[0], like=typical)
            rows.append([name, median, *(cells.get(rival, ABSENT) for rival in rivals)])
        totals = ("/".join(map(str, count)) for count in sign_totals(own).to_numpy())
        title = f"{control} against the others, {budget_in_words(budget)}: median weights"
        footer = [["+/=/−", "", *totals]]
        tables[budget] = PrintedTable(title, ["problem", control, *rivals], rows, footer=footer)
    return tables


def rank_tables(ranks: pd.DataFrame) -> dict[int | None, PrintedTable]:
    tables = {}
    for budget in budgets(ranks):
        rows = under_budget(ranks, budget)
        if len(rows) > 1 and (problems := rows["problems"].iloc[0]) > 1:
            columns = {
                "variant": list(rows["variant"]),
                "mean rank": [f"{rank:.2f}" for rank in rows["mean_rank"]],
            }
            title = f"Mean ranks on {problems} problems, {budget_in_words(budget)}"
            tables[budget] = table_of(title, columns)
    return tables


def table_of(
    title: str, columns: dict[str, list[str]], text: tuple[int, ...] = (0,)
) -> PrintedTable:
    return PrintedTable(title, list(columns), list(zip(*columns.values(), strict=True)), text)
