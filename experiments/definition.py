"""What a study asks for, whether that came from a file, from a race or from one run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

from ..results.store.folder import Identity, LogMode, Scale, Variant, identity
from ..search.registry import MethodSpec
from ..trusses.model import Problem


def identity_of(method: MethodSpec) -> Identity:
    return identity(method.name, method.parameters)


class Origin(NamedTuple):
    """How a problem was made from another."""

    base: str  # the other's name
    swept: dict[str, Any]


class StudyCell(NamedTuple):
    """The runs that differ only in their seed."""

    problem: Problem
    variant: int  # its place among the study's methods
    budget: int | None


@dataclass(frozen=True)
class StudyDefinition:
    """A run for every problem, method, budget and seed."""

    name: str
    problems: Sequence[Problem]
    methods: Sequence[MethodSpec]  # one per variant
    budgets: Sequence[int | None]
    seeds: Sequence[int]
    log: LogMode
    text: str | None = None  # of its file, if it has one
    success_tolerance: float | None = None  # replaces every problem's own
    description: str = ""
    # For those problems, by name, and for those variants that have any:
    own_budgets: Mapping[str, Sequence[int | None]] = field(default_factory=dict)
    origins: Mapping[str, Origin] = field(default_factory=dict)
    labels: Mapping[Identity, str] = field(default_factory=dict)
    sampled: Mapping[Identity, dict[str, Scale]] = field(default_factory=dict)

    def budgets_of(self, problem: Problem) -> Sequence[int | None]:
        return self.own_budgets.get(problem.name, self.budgets)

    @cached_property
    def cells(self) -> list[StudyCell]:
        """In the order of the plan, so that a run's place is `cell * len(seeds) + seed`."""
        return [
            StudyCell(problem, variant, budget)
            for problem in self.problems
            for variant, budget in product(range(len(self.methods)), self.budgets_of(problem))
        ]

    def variants(self) -> list[Variant]:
        """As a manifest lists them, but for the labels, which depend on the folder's others."""
        keys = map(identity_of, self.methods)
        return [
            Variant(
                label=method.name,
                method=method.name,
                parameters=method.parameters,
                swept={},
                source=method.source,
                revision=method.revision,
                given_label=self.labels.get(key),
                sampled=self.sampled.get(key, {}),
            )
            for method, key in zip(self.methods, keys, strict=True)
        ]
