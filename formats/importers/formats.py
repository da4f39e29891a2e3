"""The formats that can be imported."""

from collections.abc import Callable
from pathlib import Path

from ...trusses.errors import listing
from .abaqus.reader import read_abaqus
from .draft import Draft, refusal
from .dxf import read_dxf
from .nastran.reader import read_nastran
from .tables.reader import read_book, read_folder

READERS: dict[tuple[str, ...], Callable[[Path], Draft]] = {
    (".bdf", ".nas", ".dat", ".blk", ".bulk"): read_nastran,
    (".inp",): read_abaqus,
    (".dxf",): read_dxf,
    (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"): read_book,
}


def read_model(path: Path) -> Draft:
    try:
        is_folder, is_file = path.is_dir(), path.is_file()
    except OSError as error:
        raise refusal(str(path), f"cannot be read: {error.strerror}") from None
    if is_folder:
        return read_folder(path)
    if not is_file:
        raise refusal(str(path), "there is no such file or folder")
    for suffixes, read in READERS.items():
        if path.suffix.lower() in suffixes:
            return read(path)
    known = listing((suffix for suffixes in READERS for suffix in suffixes), "or", most=20)
    raise refusal(
        str(path), f"the suffix tells the format; give a {known} file, or a folder of CSV files"
    )
