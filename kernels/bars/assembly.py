"""Strains, internal forces and the Hessian at a displaced state (eq. 1 to 3)."""

import numpy as np

from ..algebra.skyline import clear, factorise
from ..layout.structure import ENGINEERING, RIGID, Structure
from ..layout.workspace import Workspace
from ..simd.jit import inlined, routine
from ..simd.lanes import Lanes, Mask, Vector, components, dot, fma, spread, sqrt, where
from .nodal import pull, relative, rest_span


@inlined
def branch_of(structure: Structure, work: Workspace, member: int) -> tuple[Lanes, Lanes]:
    """The modulus, and the stress at no strain."""
    if structure.law.plastic:
        return work.branches.modulus[member], work.branches.offset[member]
    return spread(structure.law.modulus), spread(0.0)


@inlined
def stress_of(structure: Structure, work: Workspace, member: int) -> Lanes:
    modulus, offset = branch_of(structure, work, member)
    return fma(modulus, work.state.strain[member], offset)


@routine
def unload(structure: Structure, work: Workspace, at: Mask) -> None:
    state, branches = work.state, work.branches
    state.load_factor[0] = where(at, 0.0, state.load_factor[0])
    state.segments[0] = where(at, 0.0, state.segments[0])
    state.safe_reach[0] = where(at, np.inf, state.safe_reach[0])
    for i in range(structure.skyline.size):
        state.displacement[i] = where(at, 0.0, state.displacement[i])
    if structure.law.plastic:
        for member in range(structure.members.count):
            branches.modulus[member] = where(at, structure.law.modulus, branches.modulus[member])
            branches.offset[member] = where(at, 0.0, branches.offset[member])
            branches.flow[member] = where(at, 0.0, branches.flow[member])


@routine
def deform(structure: Structure, work: Workspace) -> None:
    """Bring the members' state in line with the displacements."""
    members, state = structure.members, work.state
    for member in range(members.count):
        rest, per_length = rest_span(work.geometry, member), work.geometry.inverse_length[member]
        shift = relative(state.displacement, members.equations[member])
        if members.kinematics == RIGID:
            span, stretch = rest, dot(rest, shift)
        else:
            # (l² − L²) / 2, in a form that keeps its digits when l is close to L
            span, stretch = rest + shift, dot(fma(0.5, shift, rest), shift)
        per_current = spread(per_length)
        if members.kinematics == ENGINEERING:
            current = sqrt(dot(span, span))
            per_current = 1.0 / current
            state.strain[member] = (
                stretch * (2.0 * per_length) / (current + work.geometry.length[member])
            )
        else:
            state.strain[member] = stretch * (per_length * per_length)
        area = work.design.area[members.group[member]]
        density = area * stress_of(structure, work, member) * per_current
        stiffness = area * branch_of(structure, work, member)[0] * per_length
        if members.kinematics == ENGINEERING:
            stiffness -= density
        state.span[member], state.gauge[member] = span, per_current * per_length
        state.force_density[member] = density
        state.axial[member] = stiffness * per_current * per_current


@routine
def out_of_balance(structure: Structure, work: Workspace) -> None:
    """Set the residual to λ p less the internal force (eq. 2)."""
    members, state = structure.members, work.state
    for i in range(structure.skyline.size + 1):
        work.residual[i] = state.load_factor[0] * work.load[i]
    for member in range(members.count):
        force = state.force_density[member] * state.span[member]
        pull(work.residual, members.equations[member], force)


@inlined
def add_member(
    structure: Structure, work: Workspace, member: int, span: Vector, axial: Lanes, geometric: Lanes
) -> None:
    """Add the block axial x xᵀ + geometric I to the Hessian."""
    scatter, matrix, block = structure.scatter, work.hessian.entries, work.hessian.member_block
    x, y, z = components(span)
    kx, ky, kz = components(axial * span)
    block[0], block[1], block[2] = fma(kx, x, geometric), kx * y, kx * z
    block[3], block[4], block[5] = fma(ky, y, geometric), ky * z, fma(kz, z, geometric)
    for term in range(scatter.start[member], scatter.start[member + 1]):
        slot = scatter.slot[term]
        matrix[slot] = fma(scatter.factor[term], block[scatter.source[term]], matrix[slot])


@inlined
def assemble_stiffness(structure: Structure, work: Workspace) -> None:
    """The Hessian of the unloaded truss."""
    members, scatter, area = structure.members, structure.scatter, work.design.area
    matrix, geometry = work.hessian.entries, work.geometry
    clear(structure.skyline, work.hessian)
    if scatter.by_group:
        for term in range(scatter.terms):
            slot = scatter.slot[term]
            matrix[slot] = fma(scatter.factor[term], area[scatter.source[term]], matrix[slot])
        return
    for member in range(members.count):
        per_length = geometry.inverse_length[member]
        stiffness = structure.law.modulus * per_length * area[members.group[member]]
        axial = stiffness * (per_length * per_length)
        add_member(structure, work, member, rest_span(geometry, member), axial, spread(0.0))


@routine
def assemble_hessian(structure: Structure, work: Workspace) -> None:
    members, state = structure.members, work.state
    clear(structure.skyline, work.hessian)
    for member in range(members.count):
        geometric = spread(0.0) if members.kinematics == RIGID else state.force_density[member]
        add_member(structure, work, member, state.span[member], state.axial[member], geometric)


@routine
def linearise(structure: Structure, work: Workspace) -> Mask:
    """Factorise the Hessian at the current displacements, and tell where it is stable."""
    deform(structure, work)
    assemble_hessian(structure, work)
    return factorise(structure.skyline, work.hessian)
