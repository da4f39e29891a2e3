"""Which runs advance together. It goes by the clock, and changes no result.

Company fills lanes and spreads the fixed cost of an analysis. But runs that advance together also
end together, so they all hold memory, and a kill loses them all.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...kernels.simd.lanes import WIDTH
from .active_run import ActiveRun

FULL_LANES = 2 * WIDTH  # designs; with some to spare, a lane is refilled when its path ends
MOST_RUNS = 64
MOST_BYTES = 2**27  # of the runs' finished logs
OWN_TIME = 5.0  # once the methods take so many times as long as the analysis, little is to gain

# What a kill may cost: so many seconds, or so many times the length of the oldest run if alone.
MOST_AT_RISK, MOST_SLOWDOWN = 60.0, 1.25
OVERRUN = 1.5  # company that is expected to take so many times that long is broken up

# Once the lanes are full, only runs that are cheap get more company.
MOST_DESIGNS = 4096  # in one analysis
LONGEST_ANALYSIS = 0.02  # seconds
LONGEST_RUNS = 1.5  # seconds, of all that advance together

TURN_SECONDS = 50e-6  # what it costs a user's method to take turns with others
UNEVEN_LANES = 1.5  # a set of lanes takes as long as its slowest design

_PROBATION = 2  # analyses for which the first run is alone, to be timed
_LONG_PROBATION = 0.5  # seconds of them, if its company might last too long
_REVIEW = 32  # rounds between two reviews, at most


class Length(NamedTuple):
    """Of one run."""

    analyses: float
    batch: float  # designs in a request

    @classmethod
    def expected(cls, run: ActiveRun) -> "Length":
        return cls(run.expected_analyses, (run.book.analyses + len(run.request)) / run.requests)


@dataclass
class _Pace:
    """Sums over the joint analyses, each of which leaves `memory` of the weight of those before."""

    memory: float
    analyses: float = 0.0
    turns: float = 0.0
    designs: float = 0.0
    lane_sets: float = 0.0
    analysis_seconds: float = 0.0
    own_seconds: float = 0.0

    def note(self, runs: int, designs: int, analysis_seconds: float, own_seconds: float) -> None:
        kept = self.memory
        self.analyses = kept * self.analyses + 1
        self.turns = kept * self.turns + runs
        self.designs = kept * self.designs + designs
        self.lane_sets = kept * self.lane_sets + math.ceil(designs / WIDTH)
        self.analysis_seconds = kept * self.analysis_seconds + analysis_seconds
        self.own_seconds = kept * self.own_seconds + own_seconds

    def duration(self, runs: Sequence[Length]) -> float:
        """Runs that only fill idle lanes add no time to the analyses."""
        designs, batch = map(sum, zip(*runs, strict=True))
        rounds = max(run.analyses / run.batch for run in runs)
        lane_sets = min(rounds * math.ceil(batch / WIDTH), rounds + designs / WIDTH)
        analysing = lane_sets * self.analysis_seconds / self.lane_sets
        return float(analysing + designs * self.own_seconds / self.designs)


class Sharing:
    def __init__(self) -> None:
        self._recent, self._overall = _Pace(memory=0.9), _Pace(memory=1.0)
        self._lone = _Pace(memory=1.0)  # full lanes take as long as their slowest design
        self._last: Length | None = None

    @property
    def company(self) -> int:
        """How many runs like the latest it takes to fill the lanes, as far as that pays."""
        if not (pace := self._recent).analyses:
            return 1
        count = math.ceil(min(FULL_LANES * pace.turns / pace.designs, self._worthwhile()))
        while self._last and count > 1 and self._risk([self._last] * count) > 1:
            count -= 1
        return count

    def note(self, runs: int, designs: int, analysis_seconds: float, own_seconds: float) -> None:
        """Take in one joint analysis, and the turns that followed it."""
        self._recent.note(runs, designs, analysis_seconds, own_seconds)
        self._overall.note(runs, designs, analysis_seconds, own_seconds)
        if runs == 1:
            self._lone.note(runs, designs, analysis_seconds, own_seconds)

    def note_end(self, run: ActiveRun) -> None:
        if not run.failed:
            self._last = Length(run.book.analyses, run.book.analyses / run.requests)

    def rounds_until_review(self) -> int:
        return max(1, min(int(self._overall.analyses), _REVIEW))

    def has_room(self, runs: Sequence[ActiveRun]) -> bool:
        """Whether one more run should start."""
        if not runs:
            return True
        if self._overall.analyses < _PROBATION or len(runs) >= self._worthwhile():
            return False
        if self._enough(runs) is not None:
            return False
        lengths = [*map(Length.expected, runs)]
        if len(runs) == 1 and self._lone.analysis_seconds < _LONG_PROBATION:
            return WIDTH * self._lone.duration(lengths) <= MOST_AT_RISK
        return self._risk([*lengths, lengths[-1]]) <= 1

    def is_overfull(self, runs: Sequence[ActiveRun]) -> bool:
        """Whether the youngest run should be given up, to be done later."""
        if len(runs) < 2 or 2 * runs[-1].book.analyses > runs[-1].expected_analyses:
            return False
        return self._risk([*map(Length.expected, runs)]) > OVERRUN

    def leaders(self, runs: Sequence[ActiveRun]) -> Sequence[ActiveRun]:
        """The oldest runs. Should they have come to fill the lanes, the others wait."""
        return runs if len(runs) == 1 else runs[: self._enough(runs)]

    def _risk(self, runs: Sequence[Length]) -> float:
        """What a kill can cost them, over what it may. A slow start or spell does not count."""
        together = min(pace.duration(runs) for pace in (self._recent, self._overall))
        alone = min(pace.duration(runs[:1]) for pace in (self._lone, self._overall))
        return together / max(MOST_AT_RISK, MOST_SLOWDOWN * alone)

    def _worthwhile(self) -> float:
        """The number of runs beyond which their own time dwarfs that of the analysis."""
        pace = self._recent
        turn = pace.own_seconds / pace.turns + 1e-9
        return max(1.0, min(OWN_TIME * pace.analysis_seconds / pace.analyses / turn, MOST_RUNS))

    def _enough(self, runs: Sequence[ActiveRun]) -> int | None:
        """How many of the oldest runs are enough, or None if there is room for more."""
        analysis = self._recent.analysis_seconds / self._recent.designs  # seconds for each design
        own = self._recent.own_seconds / self._recent.designs
        designs = length = size = 0.0
        for count, run in enumerate(runs, 1):
            analyses, batch = Length.expected(run)
            designs += batch
            length += analyses
            size += analyses * run.book.design_bytes
            cheap = (
                designs < MOST_DESIGNS
                and designs * analysis < LONGEST_ANALYSIS
                and length * (analysis + own) < LONGEST_RUNS
            )
            if size * (count + 1) / count > MOST_BYTES or not (designs < FULL_LANES or cheap):
                return count
        return None


class LoneTiming(NamedTuple):
    """Of a run that was alone."""

    requests: int
    analyses: int
    analysis_seconds: float
    seconds: float

    def gain_from(self, runs: int) -> float:
        """How many times as fast so many such runs would be if they shared lanes."""
        if self.requests < 20:  # too few to tell
            return 1.0
        mates = max(1.0, min(runs, WIDTH * self.requests / self.analyses) / UNEVEN_LANES)
        own = self.seconds - self.analysis_seconds + self.requests * TURN_SECONDS
        return self.seconds / (own + self.analysis_seconds / mates)
