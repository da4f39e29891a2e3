"""What a refused model's sheets hold, and the options that would say where its tables are."""

import shlex
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from ....trusses.errors import ProblemError, printable
from ...sheets.cells import Row, is_number
from ...sheets.headings import split_heading
from ...sheets.ranges import CellRange, blocks
from ...sheets.sheet import Sheet
from .columns import MAX_COLUMNS, SKIP, find_header, headed_layout, is_passive, roles_of
from .measures import QUANTITIES, Measures
from .vocabulary import MEANINGS, kind_of

HEADINGS = "headings"

_MOST_BLOCKS = 30
_SIGNS = {"members": {"start", "end"}, "nodes": {"x", "y"}, "loads": {"node", "fy"}}


def survey(sheets: dict[str, Sheet], measures: Measures) -> str:
    """Lines to follow a refusal. `sheets` are known by the names that `--table` takes."""
    seen, options, kinds = [], [], set[str]()
    for name, sheet in sheets.items():
        parts = list(islice(_tables(sheet), _MOST_BLOCKS))
        for title, rows in parts:
            first = ", ".join(cell[:30] for cell in rows[0].cells[:MAX_COLUMNS] if cell)[:200]
            seen.append(f"{name}!{CellRange.around(rows)}{' (hidden)' * sheet.is_hidden}: {first}")
            if sheet.is_hidden or sheet.is_aside or len(rows) < 2:
                continue
            named = kind_of(title) or (kind_of(sheet.name) if rows is parts[0][1] else None)
            if not named and len(CellRange.around(rows).columns) == 1:
                continue
            kinds.add(kind := named or _likely_kind(rows[0], kinds))
            place = _where_and_columns(name, sheet, rows, kind, measures)
            options.append(shlex.join(["--table", kind, *place]))
    if not seen:
        return ""
    options += [
        f"--table {kind} '?' '?'" for kind in ("nodes", "members") if not kinds & {kind, "?"}
    ]
    lines = [
        "These cells were seen, each with its first row:",
        *(f"  {line}" for line in seen[:_MOST_BLOCKS]),
        "To say where the tables are, add these options. Check each, replace any ?, and drop what "
        "is no input:",
        *(f"  {option}" for option in options[:_MOST_BLOCKS]),
        f"A table's columns are {HEADINGS}, to go by those, or a list of {SKIP} and these:",
        *(f"  {kind}: {', '.join(words.split())}" for kind, words in MEANINGS.items()),
    ]
    return "".join(f"\n{printable(line)}" for line in lines)


def _tables(sheet: Sheet) -> Iterator[tuple[str, list[Row]]]:
    """Each block under its title, with those below that continue it."""
    title, held = "", ("", list[Row]())
    for rows in blocks(sheet.rows):
        span = CellRange.around(rows).columns
        if held[1] and not title and _continues(held[1], rows):
            held[1].extend(rows)
            continue
        while rows and len(filled := list(filter(None, rows[0].cells))) == 1:
            if is_number(filled[0]) or (len(span) == 1 and len(rows) > 1):
                break
            title, rows = filled[0], rows[1:]
        if rows:
            yield from [held] * bool(held[1])
            held, title = (title, rows), ""
    yield from [held] * bool(held[1])


def _continues(table: list[Row], rows: list[Row]) -> bool:
    """Whether they are as wide as the table, and start with no headings."""
    if CellRange.around(rows).columns != CellRange.around(table[:9]).columns:
        return False
    if _has_numbers(rows[0]) or _has_numbers(table[-1]):
        return _has_numbers(rows[0])
    return all(find_header(rows[:2], kind)[0] < 2 for kind in MEANINGS)


def _has_numbers(row: Row) -> bool:
    return any(map(is_number, row.cells))


def _likely_kind(header: Row, taken: set[str]) -> str:
    likely = (k for k, roles in _SIGNS.items() if roles <= set(roles_of(header.cells, k)))
    return next((kind for kind in likely if kind not in taken), "?")


def _where_and_columns(
    name: str, sheet: Sheet, rows: list[Row], kind: str, measures: Measures
) -> tuple[str, str]:
    cells, header = CellRange.around(rows), rows[0]
    headings = [header.cell(column) for column in cells.columns[:MAX_COLUMNS]]
    meanings = ["?"] * len(headings)
    if _has_numbers(header):
        return f"{name}!{cells}", ",".join(meanings)
    if kind != "?":
        with suppress(ProblemError):
            layout = headed_layout(sheet, cells, kind)
            if all(unit or not measures.needs_unit(role) for role, unit in layout.units.items()):
                is_whole = cells == CellRange.around(sheet.rows)
                return name if is_whole else f"{name}!{cells}", HEADINGS
        meanings = list(_meanings(headings, kind, measures))
    data = cells._replace(lines=range(rows[1].line, cells.lines.stop))
    return f"{name}!{data}", ",".join(meanings)


def _meanings(headings: list[str], kind: str, measures: Measures) -> Iterator[str]:
    roles = roles_of(headings, kind)
    for at, (heading, role) in enumerate(zip(headings, roles, strict=True)):
        if not role or role in roles[:at]:
            yield SKIP if heading and is_passive(heading, kind) else "?"
        elif role in QUANTITIES and measures.needs_unit(role) and not split_heading(heading)[1]:
            yield f"{role} [?]"
        elif role[:-1] in ("hold ", "fix ", "r"):
            yield f"fix_{role[-1]}"
        else:
            yield "fixed" if role == "directions" else role
