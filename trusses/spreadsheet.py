"""A catalog from a CSV file, as spreadsheets save them in any country."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from .errors import ProblemError, located, suggestion, warn
from .files import read_text
from .model import Catalog
from .schema import MAX_SECTIONS
from .sections import sorted_catalog
from .tables import LARGEST, SMALLEST, shown

_DELIMITERS = ";\t,|"  # where several fit, the first counts: in one column, a comma is decimal
_HEADER_ROWS = 100  # how far down the header may be
_COLUMNS = {
    "area": "area",
    "areas": "area",
    "radius": "radius",
    "radii": "radius",
    "radius of gyration": "radius",
    "name": "name",
    "names": "name",
}
_UNIT = r"[(\[]?(?P<unit>mm|cm|m|in|ft)(?:\^?2|²)?[)\]]?"
_HEADING = re.compile(rf"(?P<title>{'|'.join(_COLUMNS)})(?:[ ,/]*{_UNIT}| ?[(\[][^()\[\]]*[)\]])?")


class _Row(NamedTuple):
    line: int
    cells: list[str]


class _Cell(NamedTuple):
    place: str
    text: str


def read_catalog(path: Path, length_unit: str = "") -> Catalog:
    """Read the columns `area`, `radius` and `name`, of which only the first must be there."""
    text = read_text(path)
    with located(str(path)):
        delimiter, header = _find_header(text)
        columns = _columns(header)
        rows = _section_rows(text, delimiter, header, columns)
        cells = {
            title: [
                _Cell(f"line {row.line}, {title}", "".join(row.cells[column : column + 1]))
                for row in rows
            ]
            for title, column in columns.items()
        }
        names = [cell.text for cell in cells.pop("name", [])]
        radii = cells.get("radius", [])
        if not any(cell.text for cell in radii):
            radii = []
        numbers = _numbers(cells["area"] + radii, delimiter)
    for doubt in _doubts(header, columns, length_unit):
        warn(f"{path}: line {header.line}: {doubt}")
    return sorted_catalog(
        numbers[: len(rows)], numbers[len(rows) :] or None, names if any(names) else None
    )


def _rows(text: str, delimiter: str) -> Iterator[_Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if any(stripped := [cell.strip() for cell in cells]):
                yield _Row(line, stripped)
            line = reader.line_num + 1
    except csv.Error:
        raise ProblemError(f"line {line}: a cell never ends; close its quotes") from None


def _heading(cell: str) -> re.Match[str] | None:
    return _HEADING.fullmatch(" ".join(cell.casefold().replace("_", " ").lstrip("#").split()))


def _titles(row: _Row) -> list[str | None]:
    return [_COLUMNS[found["title"]] if (found := _heading(cell)) else None for cell in row.cells]


def _is_unit(cell: str) -> bool:
    return bool(re.fullmatch(_UNIT, cell.casefold()))


def _find_header(text: str) -> tuple[str, _Row]:
    """The delimiter and the row that name most of our columns; a title may name some too."""
    candidates = [
        (len(set(titles) - {None}), sum(not _is_unit(cell) for cell in row.cells), delimiter, row)
        for delimiter in _DELIMITERS
        for row in islice(_rows(text[:100_000], delimiter), _HEADER_ROWS)
        if "area" in (titles := _titles(row))
    ]
    if not candidates:
        raise ProblemError(
            'no column is headed "area"; start with a header such as name,area,radius'
        )
    return max(candidates, key=lambda candidate: candidate[:2])[2:]


def _columns(header: _Row) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, title in enumerate(_titles(header)):
        if title in columns:
            raise ProblemError(f'line {header.line}: two columns are headed "{title}"; rename one')
        if title:
            columns[title] = column
    return columns


def _section_rows(text: str, delimiter: str, header: _Row, columns: dict[str, int]) -> list[_Row]:
    rows: list[_Row] = []
    for row in _rows(text, delimiter):
        ours = {title: "".join(row.cells[at : at + 1]) for title, at in columns.items()}
        if row.line <= header.line or row.cells == header.cells or not any(ours.values()):
            continue
        if not rows and _is_unit(ours["area"]):
            header.cells[:] = _with_units(header, row)
            continue
        if row.cells[0].startswith("# ") and not any(row.cells[1:]):
            continue
        if any(row.cells[len(header.cells) :]):
            raise ProblemError(
                f"line {row.line} has {len(row.cells)} cells, but the header has "
                f"{len(header.cells)}; with decimal commas, separate the cells by semicolons"
            )
        if any("\n" in cell for cell in ours.values()):
            raise ProblemError(f"line {row.line}: a cell runs over several lines; close its quotes")
        if len(rows) == MAX_SECTIONS:
            raise ProblemError(f"there are more sections than the limit of {MAX_SECTIONS:,}")
        rows.append(row)
    if not rows:
        raise ProblemError(f"there are no sections below the header in line {header.line}")
    return rows


def _with_units(header: _Row, units: _Row) -> list[str]:
    below = units.cells + [""] * len(header.cells)
    return [f"{cell} {unit}".strip() for cell, unit in zip(header.cells, below, strict=False)]


def _doubts(header: _Row, columns: dict[str, int], length_unit: str) -> Iterator[str]:
    """Ways in which the header hints that the numbers would be misread."""
    for cell in header.cells:
        heading = _heading(cell)
        if not heading:
            word = re.split(r"[\W_]", cell.casefold())[0]
            if "radius" not in columns and (word in ("r", "rg") or suggestion(word, ["radius"])):
                yield f'the column "{cell}" is ignored; for radii of gyration, head it "radius"'
        elif heading["unit"] and _is_unit(length_unit) and heading["unit"] != length_unit.lower():
            yield f'"{cell}" is not in the problem\'s {length_unit}, and nothing is converted'


def _numbers(cells: list[_Cell], delimiter: str) -> list[float]:
    """The cells' values, under the one decimal mark that suits them all."""
    by_point = [_number(cell.text, ".", ",") for cell in cells]
    by_comma = [_number(cell.text, ",", ".") for cell in cells]
    for cell, point, comma in zip(cells, by_point, by_comma, strict=True):
        value = comma if point is None else point
        if not cell.text:
            raise ProblemError(f"{cell.place} is empty")
        if value is None or not SMALLEST <= value <= LARGEST:
            raise ProblemError(f"{cell.place} must be a positive number, not {shown(cell.text)}")
    if None in by_point and None in by_comma:
        first, second = sorted([by_point.index(None), by_comma.index(None)])
        raise ProblemError(
            f'{cells[second].place}: "{cells[second].text}" has another decimal mark than '
            f'"{cells[first].text}" ({cells[first].place}); use one throughout'
        )
    if None in by_point or None in by_comma:
        values = by_comma if None in by_point else by_point
    else:
        values = _customary(cells, by_point, by_comma, delimiter)
    return [value for value in values if value is not None]


def _customary(
    cells: list[_Cell], by_point: list[float | None], by_comma: list[float | None], delimiter: str
) -> list[float | None]:
    """Read a file whose only marks might all separate thousands, as in 1,250 or 1.250.

    Semicolons go with decimal commas and other delimiters with points; the other mark is in doubt.
    """
    values, others = (by_comma, by_point) if delimiter == ";" else (by_point, by_comma)
    for cell, value, other in zip(cells, values, others, strict=True):
        if ("." if delimiter == ";" else ",") in cell.text:
            raise ProblemError(
                f'{cell.place}: "{cell.text}" is ambiguous: it may be {value:g} or {other:g}; '
                f'write it without a thousands separator, or as "{cell.text}0"'
            )
    return values


def _number(text: str, decimal: str, thousands: str) -> float | None:
    separator = rf"[{thousands}\s'’]"
    whole = rf"[1-9]\d{{0,2}}(?:{separator}\d{{3}})+|\d*"
    if not re.fullmatch(
        rf"[-+]?(?=[{decimal}]?\d)(?:{whole})(?:[{decimal}]\d*)?(?:[eE][-+]?\d+)?", text
    ):
        return None
    return float(re.sub(separator, "", text).replace(decimal, "."))
