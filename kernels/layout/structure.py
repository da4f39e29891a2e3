"""A problem as the kernels read it: everything that does not depend on the design.

Every truss is spatial here; a plane one has z fixed. All fixed directions share one spare
equation, numbered `skyline.size`, whose displacement is always zero.
"""

import numpy as np

from ...trusses.errors import ProblemError
from ...trusses.model import Floats, Integers, Problem
from ...trusses.skyline import MAX_SKYLINE_ENTRIES
from ..simd.records import Record, Switch
from ..simd.tables import Table
from .bounds import Bounds, build_bounds
from .loading import Loading, Paths, build_loading, perfect_paths
from .variables import Sections, Shape, build_sections, build_shape

RIGID, GREEN, ENGINEERING = range(3)  # kinematics


class Skyline(Record):
    """The Hessian's lower envelope. Rows come in pairs that start at one even column.

    Entry (i, j) is at `base[i // 2] + 2 j + i % 2`, so a pair's rows are interleaved.
    """

    size: int  # even: an odd count of freedoms gets one idle equation
    freedoms: int
    entries: int
    first: Table
    base: Table


class Members(Record):
    count: int
    spatial: bool
    kinematics: int
    extent: float  # of the whole truss
    by_node: Table  # the members, ordered so that neighbours share nodes, and so cache lines
    group: Table
    equations: Table  # [member]: x, y, z of its first node, then of its second


class Geometry(Record):
    """The unloaded truss: plain numbers for fixed nodes, and lanes where each design has its own.

    The two mix freely in arithmetic, so the same kernels are compiled for either.
    """

    span: Table  # [member]: x, y, z
    length: Table
    inverse_length: Table
    mean_length: Table  # one entry
    unit_weight: Table  # [group], per unit of area


class Scatter(Record):
    """Where the terms of the Hessian go: `hessian[slot] += factor * values[source]`.

    `by_group`, for fixed nodes, the values are the groups' areas. Otherwise they are the six
    distinct terms of one member's 3 × 3 block, and `start[member]` is where its list begins.
    """

    by_group: bool
    terms: int
    start: Table
    slot: Table
    source: Table
    factor: Table


class Folding(Record):
    """The vector that members' equations index, as a sparse matrix times the unknowns."""

    rows: int
    start: Table  # [row], and the end
    unknown: Table  # [term]
    factor: Table


class Law(Record):
    modulus: float
    plastic: Switch
    yield_stress: float
    hardening: float


class Structure(Record):
    skyline: Skyline
    members: Members
    geometry: Geometry  # as in the file; kernels read the workspace's
    scatter: Scatter
    law: Law
    sections: Sections
    shape: Shape | None  # None for fixed nodes, whose kernels are compiled without any of it
    bounds: Bounds
    loading: Loading
    paths: Paths
    probe: Table  # [equation]: a vector with no symmetry, to start inverse iteration
    folding: Folding | None = None  # only a harmonic of a cyclic truss has one


def is_linear_elastic(problem: Problem) -> bool:
    return problem.analysis.kind == "linear" and problem.material.yield_stress is None


def unit_weights(problem: Problem) -> Floats:
    """Each group's weight per unit of area."""
    lengths = np.bincount(problem.member_groups, problem.lengths)
    return np.asarray(problem.material.density * lengths, dtype=float)


def build_structure(
    problem: Problem, numbers: Integers, *, by_group: bool, paths: Paths | None = None
) -> Structure:
    """`numbers` are the nodes' equations; `by_group` assembles from areas (see `Scatter`)."""
    freedoms = int(numbers.max()) + 1
    size = freedoms + freedoms % 2
    padding = ((0, 0), (0, 3 - numbers.shape[1]))
    equations = np.pad(np.where(numbers < 0, size, numbers), padding, constant_values=size)
    equations = equations[problem.members].reshape(-1, 6)
    spans = np.pad(problem.spans, padding)

    member, row, column, factor = _couplings(equations, size)
    if by_group:
        stiffness = problem.material.modulus / problem.lengths**3
        factor = factor * stiffness[member] * spans[member, row % 3] * spans[member, column % 3]
        member, row, column, factor = (part[factor != 0] for part in (member, row, column, factor))
    i, j = equations[member, row], equations[member, column]
    skyline = envelope(problem.name, freedoms, size, i, j)
    slot = skyline.base.array[i // 2] + 2 * j + i % 2
    if by_group:
        keys, term = np.unique([slot, problem.member_groups[member]], axis=1, return_inverse=True)
        slot, source, factor = keys[0], keys[1], np.bincount(term.ravel(), factor).astype(float)
    else:
        source = np.array([[0, 1, 2], [1, 3, 4], [2, 4, 5]])[row % 3, column % 3]
    start = np.searchsorted(member, np.arange(len(spans) + 1))

    paths = paths or perfect_paths(len(problem.load_cases))
    material = problem.material
    return Structure(
        skyline=skyline,
        members=Members(
            count=len(spans),
            spatial=numbers.shape[1] == 3,
            kinematics=_kinematics(problem),
            extent=float(np.linalg.norm(np.ptp(problem.coordinates, axis=0))),
            by_node=Table.of_indices(np.lexsort(np.sort(equations[:, ::3], axis=1).T[::-1])),
            group=Table.of_indices(problem.member_groups),
            equations=Table.of_indices(equations),
        ),
        geometry=Geometry(
            span=Table.of_floats(spans),
            length=Table.of_floats(problem.lengths),
            inverse_length=Table.of_floats(1 / problem.lengths),
            mean_length=Table.of_floats([problem.lengths.mean()]),
            unit_weight=Table.of_floats(unit_weights(problem)),
        ),
        scatter=Scatter(
            by_group=by_group,
            terms=len(slot),
            start=Table.of_indices(start),
            slot=Table.of_indices(slot),
            source=Table.of_indices(source),
            factor=Table.of_floats(factor),
        ),
        law=Law(
            modulus=float(material.modulus),
            plastic=material.yield_stress is not None,
            yield_stress=float(material.yield_stress or np.inf),
            hardening=float(material.hardening),
        ),
        sections=build_sections(problem),
        shape=build_shape(problem) if problem.shape or paths.offset else None,
        bounds=build_bounds(problem, numbers),
        loading=build_loading(problem, numbers, size),
        paths=paths,
        probe=probe_of(size),
    )


def probe_of(size: int) -> Table:
    return Table.of_floats((np.arange(1, size + 2) ** 2 * np.sqrt(2)) % 1 - 0.5)


def _kinematics(problem: Problem) -> int:
    if problem.analysis.kind == "linear":
        return RIGID
    return GREEN if problem.analysis.strain == "green" else ENGINEERING


def _couplings(equations: Integers, size: int) -> tuple[Integers, Integers, Integers, Floats]:
    """Member, local row, local column and sign of each term in the Hessian's lower triangle."""
    rows, columns = equations[:, :, None], equations[:, None, :]
    member, row, column = np.nonzero((rows >= columns) & (rows < size))
    return member, row, column, np.where(row // 3 == column // 3, 1.0, -1.0)


def envelope(name: str, freedoms: int, size: int, rows: Integers, columns: Integers) -> Skyline:
    diagonal = np.arange(0, size, 2)
    first = diagonal.copy()
    np.minimum.at(first, rows // 2, columns - columns % 2)
    ends = np.cumsum(2 * (diagonal + 2 - first))
    entries = int(ends.max(initial=0))
    if entries > MAX_SKYLINE_ENTRIES:
        raise ProblemError(
            f"{name}: its Hessian needs {entries:,} entries, and the limit is "
            f"{MAX_SKYLINE_ENTRIES:,}; too many nodes lie across its widest part"
        )
    base = ends - 2 * (diagonal + 2)
    return Skyline(size, freedoms, entries, Table.of_indices(first), Table.of_indices(base))
