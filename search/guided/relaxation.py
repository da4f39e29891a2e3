"""Sequential quadratic programming in a trust region, as if every variable were continuous.

The iterate may lie between sections. The nearest design is analysed, and the model bridges the gap.
"""

import numpy as np

from ...trusses.model import Designs, Floats
from ..method import Steps
from ..solvers.quadratic import PRICE, QuadraticProgram
from .samples import Sample
from .tangent import Tangent

_RADIUS, _LARGEST_RADIUS = 1.0, 2.0
_ITERATIONS = 100
_LEAST_PENALTY = 1.5  # at 1, an infeasible design counts as its weight over λ
_WORTH_SCALING = 0.02  # the least gain on the run's best
_CORRECTIONS = 3  # of a step that breaks a limit: each costs one analysis, and no new slopes
_EARLY = 1e-3  # while steps gain this much, a small excess is left to the next
_INSIDE = 0.05  # a correction aims inside the limits, by this share of the excess that it mends
_MARGIN = 1e-8  # and every step by this much
_FINE, _COARSE = 1e-8, 1e-4  # the gain at which a descent ends; the second, between sections
_PROMISE = 0.02  # it also ends at this share of its distance from the run's best


class Relaxation:
    """One descent. `run` leaves the model at its last design, and `place` at its last iterate."""

    def __init__(self, model: Tangent, start: Sample) -> None:
        self.model = model
        self.scales = model.samples.scales
        self.best = start
        self.place = start.place
        self._last_cut = start.place
        self.radius = _RADIUS
        self.penalty = _LEAST_PENALTY
        self.tolerance = _COARSE if self.scales.discrete[model.free].any() else _FINE

    def merit(self, sample: Sample, place: Floats) -> float:
        cost, excess = self.model.estimate(sample, place)
        return cost + self.penalty * excess

    def run(self) -> Steps[None]:
        model = self.model
        yield from model.move(self.best)
        for _ in range(_ITERATIONS):
            if self.radius < 100 * self.tolerance or not (yield from self.step()):
                break

    def step(self) -> Steps[bool]:
        """Try one step, and tell whether to go on."""
        model, centre, free = self.model, self.model.centre, self.model.free
        slopes, excess, owners = model.rows()
        program = QuadraticProgram(model.hessian, model.plane.cost, slopes)
        low = (np.maximum(self.place - self.radius, self.scales.low) - centre.place)[free]
        high = (np.minimum(self.place + self.radius, self.scales.high) - centre.place)[free]
        if (solution := program.solve(excess + _MARGIN, low, high)) is None:
            return False
        model.multipliers[:] = np.bincount(owners, solution.multipliers, len(centre.ratios))
        needed = 1.5 * float(model.multipliers.sum())
        self.penalty = min(max(needed, (needed + self.penalty) / 2, _LEAST_PENALTY), PRICE)

        place = self._place_after(solution.step)
        before, promised = self.merit(centre, self.place), self.merit(centre, place)
        gain = before - promised
        if gain < _PROMISE * (promised - model.samples.cost_to_beat):
            return False
        if gain < self.tolerance and (centre.feasible or self.tolerance == _COARSE):
            return False

        trial = yield from self._analyse(place)
        if self.merit(trial, place) >= before and self._needs_cut(trial):
            self._last_cut = trial.place
            self.radius *= 0.8
            yield from model.probe(trial)
            return True

        for _ in range(_CORRECTIONS):
            over = model.estimate(trial, place)[1]
            can_wait = gain > _EARLY and self.penalty * over < 0.1 * gain
            if can_wait or not _MARGIN < over < np.inf:
                break
            missed = model.excess(trial) - model.excess(centre)
            missed[model.plane.rows] -= (trial.place - centre.place)[free] @ model.plane.excess
            mended = program.solve(excess + missed[owners] + _MARGIN + _INSIDE * over, low, high)
            if mended is None:
                break
            other_place = self._place_after(mended.step)
            other = yield from self._analyse(other_place)
            if self.merit(other, other_place) >= self.merit(trial, place):
                break
            trial, place = other, other_place
        yield from self._judge(trial, place, before, gain)
        return gain >= self.tolerance

    def _judge(self, trial: Sample, place: Floats, before: float, gain: float) -> Steps[None]:
        """Move if the trial is better, and trust the model as far as it kept its promise."""
        achieved, length = before - self.merit(trial, place), np.abs(place - self.place).max()
        if achieved > 0:
            if achieved > 0.6 * gain:
                self.radius = min(max(self.radius, 2 * length), _LARGEST_RADIUS)
            elif achieved < 0.2 * gain:
                self.radius = 0.6 * length
            self.place = place
            yield from self._scale_up(trial)
            yield from self.model.move(trial)
        # Between sections a gain is only an estimate, which the new slopes may take back.
        if achieved <= 0 or self.merit(trial, place) > before - self.tolerance:
            self.radius = min(self.radius, 0.35 * length)

    def _scale_up(self, sample: Sample) -> Steps[None]:
        """Iterates are infeasible and the budget may end at any time; areas times 1/λ are not."""
        growth, free = _MARGIN - np.log(sample.load_factor), self.model.free
        worth_it = sample.cost + growth < self.model.samples.cost_to_beat - _WORTH_SCALING
        if worth_it and not sample.feasible:
            design = sample.design.copy()
            areas = free[self.model.is_area]
            design[areas] = self.scales.around(sample.place + growth)[1][areas]
            yield from self.model.samples.one("step", design)

    def _needs_cut(self, trial: Sample) -> bool:
        """Whether it fails by a mode, unless a cut taken about there has just been of no use."""
        excess = self.model.excess(trial)
        worst = excess[self.model.kinked].max(initial=0.0)
        if trial.load_factor == 0 or worst <= 0 or worst < excess.max():
            return False
        from_cut, length = np.abs(trial.place - [self._last_cut, self.place]).max(axis=1)
        return bool(from_cut > 0.3 * length)

    def _place_after(self, step: Floats) -> Floats:
        place = self.model.centre.place.copy()
        place[self.model.free] += step
        return place

    def _analyse(self, place: Floats) -> Steps[Sample]:
        design: Designs = self.model.centre.design.copy()
        design[self.model.free] = self.scales.nearest(place)[self.model.free]
        sample = yield from self.model.samples.one("step", design)
        if sample.beats(self.best):
            self.best = sample
        return sample
