"""The ask/tell interface that every search method implements."""

from abc import ABC, abstractmethod
from collections.abc import Generator
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.evaluation import Detail, Evaluation
from ..trusses.model import Designs
from ..trusses.variables import Variables
from .space import SearchSpace

if TYPE_CHECKING:
    from ..analysis.relaxation.relaxation import Relaxation


class Method(ABC):
    """A search method: it proposes and learns, while the driver counts, logs and keeps the best.

    The driver builds one per run, as `cls(space, rng, **parameters)`. A run is repeatable if
    the method draws on no other randomness than `rng`, `numpy.random` and `random`.
    """

    default_budget: ClassVar[int | None] = 10_000  # None: the method ends the run itself
    logs_improvements_only: ClassVar[bool] = False
    revision: ClassVar[int] = 1  # raise it when a change gives a seed another run
    # False promises that runs share no state and hold no lock, so that they may take turns. By
    # default only the built-in methods do, and a study tells when another would gain from it.
    runs_alone: ClassVar[bool | None] = None
    static_only: ClassVar[bool] = False  # of a built-in method: it refuses frequency limits

    # The driver reads these after each `ask`.
    detail: Detail = Detail.NONE
    generation: int = 0
    phase: str = "search"
    status: str = ""  # a sentence for whoever watches the run
    planned_analyses: int | None = None  # the run's length, if the method knows it
    proven: bool = False

    def __init__(self, space: SearchSpace, rng: np.random.Generator) -> None:
        self.space = space
        self.rng = rng

    @classmethod  # noqa: B027
    def check_problem(cls, variables: Variables) -> None:
        """Raise a `ProblemError` if the method cannot search these. It is called before any run."""

    @classmethod
    def default_budget_for(cls, variables: Variables) -> int | None:
        return cls.default_budget

    @classmethod  # noqa: B027
    def compile(cls) -> None:
        """Do slow work that all runs share. It is called before a run's clock starts."""

    @classmethod
    def compile_for(cls, variables: Variables) -> None:
        """`compile`, and what only runs on such variables need."""
        cls.compile()

    @abstractmethod
    def ask(self) -> ArrayLike | None:
        """The next designs to analyse, a row each, or None to end the run."""

    def tell(self, evaluation: Evaluation) -> None:  # noqa: B027
        """Learn from the designs last asked for. A batch that the budget cuts short is not told."""


class Bounding(Method):
    """A built-in method that gets the problem's cuts, if they hold, before its first `ask`."""

    lower_bound: float | None = None  # no feasible design is lighter

    @classmethod
    @abstractmethod
    def compile_bounds(cls) -> None:
        """Compile what only a run with cuts needs."""

    @abstractmethod
    def bound_with(self, relaxation: "Relaxation") -> None: ...


class Batch(NamedTuple):
    phase: str
    designs: Designs
    detail: Detail | None = None  # None leaves the method's as it is


T = TypeVar("T")
Steps = Generator[Batch, Evaluation, T]


@dataclass
class Script(Method):
    """A method written as one generator, in which `evaluation = yield batch` is an analysis."""

    space: SearchSpace
    rng: np.random.Generator

    def __post_init__(self) -> None:
        self._steps = self.search()
        self._batch = next(self._steps, None)

    @abstractmethod
    def search(self) -> Steps[None]: ...

    def ask(self) -> Designs | None:
        if self._batch is None:
            return None
        self.phase, designs, detail = self._batch
        self.detail = detail or self.detail
        return designs

    def tell(self, evaluation: Evaluation) -> None:
        try:
            self._batch = self._steps.send(evaluation)
        except StopIteration:
            self._batch = None


def stop_after(analyses: int, steps: Steps[None]) -> Steps[None]:
    """The steps, cut off after so many analyses."""
    with suppress(StopIteration):
        batch = next(steps)
        while len(batch.designs) < analyses:
            analyses -= len(batch.designs)
            batch = steps.send((yield batch))
        yield batch._replace(designs=batch.designs[:analyses])
