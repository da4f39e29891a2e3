"""What the evaluator says about a batch of designs."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ..kernels.codes import GOVERNING_NAMES
from ..trusses.model import Designs, Flags, Floats, Integers


class Detail(Enum):
    """What an evaluation holds besides weight, load factor and governing cause."""

    NONE = "none"
    USAGE = "usage"  # `least_used` and `most_used`
    VIOLATION = "violation"  # `violation`
    RATIOS = "ratios"  # `ratios`, `mechanisms` and `violation`
    SLOPES = "slopes"  # those, and `slopes`


class Constraints(NamedTuple):
    """The columns of `Evaluation.ratios`: each is a demand over a capacity.

    A demand varies smoothly with the areas and the shape. A capacity need not: it is looked up
    by the section of one group, as `capacity[k, design[group[k]]]`. Where no listed section has a
    say in it, `group[k]` is -1 and the row of `capacity` is constant. What a continuous area or
    the shape does to a capacity is smooth, and counts as part of the demand.
    """

    group: Integers  # (constraints,)
    capacity: Floats  # (constraints, sections); a shorter catalog repeats its last section
    kinked: Flags  # (constraints,): the demand is the worst of several modes, so not smooth

    def capacities(self, designs: Designs) -> Floats:
        """Each constraint's capacity, for one design or many."""
        shape = *designs.shape[:-1], len(self.group)
        return np.broadcast_to(CapacityTable(self)(designs), shape).copy()


class Roles(NamedTuple):
    """What each of the `Constraints` limits."""

    kind: NDArray[np.object_]  # as `ratios` calls it for the largest sections
    group: Integers  # that of its member, or -1 if it belongs to none
    stress: Flags  # its demand is that member's stress


class CapacityTable:
    """`Constraints.capacities` for many calls. Where no section has a say, it gives one row."""

    def __init__(self, constraints: Constraints) -> None:
        group, capacity, _ = constraints
        self._constant = None if (group >= 0).any() else capacity[:, 0].copy()
        # A constant row is the same at any section, and so at any listed group's.
        self._group = np.where(group < 0, group.max(initial=0), group)
        self._first, self._table = capacity.shape[1] * np.arange(len(group)), capacity.ravel()

    def __call__(self, designs: Designs) -> Floats:
        if self._constant is not None:
            return self._constant
        sections = designs.take(self._group, axis=-1).astype(np.intp, copy=False)
        return np.asarray(self._table.take(sections + self._first))


class Slopes(ABC):
    """What `Evaluation.slopes` holds for each design. Nothing is worked out until it is asked for.

    Constraints are named by their columns in `Evaluation.ratios`. Slopes are by each group's area
    and then by each shape value. A range's radius follows its law; a listed section's is held.
    """

    @abstractmethod
    def of(self, constraints: ArrayLike, dtype: DTypeLike = np.float64) -> NDArray[Any]:
        """(constraints, variables), as float64 or float32; a row of NaN where none are exact."""

    @abstractmethod
    def of_weight(self) -> Floats:
        """(variables,)"""

    @abstractmethod
    def capacity_powers(self, constraints: ArrayLike) -> Floats:
        """∂ ln capacity / ∂ ln area, for the area of each constraint's own member."""

    @abstractmethod
    def capacities(self, constraints: ArrayLike) -> Floats:
        """Their rows of `Constraints.capacity`, but in this design's shape."""


def violation_of(load_factor: Floats, excess: Floats) -> Floats:
    """At least 1 − λ, since a design can fail in ways that no ratio shows."""
    return np.maximum(excess, 1.0 - load_factor)


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Analysed designs; every array has a row per design."""

    designs: Designs
    weight: Floats
    load_factor: Floats
    governing_codes: NDArray[np.int8]
    least_used: Integers | None = None  # the group of the least used member
    most_used: Integers | None = None
    ratios: Floats | None = None  # (designs, constraints), signed; at most 1 where kept
    violation: Floats | None = None  # the sum of the ratios' excess over 1; 0 only if feasible
    # (designs, kinked constraints, groups), where there are such constraints: each group's share
    # of the work in the mode of a collapse or a limit point. At any other end all shares are 0.
    mechanisms: Floats | None = None
    slopes: tuple[Slopes, ...] | None = None  # None also where the problem has no exact ones

    @cached_property
    def governing(self) -> NDArray[np.object_]:
        """Each design's governing cause, as a string."""
        return np.array(GOVERNING_NAMES, dtype=object)[self.governing_codes]

    @property
    def feasible(self) -> Flags:
        return np.equal(self.load_factor, 1.0)

    def __len__(self) -> int:
        return len(self.weight)

    def part(self, first: int, designs: Designs) -> "Evaluation":
        """The evaluation of `designs`, which are the rows from `first` on."""
        rows, part = slice(first, first + len(designs)), object.__new__(Evaluation)
        own = vars(part)  # a frozen class's constructor would take longer than all the rest
        own["designs"] = designs
        own["weight"], own["load_factor"] = self.weight[rows], self.load_factor[rows]
        own["governing_codes"] = self.governing_codes[rows]
        if self.least_used is not None and self.most_used is not None:
            own["least_used"], own["most_used"] = self.least_used[rows], self.most_used[rows]
        if self.violation is not None:
            own["violation"] = self.violation[rows]
        # Laid out as if analysed alone, for the last bits of a sum depend on that.
        if self.ratios is not None:
            own["ratios"] = self.ratios[rows].copy("K")
        if self.mechanisms is not None:
            own["mechanisms"] = self.mechanisms[rows].copy("K")
        if self.slopes is not None:
            own["slopes"] = self.slopes[rows]
        return part
