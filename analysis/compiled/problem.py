"""A problem with the kernels that it needs, and only those."""

from collections.abc import Callable
from copy import copy
from functools import cached_property, partial
from typing import TYPE_CHECKING, TypeVar
from weakref import finalize

import numpy as np

from ...kernels.capacities import find_buckling_powers, find_buckling_stresses
from ...kernels.findings import Findings
from ...kernels.layout.structure import Structure
from ...kernels.layout.workspace import Workspace, allocate_workspace
from ...kernels.simd.jit import specialise
from ...trusses.model import Designs, Floats, Problem
from ...trusses.skyline import number_freedoms
from .batches import borrowed
from .statics import Statics

if TYPE_CHECKING:
    from .adjoints import Adjoints
    from .spectrum import Spectrum

Prepared = TypeVar("Prepared")


class CompiledProblem:
    """A prepared problem. Threads may share it: each call borrows a workspace."""

    def __init__(self, problem: Problem) -> None:
        self.problem = copy(problem)  # see `once_per_problem`
        self.numbers = number_freedoms(problem)
        self.statics = Statics(self.problem, self.numbers)
        self.linear, self.structure = self.statics.linear, self.statics.structure
        self._idle: list[Workspace] = []

    def analyse(
        self,
        designs: Designs,
        *,
        jobs: int = 1,
        usage: bool = False,
        excess: bool = False,
        states: bool = False,
        survey: float = 0.0,
        offsets: Floats | None = None,
    ) -> Findings:
        """Follow the load cases of checked designs. A survey ignores all limits.

        `offsets`, (designs, 1, nodes × 3), take the place of the problem's imperfection.
        """
        statics = self.statics if offsets is None else self.offset_statics
        findings = statics.blank_findings(len(designs), usage, states, excess)
        if offsets is not None:
            findings = findings._replace(offsets=offsets)
        if self.problem.load_cases:
            statics(designs, findings, jobs, survey)
        return findings

    def buckling_stresses(self, designs: Designs) -> Floats:
        """(designs, members); infinity where no rule applies."""
        stresses = np.full((len(designs), self.structure.members.count), np.inf)
        if self.structure.bounds.struts.count:
            with borrowed(self._idle, partial(allocate_workspace, self.structure)) as work:
                self._rate(self.structure, work, designs.view(np.int64), stresses)
        return stresses

    @cached_property
    def _rate(self) -> Callable[[Structure, Workspace, Designs, Floats], None]:
        samples = allocate_workspace(self.structure), np.empty((0, 0), np.int64), np.empty((0, 0))
        return specialise(find_buckling_stresses, self.structure, *samples)

    def buckling_powers(self, design: Designs) -> Floats:
        """(members,) of one design: the power of Euler's stress that the rule's follows there."""
        powers = np.ones(self.structure.members.count)
        if self.structure.bounds.struts.count:
            with borrowed(self._idle, partial(allocate_workspace, self.structure)) as work:
                self._rate_powers(self.structure, work, design[None].view(np.int64), powers)
        return powers

    @cached_property
    def _rate_powers(self) -> Callable[[Structure, Workspace, Designs, Floats], None]:
        samples = allocate_workspace(self.structure), np.empty((0, 0), np.int64), np.empty(0)
        return specialise(find_buckling_powers, self.structure, *samples)

    @cached_property
    def adjoints(self) -> "Adjoints | None":
        """None where a state depends on the path to it, or on each design's buckling modes."""
        problem = self.problem
        if problem.material.yield_stress or problem.imperfection or not problem.load_cases:
            return None
        from .adjoints import Adjoints

        return Adjoints(self.structure)

    @cached_property
    def offset_statics(self) -> Statics:
        return Statics(self.problem, self.numbers, given_offsets=True)

    @cached_property
    def spectrum(self) -> "Spectrum":
        from .spectrum import Spectrum

        return Spectrum(self.problem, self.numbers)


def once_per_problem(prepare: Callable[[Problem], Prepared]) -> Callable[[Problem], Prepared]:
    """Keep what is prepared as long as its problem lives. It must not hold the problem itself."""
    known: dict[int, Prepared] = {}  # by the problem's id, as equality is slow

    def prepared(problem: Problem) -> Prepared:
        if (found := known.get(id(problem))) is None:
            found = known[id(problem)] = prepare(problem)
            finalize(problem, known.pop, id(problem), None)
        return found

    return prepared


compiled_problem = once_per_problem(CompiledProblem)
