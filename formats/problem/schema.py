"""What a problem file may hold, table by table."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from ...trusses.variables import STEP_TOLERANCE, number_text
from ..validation import (
    ANY_CASE,
    ONE_OR_MORE,
    Number,
    Positive,
    Text,
    TomlTable,
)
from .fields import (
    MAX_MEMBERS,
    MAX_NODES,
    Label,
    Member,
    Name,
    Node,
    NotNegative,
    Range,
    Section,
    Support,
)
from .parts.catalog import CatalogTable
from .parts.imperfection import ImperfectionTable
from .parts.limits import LimitsTable
from .parts.loads import LoadCaseTable, Loads
from .parts.member_rules import BucklingTable

MAX_LOAD_CASES = 200
MAX_ACTIONS = 200
MAX_SHAPE_VARIABLES = 10_000
FINEST_STEP = 1e-9  # of a range's larger end: steps stand clear of round-off, indices fit 32 bits

Tolerance = Annotated[Number, Field(ge=0, lt=1)]  # for success, as a share of the weight


class UnitsTable(TomlTable):
    length: Text = ""
    force: Text = ""
    weight: Text = ""


class AnalysisTable(TomlTable):
    kind: Annotated[Literal["nonlinear", "linear"], ANY_CASE] = "nonlinear"
    strain: Annotated[Literal["green", "engineering"], ANY_CASE] = "green"


class MaterialTable(TomlTable):
    modulus: Positive
    density: Positive
    yield_stress: Positive | None = None
    hardening: Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, lt=1)] = 0.0

    @model_validator(mode="after")
    def _hardens_after_yielding(self) -> Self:
        if self.hardening and self.yield_stress is None:
            raise ValueError("hardening has no effect without yield_stress; give both or neither")
        return self


class MassTable(TomlTable):
    nodes: dict[Node, NotNegative] = Field(default_factory=dict)
    matrix: Annotated[Literal["consistent", "lumped"], ANY_CASE] = "consistent"


class GroupTable(TomlTable):
    members: Annotated[list[Member], Field(min_length=1, max_length=MAX_MEMBERS)]
    name: Label = ""
    catalog: Label | None = None
    area: Positive | None = None
    tension: Positive | None = None
    compression: Positive | None = None
    buckling: BucklingTable | None = None

    @model_validator(mode="after")
    def _has_one_catalog(self) -> Self:
        if self.area is not None and self.catalog is not None:
            raise ValueError("give either area or catalog; not both")
        return self


class ShapeTable(TomlTable):
    name: Name
    range: Range
    start: Number
    step: Positive | None = None
    moves: dict[Node, list[Number]]

    @model_validator(mode="after")
    def _fits_its_range(self) -> Self:
        least, greatest = self.range
        span = f"its range, which runs from {number_text(least)} to {number_text(greatest)}"
        if not least <= self.start <= greatest:
            raise ValueError(
                f"start is {number_text(self.start)}, outside {span}; give the value at which "
                "the nodes stand in the file, or widen the range"
            )
        if self.step is None:
            return self
        if (greatest - least) / self.step + STEP_TOLERANCE < 1:
            raise ValueError(f"step is {self.step:g}, longer than {span}; give a shorter one")
        if self.step < FINEST_STEP * max(abs(least), abs(greatest)):
            raise ValueError(
                f"step is {self.step:g}, too fine for {span}; leave it out to allow any value"
            )
        return self


class BestKnownTable(TomlTable):
    weight: Positive
    areas: list[Section] | None = None
    shape: list[Number] | None = None
    design: list[Number] | None = None
    source: Text = ""
    tolerance: Tolerance | None = None
    proof: Text = ""

    @model_validator(mode="after")
    def _has_one_design(self) -> Self:
        if self.areas is not None and self.design is not None:
            raise ValueError("give either areas or design; not both")
        if self.shape is not None and self.areas is None:
            raise ValueError("shape goes with areas; design takes a whole row, shape included")
        return self


class ProblemTable(TomlTable):
    name: Label = ""
    description: Text = ""
    units: UnitsTable = Field(default_factory=UnitsTable)
    analysis: AnalysisTable | None = None
    material: MaterialTable
    catalog: CatalogTable | None = None
    catalogs: Annotated[dict[Label, CatalogTable], Field(max_length=MAX_MEMBERS)] = Field(
        default_factory=dict
    )
    limits: LimitsTable = Field(default_factory=LimitsTable)
    nodes: Annotated[dict[Node, list[Number]], Field(min_length=1, max_length=MAX_NODES)]
    supports: Annotated[dict[Node, Support], Field(min_length=1)]
    groups: Annotated[list[GroupTable], Field(min_length=1, max_length=MAX_MEMBERS), ONE_OR_MORE]
    # Each becomes a `ShapeTable` later, so that its errors can give its name.
    shape: Annotated[list[dict[str, Any]], Field(max_length=MAX_SHAPE_VARIABLES), ONE_OR_MORE] = (
        Field(default_factory=list)
    )
    actions: Annotated[dict[Label, Loads], Field(max_length=MAX_ACTIONS)] = Field(
        default_factory=dict
    )
    load_cases: Annotated[list[LoadCaseTable], Field(max_length=MAX_LOAD_CASES), ONE_OR_MORE] = (
        Field(default_factory=list)
    )
    mass: MassTable | None = None
    imperfection: ImperfectionTable | None = None
    best_known: BestKnownTable | None = None

    @model_validator(mode="after")
    def _asks_something(self) -> Self:
        if not self.load_cases and not self.limits.frequencies:
            state = "empty" if "load_cases" in self.model_fields_set else "missing"
            raise ValueError(f"load_cases is {state}; give a load case, or limits.frequencies")
        return self

    @model_validator(mode="after")
    def _is_within_limits(self) -> Self:
        members = sum(len(group.members) for group in self.groups)
        if members > MAX_MEMBERS:
            raise ValueError(f"there are {members:,} members; the limit is {MAX_MEMBERS:,}")
        return self
