"""The driver's account of a run."""

from functools import cache
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ...analysis.evaluation import Evaluation
from ...kernels.codes import GOVERNING_NAMES
from ...kernels.simd.jit import lane_kernel, specialise
from ...trusses.model import Designs, Floats
from ...trusses.variables import Variables
from ..ranking import BestSoFar
from ..run import Best, Log

Logged = Literal["all", "improvements"]
_Columns = tuple[Floats, Floats, NDArray[np.int8], Designs]  # weight, load factor, governing

_PAGE_BYTES = 2**20  # a call into NumPy costs as much as many designs, so they are ranked in bulk


class Logbook:
    """Counts analyses, and keeps copies of all designs or of each new best one."""

    def __init__(self, variables: Variables, improvements_only: bool, budget: int | None) -> None:
        self.analyses = self.slopes = 0
        self._found_at = self._filled = self._room = 0
        self._improvements_only = improvements_only
        self._variables = variables
        self._index_type, self._entry_type = _types(variables)
        self._copy = _copier(variables.dtype, self._entry_type)
        self._row_bytes = 37 + len(variables) * self._entry_type.itemsize  # of a `Log`
        self._page_rows = min(_PAGE_BYTES // self._row_bytes, budget or _PAGE_BYTES)
        self._best = BestSoFar()
        self._phases: dict[str, int] = {}
        self._labels: list[int] = []  # the rows, generation and phase of each batch on the page
        self._pages: list[tuple[NDArray[Any], ...]] = []

    @property
    def design_bytes(self) -> int:
        """What the log grows by with each analysis."""
        return 0 if self._improvements_only else self._row_bytes

    def add(self, batch: Evaluation, generation: int, phase: str) -> None:
        count, phases = len(batch.weight), self._phases
        if self._filled + count > self._room:
            self._close_page()
            self._open_page(max(count, self._page_rows))
        columns = batch.weight, batch.load_factor, batch.governing_codes, batch.designs
        self._copy(columns, self._page, self._filled)
        self._labels += count, generation, phases.setdefault(phase, len(phases))
        self._filled += count
        self.analyses += count
        if batch.slopes is not None:
            self.slopes += count

    def _open_page(self, rows: int) -> None:
        self._filled, self._room, self._labels = 0, rows, []
        self._page = _blank_page(rows, len(self._variables), self._entry_type)

    def _close_page(self) -> None:
        """Rank its designs, and keep all of them or the new bests."""
        if not (filled := self._filled):
            return
        first = self.analyses - filled + 1
        weight, load_factor, *_ = self._page
        new_bests = self._best.update(load_factor[:filled], weight[:filled])
        if len(new_bests):
            self._found_at = first + int(new_bests[-1])
        elif self._improvements_only:
            return
        counts, generations, phases = np.array(self._labels).reshape(-1, 3).T
        page = (
            np.arange(first, first + filled),
            generations.repeat(counts),
            phases.astype(np.int32).repeat(counts),
            *self._page,
        )
        kept = new_bests if self._improvements_only else slice(filled)
        self._pages.append(tuple(column[kept] for column in page))

    def close(self) -> tuple[Log, Best, int]:
        """The log, the best design, and the analysis that first gave it."""
        self._close_page()
        pages, self._pages = self._pages, []
        columns = pages[0] if len(pages) == 1 else map(np.concatenate, zip(*pages, strict=True))
        numbers, generation, phase, weight, load_factor, governing, designs = columns
        row = numbers.searchsorted(self._found_at)
        return (
            Log(
                numbers,
                generation,
                phase,
                weight,
                load_factor,
                governing,
                designs,
                (*self._phases,),
                self._variables.groups,
                self._variables.integer,
                self._index_type,
            ),
            Best(
                designs[row].astype(self._variables.dtype),
                float(weight[row]),
                float(load_factor[row]),
                GOVERNING_NAMES[governing[row]],
                self._variables.values(designs[row]),
            ),
            self._found_at,
        )


def compile_logbook(variables: Variables) -> None:
    BestSoFar().update(np.ones(1), np.ones(1))
    _copier(variables.dtype, _types(variables)[1])


def _types(variables: Variables) -> tuple[type[np.signedinteger[Any]], np.dtype[Any]]:
    """Of an index, and of every entry in the log."""
    choices = variables.upper[variables.integer].max(initial=0) + 1
    index = np.int16 if choices < 2**15 else np.int32
    return index, np.dtype(index if variables.discrete else np.float64)


def _blank_page(rows: int, variables: int, entry: np.dtype[Any]) -> _Columns:
    designs = np.empty((rows, variables), entry)
    return np.empty(rows), np.empty(rows), np.empty(rows, np.int8), designs


@cache
def _copier(given: np.dtype[Any], stored: np.dtype[Any]) -> Any:
    return specialise(_copy_rows, _blank_page(0, 0, given), _blank_page(0, 0, stored), 0)


@lane_kernel
def _copy_rows(batch: _Columns, page: _Columns, first: int) -> None:
    weight, load_factor, governing, designs = batch
    for row in range(len(weight)):
        page[0][first + row], page[1][first + row] = weight[row], load_factor[row]
        page[2][first + row] = governing[row]
        for column in range(designs.shape[1]):
            page[3][np.uint64(first + row), column] = designs[row, column]
