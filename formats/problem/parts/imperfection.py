"""How far out of shape the truss is built."""

from typing import Annotated

import numpy as np
from pydantic import Field

from ....trusses.errors import ProblemError
from ....trusses.model import MAX_MODES, Problem
from ...validation import Positive, TomlTable


class ImperfectionTable(TomlTable):
    amplitude: Positive
    modes: Annotated[int, Field(strict=True, ge=1, le=MAX_MODES)] = 1


def check_imperfection(problem: Problem) -> list[str]:
    """Raise `ProblemError` if it cannot be analysed; else return what looks unintended."""
    imperfection, unknowns = problem.imperfection, int((~problem.fixed).sum())
    if imperfection is None:
        return []
    if problem.analysis.kind != "nonlinear":
        raise ProblemError(
            "imperfection needs a nonlinear analysis, as a linear one finds no loss of "
            'stability; set analysis.kind = "nonlinear", or remove [imperfection]'
        )
    if not problem.load_cases:
        raise ProblemError(
            "imperfection needs a load case, whose buckling modes give its shape; "
            "add one, or remove [imperfection]"
        )
    if imperfection.modes > unknowns > 0:
        raise ProblemError(
            f"imperfection.modes is {imperfection.modes}, but the truss has no more modes than "
            f"unknown displacements, {unknowns}; give fewer"
        )
    if imperfection.amplitude > (length := np.median(problem.lengths)):
        return [
            f"imperfection.amplitude is {imperfection.amplitude:g}, more than the members are "
            f"long, typically {length:.3g}; give it in the unit of the coordinates"
        ]
    return []
