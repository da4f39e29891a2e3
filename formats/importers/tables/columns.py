"""Which column of a table has which role: by its headings, or as the user says."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from ....trusses.errors import ProblemError, listing
from ...sheets.cells import Row, is_number
from ...sheets.headings import is_unit, split_heading
from ...sheets.ranges import CellRange, column_letters
from ...sheets.sheet import HEADER_ROWS, Sheet
from ...validation import shown
from ...wording import quoted
from .measures import QUANTITIES
from .vocabulary import MEANINGS, PASSIVE, TABLES, TOLD_ONLY, plain

MAX_COLUMNS = 200
SKIP = "skip"

_ZERO = re.compile(r"[-+]?(?=[.,]?0)0*[.,]?0*(?:e[-+]?\d+)?", re.IGNORECASE)


class Layout(NamedTuple):
    header: Row  # as messages name the columns
    start: int  # the line in which the data begin
    columns: dict[str, int]  # by role
    units: dict[str, str]  # of the roles that are quantities
    body: list[Row]
    notes: list[str]  # what was left out or settled
    cells: CellRange  # all that is accounted for


def roles_of(headings: Sequence[str], kind: str, *, is_told: bool = False) -> list[str | None]:
    patterns = (TOLD_ONLY.get(kind, {}) if is_told else {}) | TABLES[kind][1]
    words = (plain(split_heading(cell)[0]) for cell in headings[:MAX_COLUMNS])
    return [
        next((role for role, form in patterns.items() if cell and re.fullmatch(form, word)), None)
        for cell, word in zip(headings, words, strict=False)
    ]


def is_passive(heading: str, kind: str) -> bool:
    return bool(re.fullmatch(PASSIVE[kind], plain(split_heading(heading)[0])))


def find_header(rows: list[Row], kind: str) -> tuple[int, int]:
    """How many columns the best header names, and its position."""
    counts = [len(set(roles_of(row.cells, kind)) - {None}) for row in rows[:HEADER_ROWS]] or [0]
    return max(counts), counts.index(max(counts))


def headed_layout(sheet: Sheet, cells: CellRange, kind: str) -> Layout:
    rows = cells.keep(sheet.rows)
    count, position = find_header(rows, kind)
    if not count:
        raise ProblemError(f"no row holds the headings of {kind}; add one")
    header, first, start = rows[position], cells.columns.start, rows[position].line + 1
    body = _uncommented(cells.keep(sheet.body([header], len(header.cells))), first)
    columns = _columns(header, kind)
    notes = [
        f"line {row.line} stands above the headings, and is left out: {shown(text)}"
        for row in _uncommented(rows[:position], first)
        if (text := " ".join(filter(None, row.cells)))
    ]
    if kind == "loads" and columns.keys() & {"node", "case"} == {"node"}:
        notes += _take_names_for_cases(header, body, columns)
    quantities = {role: column for role, column in columns.items() if role in QUANTITIES}
    units = {role: split_heading(header.cell(column))[1] for role, column in quantities.items()}
    if body and quantities and _holds_units(body[0], quantities):
        units = {r: units[r] or body[0].cell(c).strip("[]()-") for r, c in quantities.items()}
        start = body.pop(0).line + 1
    notes += _other_columns(header, body, kind, set(columns.values()), first)
    return Layout(header, start, columns, units, body, notes, cells)


def told_layout(sheet: Sheet, cells: CellRange, kind: str, meanings: Sequence[str]) -> Layout:
    """`meanings` go from the first column of `cells` on. Headings there or above give units."""
    first = cells.columns.start
    if len(meanings) > len(cells.columns) or len(meanings) < len(cells.columns) < 2**31:
        raise ProblemError(
            f"the range has {len(cells.columns)} columns, but {len(meanings)} meanings are given; "
            f'give each one, or "{SKIP}"'
        )
    columns: dict[str, int] = {}
    for at, role in enumerate(roles_of(meanings, kind, is_told=True)):
        if role and columns.setdefault(role, first + at) != first + at:
            raise ProblemError(f"two columns are given as {shown(meanings[at])}; keep one")
        if not role and meanings[at].casefold() != SKIP:
            known = listing([*MEANINGS[kind].split(), SKIP], "or")
            raise ProblemError(f"{shown(meanings[at])} is no column of {kind}; put {known} there")
    cells = cells._replace(columns=range(first, first + len(meanings)))
    body = _uncommented(cells.keep(sheet.body([], max(len(meanings), 2))), first)
    headings = _headings_within(body, columns)
    notes = [
        f"line {row.line} is read as headings: {quoted(filter(None, row.cells))}"
        for row in headings
    ]
    body, start = body[len(headings) :], headings[-1].line + 1 if headings else cells.lines.start
    if not headings:
        above = cells._replace(lines=range(start - 2, start)).keep(sheet.rows)[::-1]
        headings = list(takewhile(lambda row: not any(map(is_number, row.cells)), above))[::-1]
        cells = cells._replace(
            lines=range(headings[0].line if headings else start, cells.lines.stop)
        )
    header = Row(start, [""] * first + list(meanings))
    units = {
        role: _stated_unit([row.cell(column) for row in (*headings, header)])
        for role, column in columns.items()
        if role in QUANTITIES
    }
    return Layout(header, start, columns, units, body, notes, cells)


def _uncommented(rows: list[Row], first: int) -> list[Row]:
    return [row for row in rows if not row.cell(first).startswith("# ")]


def _headings_within(rows: list[Row], columns: dict[str, int]) -> list[Row]:
    """The first rows, if they hold no number while a column below them holds nothing else."""
    top = list(takewhile(lambda row: not any(map(is_number, row.cells)), rows))
    for column in columns.values():
        below = [cell for row in rows[len(top) :] if (cell := row.cell(column))]
        if below and all(map(is_number, below)) and any(row.cell(column) for row in top):
            return top
    return []


def _stated_unit(headings: list[str]) -> str:
    """The lowest, which follows a heading or stands by itself."""
    units = (
        split_heading(f"_ {text}")[1] or (text if is_unit(text) else "") for text in headings[::-1]
    )
    return next(filter(None, units), "")


def _columns(header: Row, kind: str) -> dict[str, int]:
    """Of two columns for one role, such as "No." and "Node", one that says nothing gives way."""
    columns: dict[str, int] = {}
    for column, role in enumerate(roles_of(header.cells, kind)):
        if role in columns and not is_passive(header.cell(column), kind):
            if not is_passive(header.cell(columns[role]), kind):
                raise ProblemError(
                    f'line {header.line}: "{header.cell(columns[role])}" and '
                    f'"{header.cell(column)}" mean the same; keep one'
                )
            columns[role] = column
        elif role:
            columns.setdefault(role, column)
    return columns


def _take_names_for_cases(header: Row, body: list[Row], columns: dict[str, int]) -> list[str]:
    for column, heading in enumerate(header.cells):
        if plain(heading) == "name" and len({row.cell(column) for row in body} - {""}) > 1:
            columns["case"] = column
            return [
                f'"{heading}" is read as the load case; if the loads act together, head it "note"'
            ]
    return []


def _holds_units(row: Row, quantities: dict[str, int]) -> bool:
    return any(map(row.cell, quantities.values())) and not any(map(is_number, row.cells))


def _other_columns(
    header: Row, body: list[Row], kind: str, known: set[int], first: int
) -> Iterator[str]:
    """A column that is not understood may hold nothing but zeros. One that is idle is named."""
    idle: dict[int, list[str]] = {}
    for row in body:
        for column, cell in enumerate(row.cells):
            if column in known or not cell:
                continue
            heading = header.cell(column)
            if (
                is_passive(heading, kind) if heading else column == first
            ):  # as pandas saves an index
                idle.setdefault(column, []).append(cell)
            elif not heading:
                raise ProblemError(
                    f"line {row.line}: {shown(cell)} stands under no heading; remove it, or with "
                    "decimal commas, separate the cells by semicolons"
                )
            elif not _ZERO.fullmatch(cell):
                raise ProblemError(
                    f"line {header.line}: the column {shown(heading)} is not understood; "
                    'rename it, remove it, or head it "note"'
                )
    named = [
        header.cell(column) or column_letters(column)
        for column, cells in sorted(idle.items())
        if plain(header.cell(column)) not in ("note", "notes") and not _counts_rows(cells)
    ]
    if named:
        effect = ", so they set no load cases apart" if kind == "loads" else ""
        yield f"columns left out{effect}: {quoted(named)}"


def _counts_rows(cells: list[str]) -> bool:
    return any(cells == [str(start + n) for n in range(len(cells))] for start in (0, 1))
