"""One table, with its columns by their role."""

import re
from typing import NamedTuple

from ....trusses.errors import listing, located
from ...sheets.cells import Cell, Row, is_number, read_numbers
from ...sheets.headings import split_heading
from ...sheets.sheet import HEADER_ROWS, Sheet
from ...validation import shown
from ..draft import refusal
from .measures import QUANTITIES, Measures
from .vocabulary import PASSIVE, TABLES, plain

MAX_COLUMNS = 200

_ZERO = re.compile(r"[-+]?(?=[.,]?0)0*[.,]?0*(?:e[-+]?\d+)?", re.IGNORECASE)


class Entry(NamedTuple):
    place: str
    texts: dict[str, str]  # by role, without the empty cells
    numbers: dict[str, float]  # of those that are quantities

    def need(self, role: str) -> str:
        if role not in self.texts:
            raise refusal(self.place, f"{role} is empty; fill it in")
        return self.texts[role]

    def label(self, role: str) -> str:
        """A name. Programs save the number 7 as 7.0."""
        return re.sub(r"^(\d+)\.0+$", r"\1", self.need(role))


class ModelTable(NamedTuple):
    place: str
    name: str
    roles: set[str]
    entries: list[Entry]

    def need(self, *roles: str) -> None:
        if missing := [f'"{role}"' for role in roles if role not in self.roles]:
            raise refusal(self.place, f"no column is headed {listing(missing, 'or')}; rename one")


def roles_of(row: Row, kind: str) -> list[str | None]:
    patterns = TABLES[kind][1]
    words = (plain(split_heading(cell)[0]) for cell in row.cells[:MAX_COLUMNS])
    return [
        next((role for role, form in patterns.items() if cell and re.fullmatch(form, word)), None)
        for cell, word in zip(row.cells, words, strict=False)
    ]


def find_header(rows: list[Row], kind: str) -> tuple[int, int]:
    """How many columns the best header names, and its position."""
    counts = [len(set(roles_of(row, kind)) - {None}) for row in rows[:HEADER_ROWS]] or [0]
    return max(counts), counts.index(max(counts))


def read_table(origin: str, sheet: Sheet, kind: str, measures: Measures) -> ModelTable:
    count, position = find_header(sheet.rows, kind)
    if not count:
        raise refusal(origin, f"no row holds the headings of {kind}; add one")
    header = sheet.rows[position]
    columns = _columns(place := f"{origin}: line {header.line}", header, kind)
    with located(origin):
        body = sheet.body([header], len(header.cells))
    body = [row for row in body if not row.cells[0].startswith("# ")]
    quantities = {role: column for role, column in columns.items() if role in QUANTITIES}
    units = {role: split_heading(header.cell(column))[1] for role, column in quantities.items()}
    if body and quantities and _holds_units(body[0], quantities):
        units = {r: units[r] or body[0].cell(c).strip("[]()-") for r, c in quantities.items()}
        del body[0]
    _check_other_columns(origin, header, body, set(columns.values()))
    body = [row for row in body if any(map(row.cell, columns.values()))]
    cells = {
        (row.line, role): Cell(f"line {row.line}, {header.cell(column)}", row.cell(column))
        for row in body
        for role, column in quantities.items()
        if row.cell(column)
    }
    with located(origin):
        numbers = read_numbers(list(cells.values()), sheet.delimiter, signed=True)
    values = dict(zip(cells, numbers, strict=True))
    factors = {
        role: measures.factor(f"{place}, {header.cell(quantities[role])}", role, units[role])
        for role in dict.fromkeys(role for _, role in cells)
    }
    entries = [
        Entry(
            f"{origin}: line {row.line}",
            {role: row.cell(column) for role, column in columns.items() if row.cell(column)},
            {r: values[row.line, r] * factors[r] for r in quantities if (row.line, r) in values},
        )
        for row in body
    ]
    return ModelTable(place, sheet.name, set(columns), entries)


def _columns(place: str, header: Row, kind: str) -> dict[str, int]:
    """Of two columns for one role, such as "No." and "Node", one that says nothing gives way."""
    columns: dict[str, int] = {}
    for column, role in enumerate(roles_of(header, kind)):
        if role in columns and not _is_passive(header.cell(column)):
            if not _is_passive(header.cell(columns[role])):
                raise refusal(
                    place,
                    f'"{header.cell(columns[role])}" and "{header.cell(column)}" mean the same; '
                    "keep one",
                )
            columns[role] = column
        elif role:
            columns.setdefault(role, column)
    return columns


def _is_passive(heading: str) -> bool:
    return bool(PASSIVE.fullmatch(plain(split_heading(heading)[0])))


def _holds_units(row: Row, quantities: dict[str, int]) -> bool:
    return any(map(row.cell, quantities.values())) and not any(map(is_number, row.cells))


def _check_other_columns(origin: str, header: Row, body: list[Row], known: set[int]) -> None:
    """A column that is not understood may hold nothing but zeros."""
    named = (column for column, cell in enumerate(header.cells) if cell and _is_passive(cell))
    passed = known | set(named) | (set() if header.cells[0] else {0})  # pandas saves its index so
    for row in body:
        for column, cell in enumerate(row.cells):
            if column in passed or not cell or (header.cell(column) and _ZERO.fullmatch(cell)):
                continue
            if not header.cell(column):
                raise refusal(
                    f"{origin}: line {row.line}",
                    f"{shown(cell)} stands under no heading; remove it, or with decimal commas, "
                    "separate the cells by semicolons",
                )
            raise refusal(
                f"{origin}: line {header.line}",
                f"the column {shown(header.cell(column))} is not understood; "
                'rename it, remove it, or head it "note"',
            )
