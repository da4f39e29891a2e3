"""The Parquet files of one folder, and which runs count from each.

A run's rows lie together in one file. So a run that is in two files was copied, by hand or by a
sync client, and the copy may be older or newer than the file that it came from.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ...formats.wording import counted
from ...trusses.errors import ProblemError, warn
from ...trusses.model import Integers
from .files import patiently
from .folder import Manifest, canonical_json, parquet_files

SMALL_FILE = 2**19  # bytes; a smaller file is replaced by a longer one, not followed by another

NO_RUNS = np.empty(0, np.int64)


class Part(NamedTuple):
    path: Path
    runs: Integers  # the ids of those that count from this file
    repeats: Integers  # of those that count from another


def part_name(number: int) -> str:
    return f"part-{number:06d}.parquet"


def part_number(path: Path) -> int | None:
    """None for a name that the writer did not give."""
    name = re.fullmatch(r"part-(\d+)", path.stem)
    return int(name[1]) if name else None


def list_parts(folder: Path) -> list[Part]:
    """A run counts from the first file that has it, and files with our own names come first."""
    found = {}
    for path in sorted(parquet_files(folder), key=lambda path: part_number(path) is None):
        with suppress(FileNotFoundError):  # a resumed study has just removed it
            found[path] = run_ids(path)
    ids = np.concatenate([NO_RUNS, *found.values()])
    is_first = np.zeros(len(ids), bool)
    is_first[np.unique(ids, return_index=True)[1]] = True
    firsts = np.split(is_first, np.cumsum([len(ids) for ids in found.values()], dtype=np.int64))
    return [
        Part(path, ids[first], ids[~first])
        for (path, ids), first in zip(found.items(), firsts[:-1], strict=True)
    ]


def survey(folder: Path) -> list[Part]:
    """As `list_parts`, with a warning for each file that would mislead another reader."""
    parts = list_parts(folder)
    for path, runs, repeats in parts:
        if len(repeats):
            cure = "remove the file"
            if len(runs):
                cure = (
                    f"it is the only file with {counted(len(runs), 'other run')}, so keep it and "
                    "run the study again, which takes the repeats out"
                )
            warn(
                f"{path}: repeats {counted(len(repeats), 'run')} of another file. angeltruss "
                f"counts each once, but plain pandas would count it twice; {cure}"
            )
    for path in sorted(folder.glob("[!._]*.parquet?*")):
        if path.suffix != ".parquet":
            warn(
                f"{path}: ignored, as its name does not end in .parquet, but plain pandas would "
                "read it; if it is a copy, move it out of the folder"
            )
    return parts


def relabelled(runs: pa.Table, manifest: Manifest) -> pa.Table:
    """With the manifest's labels, which grow when a method gains a variant to be told from."""
    labels = {(v.method, canonical_json(v.parameters)): v.label for v in manifest.variants}
    methods, parameters, stored = (
        runs.select(["method", "parameters", "variant"]).to_pydict().values()
    )
    current = list(map(labels.get, zip(methods, parameters, strict=True), stored))
    if current == stored:
        return runs
    place = runs.schema.get_field_index("variant")
    return runs.set_column(place, "variant", pa.array(current, pa.string()))


def run_ids(path: Path) -> Integers:
    return np.asarray(read_part(path, ["run_id"])["run_id"].unique(), np.int64)


def runs_of(folder: Path, methods: Collection[str]) -> Integers:
    """The ids of these methods' runs."""
    found = [NO_RUNS]
    for path in parquet_files(folder) if methods else ():
        runs = read_part(path, ["run_id", "method"]).to_pydict().values()
        found.append(np.array([i for i, name in zip(*runs, strict=True) if name in methods], int))
    return np.concatenate(found)


def read_part(path: Path, columns: Sequence[str] | None = None) -> pa.Table:
    with open_part(path, columns or ["run_id"]) as file:
        return file.read(columns, use_threads=False)


@contextmanager
def open_part(path: Path, columns: Sequence[str]) -> Iterator[pq.ParquetFile]:
    """One state of a file that has these columns. Raises `FileNotFoundError` if it is gone."""
    try:
        with patiently(lambda: _open(path)) as handle:
            file = pq.ParquetFile(handle)
            if absent := set(columns) - set(file.schema_arrow.names):
                raise pa.ArrowInvalid(f"it has no column {min(absent)}")
            yield file
    except (OSError, pa.ArrowException) as error:
        if isinstance(error, FileNotFoundError) and not path.is_symlink():
            raise
        if isinstance(error, OSError) and error.errno:  # the system's complaint, not Parquet's
            raise ProblemError(
                f"{path}: cannot be read ({error.strerror}); the file itself may be sound, so "
                "check the disk or mount and your rights to it, and try again"
            ) from None
        raise ProblemError(
            f"{path}: damaged, or not part of this study ({error}); restore or remove it"
        ) from None


def _open(path: Path) -> pa.NativeFile:
    """A file that may still grow is read at one go, so that no handle outlasts its replacement."""
    if path.stat().st_size <= SMALL_FILE:
        return pa.BufferReader(path.read_bytes())
    return pa.OSFile(str(path))
