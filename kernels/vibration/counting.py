"""Count each design's frequencies below given ones, without finding any."""

from typing import NamedTuple

import numpy as np

from ...trusses.model import Flags, Floats, Integers
from ..algebra.pencil import ROUND_OFF, Pencil, count_below, growth
from ..algebra.skyline import factorise
from ..algebra.sparse import diagonal
from ..bars.geometry import is_mechanism
from ..findings import weigh
from ..layout.structure import Structure
from ..layout.workspace import Workspace
from ..simd.jit import inlined, lane_kernel
from ..simd.lanes import WIDTH, Lanes, Mask, everywhere, fma, larger, spread, where
from ..simd.tables import cells
from .matrices import Vibration, assemble_pencil


class Counts(NamedTuple):
    """A row per design. The first two are given, and the kernel fills in the rest."""

    shifts: Floats  # (designs, columns): ω²
    allowances: Floats  # each shift moves up by so many times the round-off of an eigenvalue
    below: Floats
    growth: Floats  # of round-off in the count
    weight: Floats  # (designs,)
    mechanism: Flags


def blank_counts(designs: int, shifts: Floats, allowances: Floats | float) -> Counts:
    table = np.empty((4, designs, shifts.shape[-1]))
    table[0], table[1] = shifts, allowances
    return Counts._make([*table, np.empty(designs), np.empty(designs, dtype=np.bool_)])


@lane_kernel
def count_frequencies(
    structure: Structure, vibration: Vibration, designs: Integers, counts: Counts
) -> None:
    work, pencil = vibration.work, vibration.pencil
    lanes, plain = work.design.outgoing, cells(work.design.outgoing)
    for start in range(0, len(designs), WIDTH):
        assemble_pencil(structure, vibration, designs, start)
        filled, blur = min(WIDTH, len(designs) - start), ROUND_OFF * highest_quotient(pencil)
        lanes[0] = where(collapses(structure, work), 1.0, 0.0)
        lanes[1] = weigh(structure, work)
        for lane in range(filled):
            counts.mechanism[start + lane] = plain[0][lane] > 0.0
            counts.weight[start + lane] = plain[1][lane]
        for column in range(counts.shifts.shape[1]):
            for lane in range(WIDTH):
                row = start + min(lane, filled - 1)
                plain[0][lane] = counts.shifts[row, column]
                plain[1][lane] = counts.allowances[row, column]
            shift = fma(lanes[1], blur, lanes[0])
            lanes[0] = below = count_below(pencil, shift)
            lanes[1] = growth(pencil, shift, below)
            for lane in range(filled):
                counts.below[start + lane, column] = plain[0][lane]
                counts.growth[start + lane, column] = plain[1][lane]


@inlined
def collapses(structure: Structure, work: Workspace) -> Mask:
    """Only a design with a geometry of its own needs its stiffness factorised."""
    if structure.shape is None:
        return everywhere(False)
    factorise(structure.skyline, work.hessian)
    return is_mechanism(structure, work, everywhere(True))


@inlined
def highest_quotient(pencil: Pencil) -> Lanes:
    """About the highest eigenvalue, which sets the round-off of them all."""
    highest = spread(0.0)
    for i in range(pencil.skyline.freedoms):
        highest = larger(diagonal(pencil.stiffness, i) / diagonal(pencil.inertia, i), highest)
    return highest
