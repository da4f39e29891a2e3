"""Runs of older formats lack columns. Reading fills them in, and resuming stores them."""

import warnings
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...formats.problem.reader import load_problem
from ...trusses.errors import ProblemError, ProblemWarning, warn
from ...trusses.fingerprint import fingerprint
from ...trusses.model import Problem
from .folder import Manifest, StoredProblem, StudyFolder
from .schema import RUNS

_VALUES = RUNS.field("best_values")


@dataclass
class StoredProblems:
    """The folder's own copies of its problems, each read when it is first needed."""

    folder: StudyFolder
    manifest: Manifest
    _read: dict[str, Problem] = field(default_factory=dict)
    _unusable: set[str] = field(default_factory=set)

    def read(self, stored: StoredProblem) -> Problem:
        if stored.name not in self._read:
            with warnings.catch_warnings(action="ignore", category=ProblemWarning):  # said when run
                self._read[stored.name] = load_problem(self.folder.problem_file(stored))
        return self._read[stored.name]

    def completed(self, runs: pa.Table) -> pa.Table:
        """These runs with every column of `RUNS`; the same object if nothing is to be added."""
        for place, column in enumerate(RUNS):
            if column.name not in runs.column_names:
                runs = runs.add_column(place, column, pa.nulls(len(runs), column.type))
        return self._with_values(runs)

    def _with_values(self, runs: pa.Table) -> pa.Table:
        """Format 1 has the best designs as indices only."""
        values = stored_values = runs["best_values"]
        for stored in self.manifest.problems if values.null_count else ():
            lacking = pc.and_(pc.equal(runs["problem"], stored.name), values.is_null())
            rows = np.flatnonzero(lacking)
            if len(rows) and (found := self._values(stored, runs["best_design"].take(rows))):
                sources = np.arange(len(runs))
                sources[rows] = len(runs) + np.arange(len(rows))
                values = pa.chunked_array([*values.chunks, found]).take(sources)
        if values is stored_values:
            return runs
        return runs.set_column(runs.column_names.index("best_values"), _VALUES, values)

    def _values(self, stored: StoredProblem, designs: pa.ChunkedArray) -> pa.Array | None:
        """None if the copy cannot tell, as the other columns are of use without it."""
        if stored.name in self._unusable:
            return None
        try:
            problem = self.read(stored)
            if fingerprint(problem)["catalog"] != stored.fingerprint["catalog"]:
                path = self.folder.problem_file(stored)
                raise ProblemError(f"{path}: its catalog is not the one that the runs used")
            values = problem.variables.values(
                pc.list_flatten(designs).to_numpy().reshape(len(designs), -1)
            )
        except ProblemError as error:
            self._unusable.add(stored.name)
            warn(f'best_values is empty for "{stored.name}" until its file is restored: {error}')
            return None
        starts = np.arange(0, values.size + 1, values.shape[1], dtype=np.int32)
        return pa.ListArray.from_arrays(starts, values.ravel(), _VALUES.type)
