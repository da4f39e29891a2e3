"""The relaxation of many variables: a separable model, kept honest by a move limit for each.

A limit shrinks when its variable turns back and grows when it goes on, and the model's curvature
is inverse to it. The number of steps then hardly depends on the number of variables.
"""

from typing import NamedTuple

import numpy as np

from ...trusses.model import Flags, Floats, Integers
from ..method import Steps
from ..solvers.annealing import Singles
from ..solvers.separable import Separable, solve_separable
from .samples import Sample
from .slopes import SlopeProvider, excess_of, excess_per_ratio

_FIRST_LIMITS, _LIMITS = (0.25, 0.1), (0.003, 0.5)  # the first are an area's and the shape's
_MOST_RISE = 2.0  # of an overloaded area's logarithm, beyond its move limit
_SHRINKING, _GROWTH = 0.6, 1.25
# Times the move limit: an area's curvature per share of the weight, and that of the whole shape.
_AREA_CURVATURE, _SHAPE_CURVATURE = 0.15, 0.02
_LEAST_SHARE = 0.05  # of the mean
_PRICE, _LEAST_PRICE = 5.0, 0.01  # of an excess, per share of the weight that it concerns
_ROWS_PER_VARIABLE, _SHARED_ROWS = 4, 48
_SWEEPS, _ACCURACY = 24, 1e-3  # of the dual; the next step makes up for the rest
_STEPS, _WINDOW = 200, 12  # it ends once so many steps in a row gain less than one of these:
_FINE, _COARSE, _CATCH_UP = 2e-4, 3e-3, 0.1  # the last is a share of the distance from the best
_LAST_STEPS, _SHORTENING = 10, 0.65
_TREND = 0.2  # the least spread of the areas' logarithms over which capacities are smoothed


class _Model(NamedTuple):
    """At the iterate."""

    rows: Integers
    cost: float
    gradient: Floats  # (variables,)
    excess: Floats  # (rows,)
    slopes: Singles  # (variables, rows)


class MoveLimits:
    """The iterate may lie between sections. The nearest design is analysed, and the model bridges
    the gap.
    """

    def __init__(self, provider: SlopeProvider, start: Sample) -> None:
        self.provider, self.samples, self.scales = provider, provider.samples, provider.scales
        self.free, self.sample, self.place = provider.free, start, start.place
        self.multipliers = np.zeros(len(provider.owner))
        self.cost = np.inf  # of the iterate, with what its excesses would take to mend
        self._limits = np.where(provider.is_area, *_FIRST_LIMITS)
        self._shape = slice(int(provider.is_area.sum()), None)
        self._last = np.zeros(len(self.free))
        self._of_walls = np.zeros(2 * len(self._last[self._shape]))  # the multipliers of its bounds

    def run(self, cost_to_beat: float = np.inf) -> Steps[Sample]:
        """Go on while steps gain, and fast enough to catch up; then take ever shorter ones."""
        if self.sample.load_factor == 0:
            return self.sample
        tolerance = _COARSE if self.scales.discrete[self.free].any() else _FINE
        lowest = [np.inf] * _WINDOW
        for _ in range(_STEPS):
            yield from self.step(1.0)
            lowest.append(min(self.cost, lowest[-1]))
            gain, behind = lowest[-1 - _WINDOW] - lowest[-1], lowest[-1] - cost_to_beat
            if gain < max(tolerance, _CATCH_UP * behind):
                break
        for step in range(_LAST_STEPS):
            yield from self.step(_SHORTENING ** (step + 1))
        return self.sample

    def step(self, length: float) -> Steps[None]:
        step, turned = self._solve((yield from self._fit()), length)
        place, design = self.place.copy(), self.sample.design.copy()
        place[self.free] += step
        design[self.free] = self.scales.nearest(place)[self.free]
        trial = yield from self.samples.one("step", design)
        if trial.load_factor == 0:
            self._limits /= 2
            return
        self._limits = np.clip(self._limits * np.where(turned, _SHRINKING, _GROWTH), *_LIMITS)
        self.sample, self.place, self._last = trial, place, step

    def _fit(self) -> Steps[_Model]:
        """Members' forces are linear in the places, and what they resist is known."""
        provider, sample = self.provider, self.sample
        rows = provider.nearest(sample, _ROWS_PER_VARIABLE, _SHARED_ROWS, self.multipliers > 0)
        *_, cost, slopes, _ = yield from provider.at(sample, rows, np.float32)
        provider.add_own(slopes, rows, sample.ratios[rows] * provider.roles.stress[rows])
        gap = (self.place - sample.place)[self.free]
        resistance, power = self._resistances(rows, gap)
        forces = sample.ratios[rows] + np.einsum("v,vk->k", gap.astype(np.float32), slopes)
        slopes *= (excess_per_ratio(forces / resistance) / resistance).astype(np.float32)
        provider.add_own(slopes, rows, -power)

        growth = np.where(provider.is_area, np.exp(gap), 1.0)
        heavier = 1 + float((cost * np.where(provider.is_area, growth - 1, gap)).sum())
        heavier = max(heavier, 0.5)  # a coarse step of shape may lie beyond a linear model
        excess = excess_of(forces / resistance)
        return _Model(rows, sample.cost + np.log(heavier), cost * growth / heavier, excess, slopes)

    def _solve(self, model: _Model, length: float) -> tuple[Floats, Flags]:
        """The step, and which of its parts turn back.

        Shape moves along the principal axes of its effect on the ratios. Then a smooth change of
        the whole outline is not held to the small limit that a kink in it needs.
        """
        (rows, cost, gradient, excess, slopes), shape = model, self._shape
        provider, count, is_area = self.provider, len(self.free), self.provider.is_area
        shares = np.append(gradient, 1.0)[provider.owner[rows]]
        effects = slopes[shape] * np.where(provider.owner[rows] < 0, 0.0, shares)
        axes = np.linalg.eigh(np.einsum("sk,tk->st", effects, slopes[shape]))[1]
        slopes[shape] = np.einsum("st,sk->tk", axes, slopes[shape])
        gradient[shape], last = gradient[shape] @ axes, self._last.copy()
        last[shape] = last[shape] @ axes

        # Along those axes, the shape's bounds are rows like any others.
        table = np.zeros((len(rows) + 2 * len(axes), count), np.float32)
        table[: len(rows)], table[len(rows) :, shape] = slopes.T, np.vstack([axes, -axes])
        below, above = (np.array([self.scales.low, self.scales.high]) - self.place)[:, self.free]
        # An overloaded group may grow as far as it must, or else all others would have to help it.
        reach, needs = self._limits * length, np.zeros(count + 1)
        np.maximum.at(needs, provider.owner[rows], np.minimum(excess, _MOST_RISE))
        rise = reach + is_area * np.maximum(needs[:-1], min(needs[-1], _LIMITS[1]))
        by_area = _AREA_CURVATURE * np.maximum(gradient, _LEAST_SHARE / count)
        program = Separable(
            gradient,
            np.where(is_area, by_area, _SHAPE_CURVATURE / max(len(axes), 1)) / reach,
            np.maximum(-reach, np.where(is_area, below, -np.inf)),
            np.minimum(rise, np.where(is_area, above, np.inf)),
            table,
            np.concatenate([excess, -above[shape], below[shape]]),
            np.append(_LEAST_PRICE + _PRICE * shares, np.full(2 * len(axes), 1e3)),
        )
        multipliers = np.minimum(np.append(self.multipliers[rows], self._of_walls), program.price)
        step = solve_separable(program, multipliers, _SWEEPS, _ACCURACY * length)
        self.multipliers[:] = 0
        self.multipliers[rows], self._of_walls = np.split(multipliers, [len(rows)])
        self.cost = cost + abs(float((self.multipliers[rows] * np.maximum(excess, -0.1)).sum()))

        turned = step * last < 0
        step[shape] = axes @ step[shape]
        return np.clip(step, below, above), turned

    def _resistances(self, rows: Integers, gap: Floats) -> tuple[Floats, Floats]:
        """What each row's group resists at the iterate over the sample, and its power of the area.

        Among real sections a larger one may buckle sooner. So each is credited with the capacity
        of the best one that is no larger, and a line is fitted through those near the iterate.
        """
        provider, owner = self.provider, self.provider.owner[rows]
        power = provider.roles.stress[rows] + provider.powers(self.sample, rows)
        level = power * np.append(gap, 0.0)[owner]
        if len(tabled := provider.tabled(rows)):
            capacities = provider.capacities(self.sample, rows[tabled])
            credited = np.log(np.maximum.accumulate(capacities, axis=1))
            to_level, to_slope = self._line_weights()[:, provider.roles.group[rows[tabled]]]
            level[tabled] += np.einsum("ks,ks->k", credited, to_level)
            power[tabled] += np.einsum("ks,ks->k", credited, to_slope)
        return np.exp(level), power

    def _line_weights(self) -> Floats:
        """(2, groups, sections): each one's part in the level and the slope of a fitted line."""
        groups, scales = self.samples.space.groups, self.scales
        real = np.isfinite(scales.sections)
        steps = np.where(real, scales.sections - self.place[:groups, None], 0.0)
        spacing = (scales.high - scales.low)[:groups] / np.maximum(real.sum(axis=1) - 1, 1)
        nearness = real / np.square(
            np.square(1 + (steps / np.maximum(spacing, _TREND)[:, None]) ** 2)
        )
        nearness /= nearness.sum(axis=1, keepdims=True)
        middle = (nearness * steps).sum(axis=1, keepdims=True)
        tilting = nearness * (steps - middle)
        tilting /= (tilting * steps).sum(axis=1, keepdims=True) + 1e-12
        return np.array([nearness - middle * tilting, tilting])
