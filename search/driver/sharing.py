"""Which runs advance together. It goes by the clock, and changes no result.

Company fills lanes and spreads the fixed cost of an analysis. But runs that advance together also
end together, so they all hold memory, and a kill loses them all.
"""

import math
from collections.abc import Sequence
from contextlib import suppress

from ...kernels.simd.lanes import WIDTH
from ...trusses.errors import ProblemError
from ..registry import MethodSpec
from .active_run import ActiveRun
from .outside_state import OutsideState

FULL_LANES = 2 * WIDTH  # designs; with some to spare, a lane is refilled when its path ends
MOST_RUNS = 64
MOST_BYTES = 2**27  # of the runs' finished logs
OWN_TIME = 5.0  # once the methods take so many times as long as the analysis, little is to gain

# Once the lanes are full, only runs that are cheap get more company.
MOST_DESIGNS = 4096  # in one analysis
LONGEST_ANALYSIS = 0.02  # seconds
LONGEST_RUNS = 1.5  # seconds, of all that advance together

_PROBATION = 2  # analyses for which the first run is alone, to be timed and watched
_REVIEW = 32  # rounds between two reviews, at most
_MEMORY = 0.9  # what each analysis leaves of the weight of those before


class Sharing:
    """Runs go `alone` from when a method asks for that, or is seen to be `stateful`."""

    def __init__(self, alone: bool = False) -> None:
        self.alone = alone
        self.stateful = ""  # the method's name
        self._watched: dict[str, OutsideState] = {}
        self._unchecked = False
        self._analyses = self._checked_at = 0
        self._weight = self._turns = self._designs = 0.0
        self._analysis_seconds = self._own_seconds = 0.0

    @property
    def company(self) -> int:
        """How many runs like the latest it takes to fill the lanes, as far as that pays."""
        if self.alone or not self._analyses:
            return 1
        return math.ceil(min(FULL_LANES * self._turns / self._designs, self._worthwhile()))

    def note(self, runs: int, designs: int, analysis_seconds: float, own_seconds: float) -> None:
        """Take in one joint analysis, and the turns that followed it."""
        self._analyses += 1
        self._weight = _MEMORY * self._weight + 1
        self._turns = _MEMORY * self._turns + runs
        self._designs = _MEMORY * self._designs + designs
        self._analysis_seconds = _MEMORY * self._analysis_seconds + analysis_seconds
        self._own_seconds = _MEMORY * self._own_seconds + own_seconds

    def rounds_until_review(self) -> int:
        return max(1, min(self._analyses, _REVIEW))

    def has_room(self, runs: Sequence[ActiveRun]) -> bool:
        """Whether one more run should start."""
        if not runs:
            return True
        if self.alone or self._analyses < _PROBATION or len(runs) >= self._worthwhile():
            return False
        return self._enough(runs) is None

    def leaders(self, runs: Sequence[ActiveRun]) -> Sequence[ActiveRun]:
        """The oldest runs. Should they have come to fill the lanes, the others wait."""
        return runs if len(runs) == 1 else runs[: self._enough(runs)]

    def watch(self, spec: MethodSpec) -> None:
        """Call this before each run starts."""
        self.alone |= spec.runs_alone
        if not (self.alone or spec.built_in or spec.name in self._watched):
            with suppress(ProblemError):  # it cannot be loaded, as its run will report
                self._watched[spec.name] = OutsideState(spec)
        self._unchecked = True

    def must_part(self, runs: Sequence[ActiveRun]) -> bool:
        """Whether the runs may have disturbed each other, and must start again one by one."""
        due = self._unchecked or self._analyses >= 2 * self._checked_at
        if not self.alone and (due or any(run.ended for run in runs)):
            self._unchecked, self._checked_at = False, self._analyses
            for name, state in self._watched.items():
                if state.has_changed():
                    self.alone, self.stateful = True, name
        return self.alone and len(runs) > 1

    def _worthwhile(self) -> float:
        """The number of runs beyond which their own time dwarfs that of the analysis."""
        turn = self._own_seconds / self._turns + 1e-9
        return max(1.0, min(OWN_TIME * self._analysis_seconds / self._weight / turn, MOST_RUNS))

    def _enough(self, runs: Sequence[ActiveRun]) -> int | None:
        """How many of the oldest runs are enough, or None if there is room for more."""
        analysis = self._analysis_seconds / self._designs  # seconds for each design
        own = self._own_seconds / self._designs
        designs = length = size = 0.0
        for count, run in enumerate(runs, 1):
            designs += (run.book.analyses + len(run.request)) / run.requests
            length += run.expected_analyses
            size += run.expected_analyses * run.book.design_bytes
            cheap = (
                designs < MOST_DESIGNS
                and designs * analysis < LONGEST_ANALYSIS
                and length * (analysis + own) < LONGEST_RUNS
            )
            if size * (count + 1) / count > MOST_BYTES or not (designs < FULL_LANES or cheap):
                return count
        return None
