"""Runs that are to be done again are first copied to a study folder within the study's own."""

from collections.abc import Collection, Iterator
from itertools import chain, count
from pathlib import Path

import numpy as np
import pyarrow as pa

from ...trusses.model import Integers
from .files import patiently, scratch_file, sync_folder, write_whole
from .folder import FORMAT, Manifest, StudyFolder
from .migration import StoredProblems
from .parts import list_parts, part_name, read_part, runs_of
from .schema import RUNS, encode, evaluations_schema


def copy_runs_aside(folder: StudyFolder, stored: Manifest, methods: Collection[str]) -> Path | None:
    """The new folder appears whole, by one rename. None if the methods have no runs."""
    ids = runs_of(folder.runs, methods)
    if not len(ids):
        return None
    draft, problems = StudyFolder(scratch_file(folder.path)), StoredProblems(folder, stored)
    tables = [problems.completed(runs) for runs in _rows(folder.runs, ids)]
    content = encode(pa.concat_tables([RUNS.empty_table(), *tables]).sort_by("run_id"))
    for number in count(1):
        place = StudyFolder(folder.superseded / str(number))
        if not place.path.exists():
            break
        if (runs := place.runs / part_name(0)).exists() and runs.read_bytes() == content:
            return place.path  # by an attempt that was killed

    def put(path: Path, content: bytes) -> None:
        write_whole(path, content, folder.path)

    put(draft.runs / part_name(0), content)
    for problem in stored.problems:
        no_rows = evaluations_schema(problem.layout).empty_table()
        for part, log in enumerate(chain([no_rows], _rows(folder.evaluations(problem), ids))):
            put(draft.evaluations(problem) / part_name(part), encode(log))
        if folder.problem_file(problem).exists():
            put(draft.problem_file(problem), folder.problem_file(problem).read_bytes())
    if folder.study_file.exists():
        put(draft.study_file, folder.study_file.read_bytes())
    put(draft.manifest, _only(stored, methods).as_json())
    folder.superseded.mkdir(exist_ok=True)
    patiently(lambda: draft.path.rename(place.path))
    sync_folder(folder.superseded)
    return place.path


def _rows(folder: Path, ids: Integers) -> Iterator[pa.Table]:
    """Of these runs, each once, a file at a time."""
    for part in list_parts(folder):
        if len(wanted := np.intersect1d(part.runs, ids)):
            table = read_part(part.path)
            yield table.filter(np.isin(table["run_id"].to_numpy(), wanted))


def _only(manifest: Manifest, methods: Collection[str]) -> Manifest:
    variants = tuple(variant for variant in manifest.variants if variant.method in methods)
    plan = manifest.plan.model_copy(update={"variants": tuple(v.label for v in variants)})
    return manifest.model_copy(
        update={"format": FORMAT, "variants": variants, "plan": plan, "superseded": ()}
    )
