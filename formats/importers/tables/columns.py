"""One table, with its columns by their role."""

import re
from typing import NamedTuple

from ....trusses.errors import listing, located
from ...sheets.cells import (
    FULL_WIDTH,
    Cell,
    Numeral,
    Row,
    is_number,
    positive_numbers,
)
from ...validation import shown
from ..draft import refusal
from .measures import QUANTITIES, Measures
from .vocabulary import PASSIVE, TABLES, plain

HEADER_ROWS = 20  # how far down the header may be
MAX_COLUMNS = 200

_UNIT = re.compile(r"(.*?)(?:[(\[](.*)[)\]]|[ _,/](mm2?|cm2?|m2?|in2?|ft|k?N|kips?|lbf?|[kMG]?Pa))")
_ZERO = re.compile(r"[-+]?(?=[.,]?0)0*[.,]?0*(?:e[-+]?\d+)?", re.IGNORECASE)


class Grid(NamedTuple):
    place: str
    name: str
    rows: list[Row]
    delimiter: str = ""  # none in a workbook


class Record(NamedTuple):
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


class Table(NamedTuple):
    place: str
    name: str
    roles: set[str]
    records: list[Record]

    def need(self, *roles: str) -> None:
        if missing := [f'"{role}"' for role in roles if role not in self.roles]:
            raise refusal(self.place, f"no column is headed {listing(missing, 'or')}; rename one")


def roles_of(row: Row, kind: str) -> list[str | None]:
    patterns = TABLES[kind][1]
    words = (plain(_split(cell)[0]) for cell in row.cells[:MAX_COLUMNS])
    return [
        next((role for role, form in patterns.items() if cell and re.fullmatch(form, word)), None)
        for cell, word in zip(row.cells, words, strict=False)
    ]


def find_header(rows: list[Row], kind: str) -> tuple[int, int]:
    """How many columns the best header names, and its position."""
    counts = [len(set(roles_of(row, kind)) - {None}) for row in rows[:HEADER_ROWS]] or [0]
    return max(counts), counts.index(max(counts))


def read_table(grid: Grid, kind: str, measures: Measures) -> Table:
    count, position = find_header(grid.rows, kind)
    if not count:
        raise refusal(grid.place, f"no row holds the headings of {kind}; add one")
    header, *body = grid.rows[position:]
    place, columns = f"{grid.place}: line {header.line}", _columns(grid, header, kind)
    body = [row for row in body if not row.cells[0].startswith("# ") and row.cells != header.cells]
    quantities = {role: column for role, column in columns.items() if role in QUANTITIES}
    units = {role: _split(header.cell(column))[1] for role, column in quantities.items()}
    if body and quantities and _holds_units(body[0], quantities):
        units = {r: units[r] or body[0].cell(c).strip("[]()-") for r, c in quantities.items()}
        del body[0]
    _check_other_columns(grid, header, body, set(columns.values()))
    body = [row for row in body if any(map(row.cell, columns.values()))]
    cells = {
        (row.line, role): Cell(f"line {row.line}, {header.cell(column)}", row.cell(column))
        for row in body
        for role, column in quantities.items()
        if row.cell(column)
    }
    with located(grid.place):
        values = dict(zip(cells, _numbers(list(cells.values()), grid.delimiter), strict=True))
    factors = {
        role: measures.factor(f"{place}, {header.cell(quantities[role])}", role, units[role])
        for role in dict.fromkeys(role for _, role in cells)
    }
    records = [
        Record(
            f"{grid.place}: line {row.line}",
            {role: row.cell(column) for role, column in columns.items() if row.cell(column)},
            {r: values[row.line, r] * factors[r] for r in quantities if (row.line, r) in values},
        )
        for row in body
    ]
    return Table(place, grid.name, set(columns), records)


def _split(heading: str) -> tuple[str, str]:
    """Its words and its unit."""
    found = _UNIT.fullmatch(heading[:200].translate(FULL_WIDTH))
    return (found[1], (found[2] or found[3] or "").strip(" -")) if found else (heading, "")


def _columns(grid: Grid, header: Row, kind: str) -> dict[str, int]:
    """Of two columns for one role, such as "No." and "Node", one that says nothing gives way."""
    columns: dict[str, int] = {}
    for column, role in enumerate(roles_of(header, kind)):
        if role in columns and not _is_passive(header.cell(column)):
            if not _is_passive(header.cell(columns[role])):
                raise refusal(
                    f"{grid.place}: line {header.line}",
                    f'"{header.cell(columns[role])}" and "{header.cell(column)}" mean the same; '
                    "keep one",
                )
            columns[role] = column
        elif role:
            columns.setdefault(role, column)
    return columns


def _is_passive(heading: str) -> bool:
    return bool(PASSIVE.fullmatch(plain(_split(heading)[0])))


def _holds_units(row: Row, quantities: dict[str, int]) -> bool:
    return any(map(row.cell, quantities.values())) and not any(map(is_number, row.cells))


def _check_other_columns(grid: Grid, header: Row, body: list[Row], known: set[int]) -> None:
    """A column that is not understood may hold nothing but zeros."""
    named = (column for column, cell in enumerate(header.cells) if cell and _is_passive(cell))
    passed = known | set(named) | (set() if header.cells[0] else {0})  # pandas saves its index so
    for row in body:
        for column, cell in enumerate(row.cells):
            if "\n" in cell and grid.delimiter and cell.count(grid.delimiter) >= len(known):
                raise refusal(f"{grid.place}: line {row.line}", "close the quotes of its last cell")
            if column in passed or not cell or (header.cell(column) and _ZERO.fullmatch(cell)):
                continue
            if not header.cell(column):
                raise refusal(
                    f"{grid.place}: line {row.line}",
                    f"{shown(cell)} stands under no heading; remove it, or with decimal commas, "
                    "separate the cells by semicolons",
                )
            raise refusal(
                f"{grid.place}: line {header.line}",
                f"the column {shown(header.cell(column))} is not understood; "
                'rename it, remove it, or head it "note"',
            )


def _numbers(cells: list[Cell], delimiter: str) -> list[float]:
    """Of either sign, under one decimal mark."""
    signs, sizes = [], []
    for place, typed in cells:
        text = typed.translate(FULL_WIDTH)
        size = text[1:] if text[0] in "+-−" else text
        if not is_number(size) or size[0] in "+-":
            raise refusal(place, f"a number is needed, not {shown(typed)}")
        signs.append(0 if _ZERO.fullmatch(size) else -1 if text[0] in "-−" else 1)
        if signs[-1]:
            sizes.append(Cell(place, Numeral(size) if isinstance(typed, Numeral) else size))
    values = iter(positive_numbers(sizes, delimiter))
    return [sign * next(values) if sign else 0.0 for sign in signs]
