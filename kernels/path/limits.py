"""Where a segment must stop: every limit is a root of a polynomial on it (eq. 5 and 7)."""

from typing import NamedTuple

import numpy as np

from ..algebra.polynomials import differentiate, enclose, first_crossing, value_at
from ..bars.assembly import branch_of, stress_of
from ..bars.utilisation import excess_of, stress_ratio
from ..codes import SMALLEST_END, TOLERANCE, Governing
from ..layout.structure import Structure
from ..layout.variables import CONTINUOUS
from ..layout.workspace import Workspace
from ..simd.jit import inlined, routine
from ..simd.lanes import Lanes, Mask, any_of, fma, larger, magnitude, smaller, spread, where
from ..simd.tables import Table

# Causes of a stop that are not the end of the path
GOES_ON = -1
BRANCH_CHANGE = -2  # a bar yields or starts to unload


class Stop(NamedTuple):
    s: Lanes
    cause: Lanes
    excess: Lanes  # the part of s that a limit's tolerance added


@inlined
def earlier(
    stop: Stop, polynomial: Table, order: int, scale: Lanes, level: Lanes, cause: Lanes, at: Mask
) -> Stop:
    """Bring the stop forward, in the lanes `at`, to where scale × polynomial passes `level`."""
    if any_of(at):
        return _stop_at_crossing(stop, polynomial, order, scale, level, cause, at)
    return stop


@routine
def _stop_at_crossing(
    stop: Stop, polynomial: Table, order: int, scale: Lanes, level: Lanes, cause: Lanes, at: Mask
) -> Stop:
    s, crosses = first_crossing(polynomial, order, scale, level, stop.s, at)
    sooner = s < stop.s
    excess = TOLERANCE / (scale * value_at(polynomial, order, s)[1])
    is_limit = crosses & (cause >= Governing.TENSION) & (cause <= Governing.DISPLACEMENT)
    excess = where(is_limit & (excess > 0.0) & (excess < s), excess, 0.0)
    return Stop(
        s,
        where(sooner, where(crosses, cause, GOES_ON), stop.cause),
        where(sooner, excess, stop.excess),
    )


@routine
def load_stop(work: Workspace, order: int, reach: Lanes, target: Lanes) -> Stop:
    """Stop where the load reaches its target or a maximum."""
    series, slope = work.segment.load_factor, work.polynomial
    stop = Stop(reach, spread(GOES_ON), spread(0.0))
    arrives = enclose(series, order, reach)[1] > target
    stop = earlier(stop, series, order, spread(1.0), target, spread(Governing.NONE), arrives)
    differentiate(series, order, slope)
    peaks = enclose(slope, order, stop.s)[0] < 0.0
    cause = spread(Governing.LIMIT_POINT)
    return earlier(stop, slope, order, spread(-1.0), spread(0.0), cause, peaks)


@routine
def first_violation(structure: Structure, work: Workspace, order: int, stop: Stop) -> Stop:
    """Bring the stop forward to the first stress or displacement that passes its limit."""
    bounds = structure.bounds
    level = 1.0 + TOLERANCE
    strength, sway = work.checks.strength[0] > 0.0, work.checks.displacement[0] > 0.0
    for member in range(structure.members.count if bounds.on_stress else 0):
        strain = work.segment.strain[member]
        modulus, offset = branch_of(structure, work, member)
        low, high = enclose(strain, order, stop.s)
        per_limit = spread(bounds.tension[member])
        scale, room = modulus * per_limit, fma(-offset, per_limit, level)
        cause = spread(Governing.TENSION)
        stop = earlier(stop, strain, order, scale, room, cause, strength & (scale * high > room))
        buckling = work.design.buckling[bounds.strut[member]]
        per_limit = larger(bounds.compression[member], buckling)
        scale, room = -modulus * per_limit, fma(offset, per_limit, level)
        buckles = buckling > bounds.compression[member]
        cause = where(buckles, Governing.BUCKLING, Governing.COMPRESSION)
        stop = earlier(stop, strain, order, scale, room, cause, strength & (scale * low > room))
    for limited in range(bounds.displacements):
        motion = work.segment.displacement[bounds.equation[limited]]
        low, high = enclose(motion, order, stop.s)
        for side in range(2):
            scale = spread((1 - 2 * side) * bounds.displacement[limited])
            passes = sway & (larger(scale * low, scale * high) > level)
            cause = spread(Governing.DISPLACEMENT)
            stop = earlier(stop, motion, order, scale, spread(level), cause, passes)
    return stop


@routine
def keeps_limits(structure: Structure, work: Workspace) -> Mask:
    """Where the current state is within every limit."""
    bounds, worst = structure.bounds, spread(0.0)
    for member in range(structure.members.count):
        stress = stress_of(structure, work, member)
        worst = larger(stress_ratio(bounds, work.design, member, stress), worst)
    worst *= work.checks.strength[0]
    for k in range(bounds.displacements):
        moved = magnitude(work.state.displacement[bounds.equation[k]]) * work.checks.displacement[0]
        worst = larger(moved * bounds.displacement[k], worst)
    return worst <= 1.0 + TOLERANCE


@routine
def sum_excess(
    structure: Structure, work: Workspace, end: Lanes, strength: Mask, sway: Mask
) -> Lanes:
    """Of the design's stresses and displacements, over the columns of `Evaluation.ratios`.

    They hold at the load factor `end`, and are extended in proportion to the full load.
    """
    bounds, design = structure.bounds, work.design
    fixed_nodes = structure.shape is None
    # What is not a number passes every limit in both senses, as a collapsed geometry is to.
    scale = where((end > 0.0) | fixed_nodes, 1.0 / larger(end, SMALLEST_END), np.nan)
    of_stresses = of_motions = spread(0.0)
    for member in range(structure.members.count if bounds.on_stress else 0):
        stress = design.stress[member] * scale
        pull, push = smaller(stress, np.inf), smaller(-stress, np.inf)
        per_limit = spread(bounds.compression[member])
        if bounds.struts.count:
            buckling = design.buckling[bounds.strut[member]]
            listed = structure.sections.first[structure.members.group[member]] != CONTINUOUS
            if listed and fixed_nodes:  # the lower of the two limits has the one column
                per_limit = larger(buckling, per_limit)
            else:
                of_stresses += excess_of(push * buckling)
        of_stresses += excess_of(pull * bounds.tension[member]) + excess_of(push * per_limit)
    for k in range(bounds.displacements):
        ratio = work.state.displacement[bounds.equation[k]] * scale * bounds.displacement[k]
        of_motions += excess_of(smaller(ratio, np.inf)) + excess_of(smaller(-ratio, np.inf))
    return where(strength, of_stresses, 0.0) + where(sway, of_motions, 0.0)
