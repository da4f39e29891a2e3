"""A model of every constraint near one design: a sum over groups that is linear in 1/area."""

import numpy as np

from ...analysis.evaluation import Constraints
from ...trusses.model import Floats, Integers
from ..method import Steps
from ..solvers.annealing import Knapsack, anneal
from ..space import Sizing
from .archive import Archive, Point
from .cuts import Cut, Cuts
from .region import Region, nearest_limits, tabulate

_CONSTRAINTS_PER_GROUP = 6  # those nearest to their limits enter the annealing
_MOVES_PER_OPTION, _LEAST_MOVES = 130, 12
_HOT, _COLD = 0.5, 0.03  # temperatures, in mean steps of weight between neighbouring sections


class Surrogate:
    """Its slopes cost an analysis per group; moving it to another analysed design costs none."""

    def __init__(self, sizing: Sizing, archive: Archive, rng: np.random.Generator) -> None:
        self.sizing = sizing
        self.archive = archive
        self.rng = rng
        self.constraints = archive.constraints
        self.kinked = np.flatnonzero(self.constraints.kinked)
        self.groups = np.arange(len(sizing.areas))
        # By 1/area.
        self.slopes: Floats = np.zeros((len(self.groups), len(self.constraints.group)))
        self.cuts = Cuts(sizing.areas)
        self.effort = 1.0  # the share of its full length that the annealing gets
        smaller, larger = np.stack([*map(_neighbours, sizing.areas)], axis=1)
        self._below = np.take_along_axis(sizing.areas, smaller, axis=1)
        self._above = np.take_along_axis(sizing.areas, larger, axis=1)
        self._probes = np.where(self._below < sizing.areas, smaller, larger)

    def fit(self, point: Point) -> Steps[None]:
        """Take secants to the next smaller section in each group, or else the next larger."""
        own = point.design
        sections = self._probes[self.groups, own]
        areas = self.sizing.areas[self.groups, own]
        probed_areas = self.sizing.areas[self.groups, sections]
        probes = own[None].repeat(len(own), axis=0)
        probes[self.groups, self.groups] = sections
        run = 1 / probed_areas - 1 / areas
        # A group keeps its earlier slopes if its probe cannot be had without a second analysis.
        usable = ((run != 0) & ~self.archive.forgotten(probes)).nonzero()[0]
        demands = np.empty((0, len(point.demands)))
        if probed := (yield from self.archive.look_up("probe", probes[usable])):
            demands = np.array([probe.demands for probe in probed])
            self.slopes[usable] = (demands - point.demands) / run[usable, None]
        for k in self.learn_mechanisms(point):
            if (demands[:, k] != point.demands[k]).any():  # else no critical point is near
                strengths = np.full(len(own), 1 / point.demands[k])
                strengths[usable] = 1 / demands[:, k]
                self.cuts.add(Cut(k, areas, 1 / point.demands[k], probed_areas, strengths))

    def learn_mechanisms(self, point: Point) -> list[int]:
        """Take the cuts that need no probes; return the kinked constraints that gave none."""
        if point.mechanisms is None:
            return []
        areas, known = self.sizing.areas_of(point.design), point.mechanisms.any(axis=1)
        for k, shares in zip(self.kinked[known].tolist(), point.mechanisms[known], strict=True):
            self.cuts.add(Cut.of_mechanism(k, areas, 1 / point.demands[k], shares))
        return list(self.kinked[~known].tolist())

    def needs_cut(self, point: Point) -> bool:
        suspect = len(self.kinked) > 0 and not point.feasible
        return suspect and bool((point.demands[self.kinked] > 1).any())

    def lightest(self, centre: Point, reach: float, bold: bool) -> Integers:
        """The lightest new design that the model calls feasible, or else the nearest to feasible.

        Areas stay within a factor `reach` of the centre's, or go to the next in the catalog.
        The result is the centre's design if no new one turns up.
        """
        sizing, own = self.sizing, centre.design
        areas = sizing.areas[self.groups, own, None]
        inside = (
            sizing.areas >= np.minimum(areas / reach, self._below[self.groups, own, None])
        ) & (sizing.areas <= np.maximum(areas * reach, self._above[self.groups, own, None]))
        groups, sections = inside.nonzero()
        first = groups.searchsorted(np.arange(len(own) + 1))
        last = first[1:] - 1
        low, high = sections[first[:-1]], sections[last]
        region = Region(sizing.areas, self.slopes, centre.demands, own, low, high)

        kept = nearest_limits(region, self.constraints, _CONSTRAINTS_PER_GROUP * (len(own) + 2))
        cuts = np.empty((len(groups), 0))
        if self.cuts:
            cuts = self.cuts.shares(centre, groups, sections, bold)
        excess = tabulate(region, self.constraints, kept, cuts)
        weight = sizing.weights[inside] / centre.weight
        knapsack = Knapsack(first, weight, excess, self.archive.section_keys[inside])

        spans = weight[last] - weight[first[:-1]]
        step = float((spans / np.maximum(high - low, 1)).sum()) / len(own) or 1.0
        moves = len(groups) * max(_LEAST_MOVES, int(_MOVES_PER_OPTION * self.effort))
        seed = int(self.rng.bit_generator.random_raw()) >> 1
        start = first[:-1] + own - low
        choice = anneal(knapsack, start, self.archive.keys, moves, _HOT * step, _COLD * step, seed)
        return np.asarray(sections[choice])


def compile_model() -> None:
    one, none = np.ones((1, 1)), np.zeros(1, np.int64)
    region = Region(one, one, one[0], none, none, none)
    constraints = Constraints(none, one, np.zeros(1, bool))
    excess = tabulate(region, constraints, nearest_limits(region, constraints, 1), one)
    keys = np.ones(1, np.uint64)
    anneal(Knapsack(np.arange(2), one[0], excess, keys), none, keys, 1, 1.0, 1.0, 0)


def _neighbours(areas: Floats) -> tuple[Integers, Integers]:
    """The farthest section of the next smaller and of the next larger area: areas may repeat."""
    smaller = np.maximum(areas.searchsorted(areas) - 1, 0)
    larger = np.minimum(areas.searchsorted(areas, "right"), np.isfinite(areas).sum() - 1)
    return areas.searchsorted(areas[smaller]), areas.searchsorted(areas[larger], "right") - 1
