"""What cuts say of a box of sections: a bound, fewer sections, and where to split it."""

from typing import NamedTuple

import numpy as np

from ...analysis.relaxation.relaxation import Cuts
from ...kernels.simd.jit import kernel
from ...trusses.model import Designs, Floats, Integers
from .multipliers import find_multipliers

ROUND_OFF = 1e-11  # of each term of a bound; far more than summing thousands of them loses
_SHRUNK = 0.85  # a box that keeps less of its size gets new cuts before it is split
_BY_WEIGHT = 0.02  # in choosing a split: what a group's range of weight counts beside slack
_IDLE = 0.02  # and what the cuts count whose multipliers are 0
# For each design that there is room for: the designs of a box that may be listed, and the steps.
_SIEVE, _STEPS = 100, 3


class Boxes(NamedTuple):
    lows: Integers  # (boxes, groups): the first section of each group
    highs: Integers  # the last
    bounds: Floats  # (boxes,): no feasible design in it is lighter


class Catalogs(NamedTuple):
    weights: Floats  # (groups, sections)
    sizes: Floats  # likewise: ln area


@kernel
def narrow(
    catalogs: Catalogs, boxes: Boxes, cuts: Cuts, ceiling: float, parts: Boxes, designs: Designs
) -> tuple[int, int]:
    """Cover the boxes' feasible designs that are lighter than `ceiling` by `parts` and `designs`.

    Returns how many it filled of each. A box gives two parts at most, and one design at least.
    Its tables begin at its sections `start`, and hold weights as shares of the ceiling.
    """
    kept = listed = 0
    room = len(designs) // max(len(boxes.bounds), 1)
    for box in range(len(boxes.bounds)):
        start, tables = boxes.lows[box], cuts.tables[box, : cuts.counts[box]]
        low, high = start.copy(), boxes.highs[box].copy()
        weights, widths = np.empty(cuts.tables.shape[2:]), np.empty_like(low)
        for group in range(len(low)):
            widths[group] = high[group] - low[group] + 1
            for step in range(widths[group]):
                weights[group, step] = catalogs.weights[group, low[group] + step] / ceiling
        multipliers = find_multipliers(weights, tables, widths, 1.001)
        prices = _price(weights, tables, widths, multipliers, start, designs[listed])
        size = _size(catalogs, low, high)

        bound = _trim(prices, 1.0, start, low, high)
        is_open = bound <= 1.0 and _trim(weights, 1.0, start, low, high) <= 1.0
        for table in tables:
            is_open = is_open and not _trim(table, 0.0, start, low, high) > 0.0
        own = designs[listed : listed + room]
        count = _list(prices, weights, tables, start, low, high, own) if is_open else 0
        listed += max(count, 1)
        if count >= 0:  # nothing else is left in it
            continue

        bound = max(boxes.bounds[box], bound * ceiling)
        if _size(catalogs, low, high) >= _SHRUNK * size:
            group = _loosest(weights, cuts.slack[box], multipliers, start, low, high)
            last, high[group] = high[group], _middle(catalogs.sizes[group], low[group], high[group])
            kept = _keep(catalogs, low, high, bound, parts, kept)
            low[group], high[group] = high[group] + 1, last
        kept = _keep(catalogs, low, high, bound, parts, kept)
    return kept, listed


@kernel
def _price(
    weights: Floats,
    tables: Floats,
    widths: Integers,
    multipliers: Floats,
    start: Integers,
    cheapest: Integers,
) -> Floats:
    """Weight + Σ μ cuts: no more than the weight at a feasible design, whatever μ ≥ 0.

    `cheapest` becomes the design at which it is least.
    """
    prices = np.empty_like(weights)
    for group, width in enumerate(widths):
        best = 0
        for step in range(width):
            price = weights[group, step]
            for cut, multiplier in enumerate(multipliers):
                if multiplier:
                    price += multiplier * _lowered(tables[cut, group, step])
            prices[group, step] = price - ROUND_OFF * weights[group, step]
            if prices[group, step] <= prices[group, best] + 1e-9:  # of two in a blend, the larger
                best = step
        cheapest[group] = start[group] + best
    return prices


@kernel
def _lowered(term: float) -> float:
    return term - ROUND_OFF * abs(term)


@kernel
def _trim(table: Floats, most: float, start: Integers, low: Integers, high: Integers) -> float:
    """The table's least sum in the box. Drop the outer sections that raise it past `most`."""
    total = 0.0
    for group in range(len(low)):
        total += _lowered(_least(table, group, start, low, high))
    for group in range(len(low) if total <= most else 0):
        room, first = most - total + _least(table, group, start, low, high), start[group]
        while low[group] < high[group] and _lowered(table[group, low[group] - first]) > room:
            low[group] += 1
        while low[group] < high[group] and _lowered(table[group, high[group] - first]) > room:
            high[group] -= 1
    return total


@kernel
def _least(table: Floats, group: int, start: Integers, low: Integers, high: Integers) -> float:
    least = np.inf
    for step in range(low[group] - start[group], high[group] - start[group] + 1):
        least = min(least, table[group, step])
    return least


@kernel
def _list(
    prices: Floats,
    weights: Floats,
    tables: Floats,
    start: Integers,
    low: Integers,
    high: Integers,
    designs: Designs,
) -> int:
    """Fill in the box's designs that its tables allow, and count them; -1 if that takes too long.

    For each table, `sums` has the terms of the groups that are decided, and `rest` the least
    that the later ones can add.
    """
    groups, count, within = len(low), len(tables) + 2, 1.0
    for group in range(groups):
        within *= high[group] - low[group] + 1
    if within > _SIEVE * len(designs):
        return -1
    terms = np.empty((groups, prices.shape[1], count))
    sums, rest = np.zeros((groups + 1, count)), np.zeros((groups + 1, count))
    for k in range(count):
        table = prices if k == 0 else weights if k == 1 else tables[k - 2]
        sums[0, k] = -1.0 if k < 2 else 0.0
        for group in range(groups - 1, -1, -1):
            rest[group, k] = rest[group + 1, k] + _lowered(_least(table, group, start, low, high))
            for step in range(low[group] - start[group], high[group] - start[group] + 1):
                terms[group, step, k] = _lowered(table[group, step])
    design, group, filled = low.copy(), 0, 0
    for _ in range(_STEPS * len(designs) + groups):
        broken = False
        for k in range(count):
            sums[group + 1, k] = sums[group, k] + terms[group, design[group] - start[group], k]
            broken |= sums[group + 1, k] + rest[group + 1, k] > 0.0
        if not broken and group + 1 < groups:
            group += 1
            continue
        if not broken:
            if filled == len(designs):
                break
            for k in range(groups):
                designs[filled, k] = design[k]
            filled += 1
        while design[group] == high[group]:
            if group == 0:
                return filled
            design[group] = low[group]
            group -= 1
        design[group] += 1
    return -1


@kernel
def _size(catalogs: Catalogs, low: Integers, high: Integers) -> float:
    size = 0.0
    for group in range(len(low)):
        size += catalogs.sizes[group, high[group]] - catalogs.sizes[group, low[group]]
    return size


@kernel
def _loosest(
    weights: Floats,
    slack: Floats,
    multipliers: Floats,
    start: Integers,
    low: Integers,
    high: Integers,
) -> int:
    """The group whose range costs the bound most."""
    loosest, most = -1, 0.0
    for group in range(len(low)):
        lightest = weights[group, low[group] - start[group]]
        loss = _BY_WEIGHT * (weights[group, high[group] - start[group]] - lightest)
        for cut, multiplier in enumerate(multipliers):
            loss += (multiplier + _IDLE / len(slack)) * slack[cut, group]
        if low[group] < high[group] and (loosest < 0 or loss > most):
            loosest, most = group, loss
    return loosest


@kernel
def _middle(sizes: Floats, low: int, high: int) -> int:
    """The last section of the lower half."""
    if sizes[low] == sizes[high]:
        return (low + high) // 2
    middle = low
    while middle + 1 < high and 2 * sizes[middle + 1] <= sizes[low] + sizes[high]:
        middle += 1
    return middle


@kernel
def _keep(
    catalogs: Catalogs, low: Integers, high: Integers, bound: float, parts: Boxes, row: int
) -> int:
    lightest = 0.0  # in the evaluator's order, so it needs no margin, and closes a box of ties
    for group in range(len(low)):
        parts.lows[row, group], parts.highs[row, group] = low[group], high[group]
        lightest += catalogs.weights[group, low[group]]
    parts.bounds[row] = max(bound, lightest)
    return row + 1
