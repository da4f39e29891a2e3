"""The study's DataFrames, rounded and headed for reading."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from .comparison import as_wins, standings
from .contests import Contest, budget_in_words, budgets, contests, samples, under_budget
from .formats import Table
from .wording import ABSENT, count_text, counted, gap_text, p_text, share_text, weight_text

if TYPE_CHECKING:
    from .study import Study

TARGET_COLUMNS = ("gap", "success", "ERT")
BRIEF_COLUMNS = ("runs", "feasible", "best", "median", *TARGET_COLUMNS)
# All columns in one table are too wide for a page or a terminal; these two halves fit.
HALVES = (
    ("runs", "feasible", "best", "mean", "std", "worst"),
    ("median", *TARGET_COLUMNS, "95% interval"),
)
ALL_COLUMNS = (*HALVES[0][:2], *HALVES[1], *HALVES[0][2:])

SUMMARY_NOTE = (
    "gap: how far the median is above the best known weight. success: runs that reach that weight. "
    "ERT: expected analyses to reach it, if any run did."
)
INFEASIBLE_NOTE = (
    "The median counts runs without a feasible design as heaviest; "
    "the other weights are of feasible runs."
)
PAIRS_NOTE = (
    "A12: the chance that a run of a ends lighter than a run of b. "
    "p: two-sided Mann-Whitney. Holm: p corrected for the tests in its table."
)
RANKS_NOTE = "On each problem, the variant with the lowest median weight has rank 1."


def summary_tables(study: "Study", wanted: Sequence[str] = ALL_COLUMNS) -> dict[Contest, Table]:
    """Best variant first. Columns that would say nothing, or the same in each row, are left out."""
    summary, tables = study.summary(), {}
    for contest, runs in contests(study.runs):
        rows = contest.select(summary).set_index("variant").loc[standings(samples(runs))]
        problem = study.problems[contest.problem]
        title = f"{contest.title}: final weights"
        title += f" ({problem.units.weight})" if problem.units.weight else ""
        idle = set() if problem.best_known else set(TARGET_COLUMNS)
        if rows["runs"].nunique() == 1 and runs["feasible"].all():
            title += f" of {counted(rows['runs'].iloc[0], 'feasible run')} each"
            idle |= {"runs", "feasible"}
        columns = _summary_columns(rows)
        shown = ["variant", *(name for name in wanted if name not in idle)]
        tables[contest] = _table(title, {name: columns[name] for name in shown})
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


def summary_note(study: "Study") -> str:
    """What the columns of the summary tables mean, as far as this study needs it."""
    has_target = any(problem.best_known for problem in study.problems.values())
    notes = [SUMMARY_NOTE] * has_target + [INFEASIBLE_NOTE] * (not study.runs["feasible"].all())
    return " ".join(notes)


def pair_tables(study: "Study") -> dict[Contest, Table]:
    pairs, tables = study.compare(), {}
    for contest, runs in contests(study.runs):
        wins = as_wins(contest.select(pairs), standings(samples(runs)))
        if len(wins):
            columns = {
                "a": list(wins["a"]),
                "b": list(wins["b"]),
                "A12": [f"{a12:.2f}" for a12 in wins["a12"]],
                "p": [*map(p_text, wins["p_value"])],
                "Holm": [*map(p_text, wins["p_holm"])],
                "a beats b": ["yes" if found else "cannot tell" for found in wins["significant"]],
            }
            tables[contest] = _table(f"{contest.title}: pairwise tests", columns, (0, 1, 5))
    return tables


def rank_tables(study: "Study") -> dict[int | None, Table]:
    ranks, tables = study.ranks(), {}
    for budget in budgets(ranks):
        rows = under_budget(ranks, budget)
        if len(rows) > 1 and (problems := rows["problems"].iloc[0]) > 1:
            columns = {
                "variant": list(rows["variant"]),
                "mean rank": [f"{rank:.2f}" for rank in rows["mean_rank"]],
            }
            title = f"Mean ranks on {problems} problems, {budget_in_words(budget)}"
            tables[budget] = _table(title, columns)
    return tables


def design_tables(study: "Study") -> Iterator[tuple[str, Table]]:
    """Each problem's best design, group by group."""
    for name, design in study.best_runs()[["problem", "best_design"]].to_numpy():
        problem = study.problems[name]
        catalog, length = problem.catalog, problem.units.length
        columns = {
            "group": [str(group + 1) for group in range(len(design))],
            "index": [*map(str, design)],
            f"area ({length}²)" if length else "area": [f"{a:.10g}" for a in catalog.areas[design]],
        }
        if catalog.names:
            columns["section"] = [catalog.names[index] for index in design]
        yield name, _table(f"{name}: sections of the best design", columns, (0, 3))


def _table(title: str, columns: dict[str, list[str]], text: tuple[int, ...] = (0,)) -> Table:
    return Table(title, list(columns), list(zip(*columns.values(), strict=True)), text)
