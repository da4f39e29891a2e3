"""Multipliers for a choice of one entry from each group, under cuts that are sums by group."""

import numpy as np

from ...kernels.simd.jit import kernel
from ...trusses.model import Floats, Integers

_ZERO = 1e-9  # of the tableau's entries, for cuts and costs of about 1


@kernel
def find_multipliers(costs: Floats, cuts: Floats, widths: Integers, enough: float) -> Floats:
    """The μ ≥ 0 that maximise Σ min (costs + Σ μ cuts), or else raise it above `enough`.

    `costs` is (groups, entries) and rises along each row, `cuts` is (cuts, groups, entries), and
    each group has `widths` entries. This is the dual simplex method on the program in which
    a group may blend its entries. It checks nothing: any μ ≥ 0 gives a bound.
    """
    tableau = _tableau(costs, cuts, widths)
    rows, side = len(tableau) - 1, tableau.shape[1] - 1
    reduced, ray, length = tableau[rows], 0, 0.0
    for _ in range(10 * rows + side):
        leaving = 0
        for row in range(rows):
            if tableau[row, side] < tableau[leaving, side]:
                leaving = row
        if not (tableau[leaving, side] < -_ZERO and -reduced[side] <= enough):
            break
        entering, least = -1, np.inf
        for column in range(side):
            entry = -tableau[leaving, column]
            if entry > _ZERO and max(reduced[column], 0.0) < least * entry:
                entering, least = column, max(reduced[column], 0.0) / entry
        if entering < 0:  # no blend keeps the cuts, and the bound rises along this row for ever
            ray, length = leaving, enough / -tableau[leaving, side]
            break
        _pivot(tableau, leaving, entering)
    multipliers = np.zeros(len(cuts))
    for cut in range(len(cuts)):
        column = side - len(cuts) + cut
        value = reduced[column] + length * tableau[ray, column]
        multipliers[cut] = value if 0.0 < value < np.inf else 0.0
    return multipliers


@kernel
def _tableau(costs: Floats, cuts: Floats, widths: Integers) -> Floats:
    """Rows for the groups, the cuts and the cost, with each group's first entry in the basis."""
    groups, rows, columns = len(widths), len(widths) + len(cuts), 0
    for width in widths:
        columns += width - 1
    tableau, column = np.zeros((rows + 1, columns + rows + 1)), 0
    for group, width in enumerate(widths):
        tableau[group, -1] = 1.0
        tableau[rows, -1] -= costs[group, 0]
        for cut in range(len(cuts)):
            tableau[groups + cut, -1] -= cuts[cut, group, 0]
        for entry in range(1, width):
            tableau[group, column] = 1.0
            tableau[rows, column] = costs[group, entry] - costs[group, 0]
            for cut in range(len(cuts)):
                tableau[groups + cut, column] = cuts[cut, group, entry] - cuts[cut, group, 0]
            column += 1
    for row in range(rows):
        tableau[row, columns + row] = 1.0
    return tableau


@kernel
def _pivot(tableau: Floats, leaving: int, entering: int) -> None:
    source, inverse = tableau[leaving], 1 / tableau[leaving, entering]
    for column in range(len(source)):
        source[column] *= inverse
    for row in range(len(tableau)):
        factor = tableau[row, entering]
        if row != leaving and factor != 0.0:
            target = tableau[row]
            for column in range(len(source)):
                target[column] -= factor * source[column]
