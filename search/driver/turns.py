"""The one loop that runs every method. Runs that advance together are analysed together."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Sequence
from time import perf_counter
from typing import TYPE_CHECKING

import numpy as np

from ...analysis.evaluation import Detail
from ..registry import MethodSpec
from ..run import Run
from .active_run import FAULTS, ActiveRun, Order, Progress
from .logbook import Logged
from .sharing import Sharing

if TYPE_CHECKING:
    from ...analysis.evaluator import Evaluator


def run_search(
    evaluator: "Evaluator",
    spec: MethodSpec,
    *,
    seed: int,
    budget: int | None = None,
    log: Logged = "all",
    progress: Callable[[Progress], None] | None = None,
) -> Run:
    """Run a method until it stops asking or has spent the budget (by default, its own)."""
    orders = [Order(spec, seed, budget, log)]
    [(_, result)] = run_searches(evaluator, orders, Sharing(alone=True), progress)
    if isinstance(result, BaseException):
        raise result
    return result


def run_searches(
    evaluator: "Evaluator",
    orders: Iterable[Order],
    sharing: Sharing,
    progress: Callable[[Progress], None] | None = None,
) -> Generator[tuple[int, Run | BaseException], None, None]:
    """Each order's place, with its run or with what it raised, as they end.

    An order is drawn when its run starts. A run has the same rows in any company.
    """
    fresh, again = enumerate(orders), deque[tuple[int, Order]]()
    active: list[ActiveRun] = []
    try:
        while True:
            if sharing.must_part(active):
                again.extendleft((run.place, run.order) for run in reversed(active))
                _abandon(active)
            yield from ((run.place, run.result()) for run in active if run.ended)
            active = [run for run in active if not run.ended]
            if sharing.has_room(active) and (
                entry := again.popleft() if again else next(fresh, None)
            ):
                active.append(ActiveRun(evaluator, *entry, progress))
                sharing.watch(active[-1].order.spec)
                active[-1].start()
            elif active:
                _advance(evaluator, sharing.leaders(active), sharing)
            else:
                return
    finally:
        _abandon(active)


def _advance(evaluator: "Evaluator", runs: Sequence[ActiveRun], sharing: Sharing) -> None:
    """Serve the runs' requests until one of them ends, or their company is due for review."""
    for _ in range(sharing.rounds_until_review()):
        by_detail: dict[Detail, list[ActiveRun]] = {}
        for run in runs:
            by_detail.setdefault(run.detail, []).append(run)
        for alike in by_detail.values():
            _serve(evaluator, alike, sharing)
        if any(run.ended for run in runs):
            return


def _serve(evaluator: "Evaluator", runs: Sequence[ActiveRun], sharing: Sharing) -> None:
    """One analysis for all the requests, and then a turn for each run."""
    began, alone = perf_counter(), len(runs) == 1
    try:
        designs = runs[0].request if alone else np.concatenate([run.request for run in runs])
        joint = evaluator(designs, runs[0].detail)
    except FAULTS as error:
        if alone:
            runs[0].refuse(error)
            return
        joint = None
    if joint is None:  # only the run at fault is to fail
        for run in runs:
            _serve(evaluator, [run], sharing)
        return

    analysed = now = perf_counter()
    design_seconds, row = (analysed - began) / len(designs), 0
    for run in runs:
        count = len(run.request)
        run.answer(joint if alone else joint.part(row, run.request))
        row += count
        before, now = now, perf_counter()
        run.seconds += count * design_seconds + now - before
    sharing.note(len(runs), row, analysed - began, now - analysed)


def _abandon(runs: list[ActiveRun]) -> None:
    """The youngest goes first, so that their `with` blocks end as if nested."""
    while runs:
        runs.pop().close()
