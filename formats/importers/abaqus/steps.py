"""Steps as load cases, each with the loads and supports that it inherits."""

from dataclasses import replace

import numpy as np

from ....trusses.errors import listing
from ...problem.schema import MAX_LOAD_CASES
from ..draft import Case, Held, Kind, refusal
from .keywords import Keyword
from .loading import Loading, LoadReader, Period

_SOLVER_SETTINGS = ("INC", "INCF", "UNSYMM", "AMPLITUDE", "EXTRAPOLATION", "SOLVER")
_PROCEDURES = ("STATIC", "FREQUENCY", "BUCKLE")


class History:
    """Goes through the steps in their order, and adds their cases to the draft.

    Abaqus and CalculiX carry different loads from step to step, so it follows both.
    """

    def __init__(
        self, loads: LoadReader, boundaries: list[Keyword], *, is_for_abaqus: bool
    ) -> None:
        self.loads, self.draft, self.is_for_abaqus = loads, loads.mesh.draft, is_for_abaqus
        self.carried = loads.read(boundaries)  # in Abaqus, as the last general step left it
        self.calculix = self.carried  # there, as the last step of any kind left it
        self.held: Held | None = None  # in the cases so far
        self.is_nonlinear, self.time = False, 0.0

    def add(self, number: int, step: Keyword, keywords: list[Keyword]) -> None:
        step.allow("NAME", "NLGEOM", "PERTURBATION", *_SOLVER_SETTINGS)
        if number > MAX_LOAD_CASES:
            raise refusal(step.place, f"the limit is {MAX_LOAD_CASES} load cases")
        common, cases = _load_cases(keywords)
        procedures = [keyword for keyword in keywords if keyword.name in _PROCEDURES]
        if len(procedures) != 1:
            raise refusal(step.place, "a step needs one procedure; give it one *STATIC")
        name, procedure = step.parameters.get("NAME") or str(number), procedures[0]
        is_perturbation = "PERTURBATION" in step.parameters
        if procedure.name == "STATIC" and not is_perturbation and not cases:
            return self._add_general(step, name, procedure, common)
        start = Loading(held=self.carried.held)
        if procedure.name == "BUCKLE":
            self.calculix = Loading(held=self.calculix.held)
        elif is_perturbation:
            self.calculix = replace(self.calculix, forces={})
        if procedure.name != "STATIC":
            self.draft.notes.append(f"{step.place}: this *{procedure.name} step is left out")
            own = self.loads.read(common)
            self.calculix = own.after(self.calculix, in_calculix=True)
            if not self.carried.held:
                self.carried = replace(self.carried, held=own.held)
        elif self.is_nonlinear:
            raise refusal(step.place, "PERTURBATION of a deformed truss is not supported")
        else:
            if self.carried.forces or self.carried.gravity:
                self.draft.notes.append(
                    f"{step.place}: this PERTURBATION is a linear case with its own loads alone; "
                    "CalculiX would also count the earlier step's stresses in its stiffness"
                )
            for opening, inner in cases or [(step, [])]:
                own = self.loads.read(common + inner)
                if not cases:
                    self._compare(step, own, start)
                label = opening.parameters.get("NAME") or name
                self._add_case(opening, label, own.after(start), "linear")
        return None

    def finish(self) -> None:
        for node, axis in self.carried.held if self.held is None else self.held:
            self.draft.hold("", node, [axis])

    def _add_general(
        self, step: Keyword, name: str, static: Keyword, keywords: list[Keyword]
    ) -> None:
        if "NLGEOM" in step.parameters:  # or else it stays as it was
            if step.word("NLGEOM") not in ("", "YES", "NO"):
                raise refusal(step.place, "NLGEOM is YES or NO")
            self.is_nonlinear = step.word("NLGEOM") != "NO"
        period = None
        if "RIKS" in static.parameters:
            self.draft.notes.append(
                f"{static.place}: RIKS scales its loads by a factor that the solver finds. Here "
                "they are the design loads as they stand, so give them their full size"
            )
        else:
            period = Period(self.time, next((row.real(1) for row in static.rows), 0) or 1)
            self.time += period.length
        own = self.loads.read(keywords, period)
        self._compare(step, own, self.carried)
        self.carried = own.after(self.carried)
        self._add_case(step, name, self.carried, "nonlinear" if self.is_nonlinear else "linear")

    def _compare(self, step: Keyword, own: Loading, before: Loading) -> None:
        """Takes CalculiX through a static step, which Abaqus starts from `before`."""
        self.calculix = own.after(self.calculix, in_calculix=True)
        if not (differing := own.after(before).differences(self.calculix)):
            return
        cause = (
            f"the {listing(differing)} of this step depends on the solver, as Abaqus and CalculiX "
            "carry over different ones from earlier steps"
        )
        if not self.is_for_abaqus:
            raise refusal(step.place, f"{cause}; give all that this step should have, with OP=NEW")
        self.draft.notes.append(f"{step.place}: {cause}; it is read as in Abaqus")

    def _add_case(self, step: Keyword, name: str, loading: Loading, kind: Kind) -> None:
        case = Case(step.place, name)
        for (node, axis), force in loading.forces.items():
            case.add(node, force * np.eye(3)[axis])
        if by_element := loading.pulls:
            pulls = np.array([by_element.get(e, np.zeros(3)) for e in self.loads.mesh.elements])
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
