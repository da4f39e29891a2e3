"""A model's tables, from the sheets of a workbook or from CSV files."""

from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ....trusses.errors import ProblemError, listing, located, suggestion
from ...sheets.cells import Row
from ...sheets.ranges import EVERY_CELL, CellRange, blocks
from ...sheets.sheet import MAX_ROWS, Sheet, find_sheet, read_csv
from ...sheets.workbook import read_workbook
from ...text import MAX_FILE_BYTES, read_bytes, read_text
from ...validation import shown
from ...wording import quoted
from ..draft import Choices, Draft, refusal
from .assembly import assemble
from .columns import Layout, find_header, headed_layout, told_layout
from .entries import ModelTable, TableReader
from .measures import Measures
from .survey import HEADINGS, survey
from .vocabulary import MECHANICAL, TABLES, kind_of, plain

MAX_TABLES = 250
CSV_SUFFIXES = (".csv", ".tsv")

_ORDER = ("nodes", "loads", "members", "supports", "sections", "materials")  # in which units count


class _Found(NamedTuple):
    kind: str
    name: str  # of its sheet, or its file
    layout: Layout


def read_book(path: Path, choices: Choices) -> Draft:
    with located(str(path)):
        sheets = {sheet.name: sheet for sheet in read_workbook(read_bytes(path))}
    return _Model(path, sheets, {name: f'{path}: sheet "{name}"' for name in sheets}).read(choices)


def read_csv_files(path: Path, choices: Choices) -> Draft:
    """One file, or those of a folder."""
    try:
        files = [
            file
            for file in (sorted(path.iterdir()) if path.is_dir() else [path])
            if file.suffix.lower() in CSV_SUFFIXES and file.is_file() and file.name[0] != "."
        ]
        size = sum(file.stat().st_size for file in files)
    except OSError as error:
        raise refusal(str(path), f"cannot be read: {error.strerror}") from None
    if size > MAX_FILE_BYTES:
        raise refusal(str(path), f"its tables exceed the limit of {MAX_FILE_BYTES >> 20} MiB")
    sheets = {file.name: _csv_sheet(file) for file in files}
    return _Model(path, sheets, {file.name: str(file) for file in files}).read(choices)


def _csv_sheet(file: Path) -> Sheet:
    text, kind = read_text(file), kind_of(file.stem)

    def fit(top: list[Row]) -> int:
        """In a file that may hold anything, one known heading is chance."""
        count = max(find_header(top, each)[0] for each in ([kind] if kind else TABLES))
        return count if kind or count > 1 else 0

    with located(str(file)):
        return read_csv(file.stem, text, fit)


class _Model:
    """`sheets` and their `places`, for messages, are known by the name of the sheet or file."""

    def __init__(self, path: Path, sheets: dict[str, Sheet], places: dict[str, str]) -> None:
        if len(sheets) > MAX_TABLES or sum(len(s.rows) for s in sheets.values()) > MAX_ROWS:
            raise refusal(
                str(path), f"the limit is {MAX_TABLES} tables with {MAX_ROWS:,} rows in all"
            )
        self.path, self.sheets, self.places, self.draft = path, sheets, places, Draft()
        self.measures = Measures()

    def read(self, choices: Choices) -> Draft:
        if choices.tables:
            found = [self._told(*table) for table in choices.tables]
            tables = self._tables(found, "add --table {0} WHERE COLUMNS", counts_rows=True)
            self._name_the_rest(found)
        else:
            try:
                tables = self._named_tables()
            except ProblemError as error:
                raise ProblemError(f"{error}{survey(self.sheets, self.measures)}") from None
        if any(sheet.is_opaque for sheet in self.sheets.values()):
            self.draft.notes.append(
                f"{self.path}: in this format, hidden rows and failed formulas go unnoticed, and "
                "in xlsb merged cells too; save it as xlsx to have them checked"
            )
        assemble(tables, self.draft)
        return self.draft

    def _named_tables(self) -> dict[str, list[ModelTable]]:
        filled = {name: sheet for name, sheet in self.sheets.items() if sheet.rows}
        kinds = {name: kind_of(s.name) for name, s in filled.items() if not s.is_hidden}
        for kind in ("nodes", "members"):  # "notes on nodes" count only for want of another
            if any(kinds[name] == kind and not filled[name].is_aside for name in kinds):
                kinds |= {n: None for n in kinds if kinds[n] == kind and filled[n].is_aside}
        found = [self._named(kind, name) for name, kind in kinds.items() if kind]
        tables = self._tables(found, 'name a sheet or a CSV file "{0}"', counts_rows=False)
        for name, sheet in filled.items():
            if not kinds.get(name):
                _pass_over(self.places[name], sheet, self.draft)
        for kind in ("nodes", "members", "supports"):
            if len(names := [table.name for table in tables[kind]]) > 1:
                self.draft.notes.append(f"{quoted(names)} are read together, as the {kind}")
        return tables

    def _named(self, kind: str, name: str) -> _Found:
        with located(self.places[name]):
            return _Found(kind, name, headed_layout(self.sheets[name], EVERY_CELL, kind))

    def _told(self, kind: str, where: str, columns: str) -> _Found:
        with located(f"--table {kind[:20]} {where[:80]}"):
            if (kind := kind.casefold()) not in TABLES:
                cure = suggestion(kind, TABLES) or f"; give {listing(TABLES, 'or')}"
                raise ProblemError(f"{shown(kind)} is no kind of table{cure}")
            name, cells = self._locate(where)
            sheet, meanings = self.sheets[name], [word.strip() for word in columns.split(",")]
            if not cells.keep(sheet.rows):
                raise ProblemError("these cells are empty")
            if columns.strip().casefold() == HEADINGS:
                return _Found(kind, name, headed_layout(sheet, cells, kind))
            return _Found(kind, name, told_layout(sheet, cells, kind, meanings))

    def _locate(self, where: str) -> tuple[str, CellRange]:
        """From `Sheet`, `Sheet!A2:D9` or, where there is but one sheet, `A2:D9`."""
        if name := self._name(where):
            return name, EVERY_CELL
        before, mark, cells = where.rpartition("!")
        if name := self._name(before) or self._name(before.strip("'").replace("''", "'")):
            return name, CellRange.parse(cells)
        if not mark and ":" in cells and len(self.sheets) == 1:
            return next(iter(self.sheets)), CellRange.parse(cells)
        raise ProblemError(
            f"{self.path} has no sheet or file {shown(before or where)}; "
            f"there are {quoted(self.sheets) or 'none'}"
        )

    def _name(self, typed: str) -> str | None:
        sheet = self.sheets.get(typed) or find_sheet(list(self.sheets.values()), typed)
        return next((name for name, own in self.sheets.items() if own is sheet), None)

    def _tables(
        self, found: Sequence[_Found], cure: str, *, counts_rows: bool
    ) -> dict[str, list[ModelTable]]:
        for kind in ("nodes", "members"):
            if all(table.kind != kind for table in found):
                raise refusal(str(self.path), f"there is no table of {kind}; {cure.format(kind)}")
        visible = [sheet for sheet in self.sheets.values() if not sheet.is_hidden]
        reader = TableReader(visible, self.measures, self.draft.notes, counts_rows=counts_rows)
        tables: dict[str, list[ModelTable]] = {kind: [] for kind in _ORDER}
        for kind, name, layout in sorted(found, key=lambda table: _ORDER.index(table.kind)):
            sheet = self.sheets[name]
            tables[kind].append(reader.read(self.places[name], sheet, kind, layout))
        self.measures.check()
        self.draft.units = self.measures.units
        return tables

    def _name_the_rest(self, found: Sequence[_Found]) -> None:
        for name, sheet in self.sheets.items():
            rows = sheet.rows
            for table in (table for table in found if table.name == name):
                rows = table.layout.cells.drop(rows)
            if rows and rows is sheet.rows:
                self.draft.notes.append(f"{self.places[name]} is left out")
            elif rows:
                parts = listing(map(_described, islice(blocks(rows), 1000)), most=8)
                self.draft.notes.append(f"{self.places[name]}: cells left out: {parts}")


def _described(rows: list[Row]) -> str:
    return f"{CellRange.around(rows)} ({shown(next(filter(None, rows[0].cells)))})"


def _pass_over(place: str, sheet: Sheet, draft: Draft) -> None:
    headings = [cell for row in sheet.rows[:3] for cell in row.cells if len(cell.split()) < 4]
    is_input = not (sheet.is_aside or sheet.is_hidden)
    if is_input and any(MECHANICAL.search(plain(text)) for text in (sheet.name, *headings)):
        raise refusal(
            f"{place}: line {sheet.rows[0].line}",
            "this table is not understood, and may bear on the truss; name it nodes, members, "
            'supports, loads, sections or materials, or start its name with "notes"',
        )
    draft.notes.append(f"{place} is {'hidden, and ' * sheet.is_hidden}left out")
