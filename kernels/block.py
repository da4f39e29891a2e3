"""Move a block of designs into the lanes, and what was found about them out again."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..trusses.model import Floats, Integers
from .evaluation import TOLERANCE, Designs
from .jit import inlined, routine
from .lanes import WIDTH, Lanes, Table, cells, larger, magnitude, smaller, spread, where
from .structure import Structure
from .workspace import Block


class Findings(NamedTuple):
    """A row per design. Kernels skip the work for an array that is empty."""

    weight: Floats
    load_factor: Floats
    governing: NDArray[np.int8]
    least_used: Integers  # the group of the least used member
    most_used: Integers
    ends: Floats  # (designs, cases): the load factor at which the next two hold
    stresses: Floats  # (designs, cases, members)
    displacements: Floats  # (designs, cases, equations)


@routine
def load_block(structure: Structure, block: Block, designs: Designs, start: int) -> Lanes:
    """Give each lane a design, repeating the last one if they run out; return the weights."""
    sections, bounds = structure.sections, structure.bounds
    area, buckling = cells(block.area), cells(block.buckling)
    for lane in range(WIDTH):
        row = np.uint64(min(start + lane, len(designs) - 1))  # unsigned: no wrap-around check
        for group in range(sections.groups):
            area[group][lane] = sections.area[designs[row, group]]
        for strut in range(bounds.struts):
            buckling[strut][lane] = bounds.buckling[strut][designs[row, bounds.strut_group[strut]]]
    weight = spread(0.0)
    for group in range(sections.groups):
        weight += block.area[group] * sections.unit_weight[group]
    return weight


@inlined
def store_verdict(
    block: Block, findings: Findings, start: int, weight: Lanes, load_factor: Lanes, cause: Lanes
) -> None:
    block.outgoing[0], block.outgoing[1], block.outgoing[2] = weight, load_factor, cause
    outgoing = cells(block.outgoing)
    for lane in range(min(WIDTH, len(findings.weight) - start)):
        row = np.uint64(start + lane)
        findings.weight[row] = outgoing[0][lane]
        findings.load_factor[row] = outgoing[1][lane]
        findings.governing[row] = outgoing[2][lane]


@routine
def store_columns(values: Table, array: NDArray[Any], start: int, case: int) -> None:
    for lane in range(min(WIDTH, len(array) - start)):
        for column in range(array.shape[2]):
            array[start + lane, case, column] = cells(values)[column][lane]


@routine
def store_case(
    block: Block, findings: Findings, start: int, case: int, end: Lanes, displacement: Table
) -> None:
    block.outgoing[0] = end
    for lane in range(min(WIDTH, len(findings.ends) - start)):
        findings.ends[start + lane, case] = cells(block.outgoing)[0][lane]
    store_columns(block.stress, findings.stresses, start, case)
    store_columns(displacement, findings.displacements, start, case)


@routine
def note_usage(structure: Structure, block: Block, first_case: bool) -> None:
    """Keep each member's worst stress over its limit, or its largest where there are no limits."""
    bounds = structure.bounds
    for member in range(structure.members.count):
        stress = block.stress[member]
        usage = magnitude(stress)
        if bounds.on_stress:
            compression = larger(bounds.compression[member], block.buckling[bounds.strut[member]])
            usage *= where(stress > 0.0, bounds.tension[member], compression)
        block.usage[member] = usage if first_case else larger(usage, block.usage[member])


@routine
def store_usage(structure: Structure, block: Block, findings: Findings, start: int) -> None:
    members = structure.members
    least, most = block.usage[0], block.usage[0]
    for member in range(members.count):
        least, most = smaller(least, block.usage[member]), larger(most, block.usage[member])
    # Ties go to the first group, also those that round-off has broken.
    least, most = least + TOLERANCE * most, most - TOLERANCE * most
    least_used, most_used = spread(0.0), spread(0.0)
    for member in range(members.count - 1, -1, -1):
        least_used = where(block.usage[member] <= least, members.group[member], least_used)
        most_used = where(block.usage[member] >= most, members.group[member], most_used)
    block.outgoing[0], block.outgoing[1] = least_used, most_used
    for lane in range(min(WIDTH, len(findings.weight) - start)):
        findings.least_used[start + lane] = cells(block.outgoing)[0][lane]
        findings.most_used[start + lane] = cells(block.outgoing)[1][lane]
