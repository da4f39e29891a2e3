"""Methods that call `evaluate` from a loop of their own, turned into `ask` and `tell`."""

import operator
from abc import abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from greenlet import getcurrent, greenlet
from numpy.typing import ArrayLike

from ..analysis.evaluation import Detail, Evaluation
from ..trusses.errors import ProblemError
from .global_randomness import GlobalRandomness, drop_spare_normal
from .method import Method
from .space import SearchSpace

Function = Callable[..., object]  # (evaluate, space, rng, **parameters)

_NEVER_ENDING: list[greenlet] = []  # freeing one would wake it again


class Evaluate(Protocol):
    def __call__(
        self,
        designs: ArrayLike,
        detail: Detail | None = None,
        *,
        generation: int | None = None,
        phase: str | None = None,
    ) -> Evaluation: ...


class RunOver(BaseException):
    """Unwinds a loop from within `evaluate`. `except Exception` lets it pass."""


@dataclass
class Loop(Method):
    """The loop runs in a greenlet that waits inside `evaluate`, so runs can take turns.

    A lone run is given a `short_way`, which answers most requests with no turn at all.
    """

    space: SearchSpace
    rng: np.random.Generator

    def __post_init__(self) -> None:
        self._randomness = GlobalRandomness(self.rng)
        self._loop = greenlet(self._run)
        self._asked: ArrayLike | None = None
        self._told = 0
        self.short_way: Callable[[ArrayLike, Detail], Evaluation | None] | None = None

    @abstractmethod
    def search(self, evaluate: Evaluate) -> None: ...

    def ask(self) -> ArrayLike | None:
        if not (self._loop or self._loop.dead):
            self._resume(self._loop.switch)
        if self._asked is None and self.space.budget:
            self.status = f"it returned after {self._told:,} of {self.space.budget:,} analyses"
        return self._asked

    def tell(self, evaluation: Evaluation) -> None:
        self._told += len(evaluation)
        self._resume(self._loop.switch, evaluation)

    def close(self) -> None:
        """End a loop that still waits, so that its `finally` blocks run. It gets one chance."""
        self.short_way = None
        if not self._loop:
            return
        try:
            self._resume(self._loop.throw, RunOver())
        except (Exception, SystemExit) as error:
            self.status = f"once its run was over, it raised {type(error).__name__}: {error}"
        if self._loop:
            _NEVER_ENDING.append(self._loop)
            self.status = "it caught the end of its run and asked for more, so it was abandoned"

    def _resume(self, switch: Callable[..., object], *message: object) -> None:
        self._asked = None
        self._loop.parent = self._driver = getcurrent()
        with self._randomness:
            switch(*message)

    def _run(self) -> None:
        with suppress(RunOver):
            self.search(self._evaluate)

    def _evaluate(
        self,
        designs: ArrayLike,
        detail: Detail | None = None,
        *,
        generation: int | None = None,
        phase: str | None = None,
    ) -> Evaluation:
        if getcurrent() is not self._loop:
            raise ProblemError(
                "evaluate was called from another thread, or after its run; call it from the "
                "method's own loop, with many designs at once"
            )
        self.detail = detail = type(self).detail if detail is None else detail
        if generation is not None:
            self.generation = _generation(generation)
        if phase is not None:
            self.phase = phase
        if self.short_way:
            try:
                evaluation = self.short_way(designs, detail)
            except BaseException as error:  # such as Ctrl-C, which the loop must not swallow
                evaluation = self._driver.throw(error)
            if evaluation is not None:
                self._told += len(evaluation.weight)
                drop_spare_normal()
                return evaluation
        self._asked = _rows(designs)
        told: Evaluation = self._driver.switch()
        return told


def _generation(given: Any) -> int:
    try:
        number = operator.index(given)
    except TypeError:
        number = -1
    if not 0 <= number < 2**63:
        raise ProblemError(f"evaluate: generation must be a whole number from 0, not {given!r}")
    return number


def _rows(designs: Any) -> Any:
    """One design is a batch of one. The driver judges whatever else comes."""
    try:
        return [designs] if np.ndim(designs) <= 1 else designs
    except ValueError:
        return designs


def method_of(function: Function) -> type[Method]:
    """A function's attributes stand for those of a class."""

    class Plain(Loop):
        default_budget = getattr(function, "default_budget", Loop.default_budget)
        detail = getattr(function, "detail", Loop.detail)
        revision = getattr(function, "revision", Loop.revision)
        runs_alone = getattr(function, "runs_alone", Loop.runs_alone)

        def __init__(self, space: SearchSpace, rng: np.random.Generator, /, **given: Any) -> None:
            super().__init__(space, rng)
            self._given = given

        def search(self, evaluate: Evaluate) -> None:
            function(evaluate, self.space, self.rng, **self._given)

    return Plain
