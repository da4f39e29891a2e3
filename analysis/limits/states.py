"""The stresses and displacements that limits are measured on."""

from functools import cached_property

import numpy as np

from ...kernels.codes import SMALLEST_END
from ...kernels.findings import Findings
from ...trusses.model import Designs, Floats, Integers
from ..compiled.problem import CompiledProblem

HORIZON = 1.5  # the load factor up to which a critical point is looked for


class Survey:
    """Designs at the full load, whatever limits they break. Nothing is analysed until asked for.

    A path that ends early is extended in proportion.
    """

    def __init__(self, compiled: CompiledProblem, designs: Designs, jobs: int) -> None:
        self._compiled, self.designs, self.jobs = compiled, designs, jobs

    @cached_property
    def found(self) -> Findings:
        return self._compiled.analyse(self.designs, jobs=self.jobs, states=True, survey=1.0)

    @cached_property
    def beyond(self) -> tuple[Floats, Floats]:
        """`Findings.ends` and `Findings.mechanisms`, with the paths followed on to the horizon."""
        ends, mechanisms = self.found.ends.copy(), self.found.mechanisms.copy()
        standing = (ends == 1).any(axis=1)
        further = self._compiled.analyse(
            self.designs[standing], jobs=self.jobs, states=True, survey=HORIZON
        )
        ends[standing] = further.ends
        if len(further.mechanisms):
            mechanisms[standing] = further.mechanisms
        return ends, mechanisms

    def stresses(self, members: Integers) -> Floats:
        """(designs, paths, members)"""
        return self._extended(self.found.stresses.take(members, axis=2))

    def displacements(self, equations: Integers) -> Floats:
        """(designs, paths, equations)"""
        return self._extended(self.found.displacements.take(equations, axis=2))

    def _extended(self, states: Floats) -> Floats:
        if not (self.found.ends == 1).all():
            states /= np.maximum(self.found.ends, SMALLEST_END)[:, :, None]
        return states


class DesignState:
    """One design on each of its paths, at its load factor. `designs` is its one row."""

    def __init__(
        self, compiled: CompiledProblem, designs: Designs, load_factor: float, found: Findings
    ) -> None:
        self.designs, self.found = designs, found
        scale = load_factor if compiled.linear else 1.0
        stresses = scale * found.stresses[0]
        displacements = scale * found.displacements[0][:, compiled.numbers]  # -1 is the spare one
        if load_factor == 0:  # there is no solution, and what the kernels left may be NaN
            stresses, displacements = np.zeros_like(stresses), np.zeros_like(displacements)
        self.stresses: Floats = stresses  # (paths, members)
        self.displacements: Floats = displacements  # (paths, nodes, dimensions)
