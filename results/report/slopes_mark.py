"""The mark on variants that had exact slopes, which a black-box rival lacks."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from ...trusses.errors import listing
from ..statistics.comparable_runs import with_slopes
from .markup import PrintedTable

_MARK = " †"


def marked(table: PrintedTable, runs: pd.DataFrame) -> PrintedTable:
    """With the mark after each such variant's name, and its meaning in the title."""
    if runs["variant"].nunique() < 2 or not (names := with_slopes(runs)):
        return table

    def mark(line: Sequence[str]) -> list[str]:
        # A leader may stand for others too, as in "guided and 2 more".
        return [
            cell + _MARK if cell in names or cell.rpartition(" and ")[0] in names else cell
            for cell in line
        ]

    header, *rows = map(mark, [table.header, *table.rows])
    if [header, *rows] == [list(line) for line in (table.header, *table.rows)]:
        return table
    return replace(
        table, title=f"{table.title} ({_MARK.strip()} had exact slopes)", header=header, rows=rows
    )


def unequal_knowledge(runs: pd.DataFrame) -> list[str]:
    """What the verdict says where some variants had slopes and others had none."""
    names = with_slopes(runs)
    if not 0 < len(names) < runs["variant"].nunique():
        return []
    return [
        f"The analyses of {listing(names, most=7)} came with exact slopes, and those of the other "
        "variants did not, so equal budgets are not equal knowledge.",
        *['The black-box form of guided is slopes = "probes".']
        * bool(runs.loc[runs["variant"].isin(names), "method"].eq("guided").any()),
    ]
