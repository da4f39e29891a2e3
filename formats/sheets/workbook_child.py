"""A program of its own: a workbook on standard input, its sheets as JSON on standard output.

The library fills a sheet's whole rectangle, which may take gigabytes or end its process. So a
damaged file, or one stray cell far from the rest, must not reach it in the user's own process.
"""

import io
import json
import re
import sys
import zipfile
from contextlib import suppress

MEMORY_BYTES = 2**30

# Cells of an xlsx file that the library would read as empty, and the same cells as text.
_FAILED_FORMULAS = {
    rb"""(<(?:\w{1,20}:)?c\s[^<>]{0,200}?\bt=)["']e["']""": rb'\1"str"',
    rb'(<c r="\w+"(?: s="\d+")?)><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>': (
        rb'\1 t="str"><v>a formula with no saved value</v></c>'
    ),
}


def main(max_cells: int) -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    book = CalamineWorkbook.from_filelike(io.BytesIO(_with_errors_as_text(sys.stdin.buffer.read())))
    sheets, cells = [], 0
    for entry in book.sheets_metadata:
        if entry.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(entry.name)
            last_row, last_column = sheet.end or (0, 0)
            if (cells := cells + (last_row + 1) * (last_column + 1)) > max_cells:
                raise MemoryError
            is_hidden = entry.visible != SheetVisibleEnum.Visible
            sheets.append([entry.name, is_hidden, sheet.to_python(skip_empty_area=False)])
    sys.stdout.write(json.dumps(sheets, default=str))


def _with_errors_as_text(content: bytes) -> bytes:
    """An empty load counts as zero, so a cell such as #REF! must not pass for empty."""
    if not content.startswith(b"PK"):
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    changes = 0
    for name in (name for name in parts if name.startswith("xl/") and name.endswith(".xml")):
        for cell, as_text in _FAILED_FORMULAS.items():
            parts[name], count = re.subn(cell, as_text, parts[name])
            changes += count
    if not changes:
        return content
    with zipfile.ZipFile(book := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return book.getvalue()


if __name__ == "__main__":
    main(int(sys.argv[1]))
