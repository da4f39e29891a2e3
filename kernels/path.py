"""Follow each design's load path to its first violation (eq. 4 to 7)."""

from .assembly import deform, linearise, stress_of, unload
from .block import Findings, load_block, note_usage, store_case, store_usage, store_verdict
from .corrector import correct
from .evaluation import TOLERANCE, Designs, Governing
from .jit import inlined, lane_kernel
from .lanes import WIDTH, Lanes, Mask, Table, any_of, everywhere, smaller, spread, where
from .limits import GOES_ON, Stop, first_violation, load_stop
from .plasticity import any_flow, first_branch_change, settle_flow, stop_all_flow
from .predictor import move, predict_segment
from .skyline import inner_product
from .stability import classify, locate_critical_point, pivots_exceed, take_tangent_as_mode
from .structure import RIGID, Structure
from .workspace import Workspace

MAX_SEGMENTS = 2000
SEGMENTS_PER_PLASTIC_BAR = 20
MAX_RETRIES = 12
TIE = 1e-12  # load cases this close end together, and the first governs
SHORT_OF_PEAK = 1e-4  # a limit point is checked this share of the segment early, while stable
PAST_BIFURCATION = 1e-5
# Coordinates typed to twelve digits turn a bifurcation into a very sharp bend. A path that
# gets this close to singular on its way round is taken to have met the bifurcation.
SINGULAR_PIVOT = 1e-7


@lane_kernel
def follow_designs(
    structure: Structure, work: Workspace, designs: Designs, findings: Findings, survey: float
) -> None:
    """Analyse each design; stresses and displacements are recorded at its load factor.

    With `survey` > 0, limits are ignored and each case goes up to that load factor on its own.
    """
    block, cases = work.block, structure.cases
    detailed = len(findings.most_used) > 0 or len(findings.ends) > 0
    for start in range(0, len(designs), WIDTH):
        weight = load_block(structure, block, designs, start)
        load_factor, cause = spread(survey if survey else 1.0), spread(Governing.NONE)
        # A later case may lower the load factor; details then need the earlier ones again.
        for turn in range(2 * cases - 1 if detailed and not survey else cases):
            case = turn % cases
            target = spread(survey) if survey else load_factor
            if turn >= cases:
                target = where(work.case_ends[case] > load_factor, target, work.case_aims[case])
            end, ending = follow_path(structure, work, structure.loads[case], target, not survey)
            if turn < cases:
                work.case_ends[case], work.case_aims[case] = end, target
                governs = end < load_factor * (1.0 - TIE)
                load_factor, cause = where(governs, end, load_factor), where(governs, ending, cause)
            if detailed and (survey or turn >= cases - 1):
                deform(structure, work)
                for member in range(structure.members.count):
                    block.stress[member] = stress_of(work, member)
                note_usage(structure, block, turn == cases - 1)
                store_case(block, findings, start, case, end, work.state.displacement)
        store_verdict(block, findings, start, weight, load_factor, cause)
        if len(findings.most_used):
            store_usage(structure, block, findings, start)


@inlined
def follow_path(
    structure: Structure, work: Workspace, load: Table, target: Lanes, limited: bool
) -> tuple[Lanes, Lanes]:
    """Raise the load to `target`; return how far it got and why, with the state left there."""
    skyline, state, plastic = structure.skyline, work.state, structure.law.plastic
    unload(structure, work)
    stable = linearise(structure, work)
    for i in range(skyline.size):
        work.hessian.unloaded_inverse_pivot[i] = work.hessian.inverse_pivot[i]
    idle = (inner_product(skyline, load, load) == 0.0) | (target == 0.0)
    cause = where(idle, Governing.NONE, where(stable, GOES_ON, Governing.NOT_CONVERGED))
    yielded = flowing = everywhere(False)
    for _ in range(MAX_SEGMENTS + plastic * SEGMENTS_PER_PLASTIC_BAR * structure.members.count):
        if plastic:
            cause = where(cause < 0.0, settle_flow(structure, work, load, cause < 0.0), cause)
            flowing = any_flow(structure, work)
            yielded |= flowing
        active = cause < 0.0
        if not any_of(active):
            break
        order, reach = predict_segment(structure, work, load, where(active, 1.0, 0.0), target)
        stop = load_stop(work, order, reach, target)
        if plastic:
            stop = first_branch_change(structure, work, order, stop)
        if limited:
            stop = first_violation(structure, work, order, stop)
        stop = Stop(stop.s, where(reach > 0.0, stop.cause, Governing.NOT_CONVERGED), stop.excess)
        cause = where(active, land(structure, work, load, order, stop, active, flowing), cause)
        forks = active & flowing & (cause == Governing.BIFURCATION)
        if any_of(forks):
            # Past the tangent-modulus load, the truss still stands if some bars can unload.
            stop_all_flow(structure, work, forks)
            cause = where(forks & linearise(structure, work), GOES_ON, cause)
        if not any_of(cause < 0.0):
            break

    cause = where(cause < 0.0, Governing.NOT_CONVERGED, cause)
    cause = where(yielded & (cause == Governing.LIMIT_POINT), Governing.COLLAPSE, cause)
    end = state.load_factor[0]
    carried = (cause == Governing.COLLAPSE) & (end >= target * (1.0 - TOLERANCE))
    cause = where(carried, Governing.NONE, cause)
    return where(cause == Governing.NONE, target, smaller(end, target * (1.0 - 2 * TIE))), cause


@inlined
def land(
    structure: Structure,
    work: Workspace,
    load: Table,
    order: int,
    stop: Stop,
    active: Mask,
    flowing: Mask,
) -> Lanes:
    """Move to the stop, or as far towards it as is stable and in balance; return the cause."""
    final, cause = stop.s - stop.excess, stop.cause
    peaks = active & (cause == Governing.LIMIT_POINT)
    if any_of(peaks):
        take_tangent_as_mode(structure, work, order, final, peaks)
    s = where(peaks, final * (1.0 - SHORT_OF_PEAK), final)
    pending = active & ~(cause == Governing.NOT_CONVERGED)
    located = everywhere(False)
    retries = 0
    while any_of(pending) and retries < MAX_RETRIES:
        move(structure, work, order, s, pending)
        stable = linearise(structure, work)
        if structure.members.kinematics != RIGID:
            share = where((cause == GOES_ON) & ~flowing, SINGULAR_PIVOT, 0.0)
            hunting = pending & ~located & ~pivots_exceed(structure, work, share)
            if any_of(hunting):
                before, critical = locate_critical_point(structure, work, order, s, stable, hunting)
                beyond = smaller(critical + PAST_BIFURCATION * s, s)
                final = where(hunting, where(flowing, beyond, critical), final)
                s, cause = where(hunting, before, s), where(hunting, Governing.LIMIT_POINT, cause)
                located |= hunting
                continue
        failed, moved = correct(structure, work, load, s, pending)
        failed |= pending & ~pivots_exceed(structure, work, spread(0.0))
        # A corrected point is off the polynomial that placed the stop: stop short, and aim again.
        pending &= failed | (moved & ~(cause == GOES_ON))
        s = where(pending, s * where(failed, 0.25, 0.99), s)
        cause = where(pending, GOES_ON, cause)
        located &= ~pending
        retries += 1

    critical = active & (cause == Governing.LIMIT_POINT)
    if any_of(critical | pending):
        move(structure, work, order, where(pending, 0.0, final), critical | pending)
        deform(structure, work)
        cause = where(critical, classify(structure, work, load), cause)
    return where(pending, Governing.NOT_CONVERGED, cause)
