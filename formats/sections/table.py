"""Finding the table in a file: its headings, which may take several rows, and its body."""

import re
from dataclasses import replace
from itertools import islice, takewhile
from pathlib import Path
from typing import NamedTuple

from ...trusses.errors import ProblemError, listing, located, suggestion, warn
from ..problem.parts.catalog import CatalogTable
from ..sheets.cells import Row, is_number
from ..sheets.headings import is_unit, measure_of
from ..sheets.ranges import EVERY_CELL, CellRange, blocks
from ..sheets.sheet import HEADER_ROWS, MAX_ROWS, Sheet, find_sheet, read_csv
from ..sheets.workbook import read_workbook
from ..text import WORKBOOK_MARKS, read_bytes, read_text
from ..wording import quoted
from .headings import Heading, changes_the_meaning, is_axis, title_of

MAX_COLUMNS = 2_000

_NO_AREA = (
    'no column is headed "area", "A" or the like; name it in columns.area, or add one: '
    "areas are not worked out from dimensions"
)

Reference = str | int  # a column's heading, or its number from 1


class SectionTable(NamedTuple):
    line: int  # of the header
    headings: list[Heading]
    rows: list[Row]
    delimiter: str  # which tells the customary decimal mark
    sheet: Sheet
    book: list[Sheet]  # all visible sheets, which share one decimal mark

    def find(self, reference: Reference) -> list[Heading]:
        """The columns so headed, the nearest spelling first: `Iy` is not `iy` if both are there."""
        if isinstance(reference, int) and reference <= len(self.headings):
            return [self.headings[reference - 1]]
        wanted = str(reference)
        for form in (str.strip, _squeezed, _folded, lambda text: measure_of(text).words):
            alike = [h for h in self.headings if form(wanted) in map(form, (h.text, *h.parts))]
            if alike and form(wanted):
                return alike
        texts = list(dict.fromkeys(heading.text for heading in self.headings if heading.text))
        cure = suggestion(wanted, texts) or f"; there are {quoted(texts)}"
        raise ProblemError(f'there is no column "{wanted}"{cure}')


class _Anchor(NamedTuple):
    """A row that may be the header, as it has a heading for the area."""

    score: tuple[int, ...]  # first, whether numbers follow
    position: int | None  # none where the given cells start with numbers
    column: int


def read_table(path: Path, keys: CatalogTable) -> SectionTable:
    area = keys.columns.area
    with located(f"{path}: cells"):
        cells = EVERY_CELL if keys.cells is None else CellRange.parse(keys.cells)
    with located(str(path)):
        if (content := read_bytes(path)).startswith(WORKBOOK_MARKS):
            book = read_workbook(content)
            if keys.sheet is not None:
                return _find([_sheet(book, keys.sheet)], book, cells, area)
            return _find_sheet(book, cells, area, str(path))
    text = read_text(path)
    with located(str(path)):
        if keys.sheet is not None:
            raise ProblemError("only a workbook has sheets; remove sheet")

        def fit(rows: list[Row]) -> tuple[int, ...]:
            return at.score if (at := _anchor(cells.keep(rows), area, cells)) else ()

        only = [read_csv("", text, fit, cells.lines.start)]
        return _find(only, only, cells, area)


def _find_sheet(
    book: list[Sheet], cells: CellRange, area: Reference | None, path: str
) -> SectionTable:
    """Never a hidden one, and one of notes or results only for want of another."""
    held = [s for s in book if (at := _anchor(cells.keep(s.rows), area, cells)) and at.score[0]]
    visible = [sheet for sheet in book if not sheet.is_hidden]
    ordinary = [sheet for sheet in visible if sheet in held and not sheet.is_aside]
    table = _find(ordinary or visible, book, cells, area)
    doubts = [f'the hidden sheet "{sheet.name}" is left out' for sheet in held if sheet.is_hidden]
    if table.sheet.is_aside:
        doubts.append(f'the sheet "{table.sheet.name}" is read as the table, despite its name')
    for doubt in doubts:
        warn(f'{path}: {doubt}; if that is right, set sheet = "{table.sheet.name}"')
    return table


def _find(
    sheets: list[Sheet], book: list[Sheet], cells: CellRange, area: Reference | None
) -> SectionTable:
    found = [(s, at) for s in sheets if (at := _anchor(cells.keep(s.rows), area, cells))]
    if not found:
        cause = _NO_AREA if area is None else f'columns.area: there is no column "{area}"'
        raise ProblemError(f"{cause}. {_seen(book)}")
    found = [(sheet, at) for sheet, at in found if at.score[0]] or found  # not a list of symbols
    if len(found) > 1:
        names = quoted((sheet.name for sheet, _ in found), "or")
        raise ProblemError(f"several sheets hold sections; set sheet to {names}")
    return _table(*found[0], cells, [sheet for sheet in book if not sheet.is_hidden])


def _seen(book: list[Sheet]) -> str:
    """The largest block of each sheet, with the keys that would choose it."""
    choices = []
    for sheet in book:
        if rows := max(blocks(sheet.rows), key=len, default=None):
            keys = f'sheet = "{sheet.name}", ' * bool(sheet.name)
            keys += f'cells = "{CellRange.around(rows)}"'
            first = quoted(cell[:30] for cell in rows[0].cells if cell)
            choices.append(f"{keys} ({'hidden; ' * sheet.is_hidden}it starts with {first})")
    if not choices:
        return "The file is empty"
    return f"To say where the table is, give columns.area with {listing(choices, 'or', most=6)}"


def _sheet(sheets: list[Sheet], wanted: Reference) -> Sheet:
    if sheet := find_sheet(sheets, str(wanted)):
        return sheet
    if isinstance(wanted, int) and wanted <= len(sheets):
        return sheets[wanted - 1]
    names = quoted(sheet.name for sheet in sheets)
    raise ProblemError(f'there is no sheet "{wanted}"; the workbook has {names}')


def _anchor(
    rows: list[Row], area: Reference | None, within: CellRange = EVERY_CELL
) -> _Anchor | None:
    """The likeliest header. A title may name an area too, but has fewer cells."""
    top, anchors = rows[:HEADER_ROWS], []
    if within != EVERY_CELL and isinstance(area, int) and top and is_number(top[0].cell(area - 1)):
        return _Anchor((True, len(top[0].cells) > 1), None, area - 1)
    for position, row in enumerate(top):
        cells = row.cells[:MAX_COLUMNS]
        for column in islice((c for c, text in enumerate(cells) if _may_head(c, text, area)), 9):
            below = top[position + 1 : position + 9]
            score = (
                any(is_number(other.cell(column)) for other in below),
                len({title_of(cell) for cell in cells} - {None}),
                not any(map(is_number, cells)),
                sum(not is_unit(cell) for cell in cells),
            )
            anchors.append(_Anchor(score, position, column))
    return max(anchors, key=lambda anchor: anchor.score, default=None)


def _may_head(column: int, text: str, area: Reference | None) -> bool:
    if not re.search(r"[^\W\d_]", text):
        return False
    if isinstance(area, int):
        return column == area - 1
    words = measure_of(text).words
    if area is not None and words and f"{measure_of(area).words} ".startswith(f"{words} "):
        return True
    return Heading(column, (text,), title_of(text)).area_rank > 0


def _table(sheet: Sheet, anchor: _Anchor, cells: CellRange, book: list[Sheet]) -> SectionTable:
    if len(sheet.rows) > MAX_ROWS:
        raise ProblemError(f"there are more rows than the limit of {MAX_ROWS:,}")
    every = cells.keep(sheet.rows)
    if anchor.position is None:
        header = Row(every[0].line - 1, [""] * max(len(row.cells) for row in every))
        above, below = [], []
    else:
        header, later = every[anchor.position], every[anchor.position + 1 :]
        above = list(takewhile(_heads_groups, every[: anchor.position][:-3:-1]))[::-1]
        below = list(takewhile(lambda row: _continues_header(row, anchor.column), later[:4]))
    width = max(len(row.cells) for row in (header, *below))
    if width > MAX_COLUMNS:
        raise ProblemError(f"there are more columns than the limit of {MAX_COLUMNS:,}")
    body = replace(sheet, rows=every).body([*above, header, *below], width)
    body = sheet.filled_down([row for row in body if not _is_comment(row)])
    if body and _counts_columns(body[0]):
        del body[0]
    for row in body:
        if sheet.delimiter and any(row.cells[width:]):
            raise ProblemError(
                f"line {row.line} has {len(row.cells)} cells, but the header has {width}; "
                "with decimal commas, separate the cells by semicolons"
            )
    headings, delimiter = _headings(above, header, below, width), sheet.delimiter
    if anchor.position is None:
        headings = [Heading(column, (f"column {column + 1}",)) for column in range(width)]
    return SectionTable(header.line, headings, body, delimiter if width > 1 else ",", sheet, book)


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("# ") and not any(row.cells[1:])


def _counts_columns(row: Row) -> bool:
    """Standards number their columns below the header."""
    numbers = [cell.strip("()") for cell in row.cells if cell]
    return len(numbers) > 4 and numbers == [str(n + 1) for n in range(len(numbers))]


def _heads_groups(row: Row) -> bool:
    return any(row.cells[1:]) and not any(map(is_number, row.cells))


def _continues_header(row: Row, area: int) -> bool:
    cells = row.cells[:MAX_COLUMNS]
    if any(map(is_number, cells)):
        return is_unit(row.cell(area))
    return bool(re.fullmatch(r"\[?-\]?", row.cell(area))) or any(
        is_unit(cell)
        or is_axis(cell)
        or Heading(0, (cell,)).bending
        or (column == area and (Heading(0, (cell,)).area_rank or measure_of(cell).scale != 1))
        for column, cell in enumerate(cells)
    )


def _headings(above: list[Row], header: Row, below: list[Row], width: int) -> list[Heading]:
    grid = [[row.cell(column) for column in range(width)] for row in (*above, header, *below)]
    for level, cells in enumerate(grid):  # a merged cell is saved in its first column only
        for column in range(1, width):
            lower = [row[column] for row in grid[level + 1 :] if measure_of(row[column]).words]
            if not cells[column] and lower and all(map(is_axis, lower)):
                cells[column] = cells[column - 1]
    headings = []
    for column, parts in enumerate(zip(*grid, strict=True)):
        title = title_of(header.cell(column))
        if title and any(map(changes_the_meaning, parts)):
            title = None
        own = parts[len(above) :] if title else parts  # notes above a plain header are no units
        headings.append(Heading(column, tuple(part for part in own if part.strip("[-]")), title))
    return headings


def _squeezed(text: str) -> str:
    return "".join(text.split())


def _folded(text: str) -> str:
    return _squeezed(text).casefold()
