"""A worksheet or a CSV file, as rows of text."""

import csv
import io
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from ...trusses.errors import ProblemError
from .cells import Row

MAX_ROWS = 200_000
HEADER_ROWS = 100  # how far down a header may be

_DELIMITERS = ";\t,|"  # where several fit, the first counts: in one column, a comma is decimal


class Sheet(NamedTuple):
    name: str
    rows: list[Row]  # without the empty ones
    delimiter: str = ""  # none in a workbook
    is_hidden: bool = False
    ends_in_quotes: bool = False

    def body(self, header: Sequence[Row], width: int) -> list[Row]:
        """The rows below `header`, without its repeats. It has `width` columns."""
        repeats = [row.cells for row in header]
        rows = [row for row in self.rows if row.line > header[-1].line and row.cells not in repeats]
        for row in rows if self.delimiter else []:
            later = [line for cell in row.cells for line in cell.split("\n")[1:]]
            if (later and row is rows[-1] and self.ends_in_quotes) or any(
                line.count(self.delimiter) >= width - 1 for line in later
            ):
                raise ProblemError(
                    f"line {row.line}: a cell swallows the next rows; close its quotes"
                )
        return rows


def read_csv(name: str, text: str, fit: Callable[[list[Row]], Any]) -> Sheet:
    """Split by the delimiter under which the first rows have the greatest `fit`."""
    delimiter = max(
        _DELIMITERS, key=lambda mark: fit(list(islice(_rows(text[:100_000], mark), HEADER_ROWS)))
    )
    rows = list(islice(_rows(text, delimiter), MAX_ROWS + 1))
    return Sheet(name, rows, delimiter, ends_in_quotes=text.count('"') % 2 == 1)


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
