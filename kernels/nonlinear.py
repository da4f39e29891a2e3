"""Nonlinear analysis of a batch. Paths differ in length, so each lane keeps its own pace:
when one ends, the lane starts its design's next path, or takes the next design.
"""

from ..trusses.model import Integers
from .algebra.skyline import inner_product
from .bars.assembly import linearise, stress_of, unload
from .bars.geometry import build_offset, is_mechanism
from .bars.loads import apply_case
from .bars.utilisation import excess_of, note_usage
from .codes import SMALLEST_END, TOLERANCE, Governing
from .designs import take_designs
from .findings import Findings, add_work, store_state, store_verdict
from .layout.structure import Structure
from .layout.workspace import Workspace
from .path.corrector import BALANCE_TOLERANCE
from .path.limits import GOES_ON, sum_excess
from .path.plasticity import strain_rate
from .path.segment import advance
from .simd.jit import inlined, lane_kernel, routine
from .simd.lanes import Lanes, Mask, any_of, everywhere, larger, smaller, spread, where

MAX_SEGMENTS = 2000
SEGMENTS_PER_PLASTIC_BAR = 20
JUST_BELOW = 1.0 - 1e-12


@lane_kernel
def follow_designs(
    structure: Structure, work: Workspace, designs: Integers, findings: Findings, survey: float
) -> None:
    """Analyse each design; stresses and displacements are recorded at its load factor.

    With `survey` > 0, limits are ignored and each path goes up to that load factor on its own.
    For the `excess`, which goes with no other detail, a design that fails has a second round of
    its paths in its lane, up to the full load and past its limits.
    """
    paths, full = structure.paths.count, survey if survey else 1.0
    detailed = everywhere(len(findings.most_used) + len(findings.ends) > 0)
    patience = (
        MAX_SEGMENTS + structure.law.plastic * SEGMENTS_PER_PLASTIC_BAR * structure.members.count
    )
    load_factor = governing = turn = last_turn = cause = excess = spread(0.0)
    sums = everywhere(len(findings.excess) > 0)
    row, ended = 0, everywhere(True)
    vacant = ended
    while True:
        if any_of(vacant):
            row = take_designs(structure, work, designs, row, vacant)
            load_factor = where(vacant, full, load_factor)
            governing = where(vacant, Governing.NONE, governing)
            excess = where(vacant, 0.0, excess)
            turn, last_turn = where(vacant, 0.0, turn), where(vacant, paths - 1, last_turn)
        occupied = work.design.row[0] >= 0.0
        if not any_of(occupied):
            return
        path = path_of(structure, turn)
        target = spread(survey) if survey else load_factor  # going further would tell nothing
        unlimited = sums & (turn >= paths)
        target = where(unlimited, 1.0, target)
        if any_of(ended & occupied):
            cause = where(ended, start_path(structure, work, findings, path, target, ended), cause)
        active = occupied & (cause < 0.0)
        reason = advance_lanes(structure, work, target, not survey, unlimited, active)
        cause = where(active, reason, cause)
        endless = (cause < 0.0) & (work.state.segments[0] > patience)
        cause = where(endless, Governing.NOT_CONVERGED, cause)

        ended = occupied & (cause >= 0.0)
        end = final_load_factor(work, target, cause)
        governs = ended & (turn < paths) & (end < JUST_BELOW * load_factor)
        load_factor, governing = where(governs, end, load_factor), where(governs, cause, governing)
        if any_of(ended & detailed):
            # Details hold at the design's load factor, so the paths before this one come again.
            last_turn = where(governs & everywhere(not survey), turn + (paths - 1), last_turn)
            record(structure, work, findings, path, end, governs | (turn == 0.0), ended)
            if len(findings.mechanisms):
                peaks = (cause == Governing.COLLAPSE) | (cause == Governing.LIMIT_POINT)
                record_mechanism(structure, work, findings, path, ended & peaks)
        last_turn = where(sums & governs, 2 * paths - 1, last_turn)
        if any_of(ended & unlimited):
            excess += where(ended & unlimited, path_excess(structure, work, end), 0.0)
        vacant = ended & (turn == last_turn)
        if any_of(vacant):
            store_verdict(structure, work, findings, load_factor, governing, excess, vacant)
        turn += where(ended, 1.0, 0.0)


@inlined
def path_of(structure: Structure, turn: Lanes) -> Lanes:
    paths, path = structure.paths, spread(0.0)
    place = where(turn < paths.count, turn, turn - paths.count)
    for k in range(paths.count):
        path = where(place == k, paths.order[k], path)
    return path


@inlined
def start_path(
    structure: Structure, work: Workspace, findings: Findings, path: Lanes, target: Lanes, at: Mask
) -> Lanes:
    """Take the load off in the lanes `at`; return `GOES_ON`, or why there is no path to follow."""
    skyline, hessian, paths = structure.skyline, work.hessian, structure.paths
    for number in range(paths.count):
        if any_of(at & (path == number)):
            apply_case(structure, work, paths.case[number], at & (path == number))
    shapeless = build_offset(structure, work, findings.offsets, path, at)
    unload(structure, work, at)
    stable = linearise(structure, work)
    unloaded = hessian.unloaded_inverse_pivot
    for i in range(skyline.size):
        unloaded[i] = where(at, hessian.inverse_pivot[i], unloaded[i])
    trivial = (inner_product(skyline, work.load, work.load) == 0.0) | (target == 0.0)
    cause = where(trivial, Governing.NONE, where(stable, GOES_ON, Governing.NOT_CONVERGED))
    cause = where(is_mechanism(structure, work, at), Governing.MECHANISM, cause)
    return where(shapeless, Governing.NOT_CONVERGED, cause)


@inlined
def advance_lanes(
    structure: Structure, work: Workspace, target: Lanes, limited: bool, exempt: Mask, active: Mask
) -> Lanes:
    """`advance`, as if the load cases of the `exempt` lanes checked nothing."""
    checks = work.checks
    strength, sway = checks.strength[0], checks.displacement[0]
    checks.strength[0] = where(exempt, 0.0, strength)
    checks.displacement[0] = where(exempt, 0.0, sway)
    cause = advance(structure, work, target, limited and any_of(~exempt), active)
    checks.strength[0], checks.displacement[0] = strength, sway
    return cause


@inlined
def final_load_factor(work: Workspace, target: Lanes, cause: Lanes) -> Lanes:
    """Exactly the target where the load was carried, and never the target where it was not."""
    reached = work.state.load_factor[0]
    at_collapse = (cause == Governing.COLLAPSE) & (reached >= target * (1.0 - TOLERANCE))
    # A target below 1 is where another case ended, and may be this one's limit point as well.
    ties = (target < 1.0) & (reached >= target * (1.0 - BALANCE_TOLERANCE))
    carried = (cause == Governing.NONE) | at_collapse | ties
    return where(carried, target, smaller(reached, JUST_BELOW * JUST_BELOW * target))


@routine
def path_excess(structure: Structure, work: Workspace, end: Lanes) -> Lanes:
    """Of a path that has ended. One that ends early has the ratio 1 / `end` of stability too."""
    for member in range(structure.members.count):
        work.design.stress[member] = stress_of(structure, work, member)
    strength, sway = work.checks.strength[0] > 0.0, work.checks.displacement[0] > 0.0
    unstable = excess_of(1.0 / larger(end, SMALLEST_END))
    return unstable + sum_excess(structure, work, end, strength, sway)


@inlined
def record(
    structure: Structure,
    work: Workspace,
    findings: Findings,
    path: Lanes,
    end: Lanes,
    afresh: Mask,
    at: Mask,
) -> None:
    for member in range(structure.members.count):
        work.design.stress[member] = stress_of(structure, work, member)
    note_usage(structure, work.design, work.checks.strength[0], afresh, at)
    if len(findings.ends):
        store_state(work, findings, path, end, at)


@routine
def record_mechanism(
    structure: Structure, work: Workspace, findings: Findings, path: Lanes, at: Mask
) -> None:
    """The work of each group's forces in the mode at a peak of the load, of any size and sign.

    By virtual work, a group's share of it is ∂ ln λ / ∂ ln area. At a bifurcation the sum is zero.
    """
    for member in range(structure.members.count):
        group = structure.members.group[member]
        volume = work.design.area[group] * work.geometry.length[member]
        rate = strain_rate(structure, work, member, work.mode)
        stress = stress_of(structure, work, member)
        add_work(work, findings, path, group, volume * stress * rate, at)
