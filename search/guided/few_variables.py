"""Descents of a few variables, which can afford to solve a dense model to its optimum."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np

from ...trusses.model import Designs
from ..method import Steps
from .descent import Descent
from .relaxation import Relaxation
from .restarts import any_design, first_design, kicked
from .rounding import REACH, Rounding
from .samples import Sample, Samples
from .slopes import SlopeProvider
from .tangent import Tangent

_FAILURES = 4  # roundings in a row that bring no gain end a round
_WORTH_ROUNDING = 0.002  # a relaxed optimum may be this much heavier than the best design
_WORTH_TRYING = 0.003  # a rounding, by the model, this much heavier than the best of its round
_WORTH_RESIZING = 0.005  # a polished design this much heavier than the best design
_WIDENING = 1.5  # of a rounding's reach, with each failure
_LEAST_GAIN, _CATCH_UP = 1e-5, 0.05  # the second is a share of the distance from the best design
_FAR_BEHIND = 0.01  # a rounding this much heavier counts as two failures
_FEW = 4  # the variables that a near restart changes, on average
_NEAR, _FAR = 0.2, 0.45  # the share of the groups that a restart through the catalogs changes
_KICK, _SECTION_KICK = 1.0, 0.7  # the standard deviation of a restart's change to a place
_AFRESH = 0.25  # the share of the far restarts that begin anywhere
_FADING = 0.6  # of the annealing's length, with each descent that brings no gain
# Whether a restart is near the best design, whether it is relaxed, and its share of the analyses.
# Relaxing finds other basins. But it tends to lead back to one optimum between sections, and the
# best sections may lie far from that.
_RESTARTS = (False, True, 6), (True, False, 2), (False, False, 1)


class FewVariables:
    patience = 40  # fruitless descents in a row that end a run without a budget

    def __init__(self, samples: Samples, rng: np.random.Generator) -> None:
        self.samples, self.scales, self.rng = samples, samples.scales, rng
        is_listed = samples.space.integer & self.scales.is_area
        self.every, self.listed = SlopeProvider(samples), SlopeProvider(samples, is_listed)
        self.unlisted = SlopeProvider(samples, ~is_listed)
        self.continuous = SlopeProvider(samples, ~samples.space.integer)
        # The discrete entries of each rounding.
        self.tried = np.empty((0, self.scales.discrete.sum()), np.int64)

    def descents(self) -> Iterator[Steps[None]]:
        return self.through_everything() if len(self.unlisted.free) else self.through_catalogs()

    def through_catalogs(self) -> Iterator[Steps[None]]:
        samples, descent = self.samples, Descent(self.listed, self.rng)

        def descend(design: Designs, bold: bool) -> Steps[None]:
            start = yield from samples.one("start", design)
            self.latest = yield from descent.run(start, bold)

        yield descend(first_design(samples), bold=False)
        for bold in cycle([True, False]):
            descent.cuts.thin(self.rng)
            best = samples.best
            origin, share = (self.latest, _FAR) if self.rng.random() < 0.5 else (best, _NEAR)
            yield descend(kicked(samples, self.rng, origin, share, _SECTION_KICK), bold)
            # Most of a run comes after its last gain, and most of its time goes into annealing,
            # unless paths are followed: then analyses take it, and good steps save them.
            fades = samples.best is best and not len(descent.kinked)
            descent.effort = descent.effort * _FADING if fades else 1.0

    def through_everything(self) -> Iterator[Steps[None]]:
        samples, rng = self.samples, self.rng
        yield self.descend(first_design(samples), relaxed=True)
        spent = [samples.analyses / _RESTARTS[0][2], 0.0, 0.0]
        while True:
            kind, before = spent.index(min(spent)), samples.analyses
            near, relaxed, part = _RESTARTS[kind]
            share = _FEW / len(self.every.free) if near else rng.uniform(0.2, 1.0)
            if near or rng.random() >= _AFRESH:
                design = kicked(samples, rng, samples.best, share, _KICK, revive=True)
            else:
                design = any_design(samples, rng)
            yield self.descend(design, relaxed)
            spent[kind] += (samples.analyses - before) / part

    def descend(self, design: Designs, relaxed: bool) -> Steps[None]:
        start = yield from self.samples.one("start", design)
        if start.load_factor == 0:
            return
        if self.scales.discrete.any() and not relaxed:
            model = Tangent(self.every)
            sample = yield from self.polish((yield from self.resize(start)))
            if sample.load_factor > 0:
                yield from model.move(sample)
                yield from self.settle(model)
            return
        relaxation = yield from self.relax(start, self.every)
        model = relaxation.model
        cost, _ = model.estimate(model.centre, relaxation.place)
        if self.scales.discrete.any() and cost < self.samples.cost_to_beat + _WORTH_ROUNDING:
            yield from self.settle(model)

    def relax(self, start: Sample, provider: SlopeProvider) -> Steps[Relaxation]:
        relaxation = Relaxation(Tangent(provider), start)
        yield from relaxation.run()
        return relaxation

    def settle(self, model: Tangent) -> Steps[None]:
        """Try the roundings that the model likes best, and move it to each that is a gain."""
        best, failures = None, 0
        while failures < _FAILURES:
            cutoff = best.cost + _WORTH_TRYING if best and best.feasible else np.inf
            rounding = Rounding(model, self.rng, REACH * _WIDENING**failures)
            if (design := rounding.lightest(self.tried, cutoff)) is None:
                failures += 2
                continue
            self.tried = np.vstack([self.tried, design[self.scales.discrete].astype(np.int64)])
            sample = yield from self.polish((yield from self.samples.one("step", design)))
            if sample.load_factor > 0 and sample.cost < self.samples.cost_to_beat + _WORTH_RESIZING:
                resized = yield from self.resize(sample)
                if resized.beats(sample):
                    sample = yield from self.polish(resized)
            far = not sample.feasible or sample.cost > self.samples.cost_to_beat + _FAR_BEHIND
            failures += 2 if far else 1
            if sample.load_factor > 0 and (best is None or sample.beats(best)):
                if best is None or self._is_gain(best, sample):
                    failures = 0
                best = sample
                yield from model.move(sample)

    def _is_gain(self, before: Sample, after: Sample) -> bool:
        """Whether a better design is enough so that such steps could catch up with the best."""
        behind = before.cost - self.samples.cost_to_beat
        return not before.feasible or before.cost - after.cost > _LEAST_GAIN + _CATCH_UP * behind

    def polish(self, sample: Sample) -> Steps[Sample]:
        """The best shape and continuous areas for the sample's sections."""
        if sample.load_factor == 0:
            return sample
        relaxation = yield from self.relax(sample, self.unlisted)
        if not self.scales.discrete[self.unlisted.free].any():
            return relaxation.best
        if (design := Rounding(relaxation.model, self.rng).lightest()) is None:
            return relaxation.best
        rounded = yield from self.samples.one("step", design)
        if len(self.continuous.free) and rounded.load_factor > 0:
            rounded = (yield from self.relax(rounded, self.continuous)).best
        return rounded if rounded.beats(relaxation.best) else relaxation.best

    def resize(self, sample: Sample) -> Steps[Sample]:
        """The best sections for the sample's other values, by their true capacities."""
        return (yield from Descent(self.listed, self.rng).run(sample, bold=False))
