"""A trust region in the catalogs, and its constraints as the annealing takes them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...analysis.evaluation import Constraints
from ...kernels.simd.jit import kernel
from ...trusses.model import Flags, Floats, Integers
from ..solvers.annealing import BLOCK, UNIT


class Region(NamedTuple):
    """The sections `low` to `high` of each group, around a design with known demands."""

    areas: Floats  # (groups, sections)
    slopes: Floats  # (groups, constraints) by 1/area
    demands: Floats  # (constraints,)
    own: Integers  # (groups,)
    low: Integers
    high: Integers


def nearest_limits(region: Region, constraints: Constraints, most: int) -> Integers:
    """The smooth constraints that the smallest part of the region would break."""
    distance = np.zeros(len(region.demands))
    _measure_distances(*region, *constraints, distance)
    near = (distance < np.inf).nonzero()[0]
    return near if len(near) <= most else near[distance[near].argsort(kind="stable")[:most]]


def tabulate(
    region: Region, constraints: Constraints, kept: Integers, others: Floats
) -> NDArray[np.int32]:
    """`Knapsack.excess` of the kept constraints, and then of `others`, (options, any number).

    An option's entry is its share of (demand − capacity), over the capacity at the centre.
    """
    options, width = len(others), BLOCK * -(-(len(kept) + others.shape[1]) // BLOCK)
    shares, excess = np.zeros((options + 2, width)), np.empty((options, width), np.int32)
    shares[:options, len(kept) : len(kept) + others.shape[1]] = others
    _fill_shares(*region, constraints.group, constraints.capacity, kept, shares)
    _fix_point(shares, UNIT, 2**30 / (len(region.own) + 4), excess)
    return excess


@kernel
def _measure_distances(
    areas: Floats,
    slopes: Floats,
    demands: Floats,
    own: Integers,
    low: Integers,
    high: Integers,
    owner: Integers,
    capacity: Floats,
    kinked: Flags,
    distance: Floats,
) -> None:
    """Each constraint's room over the most that the region takes of it; infinity if kinked."""
    for g in range(len(own)):
        shrunk = 1 / areas[g, low[g]] - 1 / areas[g, own[g]]
        grown = 1 / areas[g, high[g]] - 1 / areas[g, own[g]]
        for k in range(len(demands)):
            distance[k] += slopes[g, k] * (shrunk if slopes[g, k] > 0 else grown)
    for k in range(len(demands)):
        g, rise = owner[k], distance[k]
        limit = least = capacity[k, 0 if g < 0 else own[g]]
        if g >= 0:
            for section in range(low[g], high[g] + 1):
                least = capacity[k, section] if capacity[k, section] < least else least
        rise += limit - least
        harmless = kinked[k] or rise <= limit - demands[k]
        distance[k] = np.inf if harmless else (limit - demands[k]) / (rise + 1e-9 * limit)


@kernel
def _fill_shares(
    areas: Floats,
    slopes: Floats,
    demands: Floats,
    own: Integers,
    low: Integers,
    high: Integers,
    owner: Integers,
    capacity: Floats,
    kept: Integers,
    shares: Floats,
) -> None:
    """The last two rows of `shares` are scratch."""
    inverse, slope, first = len(shares) - 1, len(shares) - 2, 0
    for column in range(len(kept)):
        k = kept[column]
        shares[inverse, column] = 1 / capacity[k, 0 if owner[k] < 0 else own[owner[k]]]
    for g in range(len(own)):
        for column in range(len(kept)):
            shares[slope, column] = slopes[g, kept[column]] * shares[inverse, column]
        count = high[g] - low[g] + 1
        for option in range(count):
            run = 1 / areas[g, low[g] + option] - 1 / areas[g, own[g]]
            for column in range(len(kept)):
                shares[first + option, column] = shares[slope, column] * run
        for column in range(len(kept)):
            k = kept[column]
            if owner[k] == g or (owner[k] < 0 and g == 0):
                for option in range(count):
                    over = demands[k] - capacity[k, low[g] + option]
                    shares[first + option, column] += over * shares[inverse, column]
        first += count


@kernel
def _fix_point(shares: Floats, unit: int, most: float, excess: NDArray[np.int32]) -> None:
    """In this unit, or in a coarser one where an entry would pass `most`, and a sum overflow."""
    options, width = excess.shape
    for k in range(width):
        shares[options, k] = most / unit
    for option in range(options):
        for k in range(width):
            size, largest = abs(shares[option, k]), shares[options, k]
            shares[options, k] = size if size > largest else largest
    for k in range(width):
        shares[options, k] = most / shares[options, k]
    for option in range(options):
        for k in range(width):
            # Rounding down admits a choice that sits exactly on a limit.
            excess[option, k] = np.int32(np.floor(shares[option, k] * shares[options, k]))
