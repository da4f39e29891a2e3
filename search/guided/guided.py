"""Descents on a model of the constraints, restarted from near good designs."""

from dataclasses import dataclass
from typing import Annotated, ClassVar

from ...analysis.evaluation import Detail
from ...trusses.variables import Variables
from ..method import Script, Steps
from ..parameters import OneOf
from ..ranking import beats
from ..solvers.active_set import nearest_point
from ..solvers.annealing import compile_annealing
from ..solvers.branching import nearest_choice
from ..solvers.separable import compile_separable
from ..space import SearchSpace
from .few_variables import FewVariables
from .many_variables import ManyVariables
from .resizing import compile_resizing
from .samples import Samples

# Up to so many variables, and so many discrete ones, each step solves its model to the optimum.
FEW, FEW_DISCRETE = 64, 50
_GAIN = 1e-3  # relative; a descent that brings less is fruitless


@dataclass
class Guided(Script):
    """Each analysis gives every constraint's ratio, and a model of those chooses the next."""

    default_budget: ClassVar[int | None] = None
    revision: ClassVar[int] = 3

    slopes: Annotated[str, OneOf("exact", "probes")] = "exact"

    detail = Detail.SLOPES

    @classmethod
    def compile_for(cls, variables: Variables) -> None:
        super().compile_for(variables)
        free = variables.upper > variables.lower
        discrete, few = variables.integer & free, _has_few(variables)
        if discrete.any():
            compile_annealing()
        if not few:
            compile_resizing()
        if discrete[: variables.groups].sum() < free.sum():  # it relaxes
            (nearest_point if few else compile_separable)()
            if few and discrete.any():
                nearest_choice()

    @property
    def ends_by_itself(self) -> bool:
        return self.space.budget is None

    def search(self) -> Steps[None]:
        samples = Samples(self.space, exact=self.slopes == "exact")
        few, fruitless = _has_few(self.space), 0
        plan = (FewVariables if few else ManyVariables)(samples, self.rng)
        mark = -1.0, 0.0  # the load factor and the weight that a gain must beat
        for descent in plan.descents():
            self.generation += 1
            yield from descent
            best, fruitless = samples.best, fruitless + 1
            if beats(best.load_factor, best.weight, *mark):
                fruitless = 0
                mark = min(best.load_factor * (1 + _GAIN), 1.0), best.weight * (1 - _GAIN)
            if samples.exhausted or (self.ends_by_itself and fruitless == plan.patience):
                return


def _has_few(variables: Variables | SearchSpace) -> bool:
    free = variables.upper > variables.lower
    return bool(free.sum() <= FEW and (free & variables.integer).sum() <= FEW_DISCRETE)
