"""Slopes of one design's stresses and displacements, by the adjoint method.

In equilibrium R(u, x) = 0, so a response g changes by ∂g/∂x − vᵀ ∂R/∂x, where K v = ∂g/∂u.
Every lane holds the same design here, and a response of its own.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..trusses.model import Floats, Integers
from .algebra.skyline import factorise, solve
from .bars.assembly import assemble_hessian, assemble_stiffness, deform
from .bars.nodal import pull, relative, rest_span
from .designs import take_designs
from .layout.structure import ENGINEERING, RIGID, Structure
from .layout.workspace import Hessian, Workspace, allocate_workspace
from .simd.jit import inlined, lane_kernel, routine
from .simd.lanes import WIDTH, Lanes, components, dot, everywhere, fma, where
from .simd.records import Record
from .simd.tables import Table, cells


class AdjointMemory(Record):
    """One thread's memory."""

    work: Workspace
    factors: Hessian  # as plain numbers, which stay in the cache where lanes would not
    stretch: Table  # [member]: x·δv, for its span x and the motion δv between its ends
    lift: Table  # [member]: how far v raises its two ends, in all
    by_coordinate: Table
    slope: Table  # [variable]


class Responses(NamedTuple):
    """What is asked for. One solution serves a source on all paths that share the Hessian."""

    sources: Integers  # a member for its stress, or the number of members plus an equation
    first: Integers  # (sources + 1,) where each one's responses begin
    path: Integers  # (responses,)
    scale: Floats
    column: Integers
    stresses: Floats  # (paths, members)
    displacements: Floats  # (paths, equations)
    doubles: Floats  # (variables, columns): the result
    singles: NDArray[np.float32]  # takes its place, unless it is empty


def allocate_adjoints(structure: Structure) -> AdjointMemory:
    skyline, shape, lanes = structure.skyline, structure.shape, Table.of_lanes
    work = allocate_workspace(structure)
    entries, pivots = (Table.of_floats(np.zeros(n)) for n in (skyline.entries, skyline.size + 1))
    return AdjointMemory(
        work,
        replace(work.hessian, entries=entries, inverse_pivot=pivots),
        lanes(structure.members.count),
        lanes(structure.members.count),
        lanes(shape.coordinates if shape else 0),
        lanes(structure.sections.groups + (shape.variables if shape else 0)),
    )


@lane_kernel
def factorise_state(
    structure: Structure, work: Workspace, designs: Integers, displacement: Floats
) -> None:
    """Put one elastic design into every lane, and factorise its Hessian in this state."""
    take_designs(structure, work, designs, 0, everywhere(True))
    for i in range(structure.skyline.size):
        work.state.displacement[i] = displacement[i]
    deform(structure, work)
    if structure.members.kinematics == RIGID:
        assemble_stiffness(structure, work)
    else:
        assemble_hessian(structure, work)
    factorise(structure.skyline, work.hessian)


@lane_kernel
def find_slopes(structure: Structure, memory: AdjointMemory, asked: Responses) -> None:
    """By each group's area and each shape value, once `memory.factors` holds the state's."""
    outgoing, slope = memory.work.design.outgoing, cells(memory.slope)
    for start in range(0, len(asked.sources), WIDTH):
        filled = min(WIDTH, len(asked.sources) - start)
        for lane in range(WIDTH):
            cells(outgoing)[0][lane] = asked.sources[start + lane] if lane < filled else -1
        solve_adjoints(structure, memory, filled)
        for path in range(len(asked.stresses)):
            known = False
            for lane in range(filled):
                for k in range(asked.first[start + lane], asked.first[start + lane + 1]):
                    if asked.path[k] != path:
                        continue
                    if not known:
                        by_areas(structure, memory, asked.stresses, path)
                        by_shape(structure, memory, asked, path, outgoing[0])
                        known = True
                    column, scale = np.uint64(asked.column[k]), asked.scale[k]
                    for variable in range(len(asked.singles)):
                        asked.singles[variable, column] = scale * slope[variable][lane]
                    for variable in range(len(asked.doubles)):
                        asked.doubles[variable, column] = scale * slope[variable][lane]


@routine
def solve_adjoints(structure: Structure, memory: AdjointMemory, filled: int) -> None:
    """Leave v in `work.mode`, for the sources in `design.outgoing`."""
    members, work = structure.members, memory.work
    adjoint, state, outgoing = work.mode, work.state, work.design.outgoing
    for i in range(structure.skyline.size + 1):
        adjoint[i] = 0.0
    for lane in range(filled):
        source = int(cells(outgoing)[0][lane])
        if source >= members.count:
            cells(adjoint)[source - members.count][lane] = 1.0
        else:
            gauge = where(outgoing[0] == source, state.gauge[source], 0.0)
            force = (-structure.law.modulus * gauge) * state.span[source]
            pull(adjoint, members.equations[source], force)
    solve(structure.skyline, memory.factors, adjoint)
    for member in range(members.count):
        at = members.equations[member]
        memory.stretch[member] = dot(state.span[member], relative(adjoint, at))
        if structure.loading.weighs:
            down = structure.loading.down
            memory.lift[member] = adjoint[at[down]] + adjoint[at[3 + down]]


@inlined
def self_weight(structure: Structure, path: int) -> float:
    return float(structure.loading.self_weight[structure.paths.case[path]])


@routine
def by_areas(structure: Structure, memory: AdjointMemory, stresses: Floats, path: int) -> None:
    """More area pulls on its ends with the member's stress, and weighs on them."""
    members, work, slope = structure.members, memory.work, memory.slope
    for group in range(structure.sections.groups):
        slope[group] = 0.0
    for member in range(members.count):
        per_length = stresses[path, member] * work.state.gauge[member] * memory.stretch[member]
        if structure.loading.weighs:
            per_length = fma(self_weight(structure, path), memory.lift[member], per_length)
        slope[members.group[member]] -= per_length * work.geometry.length[member]


@inlined
def by_shape(
    structure: Structure, memory: AdjointMemory, asked: Responses, path: int, source: Lanes
) -> None:
    """By each member's span at rest, and from there by the coordinates and the variables."""
    shape = structure.shape
    if shape is None:
        return
    members, work, modulus = structure.members, memory.work, structure.law.modulus
    total, groups = memory.by_coordinate, structure.sections.groups
    for i in range(shape.coordinates):
        total[i] = 0.0
    for member in range(members.count):
        at, area = members.equations[member], work.design.area[members.group[member]]
        span, gauge = work.state.span[member], work.state.gauge[member]
        length, strain = work.geometry.length[member], asked.stresses[path, member] / modulus
        longer = rest_span(work.geometry, member) / (length * length)  # ∇ ln L
        if members.kinematics == ENGINEERING:
            straining = gauge * span - (1.0 + strain) * longer
            spreading = span / dot(span, span)
        else:
            straining = gauge * relative(asked.displacements[path], at) - (2.0 * strain) * longer
            spreading = longer
        # The member pulls with q x, where q = `rigidity` × strain.
        rigidity = modulus * area * gauge * length
        pulling = memory.stretch[member] * (straining - strain * spreading)
        pulling = rigidity * fma(strain, relative(work.mode, at), pulling)
        gradient = where(source == member, modulus, 0.0) * straining - pulling
        if structure.loading.weighs:
            weight = self_weight(structure, path) * area * length
            gradient -= (weight * memory.lift[member]) * longer
        parts = components(gradient)
        for axis in range(3):
            total[shape.ends[member][0] + axis] -= parts[axis]
            total[shape.ends[member][1] + axis] += parts[axis]
    for variable in range(shape.variables):
        memory.slope[groups + variable] = 0.0
    for i in range(shape.coordinates):
        for term in range(shape.first_term[i], shape.first_term[i + 1]):
            memory.slope[groups + shape.variable[term]] += shape.move[term] * total[i]
