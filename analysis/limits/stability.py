"""The limit that every followed path has: it must reach the full load before a critical point."""

import numpy as np
from numpy.typing import ArrayLike

from ...kernels.codes import SMALLEST_END, Governing
from ...trusses.model import Designs, Floats, Integers
from ..evaluation import Constraints
from .kind import Limit, Place, constant
from .states import HORIZON, DesignState, Survey


class Stability(Limit):
    """A column for each path: 1 over the load factor at which it ends, up to the horizon."""

    causes = (
        Governing.LIMIT_POINT,
        Governing.BIFURCATION,
        Governing.COLLAPSE,
        Governing.NOT_CONVERGED,
    )

    def columns(self) -> tuple[Place, Constraints] | None:
        count = self.compiled.structure.paths.count
        if self.compiled.linear or not count:
            return None
        return Place(np.arange(count)), constant(np.ones(count), kinked=True)

    def ratios(self, survey: Survey) -> Floats:
        return 1 / np.maximum(survey.beyond[0], SMALLEST_END)

    def slopes(self, design: Designs, columns: Integers, ratios: Floats) -> ArrayLike:
        return np.where(ratios == 1 / HORIZON, 0.0, np.nan)[:, None]

    def kinds(self, design: Designs) -> ArrayLike:
        return "stability"

    def locate(self, state: DesignState, cause: Governing) -> Place:
        if not self.problem.load_cases:
            return Place()
        return Place(int(np.argmin(Survey(self.compiled, state.designs, 1).found.ends[0])))


def work_shares(survey: Survey) -> Floats:
    """`Evaluation.mechanisms`."""
    work = survey.beyond[1]
    total = work.sum(axis=-1, keepdims=True)
    shares: Floats = np.divide(work, total, out=np.zeros_like(work), where=np.abs(total) > 0)
    return shares
