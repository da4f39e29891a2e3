"""A model's tables, from the sheets of a workbook or the CSV files of a folder."""

from itertools import islice
from pathlib import Path

from ....trusses.errors import located
from ...sheets.cells import DELIMITERS, csv_rows
from ...sheets.workbook import read_sheets
from ...text import MAX_FILE_BYTES, read_bytes, read_text
from ..draft import Draft, refusal
from .assembly import assemble
from .columns import HEADER_ROWS, Grid, Table, find_header, read_table
from .measures import Measures
from .vocabulary import MECHANICAL, TABLES, kind_of, plain

MAX_ROWS = 200_000
MAX_TABLES = 250


def read_workbook(path: Path) -> Draft:
    with located(str(path)):
        sheets = read_sheets(read_bytes(path))
    return _read(path, [Grid(f'{path}: sheet "{s.name}"', s.name, s.rows) for s in sheets])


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
    return _read(path, [_csv_grid(file) for file in files])


def _csv_grid(file: Path) -> Grid:
    text, kind = read_text(file), kind_of(file.stem) or "nodes"

    def fit(delimiter: str) -> int:
        return find_header(list(islice(csv_rows(text[:100_000], delimiter), HEADER_ROWS)), kind)[0]

    with located(str(file)):
        delimiter = max(DELIMITERS, key=fit)
        rows = list(islice(csv_rows(text, delimiter), MAX_ROWS + 1))
    return Grid(str(file), file.stem, rows, delimiter)


def _read(path: Path, grids: list[Grid]) -> Draft:
    if len(grids) > MAX_TABLES or sum(len(grid.rows) for grid in grids) > MAX_ROWS:
        raise refusal(str(path), f"the limit is {MAX_TABLES} tables with {MAX_ROWS:,} rows in all")
    draft, measures = Draft(), Measures()
    kinds = [(kind_of(grid.name), grid) for grid in grids if grid.rows]
    for kind in ("nodes", "members"):
        if kind not in dict(kinds):
            raise refusal(
                str(path), f'there is no table of {kind}; name a sheet or a CSV file "{kind}"'
            )
    tables: dict[str, list[Table]] = {kind: [] for kind in TABLES}
    for kind in ("nodes", "loads", "members", "supports", "sections", "materials"):  # units' order
        tables[kind] = [read_table(grid, kind, measures) for own, grid in kinds if own == kind]
    for grid in (grid for kind, grid in kinds if kind is None):
        _pass_over(grid, draft)
    measures.check()
    draft.units = measures.units
    assemble(tables, draft)
    return draft


def _pass_over(grid: Grid, draft: Draft) -> None:
    headings = [cell for row in grid.rows[:3] for cell in row.cells if len(cell.split()) < 4]
    is_aside = plain(grid.name).startswith(("note", "readme", "result"))
    if not is_aside and any(MECHANICAL.search(plain(text)) for text in (grid.name, *headings)):
        raise refusal(
            f"{grid.place}: line {grid.rows[0].line}",
            "this table is not understood, and may bear on the truss; name it nodes, members, "
            'supports, loads, sections or materials, or start its name with "notes"',
        )
    draft.notes.append(f"{grid.place} is left out")
