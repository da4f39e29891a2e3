"""The one loop that runs every method. Runs that advance together are analysed together."""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, nullcontext
from time import perf_counter
from typing import TYPE_CHECKING

import numpy as np

from ...analysis.evaluation import Detail
from ..global_randomness import TURNS
from ..registry import MethodSpec
from ..run import Run
from .active_run import FAULTS, ActiveRun, Order, Progress
from .logbook import Logged
from .sharing import Sharing

if TYPE_CHECKING:
    from ...analysis.evaluator import Evaluator

Pulse = Callable[[int], None]  # is told each time how many more designs have been analysed


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the run as far as it had come."""

    def __init__(self, run: Run) -> None:
        super().__init__()
        self.run = run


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
    run = ActiveRun(evaluator, 0, Order(spec, seed, budget, log), progress, short_way=True)
    try:
        with closing(lone_turns(evaluator, run)) as turns:
            for _ in turns:
                pass
    except KeyboardInterrupt as interruption:
        if so_far := run.so_far():
            raise Interrupted(so_far) from interruption
        raise
    if isinstance(result := run.result(), BaseException):
        raise result
    return result


def run_alone(
    evaluator: "Evaluator",
    orders: Iterable[Order],
    pulse: Pulse = lambda _: None,
    progress: Callable[[Progress], None] | None = None,
) -> Generator[ActiveRun, None, None]:
    """The runs, each once it has ended. An order is drawn when its run starts."""
    for place, order in enumerate(orders):
        run = ActiveRun(evaluator, place, order, progress, short_way=True)
        with closing(lone_turns(evaluator, run)) as turns:
            for analyses in turns:
                pulse(analyses)
        yield run


def lone_turns(evaluator: "Evaluator", run: ActiveRun) -> Generator[int, None, None]:
    """Start a run and serve it to its end, with the analyses of each turn.

    No other thread runs a user's method meanwhile, as the two might share its state.
    """
    with nullcontext() if run.order.spec.built_in else TURNS, closing(run):
        run.start()
        while not run.ended:
            before = run.book.analyses
            _serve(evaluator, [run], None)
            yield run.book.analyses - before


def run_together(
    evaluator: "Evaluator", orders: Iterable[Order], sharing: Sharing, pulse: Pulse = lambda _: None
) -> Generator[ActiveRun, None, None]:
    """As `run_alone`, with the same rows, but the runs take turns.

    Should they prove too long for that, the last orders are given up: those that end come first.
    """
    waiting: Iterator[tuple[int, Order]] = enumerate(orders)
    active: list[ActiveRun] = []
    latest = -1  # the highest place that has ended
    try:
        while True:
            ended = [run for run in active if run.ended]
            active = [run for run in active if not run.ended]
            yield from ended
            latest = max([latest, *(run.place for run in ended)])
            if ended:
                sharing.note_end(ended[-1])
            while sharing.is_overfull(active) and active[-1].place > latest:
                waiting = iter(())
                active.pop().close()
            if sharing.has_room(active) and (entry := next(waiting, None)):
                active.append(ActiveRun(evaluator, *entry, keeps_trail=entry[1].spec.promises))
                for run in active if len(active) > 1 else ():
                    run.meet()
                active[-1].start()
            elif active:
                _advance(evaluator, sharing.leaders(active), sharing, pulse)
            else:
                return
    finally:
        while active:  # the youngest first, so that their `with` blocks end as if nested
            active.pop().close()


def _advance(
    evaluator: "Evaluator", runs: Sequence[ActiveRun], sharing: Sharing, pulse: Pulse
) -> None:
    """Serve the runs' requests until one of them ends, or their company is due for review."""
    for _ in range(sharing.rounds_until_review()):
        by_detail: dict[Detail, list[ActiveRun]] = {}
        for run in runs:
            by_detail.setdefault(run.detail, []).append(run)
        for alike in by_detail.values():
            pulse(_serve(evaluator, alike, sharing))
        if any(run.ended for run in runs):
            return


def _serve(evaluator: "Evaluator", runs: Sequence[ActiveRun], sharing: Sharing | None) -> int:
    """One analysis for all the requests, and then a turn for each run. Returns its designs."""
    began, alone = perf_counter(), len(runs) == 1
    try:
        designs = runs[0].request if alone else np.concatenate([run.request for run in runs])
        joint = evaluator(designs, runs[0].detail)
    except FAULTS as error:
        if alone:
            runs[0].refuse(error)
            return 0
        joint = None
    if joint is None:  # only the run at fault is to fail
        return sum(_serve(evaluator, [run], sharing) for run in runs)

    analysed = now = perf_counter()
    design_seconds, row = (analysed - began) / len(designs), 0
    for run in runs:
        count = len(run.request)
        run.answer(joint if alone else joint.part(row, run.request))
        row += count
        before, now = now, perf_counter()
        run.analysis_seconds += count * design_seconds
        run.seconds += count * design_seconds + now - before
    if sharing:
        sharing.note(len(runs), row, analysed - began, now - analysed)
    return row
