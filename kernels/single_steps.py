"""The evaluator's predictor, corrector and flow rule as single steps, for `trace`."""

import numpy as np

from .algebra.skyline import negative_pivots
from .bars.assembly import linearise
from .codes import Governing
from .layout.structure import Structure
from .layout.workspace import Workspace
from .path.corrector import BALANCE_TOLERANCE, correct
from .path.guard import guard
from .path.limits import GOES_ON, Stop, earlier
from .path.plasticity import (
    RATE_TOLERANCE,
    first_branch_change,
    set_flow,
    settle_flow,
    worst_branch,
)
from .path.predictor import move, predict_segment
from .path.stability import Bracket, locate_critical_point
from .simd.jit import lane_kernel
from .simd.lanes import any_of, everywhere, first_lane, spread


@lane_kernel
def expand(
    structure: Structure, work: Workspace, heading: float, target: float
) -> tuple[int, float, float]:
    """Predict a segment from the current state; return its order, reach, and guarded reach."""
    stable = linearise(structure, work)
    work.state.safe_reach[0] = np.inf  # the whole reach tells how closely points should lie
    order, reach = predict_segment(structure, work, spread(heading), spread(target))
    safe, _ = guard(structure, work, order, reach, stable, everywhere(False))
    return order, first_lane(reach), first_lane(safe)


@lane_kernel
def find_stop(
    structure: Structure, work: Workspace, order: int, end: float, target: float, sway: float
) -> tuple[float, int]:
    """The first s up to `end` where λ is `target`, a displacement is `sway` or a bar changes."""
    series, every = work.segment, everywhere(True)
    stop = Stop(spread(end), spread(GOES_ON), spread(0.0))
    side = spread(1.0 if first_lane(series.load_factor[0]) < target else -1.0)
    stop = earlier(
        stop, series.load_factor, order, side, side * target, spread(Governing.NONE), every
    )
    for i in range(structure.skyline.size):
        for way in range(2):
            scale, cause = spread((1 - 2 * way) / sway), spread(Governing.DISPLACEMENT)
            stop = earlier(stop, series.displacement[i], order, scale, spread(1.0), cause, every)
    if structure.law.plastic:
        stop = first_branch_change(structure, work, order, stop)
    return first_lane(stop.s), int(first_lane(stop.cause))


@lane_kernel
def visit(structure: Structure, work: Workspace, order: int, s: float, balance: bool) -> int:
    """Go to `s` on the segment; count the negative eigenvalues, or give -1 if out of balance."""
    move(structure, work, order, spread(s), everywhere(True))
    linearise(structure, work)
    if balance:
        tolerance, every = spread(BALANCE_TOLERANCE), everywhere(True)
        failed, _ = correct(structure, work, spread(s), tolerance, ~every, every)
        if any_of(failed):
            return -1
    return int(first_lane(negative_pivots(structure.skyline, work.hessian)))


@lane_kernel
def next_crossing(
    structure: Structure, work: Workspace, order: int, start: float, end: float, negatives: int
) -> float:
    """The first s after `start` at which the count of negative eigenvalues changes, or `end`."""
    every, bracket = everywhere(True), Bracket(spread(start), spread(end), spread(negatives))
    move(structure, work, order, bracket.end, every)
    linearise(structure, work)
    _, critical, _ = locate_critical_point(structure, work, order, bracket, ~every, every)
    return float(first_lane(critical))


@lane_kernel
def settle(structure: Structure, work: Workspace) -> int:
    """Choose the flowing bars of a stable state, as the evaluator does."""
    linearise(structure, work)
    return int(first_lane(settle_flow(structure, work, everywhere(True))))


@lane_kernel
def switch_worst_branch(structure: Structure, work: Workspace) -> bool:
    """Put the bar that the segment takes fastest off its branch on the other one, if any."""
    bar, flow = worst_branch(structure, work, work.segment.direction, spread(RATE_TOLERANCE))
    set_flow(structure, work, bar, flow, everywhere(True))
    return bool(any_of(bar >= 0.0))
