"""The load cases of a problem: one batch kernel, linear or nonlinear, and what it is given."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from ...kernels.findings import Findings
from ...kernels.layout.loading import Paths, imperfect_paths, offset_paths, perfect_paths
from ...kernels.layout.structure import build_structure, is_linear_elastic
from ...kernels.layout.workspace import Workspace, allocate_workspace
from ...kernels.simd.jit import specialise
from ...trusses.model import Designs, Floats, Integers, Problem
from .batches import BatchRunner

Kernel = Callable[[Workspace, Designs, Findings, float], None]

# Of a skyline. From here on, one design is worth a kernel that keeps a single Hessian.
LARGE_ENTRIES = 1_000_000

_NO_USAGE = np.empty((2, 0), dtype=np.int64)
_NO_ROWS, _NO_BLOCKS = np.empty((0, 0)), np.empty((0, 0, 0))


class Statics:
    """Follows every path of a design: its load cases, on each shape that it may be built in.

    With `given_offsets`, the caller gives the one shape, in place of the problem's imperfection.
    """

    def __init__(self, problem: Problem, numbers: Integers, given_offsets: bool = False) -> None:
        self._problem, self._numbers = problem, numbers
        self._imperfection = None if given_offsets else problem.imperfection
        paths = self._paths(given_offsets)
        self.linear = is_linear_elastic(problem) and not paths.offset
        by_group = self.linear and not problem.shape
        self.structure = build_structure(problem, numbers, by_group=by_group, paths=paths)
        self.is_large = self.structure.skyline.entries >= LARGE_ENTRIES

    def __call__(self, designs: Designs, findings: Findings, jobs: int, survey: float) -> None:
        runner = self._lone_runner if self.is_large and len(designs) <= 1 else self.runner
        runner(designs, findings, jobs, survey)

    def blank_findings(
        self, count: int, usage: bool, states: bool, excess: bool = False
    ) -> Findings:
        structure = self.structure
        paths, members = structure.paths.count, structure.members.count
        used = np.empty((2, count), dtype=np.int64) if usage else _NO_USAGE
        slender = states and structure.bounds.on_slenderness
        peaks = states and not self.linear
        return Findings(
            np.empty(count),
            np.empty(count),
            np.empty(count, np.int8),
            used[0],
            used[1],
            np.empty(count if excess else 0),
            np.empty((count, paths)) if states else _NO_ROWS,
            np.empty((count, paths, members)) if states else _NO_BLOCKS,
            np.empty((count, paths, structure.skyline.size + 1)) if states else _NO_BLOCKS,
            np.zeros((count, paths, self._problem.group_count)) if peaks else _NO_BLOCKS,
            np.empty((count, members)) if slender else _NO_ROWS,
            _NO_BLOCKS,
        )

    @cached_property
    def find_modes(self) -> Callable[[Designs], Floats]:
        """Gives the offsets of the problem's imperfection, (designs, cases × modes, nodes × 3)."""
        from .buckling_modes import BucklingModes

        assert self._imperfection is not None
        return BucklingModes(self._problem, self._numbers, self._imperfection)

    def _paths(self, given_offsets: bool) -> Paths:
        cases = len(self._problem.load_cases)
        if self._imperfection:
            return imperfect_paths(cases, self._imperfection.modes)
        return offset_paths(cases) if given_offsets else perfect_paths(cases)

    @cached_property
    def runner(self) -> BatchRunner[Workspace]:
        return self._runner(partial(allocate_workspace, self.structure))

    @cached_property
    def _lone_runner(self) -> BatchRunner[Workspace]:
        return self._runner(partial(allocate_workspace, self.structure, one_design=True))

    def _runner(self, allocate: Callable[[], Workspace]) -> BatchRunner[Workspace]:
        work = allocate()
        return BatchRunner(self._kernel(work), allocate, [work])

    def _kernel(self, work: Workspace) -> Kernel:
        """Compiled, or loaded from disk, on first use; a problem needs only one of the two."""
        structure = self.structure
        samples: tuple[Any, ...] = (
            structure,
            work,
            np.empty((0, 0), dtype=np.int64),
            self.blank_findings(0, usage=False, states=False),
        )
        if self.linear:
            from ...kernels.linear import solve_designs

            solve = specialise(solve_designs, *samples)
            return lambda work, designs, found, _: solve(structure, work, designs, found)
        from ...kernels.nonlinear import follow_designs

        follow: Kernel = partial(specialise(follow_designs, *samples, 0.0), structure)
        if self._imperfection:
            follow = partial(_follow_imperfect, follow, self.find_modes)
        has_choice = structure.paths.count > 1 and (
            self._imperfection or not structure.paths.offset
        )
        if has_choice and not self.is_large:  # there, the trial would cost what one design saves
            self._put_weakest_path_first(follow)
        return follow

    def _put_weakest_path_first(self, follow: Kernel) -> None:
        """Later paths stop at the lowest load factor so far, which spares their critical points.

        A few uniform designs decide, so the order depends on the problem alone.
        """
        structure, variables = self.structure, self._problem.variables
        designs = np.linspace(variables.lower, variables.upper, 8)
        designs = np.where(variables.integer, np.floor(designs), designs).astype(variables.dtype)
        found = self.blank_findings(len(designs), usage=False, states=True)
        follow(allocate_workspace(structure), designs.view(np.int64), found, 1.0)
        structure.paths.order.array[:] = np.argsort(found.ends.mean(axis=0).round(6), kind="stable")


def _follow_imperfect(
    follow: Kernel,
    find_modes: Callable[[Designs], Floats],
    work: Workspace,
    designs: Designs,
    findings: Findings,
    survey: float,
) -> None:
    """The modes are found chunk by chunk, so that they take no memory to speak of."""
    follow(work, designs, findings._replace(offsets=find_modes(designs)), survey)
