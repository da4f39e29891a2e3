"""The effect of swept parameters on the final weight."""

import json
from collections.abc import Sequence

import numpy as np
import pandas as pd

from .comparable_runs import by_problem_and_budget, final_weights, tabulate
from .quantiles import median_interval

MEDIAN_COLUMNS = {
    "runs": "int64",
    **dict.fromkeys(["median", "median_low", "median_high"], "float64"),
}


def swept_parameters(runs: pd.DataFrame) -> dict[str, list[str]]:
    """For each method that has any, the parameters that take more than one value."""
    swept = {}
    for method, rows in runs.groupby("method", sort=False):
        settings = [json.loads(text) for text in rows["parameters"].unique()]
        names = dict.fromkeys(name for setting in settings for name in setting)
        swept[str(method)] = [
            name
            for name in names
            if any(one.get(name) != settings[0].get(name) for one in settings)
        ]
    return {method: names for method, names in swept.items() if names}


def sweep_medians(runs: pd.DataFrame, parameters: Sequence[str]) -> pd.DataFrame:
    """For the runs of one method; the columns of `parameters` follow `problem` and `budget`."""
    points = {
        text: tuple(plain(json.loads(text).get(name)) for name in parameters)
        for text in runs["parameters"].unique()
    }
    rows: list[tuple[object, ...]] = []
    for scope, comparable in by_problem_and_budget(runs):
        for point in dict.fromkeys(points[text] for text in comparable["parameters"].unique()):
            texts = [text for text in points if points[text] == point]
            weights = final_weights(comparable[comparable["parameters"].isin(texts)])
            numbers = (len(weights), np.median(weights), *median_interval(weights))
            rows.append((*scope, *point, *numbers))
    keys = {"problem": "object", "budget": "Int64"}
    names = [f"parameter_{name}" if name in keys | MEDIAN_COLUMNS else name for name in parameters]
    return tabulate(rows, keys | dict.fromkeys(names, "object") | MEDIAN_COLUMNS)


def plain(value: object) -> object:
    """A value that can stand in a cell and in a set."""
    return json.dumps(value) if isinstance(value, list | dict) or value is None else value
