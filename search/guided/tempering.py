"""Annealing through the catalogs of many groups, with the model fitted anew at every stage.

No model holds over the many changes that such a truss needs, so one cooling is spread over many
analyses. The designs on the way break a few limits each, at prices that rise as it cools.
Weights count in those of the mean variable.
"""

import numpy as np

from ...trusses.model import Floats, Integers
from ..method import Steps
from ..solvers.annealing import BLOCK, Prices, wander
from .samples import Sample
from .slopes import SlopeProvider
from .surrogate import Options, Surrogate, in_blocks

_STAGES = 50  # of the shortest cooling
_TAIL = 8  # further stages, in which heat fades and prices soar until the design is feasible
_MOVES = 48  # a variable and stage, over the root of the length
# At the start and at the end of the shortest cooling. A longer one starts hotter and cheaper.
_HEAT = 0.04, 0.001
_PRICES = 1.0, 9.0  # of a member's excess, per weight of its group
_STIFFNESS = 4.0, 50.0  # of the augmented Lagrangian of the limits that no group owns
_SHAPE_REACH = 0.03, 0.003  # of one stage
_LENGTHENING = 0.75  # the power of the length by which the start differs
_BOOST, _RELIEF = 1.2, 0.95  # of a constraint's price, in a stage that breaks it or keeps it
_DEAREST = 1e3  # boost or multiplier, of a limit that cannot be kept
_REACH, _URGENCY = np.log(1.35), 2.5  # of an area; an overloaded one may grow so much further
_LEAST_POWER = 0.5  # of its area, that a group's resistance follows
_MARGIN = 1e-5  # of the limits; it doubles with each stage of the tail
_ROWS_PER_VARIABLE = 3


class Tempering:
    def __init__(self, provider: SlopeProvider, rng: np.random.Generator) -> None:
        self.provider, self.samples, self.rng = provider, provider.samples, rng
        self.free, self.model = provider.free, Surrogate(provider)
        self.multipliers = np.zeros(len(provider.owner))  # of the limits that no group owns
        self._boosts = np.ones(len(provider.owner))

    def run(self, sample: Sample, length: int) -> Steps[Sample]:
        """A cooling of so many shortest ones. Where it ends may still break a limit."""
        self._boosts[:], stages = 1.0, length * _STAGES
        for stage in range(stages + _TAIL):
            if sample.load_factor == 0 or (stage > stages and sample.feasible):
                break
            done, late = min(stage / stages, 1), max(stage - stages + 1, 0)
            trial = yield from self._stage(sample, length, done, late)
            sample = trial if trial.load_factor > 0 else sample
        return sample

    def _stage(self, centre: Sample, length: int, done: float, late: int) -> Steps[Sample]:
        provider, count = self.provider, len(self.free)
        change = np.where(centre.ratios > 1, 2.0 if late else _BOOST, _RELIEF)
        self._boosts = np.clip(self._boosts * change, 1.0, _DEAREST)
        soft, rows = self._rows(centre)
        yield from self.model.fit(centre, rows)
        options = self._options(centre, _between(_SHAPE_REACH, done) * 0.8**late)
        knapsack = self.model.knapsack(centre, options)
        knapsack.demand[:] += _MARGIN * 2**late
        # A slenderness limit jumps when its member is compressed. Where it has, keep the section.
        slenderness = (provider.owner[rows] >= 0) & ~provider.roles.stress[rows]
        jumpy = slenderness & (self._boosts[rows] > 1)
        knapsack.demand[jumpy] = np.maximum(knapsack.demand[jumpy], 1)
        knapsack.demand[np.diff(rows, prepend=-1) == 0] = -1e3  # the filling must not count

        ease, moves = length ** (_LENGTHENING * (1 - done)), int(_MOVES * count / length**0.5)
        shares = np.append(np.maximum(count * self.model.gradient.cost, 1.0), 1.0)
        hard = _between(_PRICES, done) / ease * self._boosts[rows] * shares[provider.owner[rows]]
        stiffness = _between(_STIFFNESS, done) * 2**late
        multipliers = (count * self.multipliers[soft]).astype(np.float32)
        prices = Prices(hard.astype(np.float32), multipliers, count * stiffness)
        heat = _between(_HEAT, done) * ease * 0.3**late
        choice, demands = wander(knapsack, prices, options.own, moves, heat, self.rng)

        pressures = self.multipliers[soft] + stiffness * (demands[: len(soft)] - 1)
        self.multipliers[:] = np.bincount(soft, pressures.clip(0, _DEAREST), len(self.multipliers))
        return (yield from self.samples.one("step", options.design(centre, self.free, choice)))

    def _rows(self, centre: Sample) -> tuple[Integers, Integers]:
        """Those that no group owns, and all, which begin with them."""
        provider, priced = self.provider, (self.multipliers > 0) | (self._boosts > 1)
        rows = provider.by_owner(provider.nearest(centre, _ROWS_PER_VARIABLE, BLOCK, priced))
        shared = provider.roles.group[rows] < 0
        soft = in_blocks(rows[shared])
        return soft, np.concatenate([soft, in_blocks(rows[~shared])])

    def _options(self, centre: Sample, shape_reach: float) -> Options:
        provider = self.provider
        listed = self.samples.space.integer[self.free] & provider.is_area
        ranged = _REACH * shape_reach / _SHAPE_REACH[0]
        down: Floats = np.where(listed, _REACH, np.where(provider.is_area, ranged, shape_reach))
        # An overloaded group may grow as far as it must, or else all others would have to help it.
        broken, up = (centre.ratios > 1).nonzero()[0], np.append(down, 0.0)
        up[provider.owner[broken]] *= _URGENCY
        needs = np.log(centre.ratios[broken]) / _LEAST_POWER
        stuck = np.log(self._boosts[broken]) * np.append(listed, False)[provider.owner[broken]]
        np.maximum.at(up, provider.owner[broken], needs + stuck)
        return self.model.options(centre, down, up[:-1])


def _between(ends: tuple[float, float], done: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** done)
