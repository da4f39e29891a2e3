"""How a study that could not finish is reported."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..trusses.errors import printable


class Failure(NamedTuple):
    """A run that raised an exception or took its process down."""

    problem: str
    variant: str
    budget: int | None
    seed: int
    cause: str
    traceback: str = ""

    def __str__(self) -> str:
        budget = "" if self.budget is None else f", budget {self.budget}"
        return f"{self.variant} on {self.problem}{budget}, seed {self.seed}: {self.cause}"


class StudyError(RuntimeError):
    """A study ended with runs missing. Its finished runs are stored, and running it again resumes.

    `failures` lists the runs that failed, up to the first hundred. If there are any, `folder`
    is where the others are stored.
    """

    def __init__(
        self, message: str, failures: Sequence[Failure] = (), folder: Path | None = None
    ) -> None:
        super().__init__(printable(message))
        self.failures = tuple(failures)
        self.folder = folder


class WorkerDied(Exception):
    """A worker process ended in the middle of its work."""
