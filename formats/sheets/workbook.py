"""The sheets of a workbook: xlsx, xlsm, xlsb, xls or ods."""

import io
import json
import re
import subprocess
import sys
import zipfile
from typing import Any

from ...trusses.errors import ProblemError
from . import workbook_child
from .cells import Failed, Numeral, Row
from .ranges import CellRange
from .sheet import Sheet

MAX_UNPACKED_BYTES = 128 * 2**20
MAX_CELLS = 5_000_000  # in the rectangles from A1 to each sheet's last cell
MAX_SECONDS = 30

_DAMAGED = "this is no workbook, or is damaged or has a password; save it again, or as CSV"


def read_workbook(content: bytes) -> list[Sheet]:
    """A formula gives the value that was saved with it. Nothing in the file is run."""
    if content.startswith(b"PK"):
        _check_unpacked_size(content)
    command = [sys.executable, "-P", workbook_child.__file__, str(MAX_CELLS)]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=MAX_SECONDS)
    except subprocess.TimeoutExpired:
        raise ProblemError(f"it is not read after {MAX_SECONDS} s; save the table as CSV") from None
    if done.returncode == 0:
        return [_sheet(**entry) for entry in json.loads(done.stdout)]
    if re.search(rb"MemoryError|memory allocation|Cell limit", done.stderr):
        raise ProblemError(
            f"its sheets span more than the limit of {MAX_CELLS:,} cells; "
            "delete any cells far from the table, or save it as CSV"
        )
    if b"ModuleNotFoundError" in done.stderr:
        raise ProblemError("reading a workbook needs python-calamine; install it with pip")
    raise ProblemError(_DAMAGED)


def _check_unpacked_size(content: bytes) -> None:
    """An archive that understates its size meets the child's limits instead."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OverflowError):
        raise ProblemError(_DAMAGED) from None
    if size > MAX_UNPACKED_BYTES:
        raise ProblemError(
            f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MiB; "
            "save the table by itself"
        )


def _sheet(name: str, is_hidden: bool, grid: list[list[object]], marks: dict[str, Any]) -> Sheet:
    """`marks` are the fields of the child's `Marks`."""
    rows = [Row(line, list(map(_text, row))) for line, row in enumerate(grid, start=1)]
    for line, column, text in marks["failed"]:
        rows[line - 1].cells[column] = Failed(text)
    return Sheet(
        name,
        [row for row in rows if any(row.cells)],
        is_hidden=is_hidden,
        merged=[CellRange(range(*lines), range(*columns)) for lines, columns in marks["merged"]],
        hidden_lines=[range(*ends) for ends in sorted(marks["hidden_lines"])],
        hidden_columns=[range(*ends) for ends in marks["hidden_columns"]],
        stale=set(map(tuple, marks["stale"])),
        is_opaque=marks["is_opaque"],
    )


def _text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Numeral(repr(value).removesuffix(".0"))
    return str(value).strip()
