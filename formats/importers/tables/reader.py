"""A model's tables, from the sheets of a workbook or the CSV files of a folder."""

from pathlib import Path

from ....trusses.errors import located
from ...sheets.sheet import MAX_ROWS, Sheet, read_csv
from ...sheets.workbook import read_workbook
from ...text import MAX_FILE_BYTES, read_bytes, read_text
from ..draft import Draft, refusal
from .assembly import assemble
from .columns import ModelTable, find_header, read_table
from .measures import Measures
from .vocabulary import MECHANICAL, TABLES, kind_of, plain

MAX_TABLES = 250


def read_book(path: Path) -> Draft:
    with located(str(path)):
        sheets = read_workbook(read_bytes(path))
    return _read(path, {f'{path}: sheet "{sheet.name}"': sheet for sheet in sheets})


def read_folder(path: Path) -> Draft:
    try:
        files = [
            file
            for file in sorted(path.iterdir())
            if file.suffix.lower() in (".csv", ".tsv") and file.is_file() and file.name[0] != "."
        ]
        size = sum(file.stat().st_size for file in files)
    except OSError as error:
        raise refusal(str(path), f"cannot be read: {error.strerror}") from None
    if size > MAX_FILE_BYTES:
        raise refusal(str(path), f"its tables exceed the limit of {MAX_FILE_BYTES >> 20} MiB")
    return _read(path, {str(file): _csv_sheet(file) for file in files})


def _csv_sheet(file: Path) -> Sheet:
    text, kind = read_text(file), kind_of(file.stem) or "nodes"
    with located(str(file)):
        return read_csv(file.stem, text, lambda top: find_header(top, kind)[0])


def _read(path: Path, sheets: dict[str, Sheet]) -> Draft:
    """`sheets` are known by their place."""
    if len(sheets) > MAX_TABLES or sum(len(sheet.rows) for sheet in sheets.values()) > MAX_ROWS:
        raise refusal(str(path), f"the limit is {MAX_TABLES} tables with {MAX_ROWS:,} rows in all")
    draft, measures = Draft(), Measures()
    kinds = {place: kind_of(sheet.name) for place, sheet in sheets.items() if sheet.rows}
    for kind in ("nodes", "members"):
        if kind not in kinds.values():
            raise refusal(
                str(path), f'there is no table of {kind}; name a sheet or a CSV file "{kind}"'
            )
    tables: dict[str, list[ModelTable]] = {kind: [] for kind in TABLES}
    for kind in ("nodes", "loads", "members", "supports", "sections", "materials"):  # units' order
        tables[kind] = [read_table(p, sheets[p], kind, measures) for p in kinds if kinds[p] == kind]
    for place in (place for place, kind in kinds.items() if kind is None):
        _pass_over(place, sheets[place], draft)
    measures.check()
    draft.units = measures.units
    assemble(tables, draft)
    return draft


def _pass_over(place: str, sheet: Sheet, draft: Draft) -> None:
    headings = [cell for row in sheet.rows[:3] for cell in row.cells if len(cell.split()) < 4]
    is_aside = plain(sheet.name).startswith(("note", "readme", "result"))
    if not is_aside and any(MECHANICAL.search(plain(text)) for text in (sheet.name, *headings)):
        raise refusal(
            f"{place}: line {sheet.rows[0].line}",
            "this table is not understood, and may bear on the truss; name it nodes, members, "
            'supports, loads, sections or materials, or start its name with "notes"',
        )
    draft.notes.append(f"{place} is left out")
