"""Move designs into the lanes, and what was found about them out again."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..trusses.model import Floats, Integers
from .evaluation import TOLERANCE, Designs
from .jit import inlined, routine
from .lanes import WIDTH, Lanes, Mask, cells, larger, magnitude, smaller, spread, where
from .structure import Bounds, Structure
from .workspace import Block, Workspace

NO_ROW = -1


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


@inlined
def take_designs(
    structure: Structure, block: Block, designs: Designs, row: int, vacant: Mask
) -> int:
    """Fill the vacant lanes with the designs from `row` on, and return the next row."""
    sections, bounds = structure.sections, structure.bounds
    rows, area, buckling = cells(block.row)[0], cells(block.area), cells(block.buckling)
    block.row[0] = where(vacant, NO_ROW, block.row[0])
    for lane in range(WIDTH):
        if rows[lane] >= 0:
            continue
        # A spare lane repeats the last design, so that its arithmetic stays finite.
        at = np.uint64(min(row, len(designs) - 1))  # unsigned: no wrap-around check
        for group in range(sections.groups):
            area[group][lane] = sections.area[designs[at, group]]
        for strut in range(bounds.struts):
            buckling[strut][lane] = bounds.buckling[strut][designs[at, bounds.strut_group[strut]]]
        if row < len(designs):
            rows[lane] = row
            row += 1
    return row


@inlined
def _send(block: Block, at: Mask, first: Lanes, second: Lanes, third: Lanes) -> Any:
    """The rows of the lanes `at`, and three values, as plain numbers `[0 to 3][lane]`."""
    block.outgoing[0] = where(at, block.row[0], NO_ROW)
    block.outgoing[1], block.outgoing[2], block.outgoing[3] = first, second, third
    return cells(block.outgoing)


@inlined
def store_verdict(
    structure: Structure,
    block: Block,
    findings: Findings,
    load_factor: Lanes,
    cause: Lanes,
    at: Mask,
) -> None:
    weight = spread(0.0)
    for group in range(structure.sections.groups):
        weight += block.area[group] * structure.sections.unit_weight[group]
    sent = _send(block, at, weight, load_factor, cause)
    for lane in range(WIDTH):
        row = int(sent[0][lane])
        if row >= 0:
            findings.weight[row] = sent[1][lane]
            findings.load_factor[row] = sent[2][lane]
            findings.governing[row] = sent[3][lane]
    if len(findings.most_used):
        least_used, most_used = find_extreme_groups(structure, block)
        sent = _send(block, at, least_used, most_used, most_used)
        for lane in range(WIDTH):
            row = int(sent[0][lane])
            if row >= 0:
                findings.least_used[row], findings.most_used[row] = sent[1][lane], sent[2][lane]


@routine
def store_state(work: Workspace, findings: Findings, case: Lanes, end: Lanes, at: Mask) -> None:
    sent = _send(work.block, at, case, end, end)
    stress, displacement = cells(work.block.stress), cells(work.state.displacement)
    for lane in range(WIDTH):
        row = int(sent[0][lane])
        if row >= 0:
            column = int(sent[1][lane])
            findings.ends[row, column] = sent[2][lane]
            for member in range(findings.stresses.shape[2]):
                findings.stresses[row, column, member] = stress[member][lane]
            for i in range(findings.displacements.shape[2]):
                findings.displacements[row, column, i] = displacement[i][lane]


@inlined
def stress_ratio(bounds: Bounds, block: Block, member: int, stress: Lanes) -> Lanes:
    compression = larger(bounds.compression[member], block.buckling[bounds.strut[member]])
    return stress * where(stress > 0.0, bounds.tension[member], -compression)


@routine
def note_usage(structure: Structure, block: Block, afresh: Mask, at: Mask) -> None:
    """Keep each member's worst stress over its limit, or its largest where there are no limits."""
    bounds = structure.bounds
    for member in range(structure.members.count):
        stress = block.stress[member]
        usage = (
            stress_ratio(bounds, block, member, stress) if bounds.on_stress else magnitude(stress)
        )
        usage = where(afresh, usage, larger(usage, block.usage[member]))
        block.usage[member] = where(at, usage, block.usage[member])


@routine
def find_extreme_groups(structure: Structure, block: Block) -> tuple[Lanes, Lanes]:
    """The groups of the least and of the most used member."""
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
    return least_used, most_used
