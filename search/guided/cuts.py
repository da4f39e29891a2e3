"""Cutting planes for the load factor at which a truss loses stability or collapses.

That load factor is the least of many modes', and one model sees one mode. So each mode that is
met leaves a cut behind, and a design must pass them all. Scaling every area scales a mode's load
factor alike, which a cut keeps by being linear either in λ and the areas, or in 1/λ and 1/area.
"""

from typing import NamedTuple

import numpy as np

from ...trusses.model import Floats, Integers

_CUTS_PER_GROUP = 6
_FORGOTTEN_SHARE = 0.5
_NUDGE = 1e-6


class Cut(NamedTuple):
    """One constraint's secants at one design."""

    constraint: int
    areas: Floats  # (groups,)
    load_factor: float
    probed_areas: Floats  # (groups,) each changed on its own
    probed_load_factors: Floats  # (groups,)

    @classmethod
    def of_mechanism(
        cls, constraint: int, areas: Floats, load_factor: float, shares: Floats
    ) -> "Cut":
        """The tangent, from each group's share of the work in the mode."""
        nudged = load_factor * (1 + _NUDGE * shares)
        return cls(constraint, areas, load_factor, areas * (1 + _NUDGE), nudged)


class Cuts:
    def __init__(self) -> None:
        self._cuts: dict[tuple[int, bytes], Cut] = {}  # the oldest first

    def __len__(self) -> int:
        return len(self._cuts)

    def add(self, cut: Cut) -> None:
        name = cut.constraint, cut.areas.tobytes()
        self._cuts.pop(name, None)
        self._cuts[name] = cut
        if len(self._cuts) > _CUTS_PER_GROUP * len(cut.areas):
            del self._cuts[next(iter(self._cuts))]

    def thin(self, rng: np.random.Generator) -> None:
        """Forget some: a cut is only an estimate, and a wrong one may hide the optimum."""
        self._cuts = {n: cut for n, cut in self._cuts.items() if rng.random() >= _FORGOTTEN_SHARE}

    def shares(
        self, groups: Integers, areas: Floats, own: Integers, ratios: Floats, bold: bool
    ) -> Floats:
        """Each option's share of each cut's shortfall from λ = 1, (options, cuts).

        An option is a group with an area. The centre has the options `own`, and these `ratios`.
        Bold cuts are linear in the areas, as a collapse mechanism is, and seldom exclude a
        feasible design. Cautious ones are linear in 1/area, and lead to one in fewer steps.
        """

        def straighten(values: Floats) -> Floats:
            return values if bold else -1 / values

        constraint, *fields = map(np.array, zip(*self._cuts.values(), strict=True))
        size, strength, probed_size, probed_strength = map(straighten, fields)
        run = probed_size - size
        slopes = (probed_strength - strength[:, None]) / np.where(run == 0, np.inf, run)
        growth = straighten(areas)[:, None] - size.T[groups]
        gains = slopes.T[groups] * growth
        if bold:
            # One mode has Σ area × slope = λ. More means that the probes met different modes,
            # whose losses do not add up.
            purity = strength / np.maximum((slopes * size).sum(axis=1), strength)
            gains *= np.where((growth < 0) & (gains < 0), purity, 1.0)

        # No cut may call the centre weaker than it is.
        at_centre = gains[own].sum(axis=0)
        strength = np.maximum(strength, straighten(1 / ratios[constraint]) - at_centre)
        gains[groups == 0] += strength - straighten(np.ones(1))
        return np.asarray(-gains)
