"""Writes a stored study so that it is whole at every moment: each file appears by a rename."""

import hashlib
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ...formats.wording import counted
from ...trusses.errors import ProblemError, warn
from ...trusses.model import Integers
from .files import patiently, scratch_file, write_whole
from .folder import FORMAT, Manifest, StudyFolder, parquet_files
from .lock import LEASE, LOCK
from .migration import StoredProblems
from .parts import (
    NO_RUNS,
    SMALL_FILE,
    Part,
    list_parts,
    part_name,
    part_number,
    read_part,
    relabelled,
    run_ids,
    runs_of,
)
from .schema import RUNS, encode, evaluations_schema
from .superseded import copy_runs_aside

_UNDER_CONSTRUCTION = ".creating"  # marks a folder as ours until it has a manifest
_CLUTTER = {LOCK, LEASE, ".DS_Store", "Thumbs.db", "desktop.ini", "lost+found"}


def stored_manifest(folder: StudyFolder) -> Manifest | None:
    """The manifest, or None if the folder is free for a new study. This changes nothing."""
    try:
        names = {path.name for path in folder.path.iterdir()} - _CLUTTER
    except FileNotFoundError:
        return None
    except OSError as error:
        raise ProblemError(
            f"{folder.path}: cannot hold a study ({error.strerror}); give another folder"
        ) from None
    if folder.manifest.name in names:
        return folder.read_manifest()
    if names and _UNDER_CONSTRUCTION not in names:
        raise ProblemError(
            f"{folder.path}: holds something other than a study ({min(names)}); "
            "give a new or empty folder"
        )
    return None


def finished_runs(folder: StudyFolder, but_for: Collection[str] = ()) -> Integers:
    """The ids of the stored runs, ascending, but for those of some methods."""
    ids = np.concatenate([NO_RUNS, *(part.runs for part in list_parts(folder.runs))])
    return np.sort(ids[~np.isin(ids, runs_of(folder.runs, but_for))])


class StudyWriter:
    """Creates a study or takes it up again, and adds finished runs. Hold `lock_folder` first.

    `files` are the texts that go with it. Runs that are not among the `finished` are taken out,
    so those of the methods to `redo` are first copied to the folder `set_aside`.
    """

    def __init__(
        self,
        folder: StudyFolder,
        manifest: Manifest,
        finished: Integers,
        files: Mapping[Path, str],
        redo: Collection[str] = (),
    ) -> None:
        self._folder = folder
        self._runs = _Appender(folder.runs, folder.path)
        self._logs = {
            p.name: _Appender(folder.evaluations(p), folder.path) for p in manifest.problems
        }

        # Everything is read before anything is written, so a damaged folder stays as it is.
        untidy = self._untidy(finished)

        marker = folder.path / _UNDER_CONSTRUCTION
        self.set_aside: Path | None = None
        superseded: tuple[str, ...] = ()
        if folder.manifest.exists():
            stored = folder.read_manifest()
            self.set_aside = copy_runs_aside(folder, stored, {*redo} - {*stored.superseded})
            superseded = tuple(sorted({*redo, *stored.superseded}))
            # This one rename ends all old runs of those methods, and keeps an older release from
            # reading, or adding to, a folder of two formats.
            self.set_manifest(
                stored.model_copy(update={"format": FORMAT, "superseded": superseded})
            )
        else:
            marker.touch()
        self._runs.create(RUNS)
        for problem in manifest.problems:
            self._logs[problem.name].create(evaluations_schema(problem.layout))
        for path, text in files.items():
            self._update(path, text.encode())
        self.set_manifest(manifest.model_copy(update={"superseded": superseded}))
        marker.unlink(missing_ok=True)

        for part in untidy:
            self._tidy(part, finished)
        self._bring_runs_up_to_date()
        self.set_manifest(manifest)

    def set_manifest(self, manifest: Manifest) -> None:
        self._update(self._folder.manifest, manifest.as_json())
        self.manifest = manifest

    def add(self, problem: str, rows: Sequence[Mapping[str, Any]], evaluations: bytes) -> None:
        """Store runs of one problem. The log goes first, since a run exists once it has a row."""
        self._logs[problem].append(evaluations)
        self._runs.append(encode(pa.Table.from_pylist(rows, RUNS)))

    def remove(self, ids: Integers) -> None:
        """Take out runs that have proved wrong, with their logs."""
        finished = np.setdiff1d(finished_runs(self._folder), ids)
        for appender in (self._runs, *self._logs.values()):
            appender.growing = False
        for part in self._untidy(finished):
            self._tidy(part, finished)

    def _untidy(self, finished: Integers) -> list[Part]:
        """The files of `runs` come first, since a run must not outlast its log."""
        return [
            part
            for appender in (self._runs, *self._logs.values())
            for part in list_parts(appender.folder)
            if len(part.repeats) or not _among(part.runs, finished).all()
        ]

    def _bring_runs_up_to_date(self) -> None:
        """The first file goes last: pandas takes its columns from it, so all gain one at once."""
        problems = StoredProblems(self._folder, self.manifest)
        for path in reversed(parquet_files(self._folder.runs)):
            runs = read_part(path)
            if (current := relabelled(problems.completed(runs), self.manifest)) is not runs:
                write_whole(path, encode(current), self._folder.path)

    def _tidy(self, part: Part, finished: Integers) -> None:
        """Take out the runs that another file has too, and those that are not finished."""
        if len(part.repeats):
            self._keep_copy(part)
        table, wanted = read_part(part.path), part.runs[_among(part.runs, finished)]
        kept = table.filter(np.isin(table["run_id"].to_numpy(), wanted))
        if len(kept) or parquet_files(part.path.parent) == [part.path]:
            write_whole(part.path, encode(kept), self._folder.path)
        else:
            patiently(part.path.unlink)

    def _keep_copy(self, part: Part) -> None:
        root, content = self._folder.path, part.path.read_bytes()
        digest = hashlib.sha256(content).hexdigest()[:8]  # a later copy may have the same name
        place = self._folder.copies / digest / part.path.relative_to(root)
        write_whole(place, content, root)
        warn(
            f"{part.path}: repeated {counted(len(part.repeats), 'run')} of another file, which "
            "plain pandas would count twice. The repeats are now taken out, and the file as it "
            f"was is kept in {place.parent}"
        )

    def _update(self, path: Path, content: bytes) -> None:
        if not path.exists() or path.read_bytes() != content:
            write_whole(path, content, self._folder.path)


class _Appender:
    """Adds rows to a folder of Parquet files with one schema."""

    def __init__(self, folder: Path, drafts: Path) -> None:
        self.folder, self._drafts = folder, drafts
        self._number = max((part_number(path) or 0 for path in parquet_files(folder)), default=0)

    @property
    def _newest(self) -> Path:
        return self.folder / part_name(self._number)

    def create(self, schema: pa.Schema) -> None:
        """Give the folder a file without rows, so that it reads with its columns from the start."""
        empty = encode(pa.Table.from_batches([], schema))
        if not self.folder.is_dir():
            draft = scratch_file(self.folder.parent)
            write_whole(draft / self._newest.name, empty, self._drafts)
            patiently(lambda: draft.rename(self.folder))
        elif not parquet_files(self.folder):
            write_whole(self._newest, empty, self._drafts)
        self.growing = self._newest.exists() and not len(run_ids(self._newest))

    def append(self, content: bytes) -> None:
        longer = self._lengthened(content) if self.growing else None
        if longer is not None:
            with suppress(
                PermissionError
            ):  # Windows cannot replace a file that a reader keeps open
                write_whole(self._newest, longer, self._drafts)
                return
        self._number += 1
        self.growing = True
        write_whole(self._newest, content, self._drafts)

    def _lengthened(self, content: bytes) -> bytes | None:
        """The newest file with `content` at its end, unless that would be large."""
        if self._newest.stat().st_size > SMALL_FILE:
            return None
        earlier = read_part(self._newest)
        if not len(earlier):
            return content
        if len(content) > SMALL_FILE:
            return None
        return encode(pa.concat_tables([earlier, pq.ParquetFile(pa.BufferReader(content)).read()]))


def _among(ids: Integers, ascending: Integers) -> Any:
    """As `np.isin`, without sorting a million finished runs again for every file."""
    return np.searchsorted(ascending, ids, "right") > np.searchsorted(ascending, ids, "left")
