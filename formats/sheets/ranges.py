"""Rectangles of cells, as spreadsheets name them: A2:D9."""

import re
import sys
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple, Self

from ...trusses.errors import ProblemError
from ..validation import shown
from .cells import Row

_RANGE = re.compile(r"([A-Z]{1,3})([1-9][0-9]{0,8})?(?::([A-Z]{1,3})([1-9][0-9]{0,8})?)?")
_ENDLESS = sys.maxsize


class CellRange(NamedTuple):
    lines: range = range(1, _ENDLESS)
    columns: range = range(_ENDLESS)  # from 0

    @classmethod
    def parse(cls, text: str) -> Self:
        """A corner without its row, as in `A2:D` or `A:D`, lies at the sheet's top or bottom."""
        found = _RANGE.fullmatch(re.sub(r"[\s$]", "", text.upper()))
        if found and (found[2] or found[3]):
            last_column, last_line = found.group(3, 4) if found[3] else found.group(1, 2)
            lines = range(int(found[2] or 1), int(last_line) + 1 if last_line else _ENDLESS)
            if lines and (columns := range(_number(found[1]), _number(last_column) + 1)):
                return cls(lines, columns)
        raise ProblemError(
            f"{shown(text)} is no range of cells; give it from top left to bottom right, "
            "as in A2:D9, or as A2:D down to the last row"
        )

    @classmethod
    def around(cls, rows: list[Row]) -> Self:
        filled = _filled_columns(rows)
        return cls(range(rows[0].line, rows[-1].line + 1), range(filled[0], filled[-1] + 1))

    def __str__(self) -> str:
        corners = (f"{column_letters(self.columns[at])}{self.lines[at]}" for at in (0, -1))
        return ":".join(dict.fromkeys(corners))

    def keep(self, rows: Iterable[Row]) -> list[Row]:
        """The cells inside, each in its own column."""
        first, end = self.columns.start, self.columns.stop
        inside = (row for row in rows if row.line in self.lines and any(row.cells[first:end]))
        return [Row(row.line, [""] * first + row.cells[first:end]) for row in inside]

    def drop(self, rows: Iterable[Row]) -> list[Row]:
        """The cells outside."""
        blanked = (
            Row(line, ["" if at in self.columns else cell for at, cell in enumerate(cells)])
            if line in self.lines
            else Row(line, cells)
            for line, cells in rows
        )
        return [row for row in blanked if any(row.cells)]


EVERY_CELL = CellRange()


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def blocks(rows: list[Row]) -> Iterator[list[Row]]:
    """The parts between empty rows, and within those between empty columns."""
    for _, run in groupby(enumerate(rows), key=lambda entry: entry[1].line - entry[0]):
        band = [row for _, row in run]
        for _, span in groupby(enumerate(_filled_columns(band)), key=lambda at: at[1] - at[0]):
            columns = [column for _, column in span]
            yield CellRange(columns=range(columns[0], columns[-1] + 1)).keep(band)


def _filled_columns(rows: list[Row]) -> list[int]:
    return sorted({column for row in rows for column, cell in enumerate(row.cells) if cell})


def _number(letters: str) -> int:
    return 26 * (_number(letters[:-1]) + 1 if letters[:-1] else 0) + ord(letters[-1]) - ord("A")
