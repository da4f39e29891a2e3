"""A model of every constraint near one design: a sum over groups that is linear in 1/area."""

import numpy as np
from numpy.typing import NDArray

from ..kernels.evaluation import Constraints
from ..trusses.model import Floats, Integers
from .annealing import UNIT, Knapsack, anneal
from .archive import Archive, Point, capacities
from .method import SearchSpace, Steps

_CONSTRAINTS_PER_GROUP = 12  # those nearest to their limits enter the annealing
_MOVES_PER_OPTION = 100
_HOT, _COLD = 0.5, 0.02  # temperatures, in mean steps of weight between neighbouring sections


class Surrogate:
    """Its slopes cost an analysis per group; moving it to another analysed design costs none."""

    def __init__(
        self,
        space: SearchSpace,
        constraints: Constraints,
        archive: Archive,
        rng: np.random.Generator,
    ) -> None:
        self.space = space
        self.constraints = constraints
        self.archive = archive
        self.rng = rng
        self.groups = np.arange(space.groups)
        self.slopes: Floats = np.zeros((space.groups, len(constraints.group)))  # by 1/area
        # The nearest sections of another area, or the catalog's end. Areas may repeat.
        areas = space.areas
        self.smaller = areas.searchsorted(areas[np.maximum(areas.searchsorted(areas) - 1, 0)])
        larger = np.minimum(areas.searchsorted(areas, "right"), space.sections - 1)
        self.larger = areas.searchsorted(areas[larger], "right") - 1

    def fit(self, centre: Point) -> Steps[None]:
        """Take secants to the next smaller section in each group, or else the next larger."""
        areas, own = self.space.areas, centre.design
        downward = areas[self.smaller[own]] < areas[own]
        sections = np.where(downward, self.smaller[own], self.larger[own])
        probes = np.tile(own, (len(own), 1))
        probes[self.groups, self.groups] = sections
        run = 1 / areas[sections] - 1 / areas[own]
        # A group keeps its earlier slopes if its probe cannot be had without a second analysis.
        usable = (run != 0) & ~np.array(self.archive.forgotten(probes))
        if points := (yield from self.archive.look_up("probe", probes[usable])):
            rise = np.array([point.demands for point in points]) - centre.demands
            self.slopes[usable] = rise / run[usable, None]

    def lightest(self, centre: Point, reach: float) -> Integers:
        """The lightest new design that the model calls feasible, or else the nearest to feasible.

        Areas stay within a factor `reach` of the centre's, or go to the next in the catalog.
        The result is the centre's design if no new one turns up.
        """
        areas, own = self.space.areas, centre.design
        low = np.minimum(areas.searchsorted(areas[own] / reach), self.smaller[own])
        high = np.maximum(areas.searchsorted(areas[own] * reach, "right") - 1, self.larger[own])
        counts = high - low + 1
        first = np.concatenate([[0], counts.cumsum()])
        offset = first[:-1] - low
        groups = self.groups.repeat(counts)
        sections = np.arange(len(groups)) - offset[groups]

        weight = self.space.group_weights[groups, sections] / centre.weight
        excess = self._excess(centre, low, high, groups, sections)
        knapsack = Knapsack(first, weight, excess, self.archive.section_keys[groups, sections])
        spans = weight[first[1:] - 1] - weight[first[:-1]]
        step = float((spans / np.maximum(counts - 1, 1)).mean()) or 1.0
        moves, seed = _MOVES_PER_OPTION * len(groups), int(self.rng.integers(2**63))
        choice = anneal(
            knapsack, own + offset, self.archive.keys, moves, _HOT * step, _COLD * step, seed
        )
        return np.asarray(sections[choice])

    def _excess(
        self, centre: Point, low: Integers, high: Integers, groups: Integers, sections: Integers
    ) -> NDArray[np.int32]:
        """Each option's share of (demand − capacity), over the capacity at the centre."""
        inverse, own = 1 / self.space.areas, centre.design
        scale = capacities(self.constraints, own)
        kept = self._critical(centre, low, high, scale)
        owner, capacity = self.constraints.group[kept], self.constraints.capacity[kept]

        shares = self.slopes[:, kept][groups] * (inverse[sections] - inverse[own][groups])[:, None]
        constant = centre.demands[kept] - capacity.T[sections]
        shares += constant * (groups[:, None] == np.maximum(owner, 0))
        # No sum over the groups may overflow.
        largest = np.abs(shares).max(axis=0) * (len(own) + 4)
        shares *= UNIT / np.maximum(scale[kept], largest * (UNIT / 2**30))
        # Rounding down admits a design that sits exactly on a limit.
        return np.floor(shares).astype(np.int32, order="C")

    def _critical(self, centre: Point, low: Integers, high: Integers, scale: Floats) -> Integers:
        """The constraints that the smallest part of the trust region would break."""
        inverse = 1 / self.space.areas
        shrunk, grown = (inverse[end] - inverse[centre.design] for end in (low, high))
        rise = np.maximum(self.slopes * shrunk[:, None], self.slopes * grown[:, None]).sum(axis=0)
        rise += scale - np.minimum(capacities(self.constraints, low), scale)
        distance = (scale - centre.demands) / np.maximum(rise, 1e-9 * scale)
        return np.argsort(distance, kind="stable")[: _CONSTRAINTS_PER_GROUP * len(low)]
