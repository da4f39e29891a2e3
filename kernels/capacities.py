"""Each member's buckling stress for a batch of designs, without analysing them."""

from ..trusses.model import Floats, Integers
from .bars.buckling import buckling_power
from .designs import take_designs
from .layout.structure import Structure
from .layout.workspace import Workspace
from .simd.jit import lane_kernel
from .simd.lanes import WIDTH, everywhere, first_lane
from .simd.tables import cells


@lane_kernel
def find_buckling_stresses(
    structure: Structure, work: Workspace, designs: Integers, stresses: Floats
) -> None:
    """Fill `stresses`, (designs, members); infinity where no rule applies."""
    strut, per_stress = structure.bounds.strut, cells(work.design.buckling)
    for start in range(0, len(designs), WIDTH):
        take_designs(structure, work, designs, start, everywhere(True))
        for lane in range(min(WIDTH, len(designs) - start)):
            for member in range(structure.members.count):
                stresses[start + lane, member] = 1.0 / per_stress[strut[member]][lane]


@lane_kernel
def find_buckling_powers(
    structure: Structure, work: Workspace, designs: Integers, powers: Floats
) -> None:
    """Fill `powers`, (members,), with the `buckling_power` of one design."""
    take_designs(structure, work, designs, 0, everywhere(True))
    for member in range(structure.members.count):
        powers[member] = first_lane(buckling_power(structure, work, member))
