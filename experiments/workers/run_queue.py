"""The runs that are still to be done, handed out in batches of about equal duration."""

import threading
from bisect import bisect
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from math import ceil

import numpy as np

from ...search.driver.sharing import FULL_LANES
from ...trusses.model import Integers
from .batch import Batch, Outcome

BATCH_SECONDS = 1.5  # the finished work that a kill can cost each worker
SHORTEST_SECONDS = 0.3  # a batch takes time to set up and store, and few runs leave lanes idle
OVERTIME = 1.5  # a batch of runs that prove slower than expected may take so many times as long
MOST_RUNS = 1_000  # in a batch
BATCHES_PER_SECOND = 20  # that one writer can store; with many workers, batches must be longer

# When a worker dies, nobody knows which run was at fault, if any. Runs that were out at several
# deaths are tried fewer and fewer at a time, and one that dies alone in the end has failed.
DEATHS_UNTIL_SUSPECT = 2
DEATHS_UNTIL_FAILED = 4


class RunQueue:
    """Runs are known by their place in the plan, and no batch mixes two of the `stretches`.

    joblib draws batches from a thread of its own, hence the lock.
    """

    def __init__(
        self, stretches: Iterable[Integers], build: Callable[[int, Integers], Batch]
    ) -> None:
        self._waiting = deque(stretches)
        self._firsts = [int(places[0]) for places in self._waiting]
        self._company: dict[int, int] = {}  # by stretch: the runs that it takes to fill the lanes
        self._suspects: deque[Integers] = deque()
        self._suspects_at_once: int | None = None  # None for one per worker
        self._out: dict[int, Integers] = {}
        self._deaths: Counter[int] = Counter()
        self._build = build
        self._numbers = 0
        self._run_seconds = BATCH_SECONDS
        self._lock = threading.RLock()

    def __bool__(self) -> bool:
        return bool(self._waiting or self._suspects or self._out)

    def batches(self, workers: int) -> Iterator[Batch]:
        """One round of work. What comes back undone may have to wait for the next."""
        with self._lock:
            while self._out:  # drawn by a round as it broke off, so never to be settled
                self.put_back(self._out.popitem()[1])
        if self._suspects:
            for _ in range(min(workers, self._suspects_at_once or workers)):
                if self._suspects:
                    yield self._hand_out(self._suspects, 1)
            return

        # If outcomes come faster than they are stored, the round ends before they fill the memory.
        while len(self._out) < 4 * workers + 8 and (batch := self._next_batch(workers)):
            yield batch

    def seconds_left(self) -> float:
        """For one worker, if the runs that wait take as long as the last ones did."""
        with self._lock:
            return sum(map(len, self._waiting)) * self._run_seconds

    def numbers_out(self) -> list[int]:
        with self._lock:
            return list(self._out)

    def first_of(self, number: int) -> int:
        """The place of the first run of a batch that is out."""
        return int(self._out[number][0])

    def settle(self, outcome: Outcome) -> Integers:
        """Returns the places of the runs that it holds."""
        with self._lock:
            places = self._out.pop(outcome.number)
            if len(undone := places[outcome.attempted :]):
                self.put_back(undone)
            self._company[self.stretch(places)] = outcome.company
            if outcome.rows:  # a run that fails at once says nothing about the others
                self._run_seconds = max(outcome.seconds / len(outcome.rows), 1e-6)
            return places[: outcome.attempted]

    def recall(self) -> Batch | None:
        """Take back all that is out, after a worker has died. Returns a run to give up on."""
        with self._lock:
            lost = list(self._out.values())
            self._out.clear()
            self._suspects_at_once = max(1, len(lost) // 2)
            for places in reversed(lost):
                self._deaths.update(places.tolist())
                deaths = max(self._deaths[place] for place in places.tolist())
                if deaths >= DEATHS_UNTIL_FAILED and len(lost) == len(places) == 1:
                    self._suspects_at_once = None
                    while self._suspects:  # likely innocent, so they may share lanes again
                        self.put_back(self._suspects.pop())
                    return self._build(0, places)
                line = self._suspects if deaths >= DEATHS_UNTIL_SUSPECT else self._waiting
                line.appendleft(places)
        return None

    def _next_batch(self, workers: int) -> Batch | None:
        seconds = longest = max(BATCH_SECONDS, workers / BATCHES_PER_SECOND)
        with self._lock:
            if not self._waiting:
                return None
            if workers > 1:  # batches shrink towards the end, so that all workers end together
                seconds = min(seconds, max(self.seconds_left() / (2 * workers), SHORTEST_SECONDS))
            company = self._company.get(self.stretch(self._waiting[0]))
            if company is None:  # the worker keeps the first run, and those that share its lanes
                size, seconds = self._lane_mates(FULL_LANES, workers), 0.0
            else:
                size = max(int(seconds / self._run_seconds), self._lane_mates(company, workers))
                seconds = OVERTIME * longest
            return self._hand_out(self._waiting, min(size, MOST_RUNS))._replace(seconds=seconds)

    def stretch(self, places: Integers) -> int:
        return bisect(self._firsts, places[0]) - 1

    def _lane_mates(self, company: int, workers: int) -> int:
        """So many runs, or fewer if that would leave a worker idle or a small batch over."""
        left, in_stretch = sum(map(len, self._waiting)), len(self._waiting[0])
        unserved = workers - len(self._out) % workers
        size = min(company, ceil(left / unserved))
        return ceil(in_stretch / ceil(in_stretch / size)) if size == company else size

    def put_back(self, places: Integers) -> None:
        """Joined to the rest of their stretch, so that they may share its lanes."""
        with self._lock:
            if self._waiting and self.stretch(self._waiting[0]) == self.stretch(places):
                places = np.concatenate([places, self._waiting.popleft()])
            self._waiting.appendleft(places)

    def _hand_out(self, source: deque[Integers], size: int) -> Batch:
        with self._lock:
            places = source.popleft()
            if len(places) > size:
                source.appendleft(places[size:])
            self._numbers += 1
            self._out[self._numbers] = places[:size]
            return self._build(self._numbers, places[:size])
