"""The stiffness and mass matrices, in units that make their eigenvalues ω² in 1/s²."""

from collections.abc import Callable

import numpy as np

from ...trusses.model import Floats, Integers, Problem
from ...trusses.units import mass_factor
from ..algebra.eigenvalues import ModeSearch, allocate_mode_search
from ..algebra.pencil import Pencil
from ..bars.pencils import Couplings, couple, set_stiffness
from ..designs import take_designs
from ..layout.structure import Structure
from ..layout.workspace import Workspace, allocate_workspace
from ..simd.jit import routine
from ..simd.lanes import everywhere
from ..simd.records import Record
from ..simd.tables import Table

MOST_MODES = 24  # that are found with their shapes; bisection is faster for a higher one

# Of a member's mass, between its two ends, along any one axis.
MASS_SHARES = {"consistent": np.array([[2, 1], [1, 2]]) / 6, "lumped": np.eye(2) / 2}


class Mass(Record):
    members: Couplings  # per unit of volume
    added: Table  # [term]: the masses on the nodes


class Vibration(Record):
    """One thread's memory for frequencies."""

    work: Workspace
    pencil: Pencil
    mass: Mass
    search: ModeSearch


def allocate_vibration(
    problem: Problem,
    numbers: Integers,
    structure: Structure,
    allocate_pencil: Callable[[Workspace, Floats], tuple[Pencil, Couplings]],
) -> Vibration:
    """`numbers` has a row for each node: the unknowns that its added mass weighs on, or -1."""
    skyline, work = structure.skyline, allocate_workspace(structure)
    factor = mass_factor(problem.units)
    shares = factor * problem.material.density * MASS_SHARES[problem.mass.matrix]
    pencil, mass = allocate_pencil(work, shares)
    added = np.zeros(pencil.inertia.terms)
    if problem.mass.nodes is not None:
        diagonal = pencil.inertia.start.array[numbers[numbers >= 0] + 1] - 1
        added[diagonal] = factor * problem.mass.nodes[np.nonzero(numbers >= 0)[0]]
    search = allocate_mode_search(skyline, min(MOST_MODES, skyline.freedoms))
    return Vibration(work, pencil, Mass(mass, Table.of_floats(added)), search)


@routine
def assemble_pencil(
    structure: Structure, vibration: Vibration, designs: Integers, row: int
) -> None:
    """Take the designs from `row` on. The skyline is left holding their stiffness."""
    work, pencil, mass = vibration.work, vibration.pencil, vibration.mass
    take_designs(structure, work, designs, row, everywhere(True))
    set_stiffness(structure, work, pencil)
    for term in range(pencil.inertia.terms):
        pencil.inertia.values[term] = mass.added[term]
    for member in range(structure.members.count):
        volume = work.design.area[structure.members.group[member]] * work.geometry.length[member]
        couple(pencil, mass.members, member, volume)
