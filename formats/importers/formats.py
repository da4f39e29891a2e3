"""The formats that can be imported, and which of them a model is in."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ...trusses.errors import listing, located
from ..text import read_bytes
from .abaqus.reader import read_abaqus
from .draft import Choices, Draft, refusal
from .dxf import read_dxf
from .nastran.reader import read_nastran
from .tables.reader import CSV_SUFFIXES, read_book, read_csv_files


class Format(NamedTuple):
    name: str
    suffixes: tuple[str, ...]
    read: Callable[[Path, Choices], Draft]
    takes: tuple[str, ...] = ()  # of the fields of `Choices`
    sign: bytes | None = None  # matches a line of this format alone; solvers share their suffixes


_CSV = Format("tables", CSV_SUFFIXES, read_csv_files, ("tables",))
FORMATS = (
    Format(
        "Nastran",
        (".bdf", ".nas", ".dat", ".blk", ".bulk"),
        lambda path, _: read_nastran(path),
        sign=rb"CEND\s*$|BEGIN +BULK|GRID\*?[ \t,]+\d",
    ),
    Format(
        "Abaqus or CalculiX",
        (".inp",),
        lambda path, _: read_abaqus(path),
        sign=rb"\*(?:NODE|ELEMENT|HEADING|STEP|INCLUDE)[ \t]*(?:,[ \t]*[A-Z]|$)",
    ),
    Format("a drawing", (".dxf",), read_dxf, ("layers", "skipped_blocks")),
    Format("tables", (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"), read_book, ("tables",)),
    _CSV,
)
_OPTIONS = {"tables": "--table", "layers": "--layer", "skipped_blocks": "--skip-block"}


def read_model(path: Path, choices: Choices) -> Draft:
    try:
        is_folder, is_file = path.is_dir(), path.is_file()
    except OSError as error:
        raise refusal(str(path), f"cannot be read: {error.strerror}") from None
    if not (is_folder or is_file):
        raise refusal(str(path), "there is no such file or folder")
    chosen = _CSV if is_folder else _format_of(path)
    for key, option in _OPTIONS.items():
        if getattr(choices, key) and key not in chosen.takes:
            raise refusal(str(path), f"this is read as {chosen.name}, so {option} has no effect")
    return chosen.read(path, choices)


def _format_of(path: Path) -> Format:
    """By the suffix, unless the content is that of another solver only."""
    named = next((known for known in FORMATS if path.suffix.lower() in known.suffixes), None)
    if named and not named.sign:
        return named
    with located(str(path)):
        text = read_bytes(path).translate(bytes.maketrans(b"\r", b"\n"), b"\0\xef\xbb\xbf\xff\xfe")
    flags = re.IGNORECASE | re.MULTILINE
    fitting = [f for f in FORMATS if f.sign and re.search(rb"^[ \t]*(?:%b)" % f.sign, text, flags)]
    if chosen := fitting[0] if len(fitting) == 1 else named:
        return chosen
    known = listing((suffix for known in FORMATS for suffix in known.suffixes), "or", most=20)
    raise refusal(
        str(path), f"the suffix tells the format; give a {known} file, or a folder of CSV files"
    )
