"""Tables as plain text, Markdown and CSV, in which users' names stay text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...formats.wording import FORMULA_START
from ...trusses.errors import printable

_MARKDOWN_SPECIAL = re.compile(r"([\\`*_\[\]|$#~])")
_HTML_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


@dataclass(frozen=True)
class PrintedTable:
    """Plain text in rows and columns. Columns hold numbers unless `text_columns` lists them."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: Sequence[int] = (0,)
    footer: Sequence[Sequence[str]] = ()  # rows that sum the others up

    @property
    def lines(self) -> list[Sequence[str]]:
        return [self.header, *self.rows, *self.footer]

    def in_parts(self, widths: Sequence[float], room: float) -> list["PrintedTable"]:
        """Tables that fit into `room`, as even as may be. All have the first column."""
        others = np.arange(1, len(widths))
        for count in range(1, len(others) + 1):
            parts = [[0, *part] for part in np.array_split(others, count)]
            if all(sum(widths[at] for at in part) <= room for part in parts):
                break
        if len(others) < 2 or count == 1:
            return [self]
        return [
            self._only(part, f"{self.title} (part {number} of {count})")
            for number, part in enumerate(parts, start=1)
        ]

    def _only(self, columns: list[int], title: str) -> "PrintedTable":
        header, *rows = ([line[at] for at in columns] for line in self.lines)
        text = [place for place, at in enumerate(columns) if at in self.text_columns]
        return PrintedTable(title, header, rows[: len(self.rows)], text, rows[len(self.rows) :])

    def alignments(self, text: str, number: str) -> list[str]:
        return [text if index in self.text_columns else number for index in range(len(self.header))]


def markdown_text(text: str) -> str:
    escaped = _MARKDOWN_SPECIAL.sub(r"\\\1", printable(text)).translate(_HTML_ENTITIES)
    return re.sub(r"^( *\d*)([-+.)])(?= )", r"\1\\\2", escaped)  # or it would start a list


def markdown_table(table: PrintedTable) -> str:
    def row(cells: Sequence[str]) -> str:
        return "| " + " | ".join(cells) + " |"

    header, *body = (row([*map(markdown_text, cells)]) for cells in table.lines)
    rule = row(table.alignments(":--", "--:"))
    return "\n".join([f"### {markdown_text(table.title)}", "", header, rule, *body])


def csv_table(frame: pd.DataFrame) -> str:
    """Numbers in full; text that a spreadsheet would run as a formula gets an apostrophe."""

    def defuse(cell: object) -> object:
        if not isinstance(cell, str) or cell in ("+", "=", "-"):  # a sign alone is no formula
            return cell
        return ("'" if FORMULA_START.match(cell) else "") + printable(cell)

    safe = frame.copy()
    for at, kind in enumerate(frame.dtypes):  # by place, as two columns may have one name
        if not pd.api.types.is_numeric_dtype(kind):
            safe.isetitem(at, frame.iloc[:, at].map(defuse).array)
    headings = [str(defuse(name)) for name in frame.columns]
    return safe.to_csv(index=False, header=headings, lineterminator="\n")
