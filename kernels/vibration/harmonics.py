"""A cyclic truss's stiffness and mass, harmonic by harmonic, as structures for the usual kernels.

In harmonic k of n, each turn multiplies a mode by exp(2πi k / n), so one member of each orbit
stands for all. It stands twice, for the real and the imaginary part of its motion, each time
between nodes of its own, whose motion a `Folding` gives from the harmonic's unknowns. Harmonics k
and n − k have the same frequencies, and real unknowns hold both.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ...trusses.model import Floats, Integers, Limits, Mass, Problem
from ...trusses.skyline import number_freedoms
from ...trusses.symmetry import Symmetry, in_space
from ..algebra.pencil import Pencil
from ..algebra.sparse import allocate_sparse
from ..bars.pencils import Couplings
from ..layout.structure import Folding, Scatter, Structure, build_structure, envelope, probe_of
from ..layout.workspace import Workspace
from ..simd.tables import Table

_NOISE = 1e-14  # in a direction, from the sines and cosines of the turns
_BLOCK_ROWS, _BLOCK_COLUMNS = np.triu_indices(3)  # the six terms of a member's block


class Sector:
    """One node and one member of each orbit."""

    def __init__(self, problem: Problem, symmetry: Symmetry) -> None:
        self.symmetry, self.free = symmetry, in_space(~problem.fixed)
        points = symmetry.average(in_space(problem.coordinates) - symmetry.centre)
        images = symmetry.orbits(symmetry.nodes)
        # A node at the least angle stands for its orbit, so that most members stay in one sector.
        turns = np.arctan2(*(symmetry.frame[1::-1] @ points.T))[images].argmin(axis=0)
        self.first = images[turns, np.arange(len(points))]
        self.turns = -turns % symmetry.order  # that take `first` to each node
        self.on_axis = symmetry.nodes == np.arange(len(points))
        members, self.copies = np.unique(
            symmetry.orbits(symmetry.members).min(axis=0), return_counts=True
        )
        self.ends = problem.members[members]

        kept, links = np.unique(self.first, return_inverse=True)
        one_each = _bare(problem, points[kept], links[self.ends], problem.member_groups[members])
        self.ordered = kept[np.argsort(number_freedoms(one_each)[:, 0])]

        nodes = self.ends.repeat(2, axis=0).ravel()
        groups = problem.member_groups[members].repeat(2)
        shape = [
            replace(v, moves=symmetry.average(in_space(v.moves))[nodes]) for v in problem.shape
        ]
        apart = _bare(problem, points[nodes], np.arange(len(nodes)).reshape(-1, 2), groups)
        self.problem = replace(apart, shape=tuple(shape))

    @cached_property
    def structure(self) -> Structure:
        numbers = np.arange(self.problem.fixed.size).reshape(-1, 3)
        return build_structure(self.problem, numbers, by_group=False)


class Harmonic:
    def __init__(self, sector: Sector, number: int) -> None:
        self._sector = sector
        self.unknowns, self.motions = _basis(sector, number)
        self.freedoms = int(self.unknowns.max()) + 1
        # (members, ends, axes, columns), scaled so that a member has the energy of its whole orbit
        motions = self.motions[sector.ends] * np.sqrt(sector.copies)[:, None, None, None]
        motions = np.stack([motions.real, motions.imag], axis=1).reshape(-1, 2, 3, 6)
        motions = np.einsum("meac,ef->meafc", motions, np.eye(2)).reshape(-1, 2, 3, 12)
        self._motions = np.where(np.abs(motions) > _NOISE, motions, 0.0)
        self._columns = self.unknowns[sector.ends].reshape(-1, 12).repeat(2, axis=0)

    @cached_property
    def structure(self) -> Structure:
        base, problem = self._sector.structure, self._sector.problem
        shifts = self._motions[:, 1] - self._motions[:, 0]
        products = shifts[:, _BLOCK_ROWS, :, None] * shifts[:, _BLOCK_COLUMNS, None]
        products += (_BLOCK_ROWS != _BLOCK_COLUMNS)[:, None, None] * products.swapaxes(2, 3)
        if by_group := not problem.shape:
            spans, stiffness = problem.spans, problem.material.modulus / problem.lengths**3
            blocks = stiffness[:, None] * spans[:, _BLOCK_ROWS] * spans[:, _BLOCK_COLUMNS]
            products = np.einsum("ms,mspq->mpq", blocks, products)[:, None]
        member, source, i, j, factor = self._terms(products)
        size = self.freedoms + self.freedoms % 2
        rows, columns = (np.append(*both) for both in zip((i, j), self._inertia[2:4], strict=True))
        skyline = envelope(problem.name, self.freedoms, size, rows, columns)
        if by_group:
            member, source = 0 * member, problem.member_groups[member]
        slot = skyline.base.array[i // 2] + 2 * j + i % 2
        (member, slot, source), factor = _summed([member, slot, source], factor)
        start = np.searchsorted(member, np.arange(len(shifts) + 1))
        indices = map(Table.of_indices, (start, slot, source))
        scatter = Scatter(by_group, len(slot), *indices, Table.of_floats(factor))  # type: ignore[call-arg]
        return replace(
            base, skyline=skyline, scatter=scatter, folding=self._folding(), probe=probe_of(size)
        )

    def allocate_pencil(self, work: Workspace, shares: Floats) -> tuple[Pencil, Couplings]:
        """As `bars.pencils.allocate_pencil` does for a whole truss."""
        skyline = self.structure.skyline
        member, pair, i, j, factor = self._inertia
        slot = skyline.base.array[i // 2] + 2 * j + i % 2
        (member, slot), share = _summed([member, slot], factor * shares.ravel()[pair])
        member, slot, share = (part[share != 0] for part in (member, slot, share))
        inertia, term = allocate_sparse(skyline, slot)
        stiffness, _ = allocate_sparse(skyline, self.structure.scatter.slot.array)
        start = np.searchsorted(member, np.arange(len(self._motions) + 1))
        couplings = Couplings(
            Table.of_indices(start), Table.of_indices(term), Table.of_floats(share)
        )
        return Pencil(skyline, work.hessian, stiffness, inertia), couplings

    def on_nodes(self, shapes: Floats) -> Floats:
        """From (..., unknowns and the spare one) to (..., nodes, 3)."""
        return np.asarray((self.motions.real * shapes[..., self.unknowns[:, None]]).sum(axis=-1))

    @cached_property
    def _inertia(self) -> tuple[Integers, Integers, Integers, Integers, Floats]:
        """The terms of each of the four pairs of a member's ends."""
        products = np.einsum("meap,mfaq->mefpq", self._motions, self._motions)
        return self._terms(
            np.where(np.abs(products) > _NOISE, products, 0.0).reshape(-1, 4, 12, 12)
        )

    def _terms(self, products: Floats) -> tuple[Integers, Integers, Integers, Integers, Floats]:
        """Member, kind, row, column and factor of all in the lower triangle."""
        lower = self._columns[:, None, :, None] >= self._columns[:, None, None]
        member, kind, p, q = np.nonzero(lower & (products != 0))
        rows, columns = self._columns[member, p], self._columns[member, q]
        return member, kind, rows, columns, products[member, kind, p, q]

    def _folding(self) -> Folding:
        motions = self._motions.reshape(-1, 12)
        row, column = np.nonzero(motions)
        return Folding(
            rows=len(motions),
            start=Table.of_indices(np.searchsorted(row, np.arange(len(motions) + 1))),
            unknown=Table.of_indices(self._columns[row // 6, column]),
            factor=Table.of_floats(motions[row, column]),
        )


def _basis(sector: Sector, number: int) -> tuple[Integers, Floats]:
    """Each node's unknowns, (nodes, 6) with -1 for none, and its complex motion in each of them.

    They are orthonormal. Three directions have a real and an imaginary unknown each.
    """
    symmetry = sector.symmetry
    turns = np.arange(symmetry.order)
    phases = np.exp(2j * np.pi * number * turns / symmetry.order)
    is_real = 2 * number % symmetry.order == 0
    steps = (phases.real if is_real else phases)[:, None, None] * symmetry.rotation(turns)
    directions = (sector.free[:, None] * np.eye(3) / np.sqrt(symmetry.order)).astype(steps.dtype)
    for node in np.flatnonzero(sector.on_axis):  # it moves only in ways that a turn leaves alike
        free = np.diag(sector.free[node])
        kept, vectors = np.linalg.eigh(free @ steps.mean(axis=0) @ free)
        directions[node] = vectors * (kept > 0.5)
    parts = np.array([1, 0 if is_real else 1j])
    directions = (directions[..., None] * parts).reshape(-1, 3, 6)
    exists = directions[sector.ordered].any(axis=1)
    unknowns = np.full((len(directions), 6), -1)
    unknowns[sector.ordered] = np.where(exists, exists.cumsum().reshape(-1, 6) - 1, -1)
    return unknowns[sector.first], steps[sector.turns] @ directions[sector.first]


def _summed(keys: list[Integers], values: Floats) -> tuple[Integers, Floats]:
    """The distinct keys in ascending order, and the sum of the values of each."""
    sizes = [int(key.max()) + 1 for key in keys]
    distinct, place = np.unique(np.ravel_multi_index(keys, sizes), return_inverse=True)
    return np.array(np.unravel_index(distinct, sizes)), np.bincount(place, values).astype(float)


def _bare(problem: Problem, points: Floats, members: Integers, groups: Integers) -> Problem:
    """These members with the problem's sections, and with no supports, loads, masses or limits."""
    none = np.full(problem.group_count, np.inf)
    return replace(
        problem,
        nodes=tuple(map(str, range(len(points)))),
        coordinates=points,
        fixed=np.zeros(points.shape, dtype=bool),
        members=members,
        member_groups=groups,
        shape=(),
        limits=Limits(none, none, np.full(points.shape, np.inf)),
        load_cases=(),
        mass=Mass(),
        imperfection=None,
    )
