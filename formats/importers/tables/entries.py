"""A table's rows as names and numbers, by their role."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ....trusses.errors import ProblemError, listing, located
from ...sheets.cells import Cell, Failed, Numeral, Row, read_numbers
from ...sheets.sheet import Sheet
from ...validation import shown
from ..draft import refusal
from .columns import Layout
from .measures import Measures

FORCES = frozenset({"fx", "fy", "fz", "force"})

# By kind of table: the roles that tell its rows apart. Rows without any are numbered as the first.
_KEYS = {
    "nodes": ("node",),
    "members": ("member",),
    "supports": ("node", "dof"),
    "loads": ("node", "dof"),
    "sections": ("name", "member", "group", "section", "material"),
    "materials": ("material",),
}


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


class TableReader:
    """Reads the tables of one model, which share their units and their decimal mark."""

    def __init__(
        self, book: Sequence[Sheet], measures: Measures, notes: list[str], *, counts_rows: bool
    ) -> None:
        self.book, self.notes, self.counts_rows = book, notes, counts_rows
        self.measures = measures

    def read(self, origin: str, sheet: Sheet, kind: str, layout: Layout) -> ModelTable:
        header, columns = layout.header, layout.columns
        place = f"{origin}: line {header.line}"
        with located(origin):
            body = _unmerged(sheet, layout)
            cells = {
                (row.line, role): Cell(f"line {row.line}, {header.cell(column)}", row.cell(column))
                for row in body
                for role, column in columns.items()
                if row.cell(column)
            }
            quantities = {key: cell for key, cell in cells.items() if key[1] in layout.units}
            numbers = read_numbers(list(quantities.values()), sheet.delimiter, signed=True)
            notes = sheet.check_mark(list(quantities.values()), sheet.delimiter, self.book)
            for cell in (cell for cell in cells.values() if isinstance(cell.text, Failed)):
                raise ProblemError(f"{cell.place}: a value is needed, not {shown(cell.text)}")
            counted = _counted_role(kind, layout, body) if self.counts_rows else ""
        factors = {
            role: self.measures.factor(f"{place}, {header.cell(columns[role])}", role, unit)
            for role, unit in layout.units.items()
            if any(row.cell(columns[role]) for row in body)
        }
        entries = {row.line: Entry(f"{origin}: line {row.line}", {}, {}) for row in body}
        for (line, role), cell in cells.items():
            entries[line].texts[role] = cell.text
        for (line, role), number in zip(quantities, numbers, strict=True):
            entries[line].numbers[role] = number * factors[role]
        for number, entry in enumerate(entries.values() if counted else (), start=1):
            entry.texts[counted] = Numeral(number)
        notes += [*layout.notes, *sheet.unseen(body, columns.values())]
        self.notes += [f"{origin}: {note}" for note in notes]
        table = ModelTable(place, sheet.name, {*columns, counted} - {""}, list(entries.values()))
        _check_roles(table, kind)
        return table


def _unmerged(sheet: Sheet, layout: Layout) -> list[Row]:
    """The rows that hold data. A merged cell counts in each, unless that might multiply a load."""
    roles = {column: role for role, column in layout.columns.items()}
    body = [row for row in layout.body if any(map(row.cell, roles))]
    for cells, covered in sheet.merges(body):
        spanned = [column for column in roles if column in cells.columns]
        if any(column != cells.columns.start for column in spanned):
            raise ProblemError(f"{cells} is merged across columns; give each its own value")
        is_shared = len(covered) > 1 or body[covered[0]].line != cells.lines.start
        if is_shared and any(roles[column] in FORCES for column in spanned):
            raise ProblemError(
                f"{cells} is merged, so its load may be each row's or that of all together; "
                "give each row its own"
            )
    return sheet.filled_down(body)


def _counted_role(kind: str, layout: Layout, body: list[Row]) -> str:
    """What the rows' own numbers stand for, if no column tells them apart."""
    roles = layout.columns.keys()
    if roles & set(_KEYS[kind]) or (kind in ("sections", "materials") and len(body) < 2):
        return ""
    for line, row in enumerate(body, start=layout.start):
        if row.line != line:
            if kind == "members":  # they need no numbers until a table refers to them
                return ""
            raise ProblemError(
                f"line {line} holds no data, so it is unclear how the rows count; "
                "fill it in, leave it out of the range, or number the rows"
            )
    return "dof" if "force" in roles and "axis" not in roles else _KEYS[kind][0]


def _check_roles(table: ModelTable, kind: str) -> None:
    roles = table.roles
    needed = {"nodes": ["node", "x", "y"], "members": ["start", "end"]}.get(kind, [])
    if kind in ("supports", "loads") and "dof" not in roles:
        needed = ["node", *["axis"] * ("force" in roles)]
    if kind == "loads" and not roles & FORCES:
        needed.append("fy")
    if missing := [f'"{role}"' for role in needed if role not in roles]:
        raise refusal(table.place, f"no column is headed {listing(missing, 'or')}; rename one")
    numbered = roles & {"axis", "dof"}
    others = roles - numbered - {"case", "force"} - ({"node"} if "axis" in roles else set())
    if len(numbered) > 1 or (numbered and others):
        raise refusal(table.place, "give either dof, or node and axis, and for loads their force")
