"""Between vectors over the equations and vectors along members."""

from ..layout.structure import Geometry, Structure
from ..layout.workspace import Workspace
from ..simd.jit import inlined
from ..simd.lanes import Vector, components, fma, spread, vector
from ..simd.tables import Table


@inlined
def rest_span(geometry: Geometry, member: int) -> Vector:
    span = geometry.span[member]
    return vector(span[0], span[1], span[2])


@inlined
def unfold(structure: Structure, work: Workspace, unknowns: Table) -> Table:
    """The vector that the members' equations index."""
    folding = structure.folding
    if folding is None:
        return unknowns
    for row in range(folding.rows):
        value = spread(0.0)
        for term in range(folding.start[row], folding.start[row + 1]):
            value = fma(folding.factor[term], unknowns[folding.unknown[term]], value)
        work.unfolded[row] = value
    return work.unfolded


@inlined
def relative(values: Table, equations: Table) -> Vector:
    """The value at a member's second node less that at its first."""
    first = vector(values[equations[0]], values[equations[1]], values[equations[2]])
    return vector(values[equations[3]], values[equations[4]], values[equations[5]]) - first


@inlined
def relative_term(series: Table, equations: Table, order: int) -> Vector:
    """The same for one order of a series, which is indexed `[equation][order]`."""
    x, y, z = series[equations[0]][order], series[equations[1]][order], series[equations[2]][order]
    return vector(
        series[equations[3]][order] - x,
        series[equations[4]][order] - y,
        series[equations[5]][order] - z,
    )


@inlined
def pull(forces: Table, equations: Table, force: Vector) -> None:
    """Add what a member in tension does to its nodes."""
    x, y, z = components(force)
    forces[equations[0]] += x
    forces[equations[1]] += y
    forces[equations[2]] += z
    forces[equations[3]] -= x
    forces[equations[4]] -= y
    forces[equations[5]] -= z
