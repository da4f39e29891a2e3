"""Jaya and TLBO, the customary rivals that have no parameters but their population.

They are plain functions, written to be copied: a copy needs only `from angeltruss import Detail`
in place of the relative imports.
"""

from __future__ import annotations

from itertools import count
from typing import Annotated

import numpy as np

from ...analysis.evaluation import Detail
from ...trusses.model import Floats
from ..box import Penalty
from ..loop import Evaluate
from ..parameters import Range
from ..space import SearchSpace


def jaya(
    evaluate: Evaluate,
    space: SearchSpace,
    rng: np.random.Generator,
    population: Annotated[int, Range(2, 1_000_000)] = 20,
    penalty: Penalty = 1.5,
) -> None:
    """Rao (2016): every point moves towards the best and away from the worst."""
    group = Population(evaluate, space, rng, population, penalty)
    for generation in count(1):
        points = group.points
        best, worst = points[group.costs.argmin()], points[group.costs.argmax()]
        towards, away = rng.random((2, *points.shape))
        moved = points + towards * (best - points) - away * (worst - points)
        group.keep_better(moved, generation, "jaya")


def tlbo(
    evaluate: Evaluate,
    space: SearchSpace,
    rng: np.random.Generator,
    population: Annotated[int, Range(2, 1_000_000)] = 20,
    penalty: Penalty = 1.5,
) -> None:
    """Rao, Savsani and Vakharia (2011): a class learns from its best, then from one another."""
    group = Population(evaluate, space, rng, population, penalty)
    for generation in count(1):
        points = group.points
        teacher, factor = points[group.costs.argmin()], rng.integers(1, 3, (population, 1))
        lesson = teacher - factor * points.mean(axis=0)
        group.keep_better(points + rng.random(points.shape) * lesson, generation, "teacher")

        points = group.points
        partner = (np.arange(population) + rng.integers(1, population, population)) % population
        sense = np.where(group.costs < group.costs[partner], 1, -1)[:, None]
        lesson = sense * (points - points[partner])
        group.keep_better(points + rng.random(points.shape) * lesson, generation, "learner")


class Population:
    """Real points and their costs. An index is rounded only when it is analysed."""

    def __init__(
        self,
        evaluate: Evaluate,
        space: SearchSpace,
        rng: np.random.Generator,
        size: int,
        penalty: float,
    ) -> None:
        self._evaluate, self._space, self._penalty = evaluate, space, penalty
        self._top = space.upper + space.integer  # so that the last index has a full share too
        self.points = rng.uniform(space.lower, self._top, (size, len(space.lower)))
        self.costs = self._costs(self.points, 0, "random")

    def keep_better(self, trials: Floats, generation: int, phase: str) -> None:
        """Analyse a trial for each point, which it replaces if it costs less."""
        trials = trials.clip(self._space.lower, self._top)
        costs = self._costs(trials, generation, phase)
        better = costs < self.costs
        self.points = np.where(better[:, None], trials, self.points)
        self.costs = np.where(better, costs, self.costs)

    def _costs(self, points: Floats, generation: int, phase: str) -> Floats:
        space = self._space
        designs = np.minimum(np.where(space.integer, np.floor(points), points), space.upper)
        trusses = self._evaluate(designs, Detail.VIOLATION, generation=generation, phase=phase)
        assert trusses.violation is not None
        if self._penalty:
            return np.asarray(trusses.weight * (1 + trusses.violation) ** self._penalty)
        heaviest = space.weight_range[1]  # without a penalty, feasible designs rank first
        return np.where(trusses.feasible, trusses.weight, heaviest * (1 + trusses.violation))
