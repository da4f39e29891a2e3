"""A proof of optimality: rule out every design that is lighter than the best one found."""

import math
from dataclasses import dataclass
from decimal import ROUND_DOWN, Decimal, localcontext
from typing import Annotated, ClassVar

import numpy as np

from ...analysis.evaluation import Detail, Evaluation
from ...analysis.relaxation.relaxation import Relaxation
from ...kernels.codes import Governing
from ...trusses.errors import ProblemError
from ...trusses.model import Designs
from ...trusses.variables import Variables
from ..guided.guided import Guided
from ..method import Batch, Bounding, Steps, stop_after
from ..parameters import Range, Size
from ..ranking import BestSoFar
from .enumeration import Enumeration, count_lighter
from .tree import Tree, compile_tree

_SHORT_LIST = 10_000  # designs; listing them takes no longer than planting a tree
_EFFORT = 1e11  # the operations that a tree gets without a budget: about half a minute's


@dataclass
class Exact(Guided, Bounding):
    """Cuts rule out whole boxes of designs where they hold. What they leave is analysed."""

    default_budget: ClassVar[int | None] = None
    logs_improvements_only: ClassVar[bool] = True
    revision: ClassVar[int] = Guided.revision + 1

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

    @classmethod
    def compile_bounds(cls) -> None:
        compile_tree()

    def __post_init__(self) -> None:
        self.record = BestSoFar()
        self.left = self.space.budget or math.inf  # analyses
        self.analyses = 0
        self.undecided = math.inf  # the lightest design whose analysis gave no verdict
        self.sizing = self.space.sizing(self.space.lower)
        self.tree: Tree | None = None
        super().__post_init__()

    def bound_with(self, relaxation: Relaxation) -> None:
        self.tree = Tree(relaxation, self.sizing)
        self.certify(self.tree.bound)

    @property
    def ends_by_itself(self) -> bool:
        return True

    @property
    def best(self) -> float:
        return self.record.feasible_weight

    def tell(self, evaluation: Evaluation) -> None:
        self.analyses += len(evaluation)
        self.left -= len(evaluation)
        self.record.update(evaluation.load_factor, evaluation.weight)
        unconverged = evaluation.governing_codes == Governing.NOT_CONVERGED
        self.undecided = float(evaluation.weight[unconverged].min(initial=self.undecided))
        super().tell(evaluation)

    def search(self) -> Steps[None]:
        yield from stop_after(int(min(self.guided_budget, self.left)), super().search())
        self.detail, self.undecided = Detail.NONE, math.inf  # what matters will be analysed again
        self.generation += 1
        if (yield from self.branch()) or (yield from self.list_lighter()):
            self.conclude()
        elif self.tree:
            # The solver's word never makes a proof, and a feasible design may refute it.
            bound = self.tree.relaxation.solvers_bound
            if (self.lower_bound or 0.0) < bound < self.best:
                self.lower_bound = bound

    def branch(self) -> Steps[bool]:
        """Tell whether the tree has closed."""
        tree, short = self.tree, int(min(_SHORT_LIST, self.left))
        if tree is None:
            return False
        is_wanted = tree.bound < self.best and tree.can_grow
        if is_wanted and count_lighter(self.sizing.weights, self.best, short) <= short:
            return False
        effort = math.inf if self.space.budget else _EFFORT
        self.status = "searching boxes of sections for a lighter design"
        while tree.bound < self.best:
            if not (self.left and tree.can_grow and tree.operations < effort):
                return False
            if not (yield from self.analyse("branching", tree.grow(self.best))):
                return False
            self.certify(tree.bound)
        return True

    def list_lighter(self) -> Steps[bool]:
        """Analyse every lighter design, unless there are too many. Tell whether that was done."""
        most = int(min(self.max_designs, self.left))
        count = count_lighter(self.sizing.weights, self.best, most)
        amount = f"{count:,}" if count <= most else f"at least {_rounded_down(count)}"
        if self.best == math.inf:
            facing = f"no feasible design was found, and the catalog allows {amount} designs"
        else:
            facing = f"{amount} designs are lighter than the best found, {self.best:.7g}"
        if min(count, self.left) > self.max_designs:
            self.status = f"no proof: {facing}; that is too many to analyse"
            return False
        self.planned_analyses = self.analyses + count
        too_small = f"no proof: {facing}; the budget is too small"
        self.status = facing if count <= self.left else too_small
        lighter = Enumeration(self.sizing.weights)
        while not lighter.finished and len(designs := lighter.take(self.best)):
            if not (yield from self.analyse("enumeration", designs)):
                return False
        return True

    def analyse(self, phase: str, designs: Designs) -> Steps[bool]:
        """Tell whether the budget allowed all. The driver tells nothing of a batch that it cuts."""
        allowed = int(min(len(designs), self.left))
        if allowed:
            yield Batch(phase, designs[:allowed])
        return allowed == len(designs)

    def certify(self, bound: float) -> None:
        """Every design below `bound` is ruled out or analysed."""
        least = min(bound, self.best, self.undecided)
        self.lower_bound = least if least < math.inf else None

    def conclude(self) -> None:
        self.certify(math.inf)
        self.proven = self.undecided >= self.best
        if not self.proven:
            self.status = f"no proof: a design of weight {self.undecided:.7g} is not_converged"
        elif self.best == math.inf:
            self.status = "proven: no design is feasible"
        else:
            self.status = f"proven: no feasible design is lighter than {self.best:.7g}"


def _rounded_down(count: int) -> str:
    with localcontext(rounding=ROUND_DOWN):
        return f"{count:,}" if count < 10**9 else f"{Decimal(count):.2e}"
