"""One step along the load path, towards its first violation (eq. 4 to 7)."""

from typing import NamedTuple

from ..algebra.skyline import pivots_exceed
from ..bars.assembly import deform, linearise
from ..codes import Governing
from ..layout.structure import RIGID, Structure
from ..layout.workspace import Workspace
from ..simd.jit import inlined
from ..simd.lanes import Lanes, Mask, any_of, everywhere, smaller, spread, where
from .corrector import BALANCE_TOLERANCE, correct, is_balanced
from .guard import guard
from .limits import GOES_ON, Stop, first_violation, keeps_limits, load_stop
from .plasticity import any_nonzero, first_branch_change, settle_flow, stop_all_flow
from .predictor import move, predict_segment
from .stability import (
    Bracket,
    classify,
    locate_critical_point,
    take_tangent_as_mode,
    travelled,
)

MAX_RETRIES = 12
# Next to a critical point a correction is mostly round-off, magnified along the mode.
CRITICAL_TOLERANCE = 1e-7
SHORT_OF_PEAK = 1e-4  # a limit point is checked this share of the segment early, while stable
PAST_BIFURCATION = 1e-5  # of the whole path: where yielding bars are chosen afresh
# Coordinates typed to twelve digits turn a bifurcation into a very sharp bend. A path that
# gets this close to singular on its way round is taken to have met the bifurcation.
SINGULAR_PIVOT = 1e-7


class Aim(NamedTuple):
    """Where on a segment to land."""

    s: Lanes  # where stability and balance are checked
    final: Lanes  # where a critical point lies, a little further on
    cause: Lanes


@inlined
def advance(
    structure: Structure, work: Workspace, target: Lanes, limited: bool, active: Mask
) -> Lanes:
    """Follow one segment from a linearised, stable state towards the load factor `target`.

    Returns what ends the path there, or a negative cause where it goes on.
    """
    cause, flowing, yielded = spread(GOES_ON), everywhere(False), everywhere(False)
    if structure.law.plastic:
        cause = settle_flow(structure, work, active)
        active &= cause == GOES_ON
        flowing = any_nonzero(structure, work.branches.flow)
        yielded = any_nonzero(structure, work.branches.offset)
    order, reach = predict_segment(structure, work, where(active, 1.0, 0.0), target)
    stop = load_stop(work, order, reach, target)
    if structure.law.plastic:
        stop = first_branch_change(structure, work, order, stop)
    if limited:
        stop = first_violation(structure, work, order, stop)
    last = (stop.cause >= Governing.NONE) & (stop.cause <= Governing.DISPLACEMENT)
    s, firm = guard(structure, work, order, stop.s, active & (reach > 0.0), last)
    ending = where(reach > 0.0, where(s < stop.s, GOES_ON, stop.cause), Governing.NOT_CONVERGED)
    stop = Stop(s, ending, where(s < stop.s, 0.0, stop.excess))
    if not any_of(active & ~firm) and arrive(structure, work, order, stop, active):
        return where(active, stop.cause, cause)
    cause = where(active, land(structure, work, order, stop, active, flowing), cause)
    forks = active & flowing & (cause == Governing.BIFURCATION)
    if any_of(forks):
        # Past the tangent-modulus load, the truss still stands if some bars can unload.
        stop_all_flow(structure, work, forks)
        cause = where(forks & linearise(structure, work), GOES_ON, cause)
    return where(yielded & (cause == Governing.LIMIT_POINT), Governing.COLLAPSE, cause)


@inlined
def arrive(structure: Structure, work: Workspace, order: int, stop: Stop, active: Mask) -> bool:
    """`land` without a factorisation, for paths that end stable; tell if all are in balance."""
    s = stop.s - stop.excess
    move(structure, work, order, s, active)
    deform(structure, work)
    return not any_of(active & ~is_balanced(structure, work, s, spread(BALANCE_TOLERANCE)))


@inlined
def land(
    structure: Structure, work: Workspace, order: int, stop: Stop, active: Mask, flowing: Mask
) -> Lanes:
    """Move to the stop, or as far towards it as is stable and in balance; return the cause."""
    aim = aim_at(structure, work, order, stop, active)
    pending = active & ~(aim.cause == Governing.NOT_CONVERGED)
    for _ in range(MAX_RETRIES):
        if not any_of(pending):
            break
        aim = approach(structure, work, order, aim, flowing, pending)
        failed, moved = balance(structure, work, aim, pending)
        # A corrected point is off the polynomial that placed the stop: stop short, and aim again.
        pending &= failed | (moved & ~(aim.cause == GOES_ON))
        s = where(pending, aim.s * where(failed, 0.25, 0.99), aim.s)
        aim = Aim(s, aim.final, where(pending, GOES_ON, aim.cause))
    return conclude(structure, work, order, aim, active, pending)


@inlined
def aim_at(structure: Structure, work: Workspace, order: int, stop: Stop, active: Mask) -> Aim:
    final = stop.s - stop.excess
    peaks = active & (stop.cause == Governing.LIMIT_POINT)
    if any_of(peaks):
        take_tangent_as_mode(structure, work, order, final, peaks)
    return Aim(where(peaks, final * (1.0 - SHORT_OF_PEAK), final), final, stop.cause)


@inlined
def approach(
    structure: Structure, work: Workspace, order: int, aim: Aim, flowing: Mask, pending: Mask
) -> Aim:
    """Linearise at the aim or, if a critical point comes first, just before that."""
    move(structure, work, order, aim.s, pending)
    stable = linearise(structure, work)
    if structure.members.kinematics == RIGID:
        return aim
    share = where((aim.cause == GOES_ON) & ~flowing, SINGULAR_PIVOT, 0.0)
    hunting = pending & ~pivots_exceed(structure.skyline, work.hessian, share)
    if not any_of(hunting):
        return aim
    past = PAST_BIFURCATION * travelled(structure, work)
    before, critical, found = locate_critical_point(
        structure, work, order, Bracket(spread(0.0), aim.s, spread(0.0)), stable, hunting
    )
    s = where(found, before, aim.s)
    final = where(found, where(flowing, smaller(critical + past, aim.s), critical), aim.final)
    move(structure, work, order, s, pending)
    linearise(structure, work)
    return Aim(s, final, where(found, Governing.LIMIT_POINT, aim.cause))


@inlined
def balance(structure: Structure, work: Workspace, aim: Aim, pending: Mask) -> tuple[Mask, Mask]:
    """Correct the state; tell where no stable one was found, and where it left the aim."""
    tolerance = where(aim.cause == Governing.LIMIT_POINT, CRITICAL_TOLERANCE, BALANCE_TOLERANCE)
    arrives = aim.cause == Governing.NONE
    failed, moved = correct(structure, work, aim.s, tolerance, arrives, pending)
    if any_of(moved & arrives):
        moved &= ~(arrives & keeps_limits(structure, work))
    return failed | (pending & ~pivots_exceed(structure.skyline, work.hessian, spread(0.0))), moved


@inlined
def conclude(
    structure: Structure, work: Workspace, order: int, aim: Aim, active: Mask, lost: Mask
) -> Lanes:
    """Step onto a critical point, or go back to the start if `lost`."""
    cause = aim.cause
    critical = active & (cause == Governing.LIMIT_POINT)
    if any_of(critical | lost):
        move(structure, work, order, where(lost, 0.0, aim.final), critical | lost)
        deform(structure, work)
        cause = where(critical, classify(structure, work), cause)
    return where(lost, Governing.NOT_CONVERGED, cause)
