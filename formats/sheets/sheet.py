"""A worksheet or a CSV file, as rows of text."""

import csv
import io
import re
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

from ...trusses.errors import ProblemError, listing
from .cells import Cell, Numeral, Row, decimal_mark, is_ambiguous
from .ranges import CellRange, column_letters

MAX_ROWS = 200_000
HEADER_ROWS = 100  # how far down a header may be

_ASIDE = re.compile(r"\W*(?:\d+\W*)?(?:note|read\W?me|result)", flags=re.IGNORECASE)
_DELIMITERS = ";\t,|"  # where several fit, the first counts: in one column, a comma is decimal


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str
    rows: list[Row]  # without the empty ones
    delimiter: str = ""  # none in a workbook
    is_hidden: bool = False
    ends_in_quotes: bool = False
    merged: Sequence[CellRange] = ()
    hidden_lines: Sequence[range] = ()
    hidden_columns: Sequence[range] = ()
    stale: Collection[tuple[int, int]] = ()  # line and column of formulas due to be calculated anew
    is_opaque: bool = False  # its format tells neither of hidden rows nor of failed formulas

    @property
    def is_aside(self) -> bool:
        """Whether its name says that it holds no input."""
        return bool(_ASIDE.match(self.name))

    def body(self, header: Sequence[Row], width: int) -> list[Row]:
        """The rows below `header`, without its repeats. It has `width` columns."""
        repeats, last = [row.cells for row in header], header[-1].line if header else 0
        rows = [row for row in self.rows if row.line > last and row.cells not in repeats]
        for row in rows if self.delimiter else []:
            later = [line for cell in row.cells for line in cell.split("\n")[1:]]
            if (later and row is rows[-1] and self.ends_in_quotes) or any(
                line.count(self.delimiter) >= width - 1 for line in later
            ):
                raise ProblemError(
                    f"line {row.line}: a cell swallows the next rows; close its quotes"
                )
        return rows

    def merges(self, rows: list[Row]) -> Iterator[tuple[CellRange, range]]:
        """Each merged cell that reaches into these rows, and their positions."""
        lines = [row.line for row in rows]
        for cells in self.merged:
            ends = (bisect_left(lines, line) for line in (cells.lines.start, cells.lines.stop))
            if covered := range(*ends):
                yield cells, covered

    def filled_down(self, rows: list[Row]) -> list[Row]:
        """With the value of a merged cell in each row that it spans."""
        filled = [Row(row.line, list(row.cells)) for row in rows]
        by_line = {row.line: row for row in self.rows}
        for cells, covered in self.merges(rows):
            column, top = cells.columns.start, by_line.get(cells.lines.start, Row(0, []))
            for row in (filled[at] for at in covered if column < len(filled[at].cells)):
                row.cells[column] = top.cell(column)
        return filled

    def unseen(self, rows: list[Row], columns: Collection[int]) -> Iterator[str]:
        """Where these cells may differ from what a person sees who opens the sheet."""
        starts = [lines.start for lines in self.hidden_lines]
        lines = [
            str(row.line)
            for row in rows
            if (at := bisect_left(starts, row.line + 1)) and row.line in self.hidden_lines[at - 1]
        ]
        letters = [column_letters(c) for c in columns if any(c in h for h in self.hidden_columns)]
        for what, names in {"rows": lines, "columns": letters}.items():
            if names:
                yield f"hidden {what} are read like the others: {listing(names, most=8)}"
        cells = ((row.line, column) for row in rows for column in columns)
        if stale := [f"{column_letters(c)}{line}" for line, c in cells if (line, c) in self.stale]:
            yield (
                f"the saved values of {listing(stale, most=5)} are read, though the workbook is "
                "marked for calculating anew; open it and save it, to be sure of them"
            )

    @cached_property
    def marks(self) -> dict[str, Cell]:
        """For each decimal mark, the first number that settles it."""
        found: dict[str, Cell] = {}
        for row in self.rows:
            for text in row.cells:
                if ("." in text or "," in text) and not isinstance(text, Numeral):
                    found.setdefault(decimal_mark(text), Cell(f"line {row.line}", text))
        return {mark: cell for mark, cell in found.items() if mark}

    def check_mark(self, cells: list[Cell], delimiter: str, book: Sequence["Sheet"]) -> list[str]:
        """Where `cells` leave the decimal mark to custom, the rest of `book` must not gainsay it.

        Returns a doubt where nothing at all bears the custom out.
        """
        texts = [cell for cell in cells if not isinstance(cell.text, Numeral)]
        unsure = next((cell for cell in texts if is_ambiguous(cell.text)), None)
        usual, other = ",." if delimiter == ";" else ".,"
        if not unsure or any(decimal_mark(cell.text) for cell in texts) or usual in self.marks:
            return []
        cure = f'write it without a thousands separator, or as "{unsure.text}0"'
        for sheet in book:
            if sheet.delimiter == self.delimiter and (witness := sheet.marks.get(other)):
                where = witness.place + (f' of "{sheet.name}"' if sheet.name != self.name else "")
                raise ProblemError(
                    f'{unsure.place}: "{unsure.text}" is ambiguous, as "{witness.text}" ({where}) '
                    f"has another decimal mark; {cure}"
                )
        if delimiter or any(usual in sheet.marks for sheet in book):
            return []
        return [f'{unsure.place}: the text "{unsure.text}" is read with a decimal point; {cure}']


def read_csv(name: str, text: str, fit: Callable[[list[Row]], Any], first_line: int = 1) -> Sheet:
    """Split by the delimiter that gives the rows from `first_line` on the greatest `fit`.

    Where none fits, it is the one that splits the most rows.
    """

    def merit(delimiter: str) -> tuple[Any, int]:
        rows = _rows(text[:100_000] if first_line == 1 else text, delimiter)
        top = list(islice((row for row in rows if row.line >= first_line), HEADER_ROWS))
        score = fit(top)
        return score, 0 if score else sum(len(row.cells) > 1 for row in top)

    delimiter = max(_DELIMITERS, key=merit)
    rows = list(islice(_rows(text, delimiter), MAX_ROWS + 1))
    return Sheet(name, rows, delimiter, ends_in_quotes=text.count('"') % 2 == 1)


def find_sheet(sheets: Sequence[Sheet], name: str) -> Sheet | None:
    """Neither letter case nor blanks count, unless they alone tell two sheets apart."""
    folded = "".join(name.split()).casefold()
    alike = [sheet for sheet in sheets if "".join(sheet.name.split()).casefold() == folded]
    return max(alike, key=lambda sheet: sheet.name == name, default=None)


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if any(stripped := [cell.strip() for cell in cells]):
                yield Row(line, stripped)
            line = reader.line_num + 1
    except csv.Error:
        raise ProblemError(f"line {line}: a cell never ends; close its quotes") from None
