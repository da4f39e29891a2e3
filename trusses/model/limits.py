"""What a design must keep: limits on stress, buckling, slenderness, displacement and frequency."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import inf, pi
from typing import Literal

import numpy as np

from ..variables import Floats
from .arrays import freeze

Rule = Literal["euler", "aisc-asd", "en-1993", "aisc-360"]
Curve = Literal["a0", "a", "b", "c", "d"]
DesignMethod = Literal["lrfd", "asd"]


@dataclass(frozen=True)
class Buckling:
    rule: Rule
    coefficient: float = pi / 4  # Euler's rule for a catalog without radii
    yield_stress: float | None = None  # for every rule but Euler's
    length_factor: float = 1.0  # the buckling length over the member's
    curve: Curve | None = None  # EN 1993
    partial_factor: float = 1.0  # EN 1993's gamma_M1
    method: DesignMethod = "lrfd"  # AISC 360
    resistance_factor: float = 0.9  # its phi, for LRFD

    @property
    def needs_radii(self) -> bool:
        return self.rule != "euler"


@dataclass(frozen=True)
class Slenderness:
    """The greatest L/r, without any length factor."""

    compression: float = inf  # for a member that a case with the strength check compresses
    tension: float = inf  # for every other member


@dataclass(frozen=True)
class FrequencyLimit:
    mode: int  # from 1, upwards, repeats included
    least: float = 0.0  # Hz
    greatest: float = np.inf

    def allows(self, hertz: float) -> float:
        """The load factor at this frequency; above 1 where the limit is kept with room to spare."""
        above = hertz / self.least if self.least else np.inf
        return float(min(above, self.greatest / hertz if hertz else np.inf) ** 2)


def _one_per_mode(limits: Iterable[FrequencyLimit]) -> tuple[FrequencyLimit, ...]:
    merged: dict[int, FrequencyLimit] = {}
    for limit in limits:
        other = merged.get(limit.mode, limit)
        least, greatest = max(limit.least, other.least), min(limit.greatest, other.greatest)
        merged[limit.mode] = FrequencyLimit(limit.mode, least, greatest)
    return tuple(merged[mode] for mode in sorted(merged))


@dataclass(frozen=True, eq=False)
class Limits:
    """Positive magnitudes; infinity where there is no limit."""

    tension: Floats  # (groups,)
    compression: Floats  # (groups,)
    displacement: Floats  # (nodes, dimensions)
    buckling: Buckling | None = None
    frequencies: tuple[FrequencyLimit, ...] = ()  # one per mode, in ascending order
    group_buckling: tuple[Buckling | None, ...] = ()  # None for a group that takes `buckling`
    slenderness: Slenderness | None = None

    def __post_init__(self) -> None:
        freeze(self, tension=np.float64, compression=np.float64, displacement=np.float64)
        object.__setattr__(self, "frequencies", _one_per_mode(self.frequencies))
        rules = tuple(self.group_buckling)
        object.__setattr__(self, "group_buckling", rules if any(rules) else ())
        if self.slenderness == Slenderness():
            object.__setattr__(self, "slenderness", None)
