"""Slopes of the stresses and displacements of one elastic design in equilibrium."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...kernels.layout.structure import RIGID, Structure
from ...kernels.simd.jit import specialise
from ...kernels.slopes import (
    AdjointMemory,
    Responses,
    allocate_adjoints,
    factorise_state,
    find_slopes,
)
from ...trusses.model import Designs, Floats, Integers
from .batches import borrowed

_NO_DOUBLES, _NO_SINGLES = np.empty((0, 0)), np.empty((0, 0), np.float32)


class Wanted(NamedTuple):
    """An entry for each response."""

    source: Integers  # a member for its stress, or the number of members plus an equation
    path: Integers
    scale: Floats  # multiplies its slopes
    column: Integers  # of the result


class Adjoints:
    """Threads may share it."""

    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        self._idle: list[AdjointMemory] = [memory := allocate_adjoints(structure)]
        none, no_designs = np.empty(0, np.int64), np.empty((0, 0), np.int64)
        self._factorise = specialise(
            factorise_state, structure, memory.work, no_designs, np.empty(0)
        )
        asked = Responses._make(
            [none, none, none, np.empty(0), none, *[_NO_DOUBLES] * 3, _NO_SINGLES]
        )
        self._find = specialise(find_slopes, structure, memory, asked)

    def fill(
        self,
        slopes: NDArray[Any],
        wanted: Wanted,
        design: Designs,
        stresses: Floats,
        displacements: Floats,
    ) -> None:
        """Set columns of `slopes`, (variables, any number), from the state of each path."""
        structure = self._structure
        results = (slopes, _NO_SINGLES) if slopes.dtype == np.float64 else (_NO_DOUBLES, slopes)
        order = wanted.source.argsort(kind="stable")
        # All paths of a linear truss have one Hessian.
        states = wanted.path[order] * (structure.members.kinematics != RIGID)
        with borrowed(self._idle, partial(allocate_adjoints, structure)) as memory:
            lanes, plain = memory.work.hessian, memory.factors
            for state in np.flatnonzero(np.bincount(states)):
                row = design[None].view(np.int64)
                self._factorise(structure, memory.work, row, displacements[state])
                plain.entries.array[:] = lanes.entries.array[:, 0]
                plain.inverse_pivot.array[:] = lanes.inverse_pivot.array[:, 0]
                these = order[states == state]
                source, *rest = (part[these] for part in wanted)
                first = np.concatenate([[True], source[1:] != source[:-1], [True]]).nonzero()[0]
                asked = source[first[:-1]], first, *rest, stresses, displacements, *results
                self._find(structure, memory, Responses._make(asked))
