"""A proof of optimality: analyse every design that is lighter than the best one found."""

import math
from dataclasses import dataclass
from decimal import ROUND_DOWN, Decimal, localcontext
from typing import Annotated, ClassVar

import numpy as np

from ...analysis.evaluation import Detail, Evaluation
from ...kernels.codes import Governing
from ...trusses.errors import ProblemError
from ...trusses.variables import Variables
from ..guided.guided import Guided
from ..method import Batch, Steps, stop_after
from ..parameters import Range, Size
from ..ranking import BestSoFar
from .enumeration import Enumeration, count_lighter


@dataclass
class Exact(Guided):
    """Weight alone prunes: stiffening one member can overload another, so nothing else is safe."""

    default_budget: ClassVar[int | None] = None
    logs_improvements_only: ClassVar[bool] = True

    guided_budget: Size = 2_000
    max_designs: Annotated[int, Range(0, 10**15)] = 10**9

    @classmethod
    def check_problem(cls, variables: Variables) -> None:
        for at, name in enumerate(variables.names):
            if at >= variables.groups or not variables.integer[at]:
                kind = "has a continuous area" if at < variables.groups else "is a shape variable"
                raise ProblemError(
                    f'a proof needs discrete groups and no shape, and "{name}" {kind}; use guided'
                )

    @classmethod
    def compile(cls) -> None:
        super().compile()
        Enumeration(np.ones((1, 1))).take(0.0, 1)

    def __post_init__(self) -> None:
        self.record = BestSoFar()
        self.analyses = 0
        self.weights = self.space.sizing(self.space.lower).weights
        super().__post_init__()

    @property
    def ends_by_itself(self) -> bool:
        return True

    @property
    def bound(self) -> float:
        return self.record.feasible_weight

    def tell(self, evaluation: Evaluation) -> None:
        self.analyses += len(evaluation)
        self.record.update(evaluation.load_factor, evaluation.weight)
        super().tell(evaluation)

    def search(self) -> Steps[None]:
        yield from stop_after(self.guided_budget, super().search())
        self.announce()
        self.detail = Detail.NONE
        self.generation += 1

        undecided = math.inf  # the lightest design whose analysis gave no verdict
        lighter = Enumeration(self.weights)
        while not lighter.finished and len(designs := lighter.take(self.bound)):
            batch = yield Batch("enumeration", designs)
            unconverged = batch.governing_codes == Governing.NOT_CONVERGED
            undecided = batch.weight[unconverged].min(initial=undecided)

        self.proven = undecided >= self.bound
        if not self.proven:
            self.status = f"no proof: a design of weight {undecided:.7g} is not_converged"
        elif self.bound == math.inf:
            self.status = "proven: no design is feasible"
        else:
            self.status = f"proven: no feasible design is lighter than {self.bound:.7g}"

    def announce(self) -> None:
        """Say how many designs there are to analyse, or refuse them."""
        count = count_lighter(self.weights, self.bound, self.max_designs)
        left = math.inf if self.space.budget is None else self.space.budget - self.analyses
        amount = f"{count:,}" if count <= self.max_designs else f"at least {_rounded_down(count)}"
        if self.bound == math.inf:
            facing = f"no feasible design was found, and the catalog allows {amount} designs"
        else:
            facing = f"{amount} designs are lighter than the best found, {self.bound:.7g}"
        if min(count, left) > self.max_designs:
            raise ProblemError(
                f"exact: {facing}; that is too many to analyse (max_designs is "
                f"{self.max_designs:,}). Use guided, or fewer groups or sections"
            )
        self.planned_analyses = self.analyses + count
        self.status = facing if count <= left else f"{facing}; the budget is too small for a proof"


def _rounded_down(count: int) -> str:
    with localcontext(rounding=ROUND_DOWN):
        return f"{count:,}" if count < 10**9 else f"{Decimal(count):.2e}"
