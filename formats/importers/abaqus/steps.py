"""Steps as load cases, each with the loads and supports that it inherits."""

from dataclasses import dataclass, field

import numpy as np

from ....trusses.model import Floats
from ...problem.schema import MAX_LOAD_CASES
from ..decks import Fields
from ..draft import Case, Held, Kind, refusal
from .keywords import Keyword, plain
from .mesh import Mesh

_HELD_AXES = {
    "ENCASTRE": (0, 1, 2),
    "PINNED": (0, 1, 2),
    "XSYMM": (0,),
    "YSYMM": (1,),
    "ZSYMM": (2,),
    "XASYMM": (1, 2),
    "YASYMM": (0, 2),
    "ZASYMM": (0, 1),
}
_SOLVER_SETTINGS = ("INC", "INCF", "UNSYMM", "AMPLITUDE", "EXTRAPOLATION", "SOLVER")
_PROCEDURES = ("STATIC", "FREQUENCY", "BUCKLE")


@dataclass
class _Loading:
    forces: dict[tuple[str, int], float] = field(default_factory=dict)  # by node and axis
    gravity: dict[str, Floats] = field(default_factory=dict)  # by element
    held: Held = field(default_factory=set)


class History:
    """Goes through the steps in their order, and adds their cases to the draft."""

    def __init__(self, mesh: Mesh, boundaries: list[Keyword]) -> None:
        self.mesh, self.draft = mesh, mesh.draft
        self.carried = self._changed(_Loading(), boundaries)  # as the last general step left it
        self.held: Held | None = None  # in the cases so far
        self.is_nonlinear = self.follows_perturbation = False

    def add(self, number: int, step: Keyword, keywords: list[Keyword]) -> None:
        step.allow("NAME", "NLGEOM", "PERTURBATION", *_SOLVER_SETTINGS)
        if number > MAX_LOAD_CASES:
            raise refusal(step.place, f"the limit is {MAX_LOAD_CASES} load cases")
        common, cases = _load_cases(keywords)
        procedures = [keyword.name for keyword in keywords if keyword.name in _PROCEDURES]
        if len(procedures) != 1:
            raise refusal(step.place, "a step needs one procedure; give it one *STATIC")
        name = step.parameters.get("NAME") or str(number)
        if procedures == ["STATIC"] and "PERTURBATION" not in step.parameters and not cases:
            return self._add_general(step, name, common)
        self.follows_perturbation = True
        start = _Loading(held=self.carried.held)
        if procedures != ["STATIC"]:
            self.draft.notes.append(f"{step.place}: this *{procedures[0]} step is left out")
            if not self.carried.held:
                self.carried.held = self._changed(start, common).held
        elif self.is_nonlinear:
            raise refusal(step.place, "PERTURBATION of a deformed truss is not supported")
        else:
            for opening, own in cases or [(step, [])]:
                loading = self._changed(start, common + own)
                self._add_case(opening, opening.parameters.get("NAME") or name, loading, "linear")
        return None

    def finish(self) -> None:
        for node, axis in self.carried.held if self.held is None else self.held:
            self.draft.hold("", node, [axis])

    def _add_general(self, step: Keyword, name: str, keywords: list[Keyword]) -> None:
        if "NLGEOM" in step.parameters:  # or else it stays as it was
            if step.word("NLGEOM") not in ("", "YES", "NO"):
                raise refusal(step.place, "NLGEOM is YES or NO")
            self.is_nonlinear = step.word("NLGEOM") != "NO"
        loading = self._changed(self.carried, keywords)
        if self.follows_perturbation:
            anew = self._changed(_Loading(), keywords)
            if (anew.forces.keys(), anew.gravity.keys()) != (
                loading.forces.keys(),
                loading.gravity.keys(),
            ):
                raise refusal(
                    step.place,
                    "Abaqus keeps earlier loads past a perturbation step, and CalculiX does not; "
                    "give all loads of this step, with OP=NEW",
                )
        self.carried, self.follows_perturbation = loading, False
        self._add_case(step, name, loading, "nonlinear" if self.is_nonlinear else "linear")

    def _add_case(self, step: Keyword, name: str, loading: _Loading, kind: Kind) -> None:
        case = Case(step.place, name)
        for (node, axis), force in loading.forces.items():
            case.add(node, force * np.eye(3)[axis])
        if loading.gravity:
            pulls = np.array([loading.gravity.get(e, np.zeros(3)) for e in self.mesh.elements])
            if (pulls != pulls[0]).any():
                raise refusal(step.place, "GRAV differs between members; give it to all alike")
            case.gravity = pulls[0]
        if case.is_loaded and self.held is not None:
            if loading.held != self.held:
                raise refusal(
                    step.place,
                    "its supports (*BOUNDARY) differ from those before; "
                    "a problem has one set, so import the steps separately",
                )
            if kind != self.draft.kind:
                raise refusal(step.place, "NLGEOM differs from the steps before; give all the same")
        if case.is_loaded:
            self.held = loading.held
        if case.is_loaded or self.held is None:
            self.draft.kind = kind
        self.draft.add_case(case)

    def _changed(self, before: _Loading, keywords: list[Keyword]) -> _Loading:
        """Loads within a step add up, and replace earlier ones at the same node and axis."""
        own = _Loading()
        held = set(before.held) if _keeps(keywords, "BOUNDARY") else set()
        for keyword in keywords:
            if keyword.name in _PROCEDURES:
                continue
            keyword.allow("OP=NEW", "OP=MOD", "TYPE=DISPLACEMENT")
            for row in keyword.rows:
                if keyword.name == "BOUNDARY":
                    axes = _held_axes(row)
                    held.update((node, axis) for node in self._nodes(row) for axis in axes)
                elif keyword.name == "CLOAD":
                    self._add_force(row, own)
                else:
                    self._add_gravity(row, own)
        return _Loading(
            (before.forces if _keeps(keywords, "CLOAD") else {}) | own.forces,
            (before.gravity if _keeps(keywords, "DLOAD") else {}) | own.gravity,
            held,
        )

    def _nodes(self, row: Fields) -> list[str]:
        return self.mesh.named("NSET", row.place, row.text(0))

    def _add_force(self, row: Fields, loading: _Loading) -> None:
        row.check_length(3)
        axis, force = row.whole(1) - 1, row.real(2)
        if axis not in (0, 1, 2):
            raise refusal(row.place, f"a truss takes forces along 1, 2 and 3, not {axis + 1}")
        for node in self._nodes(row):
            loading.forces[node, axis] = loading.forces.get((node, axis), 0.0) + force

    def _add_gravity(self, row: Fields, loading: _Loading) -> None:
        if (kind := plain(row.text(1))) != "GRAV":
            raise refusal(row.place, f"{kind[:20]} is not supported; give the load by *CLOAD")
        row.check_length(6)
        direction = row.vector(3)
        if abs((size := np.linalg.norm(direction)) - 1) > 1e-3:
            raise refusal(row.place, "give the direction of GRAV as a vector of length 1")
        pull, name = row.real(2) * direction / size, row.text(0)
        for element in self.mesh.named("ELSET", row.place, name) if name else self.mesh.elements:
            loading.gravity[element] = loading.gravity.get(element, 0.0) + pull


def _load_cases(
    keywords: list[Keyword],
) -> tuple[list[Keyword], list[tuple[Keyword, list[Keyword]]]]:
    """The keywords that hold for the whole step, and those of each *LOAD CASE."""
    common: list[Keyword] = []
    cases: list[tuple[Keyword, list[Keyword]]] = []
    current = common
    for keyword in keywords:
        if keyword.name == "LOADCASE":
            keyword.allow("NAME")
            cases.append((keyword, current := []))
        elif keyword.name == "ENDLOADCASE":
            current = common
        elif keyword.name in ("BOUNDARY", "CLOAD", "DLOAD", *_PROCEDURES):
            current.append(keyword)
        else:
            raise keyword.unsupported()
    return common, cases


def _keeps(keywords: list[Keyword], name: str) -> bool:
    """Whether what earlier steps gave under this keyword stays."""
    renewing = [(k.place, k.word("OP") == "NEW") for k in keywords if k.name == name]
    for place, is_new in renewing[1:]:
        if is_new and not renewing[0][1]:
            raise refusal(place, f"OP=NEW is ambiguous here; put it on the step's first *{name}")
    return not (renewing and renewing[0][1])


def _held_axes(row: Fields) -> tuple[int, ...]:
    row.check_length(4)
    if (name := plain(row.text(1))) in _HELD_AXES:
        return _HELD_AXES[name]
    first = row.whole(1)
    if not 1 <= first <= (last := row.whole(2, first)) <= 6:
        raise refusal(row.place, "give a first and a last degree of freedom, from 1 to 6")
    if row.real(3):
        raise refusal(row.place, "an enforced displacement is not supported; make it zero")
    return tuple(range(first - 1, min(last, 3)))
