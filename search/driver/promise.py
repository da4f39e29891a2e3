"""The test of `runs_alone = False`: a run that had company must ask for the same designs alone."""

from contextlib import closing
from math import inf
from time import perf_counter
from typing import TYPE_CHECKING

from .active_run import LONGEST_TRAIL, ActiveRun
from .turns import lone_turns

if TYPE_CHECKING:
    from ...analysis.evaluator import Evaluator

# How much of the run is repeated: these trade time against state that shows only late.
LEAST_REQUESTS = 32  # in company
LEAST_SECONDS = 0.2
SHARE = 0.02  # of the time that the shared runs took


class Promise:
    """Its witnesses are the oldest run, during which the others started, and the oldest failure."""

    def __init__(self) -> None:
        self._witnesses: dict[bool, ActiveRun] = {}

    @property
    def relied_on(self) -> bool:
        return bool(self._witnesses)

    def note(self, run: ActiveRun) -> None:
        """Take in a run that has ended."""
        if run.trail is not None and run.met_at is not None:
            known = self._witnesses.get(run.failed, run)
            self._witnesses[run.failed] = run if run.place <= known.place else known

    def is_kept(self, evaluator: "Evaluator", shared_seconds: float) -> bool:
        seconds = max(LEAST_SECONDS, SHARE * shared_seconds)
        return all(
            _repeats(evaluator, run, inf if run.failed else seconds)
            for run in self._witnesses.values()
        )


def _repeats(evaluator: "Evaluator", run: ActiveRun, seconds: float) -> bool:
    again = ActiveRun(evaluator, run.place, run.order, keeps_trail=True)
    trail, expected, deadline = again.trail, run.trail, perf_counter() + seconds
    assert trail is not None and expected is not None and run.met_at is not None  # noqa: PT018
    with closing(lone_turns(evaluator, again)) as turns:
        for _ in turns:
            count = len(trail)
            if count > len(expected) or trail[-1] != expected[count - 1]:
                return False
            is_enough = count >= run.met_at + LEAST_REQUESTS and perf_counter() > deadline
            if is_enough or count == LONGEST_TRAIL:
                return trail == expected[:count]
    return trail == expected and again.failed == run.failed
