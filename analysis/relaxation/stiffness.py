"""One design's stiffness equations, with many loads side by side.

Loads and motions are (freedoms + 1, columns): the last row stands for the held directions.
"""

import numpy as np

from ...kernels.simd.jit import kernel
from ...trusses.model import Floats, Integers
from .bars import Bars


@kernel
def factorise(bars: Bars, first: Integers, stiffness: Floats, lower: Floats) -> None:
    """Cholesky's factor for the members' stiffnesses. Row i begins in the column `first[i]`."""
    for i in range(len(first)):
        for j in range(first[i], i + 1):
            lower[i, j] = 0.0
    members, width = bars.equations.shape
    for member in range(members):
        for a in range(width):
            for b in range(width):
                i, j = bars.equations[member, a], bars.equations[member, b]
                if j <= i < len(first):
                    cosines = bars.cosines[member, a] * bars.cosines[member, b]
                    lower[i, j] += stiffness[member] * cosines
    for i in range(len(first)):
        for j in range(first[i], i + 1):
            rest = lower[i, j]
            for k in range(np.uint64(max(first[i], first[j])), np.uint64(j)):
                rest -= lower[i, k] * lower[j, k]
            lower[i, j] = rest / lower[j, j] if j < i else np.sqrt(rest)


@kernel
def solve_forwards(first: Integers, lower: Floats, loads: Floats) -> None:
    for i in range(len(first)):
        row = loads[i]
        for j in range(first[i], i):
            factor, other = lower[i, j], loads[j]
            for column in range(len(row)):
                row[column] -= factor * other[column]
        inverse = 1 / lower[i, i]
        for column in range(len(row)):
            row[column] *= inverse


@kernel
def solve(bars: Bars, first: Integers, stiffness: Floats, lower: Floats, loads: Floats) -> Floats:
    """Turn the loads into motions, and return the forces, (members, columns)."""
    solve_forwards(first, lower, loads)
    columns = loads.shape[1]
    for column in range(columns):
        loads[len(first), column] = 0.0
    for i in range(len(first) - 1, -1, -1):
        for column in range(columns):
            loads[i, column] /= lower[i, i]
        for j in range(first[i], i):
            factor = lower[i, j]
            for column in range(columns):
                loads[j, column] -= factor * loads[i, column]
    forces = np.zeros((len(stiffness), columns))
    for member in range(len(stiffness)):
        for end in range(bars.equations.shape[1]):
            i, factor = bars.equations[member, end], stiffness[member] * bars.cosines[member, end]
            for column in range(columns):
                forces[member, column] += factor * loads[i, column]
    return forces


@kernel
def add_pull(bars: Bars, member: int, force: float, loads: Floats, column: int) -> None:
    """Add the loads that this force in a member balances."""
    for end in range(bars.equations.shape[1]):
        loads[bars.equations[member, end], column] += force * bars.cosines[member, end]
