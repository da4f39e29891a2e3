"""A study's progress in IOHprofiler's format, which IOHanalyzer and iohinspector read."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ..formats.destinations import FileKind, check_destination, write_file
from ..trusses.errors import ProblemError, located
from .statistics.comparable_runs import budget_in_words, by_problem_and_budget, final_weights
from .store.folder import folder_name
from .study_data import StudyData

_VERSION = "0.3.5"  # of IOHexperimenter, by which readers know the layout
_HEADER = "evaluations raw_y\n"
_OPENING = f'{{"version": "{_VERSION}", "suite": "angeltruss"'
DATA = FileKind("export for IOHanalyzer", re.compile(f"{_OPENING}|{_HEADER}".encode()))


def write_iohprofiler(study: StudyData, folder: Path) -> None:
    files = {folder / name: text.encode() for name, text in _files(study)}
    if not files:
        raise ProblemError(f"{study.path}: no run has finished, so there is nothing to write")
    for path in files:  # all of them, before any is written
        study.check_outside(path)
        check_destination(path, DATA)
    for path in sorted(set(folder.glob("*/IOHprofiler_*.json")) - set(files))[:1]:
        with located(str(path)):
            raise ProblemError("this would be read as part of the study; choose another folder")
    for path, content in files.items():
        write_file(path, content, DATA)


def _files(study: StudyData) -> Iterator[tuple[str, str]]:
    """A folder for each algorithm, a variant under a budget, with two files for each problem."""
    all_runs, folders = study.runs, dict[str, str]()
    several_budgets = all_runs.groupby("problem")["budget"].nunique(dropna=False).max() > 1
    numbers = {name: number for number, name in enumerate(study.problems, start=1)}
    for (problem, budget), comparable in by_problem_and_budget(all_runs):
        number, dimension = numbers[problem], len(study.problems[problem].variables)
        stem = f"f{number}_{_slug(problem)}"
        path = f"data_{stem}/IOHprofiler_f{number}_DIM{dimension}.dat"
        improvements = dict(iter(study.improvements(problem).groupby("run_id")))
        for variant, runs in comparable.groupby("variant", sort=False):
            name = str(variant) + f", {budget_in_words(budget)}" * int(several_budgets)
            if name not in folders:
                folders[name] = folder_name(_slug(name), folders.values())
            record = {
                "version": _VERSION,
                "suite": "angeltruss",
                "function_id": number,
                "function_name": problem,
                "maximization": False,
                "algorithm": {"name": name, "info": runs["method"].iloc[0]},
                "attributes": _HEADER.split(),
                "scenarios": [{"dimension": dimension, "path": path, "runs": _outcomes(runs)}],
            }
            # JSON has no infinity, but its readers take a number that overflows for one.
            text = re.sub(r'(?<="y": )Infinity(?=, "x")', "1e999", json.dumps(record))
            yield f"{folders[name]}/IOHprofiler_{stem}.json", text + "\n"
            ends = zip(runs["run_id"], runs["evaluations"], strict=True)
            blocks = (_progress(improvements.get(run), last) for run, last in ends)
            yield f"{folders[name]}/{path}", "".join(blocks)


def _slug(name: str) -> str:
    """Readers take a dot or a bracket in a path for an ending or a pattern."""
    return re.sub(r"[^A-Za-z0-9]+", "-", name)[:40].strip("-") or "unnamed"


def _outcomes(runs: pd.DataFrame) -> list[dict[str, object]]:
    columns = runs["evaluations"], runs["found_at"], final_weights(runs), runs["best_values"]
    return [
        {"instance": 1, "evals": spent, "best": {"evals": found, "y": weight, "x": values.tolist()}}
        for spent, found, weight, values in zip(*columns, strict=True)
    ]


def _progress(improvements: pd.DataFrame | None, last: int) -> str:
    """Readers know a run's start by analysis 1, and its length by its last line."""
    weights = {1: np.inf}
    if improvements is not None:
        weights |= zip(improvements["evaluation"], improvements["weight"], strict=True)
    weights.setdefault(max(last, 1), min(weights.values()))
    return _HEADER + "".join(f"{analysis} {weight!r}\n" for analysis, weight in weights.items())
