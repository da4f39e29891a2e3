"""How far a study is, in analyses: those of its finished runs, and of the runs under way."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ..trusses.model import Integers
from .forecast import analyses_per_run
from .planning import StudyPlan
from .progress_bar import ProgressBar

POLL_SECONDS = 0.25


class StudyProgress:
    """It counts the runs that were missing at the start. Runs are known by their places."""

    def __init__(self, plan: StudyPlan, bar: ProgressBar) -> None:
        self._plan, self._bar = plan, bar
        self._lengths = analyses_per_run(plan.study).astype(float)
        self._runs = len(plan.ids)
        self._analyses = 0
        self._planned = 0.0  # analyses of the unfinished runs, but for the open-ended ones
        self._open_ended = self._open_ended_done = self._open_ended_analyses = 0
        self._under_way: Callable[[], int] = lambda: 0
        self._lock = threading.Lock()
        self._count(plan.missing, -1)

    def add(self, places: Integers, analyses: Sequence[int]) -> None:
        """Runs that have ended, and the analyses of those that did not fail."""
        with self._lock:
            self._analyses += sum(analyses)
            if self._count(places, 1):
                self._open_ended_done += len(analyses)
                self._open_ended_analyses += sum(analyses)
        self._show()

    def take_back(self, places: Integers) -> None:
        """Runs that are to be done again."""
        with self._lock:
            self._count(places, -1)

    @contextmanager
    def following(self, under_way: Callable[[], int]) -> Iterator[None]:
        """A thread keeps the bar up to date, as this one waits for workers or does the runs."""
        stopped = threading.Event()

        def follow() -> None:
            while not (self._bar.quiet or stopped.wait(POLL_SECONDS)):
                self._show()

        self._under_way, thread = under_way, threading.Thread(target=follow, daemon=True)
        self._show()
        thread.start()
        try:
            yield
        finally:
            stopped.set()
            thread.join()

    def _count(self, places: Integers, sign: int) -> int:
        """Returns how many of these runs are open-ended."""
        lengths = self._lengths[places // len(self._plan.study.seeds)]
        self._runs += sign * len(places)
        self._planned -= sign * lengths.sum()
        self._open_ended -= sign * (open_ended := int(np.count_nonzero(lengths == 0)))
        return open_ended

    def _show(self) -> None:
        """Open-ended runs are taken to be as long as those that have ended."""
        with self._lock:
            under_way, total = self._under_way(), None
            if self._open_ended_done or not self._open_ended:
                each = self._open_ended_analyses / max(self._open_ended_done, 1)
                left = round(self._planned + self._open_ended * each)
                total = self._analyses + max(left, under_way)
            runs = f"{self._runs:,} of {len(self._plan.ids):,} runs"
            self._bar.update(self._analyses + under_way, total, runs)
