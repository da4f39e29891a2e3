"""The comparison in words."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ...formats.wording import (
    counted,
    p_text,
    percent_text,
    short_of_one_text,
    tolerance_text,
    weight_text,
    within_text,
)
from ...trusses.display import bound_text
from ...trusses.errors import listing
from ...trusses.model import Floats, Problem
from ..statistics.comparable_runs import (
    budget_in_words,
    budgets,
    by_problem_and_budget,
    final_weights,
    under_budget,
    weights_by_variant,
)
from ..statistics.comparison import FEWEST_PROBLEMS, best_first, leaders, sign_totals, winners_first
from ..statistics.mann_whitney import pair_tests
from ..statistics.significance import ALPHA
from ..statistics.targets import Target, target_name
from ..statistics.ties import merge_ties
from ..study_data import StudyData
from .slopes_mark import unequal_knowledge

MOST_NAMED = 8  # with more variants than this, sentences count pairs and leave them to the tables


class Finding(NamedTuple):
    heading: str
    sentences: list[str]
    kind: Literal["warning", "overall", "problem"] = "problem"
    problem: str | None = None  # the one that it is about

    @property
    def text(self) -> str:
        return " ".join(self.sentences)


def judge(study: StudyData, against: str | None = None) -> list[Finding]:
    """What is missing, what holds across problems, and what holds on each.

    With a control, the sentences on a problem rest on its tests alone, as its table does.
    """
    runs, pairs = study.runs, study.compare(against)
    control = None if against is None else study.variant(against)
    findings = [Finding("Unfinished study", [gap], "warning")] if (gap := shortfall(study)) else []
    if mixed := mixed_versions(study):
        findings.append(Finding("Mixed versions", mixed, "warning"))
    if unequal := unequal_knowledge(runs):
        findings.append(Finding("Exact slopes", unequal, "warning"))
    if runs["problem"].nunique() > 1 and runs["variant"].nunique() > 1:
        ranks, tests = study.ranks(), study.friedman()
        for budget in budgets(study.across_problems(runs)):
            sentences = _across_problems(under_budget(ranks, budget), under_budget(tests, budget))
            heading = f"Across problems, {budget_in_words(budget)}"
            findings.append(Finding(heading, [*sentences], "overall"))
    signs = study.across_problems(pairs)
    for budget in budgets(signs) if control is not None else ():
        heading = f"{control} against the others, {budget_in_words(budget)}"
        findings.append(Finding(heading, _totals(under_budget(signs, budget)), "overall"))
    for scope, rows in by_problem_and_budget(runs):
        problem, tolerance = study.problems[scope.problem], study.success_tolerances[scope.problem]
        sentences = _on_one_problem(problem, tolerance, rows, scope.select(pairs), control)
        caveats = [
            *_caveats(rows),
            *_proofs(study.problems[scope.problem], rows),
            *_repeats(study, scope.problem, rows),
        ]
        findings.append(Finding(scope.title, [*sentences, *caveats], problem=scope.problem))
    return findings


def shortfall(study: StudyData) -> str:
    """How much of the study is missing; empty if nothing is."""
    missing, planned = len(study.missing()), study.manifest.plan.runs
    if not missing:
        return ""
    return (
        f"{missing:,} of {counted(planned, 'planned run')} {'is' if missing == 1 else 'are'} "
        f"missing; the numbers cover the {counted(len(study.runs), 'finished run')}."
    )


def mixed_versions(study: StudyData) -> list[str]:
    """A sentence for each method with a variant whose runs come from different code."""
    variants = study.manifest.variants
    if not any(variant.source for variant in variants):  # spares reading the runs
        return []
    runs = study.runs
    assumed = runs["variant"].map({variant.label: variant.assumed_source for variant in variants})
    runs["source"] = runs["source"].where(runs["source"].notna(), assumed)
    mixed = runs[runs.groupby("variant")["source"].transform("nunique") > 1]
    sentences = []
    for method, rows in mixed.groupby("method", sort=False):
        counts = rows["source"].value_counts(sort=False)
        shares = (f"{counted(count, 'run')} of {source}" for source, count in counts.items())
        sentences.append(
            f"The runs of {_listed(rows['variant'].unique())} mix {len(counts)} versions of the "
            f"method's code ({_listed(shares)}), and are counted as one method; if the versions "
            f"differ in their results, run the study with --redo {method}."
        )
    return sentences


def _across_problems(ranks: pd.DataFrame, tests: pd.DataFrame) -> Iterator[str]:
    if len(ranks) < 2:
        yield "No problem has runs of every variant yet, so there are no ranks to compare."
        return
    problems, best = int(ranks["problems"].iloc[0]), ranks["mean_rank"].min()
    first = list(ranks.loc[ranks["mean_rank"] == best, "variant"])
    yield (
        f"Ranked by median weight on {counted(problems, 'problem')}, {_listed(first)} "
        f"{'has' if len(first) == 1 else 'share'} the best mean rank, {best:.2f} of {len(ranks)}."
    )
    if tests.empty:
        yield f"Friedman's test needs {FEWEST_PROBLEMS} problems or more, so this is not tested."
        return
    p_value, difference = tests["p_value"].iloc[0], tests["critical_difference"].iloc[0]
    if p_value > ALPHA:
        yield f"Friedman's test cannot tell the variants apart (p = {p_text(p_value)})."
        return
    behind = list(ranks.loc[ranks["mean_rank"] - best > difference, "variant"])
    yield f"Friedman's test finds that the variants differ (p = {p_text(p_value)})."
    yield (
        f"Behind by more than the critical difference, {difference:.2f}: {_listed(behind)}."
        if behind
        else f"No two mean ranks differ by the critical difference, {difference:.2f}."
    )


def _totals(tests: pd.DataFrame) -> list[str]:
    totals = sign_totals(tests)
    if len(totals) > MOST_NAMED:
        totals = totals.sum().to_frame(f"{len(totals):,} variants").T
    noun = "problem" if tests["b"].nunique() == len(totals) else "test"
    return [
        f"Against {rival}: {wins:,} won, {ties:,} undecided and {losses:,} lost, "
        f"of {counted(wins + ties + losses, noun)}."
        for rival, (wins, ties, losses) in zip(totals.index, totals.to_numpy(), strict=True)
    ]


def _on_one_problem(
    problem: Problem, tolerance: float, runs: pd.DataFrame, pairs: pd.DataFrame, control: str | None
) -> Iterator[str]:
    weights, merged = weights_by_variant(runs), merge_ties(final_weights(runs))
    if np.isinf(merged).all():
        yield (
            "No run found a feasible design, so there are no weights to compare; the highest "
            f"load factor was {short_of_one_text(runs['best_load_factor'].max())}."
        )
        return
    if len(merged) > 1 and np.all(merged == merged[0]):
        yield f"All {len(merged):,} runs end at the same weight, {_weight(problem, merged[0])}."
        yield "There is no difference to test."
        return

    order = best_first(weights)
    yield _leader(problem, tolerance, order, weights)
    if len(order) == 1:
        yield "There is only one variant, so there is nothing to compare it with."
    elif runs.groupby("variant").size().max() == 1:
        yield "With one seed per variant, no test can tell a difference from chance."
    elif control is not None and control not in weights:
        yield f"{control} has no runs here, so nothing is tested."
    else:
        if pairs["significant"].any():
            yield from _differences(order, pairs) if control is None else _signs(control, pairs)
            if not problem.variables.discrete:
                yield from _slight_wins(pairs, tolerance)
        else:
            which = "any two variants apart" if control is None else f"{control} from any other"
            yield f"The data cannot tell {which} at the {ALPHA:.0%} level."
        if not pairs["significant"].all() and _too_few_runs(weights, len(pairs)):
            yield (
                f"There are too few seeds for {counted(len(pairs), 'test')}: even a clear "
                "difference can be missed."
            )


def _leader(
    problem: Problem, tolerance: float, order: list[str], weights: dict[str, Floats]
) -> str:
    own = weights[order[0]]
    median = float(np.median(own))
    if np.isinf(median):
        return "No variant found a feasible design in more than half of its runs."
    level = leaders(weights)
    claim = "has the lowest median weight" if len(order) > 1 else "has a median weight"
    claim = "share the lowest median weight" if len(level) > 1 else claim
    sentence = (
        f"{_listed(level)} {claim}{',' if len(order) > 1 else ' of'} {_weight(problem, median)}"
    )
    if problem.best_known is None:
        return f"{sentence}."
    best = problem.best_known.weight
    if Target(best, tolerance).equals(median):
        return f"{sentence}, which is the {target_name(problem)}{within_text(tolerance)}."
    side = "above" if median > best else "below"
    return f"{sentence}, {percent_text(abs(median / best - 1))} {side} the {target_name(problem)}."


def _differences(order: list[str], pairs: pd.DataFrame) -> Iterator[str]:
    wins = winners_first(pairs, order)
    leader, significant = order[0], wins[wins["significant"]]
    margins = _margins(significant[significant["a"] == leader])
    if len(margins) >= MOST_NAMED:
        yield f"{leader} beats {len(margins):,} variants, from {margins[0]} to {margins[-1]}."
    elif margins:
        yield f"{leader} beats {_listed(margins)}."
    undecided = wins[~wins["significant"] & ((wins["a"] == leader) | (wins["b"] == leader))]
    if len(undecided):
        rivals = undecided["b"].where(undecided["a"] == leader, undecided["a"])
        yield f"The data cannot tell {leader} from {_listed(rivals)}."

    others = significant[significant["a"] != leader]
    if len(order) > MOST_NAMED:
        others = others[others["b"] == leader]
    for winner, rows in others.groupby("a", sort=False):
        yield f"{winner} beats {_listed(rows['b'])}."
    if len(order) > MOST_NAMED:
        yield f"In all, {len(significant):,} of {len(wins):,} pairs differ significantly."
    elif len(significant) + len(undecided) < len(wins):
        yield "No other pair differs significantly."


def _signs(control: str, tests: pd.DataFrame) -> Iterator[str]:
    wins, ties, losses = (tests[tests["sign"] == sign] for sign in "+=-")
    if len(wins):
        yield f"{control} beats {_listed(_margins(wins))}."
    if len(ties):
        yield f"The data cannot tell {control} from {_listed(ties['b'])}."
    if len(losses):
        yield f"{control} is beaten by {_listed(losses['b'])}."


def _margins(wins: pd.DataFrame) -> list[str]:
    return [
        f"{rival} ({_margin(own, other)}, A12 = {a12:.2f})"
        for rival, own, other, a12 in wins[["b", "median_a", "median_b", "a12"]].to_numpy()
    ]


def _slight_wins(pairs: pd.DataFrame, tolerance: float) -> Iterator[str]:
    """Continuous runs that near one optimum do not tie, and a rank test sees no sizes."""
    medians = np.sort(pairs.loc[pairs["significant"], ["median_a", "median_b"]].to_numpy())
    slight = sum(np.isfinite(high) and Target(low, tolerance).equals(high) for low, high in medians)
    if slight:
        yield (
            f"In {slight:,} of {counted(len(medians), 'win')} the medians lie within the tolerance "
            f"for success, {tolerance_text(tolerance)}, so the gain may be of no practical use."
        )


def _margin(own: float, other: float) -> str:
    if np.isinf(other):
        return "feasible in at most half of its runs"
    own, other = merge_ties([own, other])
    if own == other:
        return "equal medians"
    return f"median {percent_text(abs(1 - own / other))} {'lighter' if own < other else 'heavier'}"


def _too_few_runs(weights: dict[str, Floats], tests: int) -> bool:
    """Whether even the two largest samples would miss Holm's bar, if they did not overlap."""
    fewer, more = sorted(map(len, weights.values()))[-2:]
    apart = np.split(np.arange(1.0, fewer + more + 1), [fewer])
    return pair_tests(apart)[0].p_value * tests > ALPHA


def _caveats(runs: pd.DataFrame) -> Iterator[str]:
    failures = [
        f"{name} ({np.isinf(weights).sum():,} of {len(weights):,})"
        for name, weights in weights_by_variant(runs).items()
        if np.isinf(weights).any()
    ]
    if failures and runs["feasible"].any():
        yield f"Runs that found nothing feasible rank last: {_listed(failures)}."
    spent = runs.groupby("variant")["evaluations"].mean()
    if runs["budget"].isna().all() and spent.min() < spent.max():
        yield (
            f"Without a budget the variants spent {spent.min():,.0f} to {spent.max():,.0f} "
            "analyses a run on average, so this is no comparison at equal cost."
        )


def _proofs(problem: Problem, runs: pd.DataFrame) -> Iterator[str]:
    found = float(runs["best_weight"].min()) if runs["feasible"].any() else None
    if runs["proven"].any():
        yield (
            "It is proven that none exists."
            if found is None
            else f"The optimum is proven: {_weight(problem, found)}."
        )
    elif runs["lower_bound"].notna().any():
        bound = bound_text(float(runs["lower_bound"].max()), found, problem.units.weight)
        yield f"These runs prove no optimum, but no feasible design is lighter than {bound}."


def _repeats(study: StudyData, problem: str, runs: pd.DataFrame) -> Iterator[str]:
    alike = ["best_load_factor", "best_weight", "found_at", "evaluations"]
    variants = [
        str(variant)
        for variant, rows in runs.groupby("variant", sort=False)
        if len(rows) > 1
        and (rows[alike].nunique(dropna=False) == 1).all()
        and study.count_distinct_logs(problem, rows["run_id"].to_numpy()) <= 1
    ]
    if variants:
        yield (
            f"The seeds of {_listed(variants)} all gave one and the same run, which is one sample "
            "however often it is counted. A method that is meant to be random should draw on its "
            "rng, and set no seed of its own."
        )


def _listed(names: Iterable[str]) -> str:
    return listing(names, most=MOST_NAMED - 1)


def _weight(problem: Problem, weight: float) -> str:
    return f"{weight_text(weight)} {problem.units.weight}".strip()
