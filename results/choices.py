"""Picking problems, variants and columns of a study by name."""

from collections.abc import Sequence
from typing import Literal

import pandas as pd

from ..trusses.errors import ProblemError, listing
from .statistics.comparable_runs import OWN_BUDGETS, budgets

Budget = int | Literal["largest"] | None  # None: the runs that had no budget


def chosen(kind: str, names: Sequence[str] | None, known: Sequence[str]) -> list[str]:
    """`names`, checked and without repeats; by default all that are `known`."""
    chosen = [names] if isinstance(names, str) else list(dict.fromkeys(names or known))
    for name in chosen:
        check_choice(kind, name, known)
    return chosen


def choose_budget(runs: pd.DataFrame, budget: Budget) -> int | None:
    known = budgets(runs)
    if budget == "largest" and known:
        return OWN_BUDGETS if OWN_BUDGETS in known else max(known, key=lambda each: each or 0)
    check_choice("runs with the budget", budget, known)
    return None if budget is None else int(budget)


def check_option(name: str, given: object, options: Sequence[str]) -> None:
    if given not in options:
        raise ProblemError(f"{name} must be {listing(map(repr, options), 'or')}, not {given!r}")


def check_choice(kind: str, choice: object, choices: Sequence[object]) -> None:
    if choice not in choices:
        known = listing(map(repr, choices)) or "none"
        raise ProblemError(f"the study has no {kind} {choice!r}; it has {known}")
