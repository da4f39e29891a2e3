"""Descents of many variables, whose model is separable and takes one step at each analysis."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from ...trusses.model import Designs
from ..method import Steps
from .move_limits import MoveLimits
from .resizing import Resizing
from .restarts import first_design, kicked
from .samples import Sample, Samples
from .slopes import SlopeProvider
from .tempering import Tempering

_RESIZINGS, _BEFORE_RELAXING = 12, 4
_ROUGH, _FINE = 1e-2, 1e-6  # the first margins by which overloaded groups are enlarged
_DOUBLINGS = 3  # of a cooling's length
_OTHER_BASIN = 0.01  # relaxed costs that differ by this much are of different shapes
_KICK = 0.5, 0.3  # the share of the places that a restart changes, and by how much


class ManyVariables:
    def __init__(self, samples: Samples, rng: np.random.Generator) -> None:
        self.samples, self.scales, self.rng = samples, samples.scales, rng
        self.every = SlopeProvider(samples)
        self.continuous = SlopeProvider(samples, ~samples.space.integer)
        self.resizing = Resizing(SlopeProvider(samples, self.scales.is_area))
        self.tempering = Tempering(self.every, rng)
        self.has_shape, self.has_steps = not self.every.is_area.all(), self.scales.discrete.any()
        self.relaxes = self.has_shape or len(self.continuous.free) > 0
        self.patience = 4 if self.has_shape else 1  # as `FewVariables` has it
        self.relaxed_cost = np.inf  # the lowest so far

    def descents(self) -> Iterator[Steps[None]]:
        yield self.begin(first_design(self.samples), first=True)
        for restart in count(1):
            yield self.restart(restart)

    def restart(self, number: int) -> Steps[None]:
        samples, scales, before = self.samples, self.scales, self.samples.analyses
        if self.has_shape:
            # Shape has basins, such as an arch and a cable. The second often lies opposite.
            opposite, anywhere = scales.high - samples.best.place, self.rng.random(len(scales.high))
            shape = scales.nearest(opposite if number == 1 else anywhere * scales.high)
            yield from self.begin(np.where(scales.is_area, first_design(samples), shape))
        if self.has_steps:
            yield from self.temper(samples.best, 2 ** min(number, _DOUBLINGS))
        if not self.has_steps or samples.analyses == before:
            design = kicked(samples, self.rng, samples.best, *_KICK)
            yield from self.descend((yield from samples.one("start", design)))

    def begin(self, design: Designs, first: bool = False) -> Steps[None]:
        """From the largest areas, which fully stressed design brings to size in a few steps."""
        sample = yield from self.samples.one("start", design)
        steps = _BEFORE_RELAXING if self.relaxes else _RESIZINGS
        sample = yield from self.resizing.settle(sample, steps)
        if first:  # the budget may end at any time
            yield from self.resizing.enlarge(sample, _ROUGH)
        yield from self.descend(sample)

    def descend(self, start: Sample) -> Steps[None]:
        if not self.relaxes:
            yield from self.temper(start, 1)
            return
        relaxation, to_beat = MoveLimits(self.every, start), self.relaxed_cost
        sample = yield from relaxation.run(to_beat)
        self.relaxed_cost = min(relaxation.cost, to_beat)
        if self.has_steps and relaxation.cost < to_beat - _OTHER_BASIN:
            self.tempering.multipliers = relaxation.multipliers * (self.samples.roles.group < 0)
            yield from self.temper((yield from self.resizing.rounded(sample, relaxation.place)), 1)
        elif not self.has_steps and relaxation.cost < to_beat + _OTHER_BASIN:
            yield from self.resizing.enlarge(sample, _FINE)

    def temper(self, start: Sample, length: int) -> Steps[None]:
        sample = yield from self.tempering.run(start, length)
        sample = yield from self.resizing.enlarge(sample, _FINE)
        if self.continuous.is_area.any():
            sample = yield from MoveLimits(self.continuous, sample).run()
            yield from self.resizing.enlarge(sample, _FINE)
