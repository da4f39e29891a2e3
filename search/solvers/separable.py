"""A quadratic program with a diagonal Hessian, solved by coordinate ascent on its dual.

Each row's multiplier is set in turn (Hildreth 1957). No matrix but the rows themselves is
formed, and the last program's multipliers are a good start, so it serves thousands of variables.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ...kernels.simd.jit import inlined, kernel
from ...trusses.model import Floats
from .annealing import BLOCK, Singles

_FULL_SWEEP = 4  # one sweep in so many visits the rows that had room to spare
_LEAST_FREE = 0.05  # of a row's curvature counts, even if bounds hold all its variables


class Separable(NamedTuple):
    """Minimise Σ gradient d + curvature d² / 2, with excess + slopes·d ≤ 0 and low ≤ d ≤ high."""

    gradient: Floats
    curvature: Floats
    low: Floats
    high: Floats
    slopes: Singles  # (rows, variables)
    excess: Floats
    price: Floats  # (rows,) the greatest multiplier, so that there always is a solution


def solve_separable(program: Separable, multipliers: Floats, sweeps: int, enough: float) -> Floats:
    """The step. It improves `multipliers` in place, until no row is off by more than `enough`."""
    columns = (-program.gradient / program.curvature, 1 / program.curvature, *program[2:4])
    free, give, low, high = np.array(columns, dtype=np.float32)
    _ascend(*program[4:], free, give, low, high, multipliers, sweeps, enough)
    return np.asarray(np.clip(free, program.low, program.high))


@cache
def compile_separable() -> None:
    one = np.ones(1)
    solve_separable(
        Separable(one, one, -one, one, np.ones((1, 1), np.float32), one, one), 0 * one, 1, 0.0
    )


@kernel
def _ascend(
    slopes: Singles,
    excess: Floats,
    price: Floats,
    free: Singles,
    give: Singles,
    low: Singles,
    high: Singles,
    multipliers: Floats,
    sweeps: int,
    enough: float,
) -> None:
    """`free` is the step that the multipliers would give without bounds."""
    sums, whole = np.empty((2, BLOCK), np.float32), np.zeros(len(excess))
    idle = np.zeros(len(excess), np.bool_)
    for row in range(len(excess)):
        _push(slopes, row, give, multipliers[row], free)
        for v in range(len(free)):
            whole[row] += slopes[row, v] * slopes[row, v] * give[v]
    for sweep in range(sweeps):
        full, worst = sweep % _FULL_SWEEP == 0, 0.0
        for row in range(len(excess)):
            if idle[row] and not full:
                continue
            rise, curvature = _measure(slopes, row, free, give, low, high, sums)
            over, before = excess[row] + rise, multipliers[row]
            idle[row] = before == 0 and over <= 0
            if idle[row] or whole[row] == 0:
                continue
            change = over / max(curvature, _LEAST_FREE * whole[row])
            if curvature < 0.5 * whole[row]:  # it may set variables free, and so go too far
                change = min(max(change, -before), price[row] - before)
                _push(slopes, row, give, change, free)
                after = excess[row] + _measure(slopes, row, free, give, low, high, sums)[0]
                multipliers[row] += change
                change = -change * after / (after - over) if after * over < 0 else 0.0
            change = min(max(change, -multipliers[row]), price[row] - multipliers[row])
            _push(slopes, row, give, change, free)
            multipliers[row] += change
            if multipliers[row] != before:
                worst = max(worst, abs(over))
        if full and worst <= enough:
            return


@inlined
def _push(slopes: Singles, row: int, give: Singles, change: float, free: Singles) -> None:
    amount = np.float32(change)
    for v in range(len(free) if change else 0):
        free[v] -= amount * slopes[np.uint64(row), v] * give[v]


@inlined
def _measure(
    slopes: Singles,
    row: int,
    free: Singles,
    give: Singles,
    low: Singles,
    high: Singles,
    sums: Singles,
) -> tuple[float, float]:
    """The row's rise over the step, and its fall per unit of multiplier.

    The sums run side by side, which vectorises without leave to reorder them.
    """
    for k in range(BLOCK):
        sums[0, k] = sums[1, k] = 0
    for start in range(0, len(free), BLOCK):
        for k in range(min(BLOCK, len(free) - start)):
            v = np.uint64(start + k)
            slope, wanted = slopes[np.uint64(row), v], free[v]
            step = wanted if wanted > low[v] else low[v]
            step = step if step < high[v] else high[v]
            fall = slope * slope * give[v]
            sums[0, k] += slope * step
            sums[1, k] += fall if step == wanted else np.float32(0)
    rise = curvature = 0.0
    for k in range(BLOCK):
        rise, curvature = rise + sums[0, k], curvature + sums[1, k]
    return rise, curvature
