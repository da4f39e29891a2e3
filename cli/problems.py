"""List the bundled problems."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..trusses.model import Problem


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command has no arguments."""


def execute(arguments: argparse.Namespace) -> int:
    from ..formats.problem.reader import bundled_problems, load_problem
    from .printing import print_table, say

    rows = [
        (
            problem.name,
            _kind(problem),
            problem.analysis.kind if problem.load_cases else "frequency",
            len(problem.members),
            problem.group_count,
            _best_known(problem),
        )
        for problem in map(load_problem, bundled_problems())
    ]
    headers = ("name", "kind", "analysis", "bars", "groups", "best known")
    print_table(headers, rows, left=(0, 1, 2))
    say("* proven to be the optimum")
    return 0


def _best_known(problem: Problem) -> str:
    from ..trusses.fingerprint import is_proven

    if (best := problem.best_known) is None:
        return ""
    return "*" * is_proven(problem) + f"{best.weight:.3f} {problem.units.weight}"


def _kind(problem: Problem) -> str:
    """That of its areas, and whether its nodes move."""
    variables, groups = problem.variables, slice(problem.group_count)
    listed = variables.integer[groups][variables.upper[groups] > 0]  # a fixed area is no choice
    if not listed.size and problem.shape:
        return "shape"
    areas = "discrete" if listed.all() else "mixed" if listed.any() else "continuous"
    return f"{areas}+shape" if problem.shape else areas
