"""One design held in the lanes, so that Python can take the evaluator's steps one by one."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array, csc_array

from ...kernels.bars.assembly import assemble_hessian, deform, unload
from ...kernels.bars.loads import apply_case
from ...kernels.designs import take_designs
from ...kernels.layout.structure import Structure, build_structure
from ...kernels.layout.workspace import Workspace, allocate_workspace
from ...kernels.simd.jit import lane_kernel
from ...kernels.simd.lanes import everywhere
from ...trusses.checks import check_shape
from ...trusses.errors import located
from ...trusses.geometry import typed_in
from ...trusses.model import Floats, Integers, Problem
from ..compiled.problem import compiled_problem


@lane_kernel
def _mount(structure: Structure, work: Workspace, designs: Integers) -> None:
    take_designs(structure, work, designs, 0, everywhere(True))
    unload(structure, work, everywhere(True))
    deform(structure, work)


@lane_kernel
def _apply(structure: Structure, work: Workspace, case: int) -> None:
    apply_case(structure, work, case, everywhere(True))


@lane_kernel
def _assemble(structure: Structure, work: Workspace) -> None:
    deform(structure, work)
    assemble_hessian(structure, work)


class DeformedTruss:
    """Vectors and matrices here run over the free directions, node by node."""

    def __init__(self, problem: Problem, design: ArrayLike) -> None:
        numbers = compiled_problem(problem).numbers
        self.free = numbers >= 0
        self.equations = numbers[self.free]
        row = problem.variables.check_one(design)
        if problem.shape:  # one design needs no kernels that vary the shape
            problem, row = typed_in(problem, row), np.zeros(problem.group_count, np.int64)
            with located(f"{problem.name}, in this shape"):
                check_shape(problem)
        self.structure = build_structure(problem, numbers, by_group=False)
        self.work = allocate_workspace(self.structure, one_design=True)
        _mount(self.structure, self.work, row[None].view(np.int64))

        skyline = self.structure.skyline
        self._slots = np.unique(self.structure.scatter.slot.array)
        starts = skyline.base.array + 2 * skyline.first.array
        pair = np.searchsorted(starts, self._slots, side="right") - 1
        column, lower = np.divmod(self._slots - skyline.base.array[pair], 2)
        self._places = np.argsort(self.equations)[np.array([2 * pair + lower, column])]

    @property
    def displacements(self) -> Floats:
        return self.on_nodes(self.work.state.displacement.array[self.equations, 0])

    @property
    def strains(self) -> Floats:
        return self.work.state.strain.array[:, 0].copy()

    @property
    def stresses(self) -> Floats:
        if not self.structure.law.plastic:
            return self.structure.law.modulus * self.strains
        modulus, offset = self.work.branches.modulus.array, self.work.branches.offset.array
        return np.asarray(offset[:, 0] + modulus[:, 0] * self.strains)

    def on_nodes(self, vector: Floats) -> Floats:
        nodal = np.zeros(self.free.shape)
        nodal[self.free] = vector
        return nodal

    def apply(self, case: int) -> Floats:
        """Put a load case on, and return its loads with the design's own weight."""
        _apply(self.structure, self.work, case)
        return np.asarray(self.work.load.array[self.equations, 0])

    def displace(self, displacements: Floats) -> None:
        """Move there directly: a bar strained past yield flows, and none has unloaded."""
        self.work.state.displacement.array[self.equations] = displacements[self.free][:, None]
        _assemble(self.structure, self.work)
        law, strains, branches = self.structure.law, self.strains[:, None], self.work.branches
        flows = law.modulus * np.abs(strains) > law.yield_stress
        branches.modulus.array[:] = law.modulus * np.where(flows, law.hardening, 1.0)
        intercept = np.copysign(law.yield_stress * (1 - law.hardening), strains)
        branches.offset.array[:] = np.where(flows, intercept, 0.0)

    def hessian(self) -> "csc_array[Any]":
        """The Hessian at the current state. Assembling it discards the factorisation."""
        _assemble(self.structure, self.work)
        rows, columns = self._places
        values = self.work.hessian.entries.array[self._slots, 0] * np.where(rows == columns, 0.5, 1)
        half = coo_array((values, (rows, columns)), shape=(len(self.equations),) * 2)
        return csc_array(half + half.T)
