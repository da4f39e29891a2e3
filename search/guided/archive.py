"""The designs that a run has analysed, so that none is analysed twice."""

from itertools import repeat
from typing import NamedTuple

import numpy as np

from ...analysis.evaluation import CapacityTable, Constraints, Evaluation
from ...trusses.model import Designs, Flags, Floats, Integers
from ..method import Batch, Steps
from ..ranking import BestSoFar
from ..solvers.annealing import Keys
from ..space import Sizing

_MEMORY = 2**23  # demands kept, at 8 bytes each
_HUGE = 1e6  # stands in for the ratios of a design that carries next to nothing


class Point(NamedTuple):
    """An analysed design."""

    design: Integers
    weight: float
    load_factor: float
    demands: Floats  # each constraint's ratio times its capacity
    mechanisms: Floats | None = None  # (kinked constraints, groups)

    @property
    def feasible(self) -> bool:
        return self.load_factor == 1.0

    @property
    def overload(self) -> float:
        """1 / λ"""
        return 1 / max(self.load_factor, 1 / _HUGE)

    def beats(self, other: "Point") -> bool:
        return (self.load_factor, -self.weight) > (other.load_factor, -other.weight)


class Archive:
    """Knows every design by a 64-bit key (Zobrist hashing), and the latest ones in full."""

    best: Point

    def __init__(self, sizing: Sizing, constraints: Constraints, rng: np.random.Generator) -> None:
        self.section_keys: Keys = rng.integers(2**64, size=sizing.areas.shape, dtype=np.uint64)
        self.keys: Keys = np.empty(0, np.uint64)  # sorted
        self.constraints = constraints
        self._capacities = CapacityTable(constraints)
        self._record = BestSoFar()
        self._groups = np.arange(len(sizing.areas))
        self._seen: set[int] = set()
        self._points: dict[int, Point] = {}  # the least recently used first
        by_group = len(sizing.areas) * (1 + int(constraints.kinked.sum()))
        self._room = _MEMORY // (len(constraints.group) + by_group + 64)

    def __len__(self) -> int:
        return len(self._seen)

    def __contains__(self, design: Integers) -> bool:
        return self._names(design[None])[0] in self._seen

    def forgotten(self, designs: Designs) -> Flags:
        """Which designs were analysed too long ago for `look_up`."""
        if len(self._points) == len(self._seen):
            return np.zeros(len(designs), bool)
        names = self._names(designs)
        return np.array([name in self._seen and name not in self._points for name in names])

    def look_up(self, phase: str, designs: Designs) -> Steps[list[Point]]:
        """The points of distinct designs, after analysing those that are new."""
        names = self._names(designs)
        if new := [row for row, name in enumerate(names) if name not in self._seen]:
            evaluation = yield Batch(phase, designs if len(new) == len(names) else designs[new])
            added = [names[row] for row in new]
            self._seen.update(added)
            self._points.update(zip(added, self._as_points(evaluation), strict=True))
            self.keys = np.concatenate([self.keys, np.array(added, np.uint64)])
            self.keys.sort(kind="stable")  # a merge, in linear time
            if len(records := self._record.update(evaluation.load_factor, evaluation.weight)):
                self.best = self._points[added[records[-1]]]
        points = [self._points.pop(name) for name in names]
        self._points.update(zip(names, points, strict=True))
        while len(self._points) > self._room:
            del self._points[next(iter(self._points))]
        return points

    def _names(self, designs: Designs) -> list[int]:
        keys: Keys = np.bitwise_xor.reduce(self.section_keys[self._groups, designs], axis=1)
        return list(keys.tolist())

    def _as_points(self, trusses: Evaluation) -> list[Point]:
        assert trusses.ratios is not None
        demands = np.minimum(np.maximum(trusses.ratios, -_HUGE), _HUGE)
        demands *= self._capacities(trusses.designs)
        columns = trusses.weight.tolist(), trusses.load_factor.tolist()
        # A row of its own lets the batch's memory go when its other points are forgotten.
        rows = (row.copy() for row in demands)
        modes = repeat(None) if trusses.mechanisms is None else map(np.copy, trusses.mechanisms)
        return list(map(Point, trusses.designs, *columns, rows, modes))
