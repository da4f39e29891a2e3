"""How hard each member works, and which groups work least and most."""

from ..codes import HOPELESS, TOLERANCE
from ..layout.bounds import Bounds
from ..layout.structure import Structure
from ..layout.workspace import LaneDesign
from ..simd.jit import inlined, routine
from ..simd.lanes import Lanes, Mask, larger, magnitude, smaller, spread, where


@inlined
def excess_of(ratio: Lanes) -> Lanes:
    """What a ratio adds to a design's violation. NaN, as from ∞ over no limit, adds nothing."""
    return smaller(larger(ratio, 1.0), HOPELESS) - 1.0


@inlined
def stress_ratio(bounds: Bounds, design: LaneDesign, member: int, stress: Lanes) -> Lanes:
    compression = larger(bounds.compression[member], design.buckling[bounds.strut[member]])
    return stress * where(stress > 0.0, bounds.tension[member], -compression)


@routine
def note_usage(
    structure: Structure, design: LaneDesign, strength: Lanes, afresh: Mask, at: Mask
) -> None:
    """Keep each member's worst stress over its limit, or its largest where there are no limits.

    `strength` is 0 where the load case checks no stress, and 1 elsewhere.
    """
    bounds = structure.bounds
    for member in range(structure.members.count):
        stress = design.stress[member]
        if bounds.on_stress or bounds.on_slenderness:
            usage = stress_ratio(bounds, design, member, stress) * strength
        else:
            usage = magnitude(stress)
        usage = where(afresh, usage, larger(usage, design.usage[member]))
        design.usage[member] = where(at, usage, design.usage[member])


@routine
def find_extreme_groups(structure: Structure, design: LaneDesign) -> tuple[Lanes, Lanes]:
    """The groups of the least and of the most used member."""
    members = structure.members
    least, most = design.usage[0], design.usage[0]
    for member in range(members.count):
        least, most = smaller(least, design.usage[member]), larger(most, design.usage[member])
    # Ties go to the first group, also those that round-off has broken.
    least, most = least + TOLERANCE * most, most - TOLERANCE * most
    least_used, most_used = spread(0.0), spread(0.0)
    for member in range(members.count - 1, -1, -1):
        least_used = where(design.usage[member] <= least, members.group[member], least_used)
        most_used = where(design.usage[member] >= most, members.group[member], most_used)
    return least_used, most_used
