"""Runs are only ever compared with runs on the same problem under the same budget."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...trusses.model import Floats

OWN_BUDGETS = 0  # stands for the budget where problems that have their own are taken together


class ProblemAndBudget(NamedTuple):
    problem: str
    budget: int | None

    @property
    def title(self) -> str:
        return f"{self.problem}, {budget_in_words(self.budget)}"

    def select(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The rows of `frame` that belong to this problem and budget."""
        return under_budget(frame[frame["problem"] == self.problem], self.budget)


def by_problem_and_budget(frame: pd.DataFrame) -> Iterator[tuple[ProblemAndBudget, pd.DataFrame]]:
    """Split a frame by problem and budget, in its own order."""
    for problem, rows in frame.groupby("problem", sort=False):
        for budget in budgets(rows):
            yield ProblemAndBudget(str(problem), budget), under_budget(rows, budget)


def budgets(frame: pd.DataFrame) -> list[int | None]:
    return [None if pd.isna(budget) else int(budget) for budget in frame["budget"].unique()]


def under_budget(frame: pd.DataFrame, budget: int | None) -> pd.DataFrame:
    return frame[frame["budget"].isna() if budget is None else frame["budget"].isin([budget])]


def taken_together(frame: pd.DataFrame, own: Mapping[str, int | None]) -> pd.DataFrame:
    """`frame` with `OWN_BUDGETS` in the rows of these problems under these budgets."""
    if len(set(own.values())) < 2:
        return frame
    wanted = frame["problem"].map({problem: budget or -1 for problem, budget in own.items()})
    is_own = frame["budget"].astype("float64").fillna(-1) == wanted
    return frame.assign(budget=frame["budget"].mask(is_own, OWN_BUDGETS))


def budget_in_words(budget: int | None) -> str:
    if budget == OWN_BUDGETS:
        return "each problem's own budget"
    return "no budget" if budget is None else f"budget {budget:,}"


def final_weights(runs: pd.DataFrame) -> Floats:
    """Each run's best weight; infinity ranks a run that found nothing feasible last."""
    return runs["best_weight"].to_numpy(dtype=float, na_value=np.inf)


def weights_by_variant(runs: pd.DataFrame) -> dict[str, Floats]:
    """The final weights of each variant."""
    return {str(name): final_weights(rows) for name, rows in runs.groupby("variant", sort=False)}


def tabulate(rows: list[tuple[object, ...]], columns: dict[str, str]) -> pd.DataFrame:
    """A frame whose columns and types are the same with and without rows."""
    return pd.DataFrame(rows, columns=list(columns), dtype=object).astype(columns).infer_objects()


def with_slopes(runs: pd.DataFrame) -> list[str]:
    """The variants of which any run had exact slopes. No run of an older format had any."""
    return list(runs.loc[runs["slopes"].astype(float) > 0, "variant"].unique())
