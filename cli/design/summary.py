"""A design of many groups in a few lines: its sections, with what they weigh."""

from collections import Counter

import numpy as np
from numpy.typing import ArrayLike

from ...formats.design_text import section_names
from ...formats.wording import titled
from ...trusses.geometry import areas_of, lengths_of
from ...trusses.model import Problem
from .columns import filled, print_columns

MOST_GROUPS = 60  # are listed one by one
_MOST_ROWS = 12


def print_section_summary(problem: Problem, design: ArrayLike) -> None:
    """A row for each section or, if there are many, for each band of areas."""
    areas, groups = areas_of(problem, design), problem.member_groups
    names = np.array([name or "" for name in section_names(problem, design)])
    volumes = np.bincount(groups, lengths_of(problem, design)) * areas
    order = np.lexsort([names, areas])
    changes = (np.diff(areas[order]) != 0) | (names[order][1:] != names[order][:-1])
    if changes.sum() >= _MOST_ROWS:
        edges = np.geomspace(areas.min(), areas.max(), _MOST_ROWS + 1)[1:-1]
        changes = np.diff(edges.searchsorted(areas[order])) > 0
    rows, members = np.split(order, changes.nonzero()[0] + 1), np.bincount(groups)

    def span(first: str, last: str) -> str:
        return first if first == last else f"{first} to {last}"

    length = problem.units.length
    columns = {
        "section": [_commonest(names[row].tolist()) for row in rows],
        titled("area", length and f"{length}²"): [
            span(f"{areas[row[0]]:.5g}", f"{areas[row[-1]]:.5g}") for row in rows
        ],
        "groups": [f"{len(row):,}" for row in rows] * (len(groups) > len(areas)),
        "members": [f"{members[row].sum():,}" for row in rows],
        "weight": [f"{volumes[row].sum() / volumes.sum():.1%}" for row in rows],
    }
    print_columns(filled(columns), f"the {len(areas):,} groups, by area")


def _commonest(names: list[str]) -> str:
    if not (counts := Counter(filter(None, names))):
        return ""
    return counts.most_common(1)[0][0] + f" and {len(counts) - 1} more" * (len(counts) > 1)
