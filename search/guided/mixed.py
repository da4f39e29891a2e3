"""The search where areas are continuous or nodes move: relax, round, polish, and start again."""

from dataclasses import replace

import numpy as np

from ...trusses.model import Designs, Flags
from ..method import Batch, Steps
from ..space import SearchSpace
from .descent import SectionSearch
from .relaxation import Relaxation
from .rounding import REACH, Rounding
from .samples import Sample, Samples
from .scales import Scales
from .tangent import Tangent

_FAILURES = 4  # roundings in a row that bring no gain end a round
_WORTH_ROUNDING = 0.002  # a relaxed optimum may be this much heavier than the best design
_WORTH_TRYING = 0.003  # a rounding, by the model, this much heavier than the best of its round
_WORTH_RESIZING = 0.005  # a polished design this much heavier than the best design
_WIDENING = 1.5  # of a rounding's reach, with each failure
_LEAST_GAIN, _CATCH_UP = 1e-5, 0.05  # the second is a share of the distance from the best design
_FAR_BEHIND = 0.01  # a rounding this much heavier counts as two failures
_FEW = 4  # the variables that a near restart changes, on average
_KICK = 1.0  # the standard deviation of a restart's change to a place


class MixedSearch:
    def __init__(self, space: SearchSpace, rng: np.random.Generator) -> None:
        assert space.constraints is not None
        self.space = space
        self.rng = rng
        self.scales = Scales(space)
        self.samples = Samples(self.scales, space.constraints)
        # The discrete entries of each rounding.
        self.tried = np.empty((0, self.scales.discrete.sum()), np.int64)

    def first_design(self) -> Designs:
        """The largest areas, and each shape variable in the middle of its range."""
        scales = self.scales
        return scales.nearest(np.where(scales.is_area, scales.high, scales.high / 2))

    def next_design(self, near: bool) -> Designs:
        """The best design with a few variables changed, or many; or now and then any design."""
        scales, best, rng = self.scales, self.samples.best, self.rng
        if best is None or best.load_factor == 0 or (not near and rng.random() < 0.25):
            design: Designs = self.space.sample(rng, 1)[0]
            return design
        share = _FEW / max(scales.has_choice.sum(), 1) if near else rng.uniform(0.2, 1.0)
        changed = rng.random(len(best.place)) < share
        change = _KICK * rng.standard_normal(len(best.place))
        # A group at its least area stays idle unless it is given a real share of the load.
        idle = scales.is_area & (best.place < scales.low + 0.1)
        typical = best.place[scales.is_area].mean()
        return scales.nearest(
            np.where(changed, np.where(idle, typical, best.place) + change, best.place)
        )

    def descend(self, design: Designs, relaxed: bool) -> Steps[None]:
        """It analyses at least this design, so a run always reaches its budget."""
        self.samples.forget()
        start = yield from self.samples.one("start", design)
        if start.load_factor == 0 or not self.scales.has_choice.any():
            return
        if self.scales.discrete.any() and not relaxed:
            model = Tangent(self.samples, np.flatnonzero(self.scales.has_choice))
            sample = yield from self.polish((yield from self.resize(start)))
            if sample.load_factor > 0:
                yield from model.move(sample)
                yield from self.settle(model)
            return
        relaxation = yield from self.relax(start, self.scales.has_choice)
        model = relaxation.model
        cost, _ = model.estimate(model.centre, relaxation.place)
        if self.scales.discrete.any() and cost < self.samples.cost_to_beat + _WORTH_ROUNDING:
            yield from self.settle(model)

    def relax(self, start: Sample, free: Flags) -> Steps[Relaxation]:
        relaxation = Relaxation(Tangent(self.samples, np.flatnonzero(free)), start)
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
        free = ~(self.space.integer & self.scales.is_area) & self.scales.has_choice
        if sample.load_factor == 0 or not free.any():
            return sample
        relaxation = yield from self.relax(sample, free)
        if not self.scales.discrete[free].any():
            return relaxation.best
        if (design := Rounding(relaxation.model, self.rng).lightest()) is None:
            return relaxation.best
        rounded = yield from self.samples.one("step", design)
        if not self.space.integer.all() and rounded.load_factor > 0:
            rounded = (yield from self.relax(rounded, ~self.space.integer)).best
        return rounded if rounded.beats(relaxation.best) else relaxation.best

    def resize(self, sample: Sample) -> Steps[Sample]:
        """The best sections for the sample's other values, by their true capacities."""
        listed = np.flatnonzero(self.scales.discrete & self.scales.is_area)
        if not len(listed):
            return sample

        def whole(sections: Designs) -> Designs:
            designs = np.tile(sample.design, (len(sections), 1))
            designs[:, listed] = sections[:, listed]
            return designs

        start = np.zeros(self.space.groups, np.int64)
        start[listed] = sample.design[listed]
        search = SectionSearch(self.space.sizing(sample.design), self.samples.constraints, self.rng)
        steps = search.descend(start, bold=False)
        try:
            phase, sections, _ = next(steps)
            while True:
                trusses = yield Batch(phase, whole(sections))
                self.samples.note(trusses)
                phase, sections, _ = steps.send(replace(trusses, designs=sections))
        except StopIteration as end:
            best = whole(end.value.design[None])[0]
        return (yield from self.samples.one("step", best))
