"""A program of its own: a workbook on standard input, its sheets as JSON on standard output.

The library fills a sheet's whole rectangle, which may take gigabytes or end its process. So a
damaged file, or one stray cell far from the rest, must not reach it in the user's own process.

It gives values only. Which rows are hidden, and which formulas have no value, is read here from
the XML of xlsx and ods files. An empty load counts as zero, so #REF! must not pass for empty.
"""

import io
import json
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

MEMORY_BYTES = 2**30

_UNSAVED = "a formula with no saved value"
_UNCALCULATED = "a formula that was never calculated"
_TRUE = ("1", "true")
_WORTH_PARSING = re.compile(rb"""hidden=|(?:ht|width)=["']0["']|[<:]f[\s/>]|\bt=["']e["']""")

Span = tuple[int, int]  # the ends of a range; lines count from 1 and columns from 0


@dataclass
class Marks:
    """What a sheet has besides its values."""

    merged: list[tuple[Span, Span]] = field(default_factory=list)
    hidden_lines: list[Span] = field(default_factory=list)
    hidden_columns: list[Span] = field(default_factory=list)
    failed: list[tuple[int, int, str]] = field(default_factory=list)  # line, column, what it holds
    stale: list[tuple[int, int]] = field(default_factory=list)
    is_opaque: bool = False


def main(max_cells: int) -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    content = sys.stdin.buffer.read()
    book, by_name = CalamineWorkbook.from_filelike(io.BytesIO(content)), _marks(content, max_cells)
    sheets, cells = [], 0
    for entry in book.sheets_metadata:
        if entry.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(entry.name)
        marks = by_name.get(entry.name, Marks(is_opaque=True))
        corners = [sheet.end or (0, 0), *((line - 1, column) for line, column, _ in marks.failed)]
        height, width = (max(ends) + 1 for ends in zip(*corners, strict=True))
        if (cells := cells + height * width) > max_cells:
            raise MemoryError
        grid = sheet.to_python(skip_empty_area=False)
        grid = [row + [""] * (width - len(row)) for row in grid + [[]] * (height - len(grid))]
        for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
            marks.merged.append(((top + 1, bottom + 2), (left, right + 1)))
        is_hidden = entry.visible != SheetVisibleEnum.Visible
        sheets.append(
            {"name": entry.name, "is_hidden": is_hidden, "grid": grid, "marks": vars(marks)}
        )
    sys.stdout.write(json.dumps(sheets, default=str))


def _marks(content: bytes, max_cells: int) -> dict[str, Marks]:
    """By the sheet's name. The binary formats, xls and xlsb, give none."""
    if not content.startswith(b"PK"):
        return {}
    with ZipFile(io.BytesIO(content)) as archive:
        parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        if "content.xml" in parts:
            return _ods_marks(archive.read(parts["content.xml"]), max_cells)
        if "xl/workbook.xml" not in parts:
            return {}
        book, links = (
            fromstring(archive.read(parts[name]))
            for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
        )
        targets = {link.get("Id"): link.get("Target", "").lower() for link in links}
        is_stale = any(
            asked.get("fullCalcOnLoad") in _TRUE
            or {asked.get("calcCompleted"), asked.get("calcOnSave")} & {"0", "false"}
            for asked in book.iterfind("{*}calcPr")
        )
        marks = {}
        for sheet in map(_attributes, book.iterfind("{*}sheets/{*}sheet")):
            target = targets.get(sheet["id"], "").removeprefix("/").removeprefix("xl/")
            if part := parts.get(f"xl/{target}"):
                marks[sheet["name"]] = _xlsx_marks(archive.read(part), is_stale)
        return marks


def _xlsx_marks(xml: bytes, is_stale: bool) -> Marks:
    """Programs that cannot calculate save a formula as 0, and mark the workbook as stale."""
    marks, line = Marks(), 0
    is_stale = is_stale or bool(re.search(rb"""\sfullCalcOnLoad=["'](?:1|true)""", xml))
    for tag, element in _elements(xml, "col", "row") if _WORTH_PARSING.search(xml) else ():
        is_hidden = element.get("hidden") in _TRUE or "0" in map(element.get, ("ht", "width"))
        if tag == "col":
            ends = int(element.get("min", 1)) - 1, int(element.get("max", 0))
            marks.hidden_columns += [ends] * is_hidden
            continue
        line, column = int(element.get("r", line + 1)), -1
        marks.hidden_lines += [(line, line + 1)] * is_hidden
        for cell in element:
            column = _column(cell.get("r", ""), column + 1)
            parts = {_local(part.tag): part.text or "" for part in cell}
            if cell.get("t") == "e":
                marks.failed.append((line, column, parts.get("v") or _UNSAVED))
            elif "f" not in parts:
                continue
            elif not parts.get("v") and (is_stale or cell.get("t") not in ("str", "inlineStr")):
                marks.failed.append((line, column, _UNSAVED))
            elif is_stale and re.fullmatch(r"0(?:\.0*)?", parts["v"]):
                marks.failed.append((line, column, _UNCALCULATED))
            elif is_stale:
                marks.stale.append((line, column))
    return marks


def _ods_marks(xml: bytes, max_cells: int) -> dict[str, Marks]:
    by_name, marks, line, width = {}, Marks(), 1, 0
    for tag, element in _elements(xml, "table", "table-column", "table-row"):
        given = _attributes(element)
        is_hidden = given["visibility"] in ("collapse", "filter")
        if tag == "table":
            by_name[given["name"]], marks, line, width = marks, Marks(), 1, 0
        elif tag == "table-column":
            columns = width, (width := width + _count(given, "columns-repeated"))
            marks.hidden_columns += [columns] * is_hidden
        else:
            lines = line, (line := line + _count(given, "rows-repeated"))
            marks.hidden_lines += [lines] * is_hidden
            _add_ods_cells(element, lines, marks, max_cells)
    return by_name


def _add_ods_cells(row: Element, lines: Span, marks: Marks, max_cells: int) -> None:
    end = 0
    for cell in row:
        given = _attributes(cell)
        first, end = end, end + _count(given, "columns-repeated")
        height, width = _count(given, "rows-spanned"), _count(given, "columns-spanned")
        if height * width > 1:
            marks.merged.append(((lines[0], lines[0] + height), (first, first + width)))
        types = [value for key, value in cell.items() if _local(key) == "value-type"]
        if "error" in types or (given["formula"] and not types and not len(cell)):
            if (lines[1] - lines[0]) * (end - first) > max_cells:
                raise MemoryError
            text = "".join(cell.itertext()).strip() or _UNSAVED
            marks.failed += [(n, c, text) for n in range(*lines) for c in range(first, end)]


def _elements(xml: bytes, *tags: str) -> Iterator[tuple[str, Element]]:
    """Each as it ends, to be forgotten afterwards."""
    for _, element in iterparse(io.BytesIO(xml)):
        if (tag := _local(element.tag)) in tags:
            yield tag, element
            element.clear()


def _attributes(element: Element) -> dict[str, str]:
    return defaultdict(str, {_local(key): value for key, value in element.items()})


def _count(attributes: dict[str, str], what: str) -> int:
    return int(attributes[f"number-{what}"] or 1)


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _column(reference: str, default: int) -> int:
    letters = reversed(reference.upper().rstrip("0123456789"))
    number: int = sum((ord(letter) - ord("@")) * 26**at for at, letter in enumerate(letters))
    return number - 1 if number else default


if __name__ == "__main__":
    main(int(sys.argv[1]))
