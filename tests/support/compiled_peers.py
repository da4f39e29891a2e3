"""What a capable user would write in place of our kernels: Numba without lanes, JAX, sparse SciPy.

Each is made from a problem and called with designs, and gives their load factors.
"""

from importlib.util import find_spec
from typing import Any, NamedTuple

import numba
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from angeltruss import Problem

if __package__:  # as the benchmarks import it
    from .capacities import compression_capacity, group_areas
    from .peers import StackedNumpy, has_plain_cases
else:
    from capacities import compression_capacity, group_areas
    from peers import StackedNumpy, has_plain_cases

ACCURACY = 1e-8  # of Newton's method and of the search for the load factor, as ours aims at

compiled = numba.njit(fastmath=True, error_model="numpy")
helper = numba.njit(fastmath=True, error_model="numpy", inline="always")


class Model(NamedTuple):
    """Limits are reciprocals. Fixed directions share the last equation, which stays at rest."""

    first: Any  # each row's first column
    diagonal: Any  # and the slot of its diagonal term
    equations: Any  # (members, 6)
    spans: Any
    lengths: Any
    groups: Any
    areas: Any  # by section
    modulus: float
    terms: Any  # (terms, 4): slot, member, and two axes of its block
    signs: Any
    by_group: Any  # (terms, 2): slot and group, for a linear analysis
    unit_stiffness: Any
    loads: Any
    tension: Any
    compression: Any  # (members, sections)
    sway: Any


class PlainNumba:
    """One design at a time: a skyline L D Lᵀ in Cuthill and McKee's order, and Newton's method.

    A nonlinear path goes for the full load in one step. It closes in on a broken limit by
    secants, and on a loss of stability by bisection, so it may jump an unstable stretch.
    """

    def __init__(self, problem: Problem) -> None:
        self.model = _model(problem)
        self.solve = _linear if problem.analysis.kind == "linear" else _nonlinear

    @staticmethod
    def suits(problem: Problem) -> bool:
        is_green = problem.analysis.kind == "linear" or problem.analysis.strain == "green"
        is_listed = problem.sole_catalog is not None and problem.imperfection is None
        return is_green and is_listed and has_plain_cases(problem)

    def __call__(self, designs: Any) -> Any:
        return self.solve(self.model, designs)


def _model(problem: Problem) -> Model:
    free, ends, count = ~problem.fixed, problem.members, len(problem.nodes)
    links = sparse.csr_array((np.ones(len(ends)), tuple(ends.T)), shape=(count, count))
    size, padding = int(free.sum()), ((0, 0), (0, 3 - free.shape[1]))

    def numbered(order: Any) -> tuple[Any, Any, Any]:
        numbers = np.empty(free.shape, dtype=np.int64)
        numbers[order] = np.where(free[order], free[order].cumsum().reshape(free.shape) - 1, size)
        equations = np.pad(numbers, padding, constant_values=size)[ends].reshape(-1, 6)
        first = np.arange(size + 1)
        np.minimum.at(first, equations, equations.min(axis=1, keepdims=True))
        return numbers, equations, first[:size]

    orders = np.arange(count), reverse_cuthill_mckee(sparse.csr_array(links + links.T))
    numbers, equations, first = max(map(numbered, orders), key=lambda found: found[2].sum())
    diagonal = np.cumsum(np.arange(size) - first + 1) - 1
    rows = equations[:, :, None]
    member, a, b = np.nonzero((rows >= equations[:, None]) & (rows < size))
    slot = diagonal[equations[member, a]] - equations[member, a] + equations[member, b]
    spans, signs = np.pad(problem.spans, padding), np.where(a // 3 == b // 3, 1.0, -1.0)
    parts = signs * spans[member, a % 3] * spans[member, b % 3] / problem.lengths[member] ** 3
    keys = np.column_stack([slot, problem.member_groups[member]])[parts != 0]
    by_group, place = np.unique(keys, axis=0, return_inverse=True)

    loads, sway = np.zeros((len(problem.load_cases), size + 1)), np.zeros(size + 1)
    loads[:, numbers[free]] = [case.loads[free] for case in problem.load_cases]
    sway[numbers[free]] = 1 / problem.limits.displacement[free]
    areas = problem.sole_catalog.areas
    uniform = np.arange(len(areas))[:, None].repeat(problem.group_count, axis=1)
    unsigned = np.uint32  # spares the test for a negative index
    return Model(
        first=first,
        diagonal=diagonal,
        equations=equations.astype(unsigned),
        spans=spans,
        lengths=problem.lengths.copy(),
        groups=problem.member_groups.astype(unsigned),
        areas=areas.copy(),
        modulus=float(problem.material.modulus),
        terms=np.column_stack([slot, member, a % 3, b % 3]).astype(unsigned),
        signs=signs,
        by_group=by_group.astype(unsigned),
        unit_stiffness=problem.material.modulus * np.bincount(place.ravel(), parts[parts != 0]),
        loads=loads,
        tension=1 / problem.limits.tension[problem.member_groups],
        compression=1 / compression_capacity(problem, uniform).T.copy(),
        sway=sway,
    )


@helper
def _dot(a: Any, i: int, b: Any, j: int, count: int) -> float:
    total = 0.0
    for k in range(count):
        total += a[np.uint64(i + k)] * b[np.uint64(j + k)]
    return total


@helper
def _factorise(first: Any, diagonal: Any, matrix: Any, inverse: Any) -> bool:
    for i in range(len(first)):
        row = diagonal[i] - i
        for j in range(first[i] + 1, i):
            low = max(first[i], first[j])
            known = _dot(matrix, row + low, matrix, diagonal[j] - j + low, j - low)
            matrix[np.uint64(row + j)] -= known
        pivot = matrix[diagonal[i]]
        for j in range(first[i], i):
            entry = matrix[np.uint64(row + j)]
            matrix[np.uint64(row + j)] = multiplier = entry * inverse[np.uint64(j)]
            pivot -= entry * multiplier
        if pivot <= 0.0:
            return False
        inverse[i] = 1.0 / pivot
    return True


@helper
def _solve(first: Any, diagonal: Any, matrix: Any, inverse: Any, x: Any) -> None:
    size = len(first)
    for i in range(size):
        x[i] -= _dot(matrix, diagonal[i] - i + first[i], x, first[i], i - first[i])
    for i in range(size):
        x[i] *= inverse[i]
    for i in range(size - 1, 0, -1):
        row, known = diagonal[i] - i, x[i]
        for j in range(first[i], i):
            x[np.uint64(j)] -= matrix[np.uint64(row + j)] * known
    x[size] = 0.0


@helper
def _worst_ratio(model: Model, design: Any, u: Any, stretching: float) -> float:
    """`stretching` is 0.5 for Green's strain, and 0 for the linear one."""
    worst = 0.0
    for member in range(len(model.lengths)):
        stretch = 0.0
        for axis in range(3):
            shift = u[model.equations[member, axis + 3]] - u[model.equations[member, axis]]
            stretch += (model.spans[member, axis] + stretching * shift) * shift
        stress = model.modulus * stretch / model.lengths[member] ** 2
        crushing = model.compression[member, np.uint64(design[model.groups[member]])]
        worst = max(worst, stress * model.tension[member], -stress * crushing)
    for i in range(len(u)):
        worst = max(worst, abs(u[i]) * model.sway[i])
    return worst


@compiled
def _linear(model: Model, designs: Any) -> Any:
    first, diagonal, factors = model.first, model.diagonal, np.empty(len(designs))
    matrix, areas = np.empty(diagonal[-1] + 1), np.empty(designs.shape[1])
    inverse, u = np.empty(len(first)), np.empty(len(first) + 1)
    for row in range(len(designs)):
        for group in range(len(areas)):
            areas[group] = model.areas[np.uint64(designs[row, group])]
        matrix[:] = 0.0
        for term in range(len(model.by_group)):
            slot, group = model.by_group[term, 0], model.by_group[term, 1]
            matrix[slot] += model.unit_stiffness[term] * areas[group]
        _factorise(first, diagonal, matrix, inverse)
        worst = 1.0
        for case in range(len(model.loads)):
            for i in range(len(u)):
                u[i] = model.loads[case, i]
            _solve(first, diagonal, matrix, inverse, u)
            worst = max(worst, _worst_ratio(model, designs[row], u, 0.0))
        factors[row] = 1.0 / worst
    return factors


@compiled
def _newton(model: Model, design: Any, load: Any, factor: float, u: Any, work: Any) -> bool:
    """Balance `u` under this factor on the load, and tell whether it ends stable."""
    matrix, inverse, residual, blocks = work
    for _ in range(25):
        for i in range(len(u)):
            residual[i] = factor * load[i]
        for member in range(len(model.lengths)):
            at, length = model.equations[member], model.lengths[member]
            x = model.spans[member, 0] + u[at[3]] - u[at[0]]
            y = model.spans[member, 1] + u[at[4]] - u[at[1]]
            z = model.spans[member, 2] + u[at[5]] - u[at[2]]
            axial = model.modulus * model.areas[np.uint64(design[model.groups[member]])] / length**3
            density, span = 0.5 * axial * (x * x + y * y + z * z - length**2), (x, y, z)
            for a in range(3):
                residual[at[a]] += density * span[a]
                residual[at[a + 3]] -= density * span[a]
                for b in range(3):
                    blocks[member, a, b] = axial * span[a] * span[b]
                blocks[member, a, a] += density
        matrix[:] = 0.0
        for term in range(len(model.signs)):
            at = model.terms[term]
            matrix[at[0]] += model.signs[term] * blocks[at[1], at[2], at[3]]
        if not _factorise(model.first, model.diagonal, matrix, inverse):
            return False
        _solve(model.first, model.diagonal, matrix, inverse, residual)
        for i in range(len(u)):
            u[i] += residual[i]
        # Convergence is quadratic, so what is left is about the square of this step.
        if _dot(residual, 0, residual, 0, len(u)) <= ACCURACY * _dot(u, 0, u, 0, len(u)):
            return True
    return False


@compiled
def _nonlinear(model: Model, designs: Any) -> Any:
    size, factors = len(model.first), np.ones(len(designs))
    u, last = np.empty(size + 1), np.empty(size + 1)
    blocks = np.empty((len(model.lengths), 3, 3))
    work = np.empty(model.diagonal[-1] + 1), np.empty(size), np.empty(size + 1), blocks
    for row in range(len(designs)):
        for load in model.loads:
            low, high = 0.0, factors[row]
            trial, known, known_ratio = high, 0.0, 0.0
            last[:] = 0.0
            while True:
                for i in range(size + 1):
                    u[i] = last[i] * trial / known if known else 0.0
                aim = -1.0
                if _newton(model, designs[row], load, trial, u, work):
                    ratio = _worst_ratio(model, designs[row], u, 0.5)
                    if abs(ratio - 1.0) < ACCURACY or (ratio < 1.0 and trial == high):
                        break
                    low, high = (trial, high) if ratio < 1.0 else (low, trial)
                    if ratio != known_ratio:
                        aim = trial + (1.0 - ratio) * (trial - known) / (ratio - known_ratio)
                    known, known_ratio = trial, ratio
                    last[:] = u
                else:
                    high = trial
                if high - low < ACCURACY * high:
                    break
                trial = aim if low < aim < high else 0.5 * (low + high)
            factors[row] = trial
    return factors


class Jax(StackedNumpy):
    """The same analysis by `jax.vmap`, compiled for one core, with a dense Cholesky solution."""

    def __init__(self, problem: Problem) -> None:
        import jax

        jax.config.update("jax_enable_x64", True)
        super().__init__(problem)
        limits, cholesky = problem.limits, jax.scipy.linalg.cho_factor
        tension = limits.tension[problem.member_groups, None]
        sway = limits.displacement[~problem.fixed][:, None]

        def load_factor(areas: Any, compression: Any) -> Any:
            stiffness = jax.numpy.tensordot(areas, self.unit_stiffness, 1)
            u = jax.scipy.linalg.cho_solve(cholesky(stiffness), self.loads)
            stresses = self.stress @ u
            ratios = stresses / tension, stresses / -compression[:, None], abs(u) / sway
            return 1 / jax.numpy.stack([ratio.max(initial=1) for ratio in ratios]).max()

        self._buckles = bool(limits.buckling or limits.group_buckling)
        self._analyse = jax.jit(jax.vmap(load_factor, in_axes=(0, 0 if self._buckles else None)))

    @staticmethod
    def suits(problem: Problem) -> bool:
        return find_spec("jax") is not None and StackedNumpy.suits(problem)

    def __call__(self, designs: Any) -> Any:
        compression = compression_capacity(self.problem, designs if self._buckles else designs[0])
        return np.asarray(self._analyse(group_areas(self.problem, designs), compression))


class SparseScipy:
    """Linear analysis of one design at a time, by SuperLU in its symmetric mode."""

    suits = staticmethod(StackedNumpy.suits)

    def __init__(self, problem: Problem) -> None:
        self.problem, free, (count, axes) = problem, ~problem.fixed, problem.spans.shape
        slopes = problem.spans / problem.lengths[:, None] ** 2
        freedoms = (axes * problem.members[:, :, None] + np.arange(axes)).reshape(count, -1)
        self._rows = np.hstack([-slopes, slopes])
        self._numbers = np.where(free, free.cumsum().reshape(free.shape) - 1, -1).ravel()[freedoms]
        rows, columns = np.broadcast_arrays(self._numbers[:, :, None], self._numbers[:, None])
        # Zeros stay, as SuperLU's ordering is slow without them.
        self._kept = (rows >= 0) & (columns >= 0)
        self._places = rows[self._kept], columns[self._kept]
        self._unit = self._rows[:, :, None] * self._rows[:, None] * problem.lengths[:, None, None]
        self._loads = np.array([case.loads[free] for case in problem.load_cases]).T

    def __call__(self, designs: Any) -> Any:
        return np.array([self._load_factor(design) for design in designs])

    def _load_factor(self, design: Any) -> float:
        problem, limits = self.problem, self.problem.limits
        rigidity = problem.material.modulus * group_areas(problem, design)[problem.member_groups]
        matrix = sparse.csc_array(
            ((rigidity[:, None, None] * self._unit)[self._kept], self._places)
        )
        factors = splu(matrix, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        u = factors.solve(self._loads)
        at_ends = np.vstack([u, 0 * u[:1]])[self._numbers]
        stresses = problem.material.modulus * np.einsum("mk,mkc->cm", self._rows, at_ends)
        ratios = (
            stresses / limits.tension[problem.member_groups],
            stresses / -compression_capacity(problem, design),
            np.abs(u.T) / limits.displacement[~problem.fixed],
        )
        return float(1 / max(ratio.max(initial=1) for ratio in ratios))
