"""What counts as reaching a weight: one definition for rates, ERT, the ECDF and all verdicts."""

from numbers import Real
from typing import NamedTuple

from ...trusses.errors import ProblemError
from ...trusses.fingerprint import is_proven
from ...trusses.model import Problem


class Target(NamedTuple):
    weight: float
    tolerance: float  # relative

    def heaviest(self, gap: float = 0.0) -> float:
        """The heaviest weight that counts as within `gap` of the target."""
        return self.weight * (1 + max(gap, self.tolerance))

    def equals(self, weight: float) -> bool:
        """Whether `weight` is a success, and no improvement on the target."""
        return self.weight * (1 - self.tolerance) <= weight <= self.heaviest()


def best_known_target(problem: Problem) -> Target | None:
    best = problem.best_known
    return None if best is None else Target(best.weight, problem.success_tolerance)


def target_name(problem: Problem) -> str:
    return "proven optimum" if is_proven(problem) else "best known"


def checked_tolerance(tolerance: object) -> float:
    if (
        isinstance(tolerance, bool)
        or not isinstance(tolerance, Real)
        or not 0 <= float(tolerance) < 1
    ):
        raise ProblemError(
            "the tolerance for success is a share of the weight, from 0 to below 1, "
            f"such as 1e-3 for 0.1%; not {tolerance!r}"
        )
    return float(tolerance)
