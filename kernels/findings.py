"""Move what was found about each design from its lane to its row."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..trusses.model import Floats, Integers
from .bars.utilisation import find_extreme_groups
from .layout.structure import Structure
from .layout.workspace import NO_ROW, LaneDesign, Workspace
from .simd.jit import inlined, routine
from .simd.lanes import WIDTH, Lanes, Mask, spread, where
from .simd.tables import cells


class Findings(NamedTuple):
    """A row per design. Kernels skip the work for an array that is empty."""

    weight: Floats
    load_factor: Floats
    governing: NDArray[np.int8]
    least_used: Integers  # the group of the least used member
    most_used: Integers
    excess: Floats  # of the ratios over 1 at the full load, summed; 0 where the load factor is 1
    ends: Floats  # (designs, paths): the load factor at which the next two hold
    stresses: Floats  # (designs, paths, members)
    displacements: Floats  # (designs, paths, equations)
    mechanisms: Floats  # (designs, paths, groups): the work in the mode at a peak, added to zeros
    slenderness: Floats  # (designs, members): over its limit
    offsets: Floats  # (designs, columns, nodes × 3): these are given, for the paths that have any


@inlined
def _send(design: LaneDesign, at: Mask, first: Lanes, second: Lanes, third: Lanes) -> Any:
    """The rows of the lanes `at`, and three values, as plain numbers `[0 to 3][lane]`."""
    design.outgoing[0] = where(at, design.row[0], NO_ROW)
    design.outgoing[1], design.outgoing[2], design.outgoing[3] = first, second, third
    return cells(design.outgoing)


@inlined
def weigh(structure: Structure, work: Workspace) -> Lanes:
    weight = spread(0.0)
    for group in range(structure.sections.groups):
        weight += work.design.area[group] * work.drawn.unit_weight[group]
    return weight


@inlined
def store_verdict(
    structure: Structure,
    work: Workspace,
    findings: Findings,
    load_factor: Lanes,
    cause: Lanes,
    excess: Lanes,
    at: Mask,
) -> None:
    design = work.design
    sent = _send(design, at, weigh(structure, work), load_factor, cause)
    for lane in range(WIDTH):
        row = int(sent[0][lane])
        if row >= 0:
            findings.weight[row] = sent[1][lane]
            findings.load_factor[row] = sent[2][lane]
            findings.governing[row] = sent[3][lane]
    if len(findings.excess):
        sent = _send(design, at, where(load_factor < 1.0, excess, 0.0), excess, excess)
        for lane in range(WIDTH):
            if sent[0][lane] >= 0:
                findings.excess[int(sent[0][lane])] = sent[1][lane]
    if len(findings.most_used):
        least_used, most_used = find_extreme_groups(structure, design)
        sent = _send(design, at, least_used, most_used, most_used)
        for lane in range(WIDTH):
            row = int(sent[0][lane])
            if row >= 0:
                findings.least_used[row], findings.most_used[row] = sent[1][lane], sent[2][lane]


@routine
def store_state(work: Workspace, findings: Findings, path: Lanes, end: Lanes, at: Mask) -> None:
    sent = _send(work.design, at, path, end, end)
    stress, displacement = cells(work.design.stress), cells(work.state.displacement)
    for lane in range(WIDTH):
        row = int(sent[0][lane])
        if row >= 0:
            column = int(sent[1][lane])
            findings.ends[row, column] = sent[2][lane]
            for member in range(findings.stresses.shape[2]):
                findings.stresses[row, column, member] = stress[member][lane]
            for i in range(findings.displacements.shape[2]):
                findings.displacements[row, column, i] = displacement[i][lane]


@routine
def add_work(
    work: Workspace, findings: Findings, path: Lanes, group: int, amount: Lanes, at: Mask
) -> None:
    sent = _send(work.design, at, path, amount, amount)
    for lane in range(WIDTH):
        if sent[0][lane] >= 0:
            findings.mechanisms[int(sent[0][lane]), int(sent[1][lane]), group] += sent[2][lane]


@routine
def store_slenderness(work: Workspace, findings: Findings) -> None:
    rows, slenderness = cells(work.design.row)[0], cells(work.design.slenderness)
    for lane in range(WIDTH):
        for member in range(findings.slenderness.shape[1] if rows[lane] >= 0 else 0):
            findings.slenderness[int(rows[lane]), member] = slenderness[member][lane]
