"""What every reader finds in a model: a truss, of which parts may be missing."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from ...trusses.errors import ProblemError, printable
from ...trusses.model import LARGEST, SMALLEST, Floats
from ..problem.fields import MAX_MEMBERS, MAX_NODES
from ..problem.schema import MAX_LOAD_CASES

Kind = Literal["linear", "nonlinear"]
Held = set[tuple[str, int]]  # nodes and axes


def refusal(place: str, cause: str) -> ProblemError:
    return ProblemError(printable(f"{place}: {cause}"))


class Choices(NamedTuple):
    """What the user says of a model, by the options of `import`."""

    tables: Sequence[Sequence[str]] = ()  # each its kind, where it is, and its columns
    layers: Sequence[str] = ()
    skipped_blocks: Sequence[str] = ()


class Stuff(NamedTuple):
    """A material, as far as the model gives it."""

    place: str = ""
    modulus: float | None = None
    density: float | None = None


class Bar(NamedTuple):
    place: str
    ends: tuple[str, str]
    group: str
    area: float | None = None
    material: Stuff = Stuff()


@dataclass
class Case:
    place: str
    name: str
    loads: dict[str, Floats] = field(default_factory=dict)
    gravity: Floats = field(default_factory=lambda: np.zeros(3))  # force over density × volume

    def add(self, node: str, force: Floats) -> None:
        self.loads[node] = self.loads.get(node, np.zeros(3)) + force

    @property
    def is_loaded(self) -> bool:
        return bool(self.gravity.any()) or any(force.any() for force in self.loads.values())


@dataclass
class Draft:
    """Points and forces have three components, and axes count from 0. None means not given."""

    title: str = ""
    kind: Kind | None = None
    units: dict[str, str] = field(default_factory=dict)
    nodes: dict[str, Floats] = field(default_factory=dict)
    bars: list[Bar] = field(default_factory=list)
    supports: dict[str, set[int]] = field(default_factory=dict)
    cases: list[Case] = field(default_factory=list)
    masses: dict[str, float] = field(default_factory=dict)
    density_is_mass: bool = False  # in the model's consistent unit, force × s² / length
    holds_idle_axes: bool = False  # the solver fixes a direction in which no bar is stiff
    notes: list[str] = field(default_factory=list)  # what was left out or settled, to be told

    def add_node(self, place: str, name: str, point: Floats) -> None:
        if not (np.abs(point) <= LARGEST).all():
            raise refusal(place, f"node {name} lies beyond {LARGEST:g}")
        if (self.nodes.setdefault(name, point) != point).any():
            raise refusal(place, f"node {name} is defined twice, at different places; keep one")
        _check_count(place, len(self.nodes), MAX_NODES, "nodes")

    def add_bar(self, bar: Bar) -> None:
        first, second = (self.point(bar.place, end) for end in bar.ends)
        if (first == second).all():
            raise refusal(bar.place, "this member has zero length; correct it, or remove it")
        _check_positive(bar.place, "area", bar.area)
        _check_positive(bar.material.place, "modulus", bar.material.modulus)
        _check_positive(bar.material.place, "density", bar.material.density)
        self.bars.append(bar)
        _check_count(bar.place, len(self.bars), MAX_MEMBERS, "members")

    def add_case(self, case: Case) -> None:
        if case.is_loaded:
            self.cases.append(case)
            _check_count(case.place, len(self.cases), MAX_LOAD_CASES, "load cases")
        else:
            self.notes.append(f'{case.place}: "{case.name}" has no load, and is left out')

    def hold(self, place: str, node: str, axes: Iterable[int]) -> None:
        self.point(place, node)
        if held := set(axes):
            self.supports.setdefault(node, set()).update(held)

    def point(self, place: str, node: str) -> Floats:
        if node not in self.nodes:
            raise refusal(place, f"there is no node {node}; define it, or correct the reference")
        return self.nodes[node]


def _check_count(place: str, count: int, most: int, what: str) -> None:
    if count > most:
        raise refusal(place, f"there are more {what} than the limit of {most:,}")


def _check_positive(place: str, what: str, value: float | None) -> None:
    if value is not None and not SMALLEST <= value <= LARGEST:
        raise refusal(place, f"the {what} is {value:g}; give a positive one, up to {LARGEST:g}")
