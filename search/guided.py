"""Descents on a model of the constraints, restarted from near the best design."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..kernels.evaluation import Detail
from ..trusses.model import Integers
from .annealing import compile_annealing
from .archive import Archive, Point
from .method import Script, Steps
from .surrogate import Surrogate

_REACH = 3.0  # the factor by which one step may change an area, at first
_REJECTIONS = 3  # that end a descent
_PENALTY = 2.0  # an infeasible design counts as heavier, by its overload to this power
_KICKED_SHARE = 0.25  # of the groups, at a restart
_KICK = 1.0  # the standard deviation of their log areas' change
_TOLERATED = 0.0


@dataclass
class Guided(Script):
    """Each analysis gives every constraint's ratio, and a model of those chooses the next."""

    default_budget: ClassVar[int | None] = 2_000

    detail = Detail.RATIOS

    @classmethod
    def compile(cls) -> None:
        compile_annealing()

    def search(self) -> Steps[None]:
        space, constraints = self.space, self.space.constraints
        assert constraints is not None
        self.archive = Archive(space, constraints, self.rng)
        self.model = Surrogate(space, constraints, self.archive, self.rng)

        self.generation = 1
        best = home = yield from self.descend(np.full(space.groups, space.sections - 1))
        while len(self.archive) < space.sections**space.groups:
            self.generation += 1
            found = yield from self.descend(self.kick(home.design))
            if found.beats(best):
                best = found
            if found is best or (found.feasible and found.weight < best.weight * (1 + _TOLERATED)):
                home = found

    def descend(self, start: Integers) -> Steps[Point]:
        """Follow the model while it promises something; return the best design on the way."""
        [centre] = yield from self.archive.look_up("start", start[None])
        yield from self.model.fit(centre)
        best = fitted = centre
        reach, rejections = _REACH, 0
        while rejections < _REJECTIONS:
            design = self.model.lightest(centre, reach)
            promising = design not in self.archive and not (
                best.feasible and self.space.weigh(design) >= best.weight
            )
            if promising:
                [trial] = yield from self.archive.look_up("step", design[None])
                if trial.beats(best):
                    best = trial
                if trial is best or _merit(trial) < _merit(centre):
                    centre = trial
                    continue
            if fitted is not centre:  # slopes from elsewhere are used until they fail
                yield from self.model.fit(fitted := centre)
            elif promising:
                reach, rejections = reach**0.5, rejections + 1
            else:
                break
        return best

    def kick(self, design: Integers) -> Integers:
        """A new design: a random walk from the given one, until it leaves the archive."""
        groups, sections = self.space.groups, self.space.sections
        sizes = np.log(self.space.areas)
        for _ in range(20):
            wanted = sizes[design] + _KICK * self.rng.standard_normal(groups)
            nearest = np.abs(sizes - wanted[:, None]).argmin(axis=1)
            design = np.where(self.rng.random(groups) < _KICKED_SHARE, nearest, design)
            if design not in self.archive:
                return design
        while True:  # the space is nearly used up, or its areas repeat
            design = self.rng.integers(sections, size=groups)
            if design not in self.archive:
                return design


def _merit(point: Point) -> float:
    return float(point.weight * point.overload**_PENALTY)
