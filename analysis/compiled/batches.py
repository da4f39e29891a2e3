"""Run a kernel over a batch of designs: its memory, chunks and threads."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Generic, TypeVar

import numpy as np

from ...kernels.simd.lanes import WIDTH
from ...trusses.model import Designs, Integers

CHUNK_SECONDS = 0.05  # Ctrl-C waits for a kernel to return
THREADED_SECONDS = 0.04  # joblib needs about 11 ms to hand work out and collect it

Memory = TypeVar("Memory")


@contextmanager
def borrowed(idle: list[Memory], allocate: Callable[[], Memory]) -> Iterator[Memory]:
    """A memory that no other thread has, for a kernel that is called without a `BatchRunner`."""
    memory = _take(idle, allocate)
    yield memory
    idle.append(memory)


def _take(idle: list[Memory], allocate: Callable[[], Memory]) -> Memory:
    try:
        return idle.pop()
    except IndexError:
        return allocate()


class BatchRunner(Generic[Memory]):
    """Calls `kernel(memory, designs, table, *settings)`. Threads may share it.

    Each call borrows a memory from `idle`, which runners of one kind of memory may share.
    """

    def __init__(
        self, kernel: Callable[..., None], allocate: Callable[[], Memory], idle: list[Memory]
    ) -> None:
        self._kernel, self._allocate, self._idle = kernel, allocate, idle
        self._design_seconds = np.inf  # as last measured; it sizes chunks, and changes no result

    def __call__(self, designs: Designs, table: Any, jobs: int, *settings: float) -> None:
        """`table` is a named tuple of arrays that have a row per design, or are empty."""
        task, start = (designs.view(np.int64), table, settings), 0
        while start < len(designs):
            size = WIDTH * max(1, int(CHUNK_SECONDS / (WIDTH * self._design_seconds)))
            seconds_left = (len(designs) - start) * self._design_seconds
            if jobs > 1 and THREADED_SECONDS < seconds_left < np.inf:
                self._run_threads(task, start, size, jobs)
                break
            self._run(*task, slice(start, start + size))
            start += size

    def is_quick(self, count: int) -> bool:
        """Whether so many designs are known to need neither chunks nor threads."""
        return count * self._design_seconds < THREADED_SECONDS

    def at_once(self, bits: Integers, table: Any, setting: float) -> None:
        memory = _take(self._idle, self._allocate)
        self._kernel(memory, bits, table, setting)
        self._idle.append(memory)

    def _run(self, designs: Designs, table: Any, settings: tuple[float, ...], rows: slice) -> None:
        if rows.start or rows.stop < len(designs):
            designs, table = designs[rows], table._make(array[rows] for array in table)
        memory = _take(self._idle, self._allocate)
        began = time.perf_counter()
        self._kernel(memory, designs, table, *settings)
        self._design_seconds = (time.perf_counter() - began + 1e-7) / max(len(designs), WIDTH)
        self._idle.append(memory)

    def _run_threads(self, task: tuple[Any, ...], start: int, size: int, jobs: int) -> None:
        from joblib import Parallel, delayed

        end = len(task[0])
        chunks = jobs * -(-(end - start) // (jobs * size))  # the same number for every thread
        size = WIDTH * -(-(end - start) // (chunks * WIDTH))
        Parallel(jobs, backend="threading", batch_size=1)(
            delayed(self._run)(*task, slice(first, first + size))
            for first in range(start, end, size)
        )
