"""The memory that one thread's kernels work in: every entry holds one value per lane."""

from dataclasses import fields

from ..simd.records import Record
from ..simd.tables import Table
from .structure import Geometry, Structure

MAX_ORDER = 16  # of the predictor's series
NO_ROW = -1


class LaneDesign(Record):
    """The design in each lane, and what is found about it."""

    row: Table  # one entry: the design's row in the batch, or `NO_ROW` in a spare lane
    area: Table  # [group]
    radius: Table
    shape_change: Table  # [shape variable]: its value less its start
    coordinates: Table  # three to a node
    built_coordinates: Table  # those with their offsets
    buckling: Table  # [strut]: the reciprocal of its buckling stress
    stress: Table  # [member]
    usage: Table  # [member]
    slenderness: Table  # [member]
    outgoing: Table  # values on their way from lanes to rows


class Checks(Record):
    """One entry each: 1 where the lane's load case checks these limits, else 0."""

    strength: Table
    displacement: Table


class Hessian(Record):
    """The skyline matrix; `factorise` turns it into L D Lᵀ in place."""

    entries: Table
    inverse_pivot: Table
    unloaded_inverse_pivot: Table
    member_block: Table


class State(Record):
    """A point on, or near, the load path."""

    load_factor: Table  # one entry
    segments: Table  # one entry: how many have been begun
    safe_reach: Table  # one entry: the longest next segment that the guard is likely to pass
    displacement: Table  # [equation]
    span: Table  # [member]: x, the vector between its displaced nodes
    strain: Table
    gauge: Table  # a small relative displacement d adds gauge x·d to the strain
    force_density: Table  # q: the member pulls with q x
    axial: Table  # its Hessian block is axial x xᵀ + q I


class Branches(Record):
    """The branch of the bilinear law that each bar is on: stress = offset + modulus × strain."""

    modulus: Table
    offset: Table
    flow: Table  # 1 or -1 while it yields in tension or compression, else 0


class Segment(Record):
    """Power series in the path parameter."""

    load_factor: Table  # [order]
    displacement: Table  # [equation][order]
    strain: Table  # [member][order]
    force_density: Table  # [member][order]; Green strain does without
    direction: Table  # [equation]: the displacements' first-order term
    gradient: Table  # [equation]: of the parameter, by the displacements


class Workspace(Record):
    design: LaneDesign
    drawn: Geometry  # gives weights and capacities
    geometry: Geometry  # as built, which is `drawn` itself unless there are offsets
    checks: Checks
    hessian: Hessian
    state: State
    branches: Branches
    segment: Segment
    load: Table  # [equation]: p, of the load case that each lane follows
    tangent: Table  # [equation]: K⁻¹ p
    residual: Table  # [equation]
    mode: Table  # [equation]
    release: Table  # [equation]: the forces that a bar sheds as it flows
    polynomial: Table  # [order]
    unfolded: Table  # [row of a folding]


def allocate_workspace(structure: Structure, one_design: bool = False) -> Workspace:
    """Pages that a problem never touches cost nothing: they are zeroed on first use.

    For `one_design` at a time, the Hessian is kept in one lane.
    """
    matrix = Table.of_one_lane if one_design else Table.of_lanes
    lanes = Table.of_lanes
    members, equations = structure.members.count, structure.skyline.size + 1
    terms, shape = MAX_ORDER + 1, structure.shape
    drawn = _in_lanes(structure.geometry) if shape else structure.geometry
    return Workspace(
        design=LaneDesign(
            row=lanes(1),
            area=lanes(structure.sections.groups),
            radius=lanes(structure.sections.groups),
            shape_change=lanes(shape.variables if shape else 0),
            coordinates=lanes(shape.coordinates if shape else 0),
            built_coordinates=lanes(shape.coordinates if shape else 0),
            buckling=lanes(structure.bounds.struts.count + 1),
            stress=lanes(members),
            usage=lanes(members),
            slenderness=lanes(members),
            outgoing=lanes(4),
        ),
        drawn=drawn,
        geometry=_in_lanes(structure.geometry) if structure.paths.offset else drawn,
        checks=Checks(lanes(1), lanes(1)),
        hessian=Hessian(
            matrix(structure.skyline.entries), matrix(equations), lanes(equations), lanes(6)
        ),
        state=State(
            load_factor=lanes(1),
            segments=lanes(1),
            safe_reach=lanes(1),
            displacement=lanes(equations),
            span=Table.of_vectors(members),
            strain=lanes(members),
            gauge=lanes(members),
            force_density=lanes(members),
            axial=lanes(members),
        ),
        branches=Branches(lanes(members), lanes(members), lanes(members)),
        segment=Segment(
            load_factor=lanes(terms),
            displacement=lanes(equations, terms),
            strain=lanes(members, terms),
            force_density=lanes(members, terms),
            direction=lanes(equations),
            gradient=lanes(equations),
        ),
        load=lanes(equations),
        tangent=lanes(equations),
        residual=lanes(equations),
        mode=lanes(equations),
        release=lanes(equations),
        polynomial=lanes(terms),
        unfolded=lanes(structure.folding.rows if structure.folding else 0),
    )


def _in_lanes(geometry: Geometry) -> Geometry:
    tables = (getattr(geometry, field.name) for field in fields(geometry))
    return Geometry(*(Table.of_lanes(*table.array.shape) for table in tables))
