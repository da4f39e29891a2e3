"""The natural frequencies of a batch of designs."""

import numpy as np
from numpy.typing import ArrayLike

from ..formats.problem.reader import load_problem
from ..trusses.errors import ProblemError, located
from ..trusses.model import Floats, Problem
from ..trusses.units import mass_factor
from .compiled.problem import compiled_problem
from .evaluator import count_jobs


def frequencies(problem: Problem, designs: ArrayLike, count: int, jobs: int = 1) -> Floats:
    """The `count` lowest frequencies of each unloaded design, (designs, count), in Hz.

    They ascend, repeats included. Each free motion of a mechanism has the frequency 0.
    """
    problem = load_problem(problem)
    unknowns, jobs = int((~problem.fixed).sum()), count_jobs(jobs)
    with located(problem.name):
        mass_factor(problem.units)
        if isinstance(count, bool) or not isinstance(count, int | np.integer) or count < 1:
            raise ProblemError(f"count is {count!r}; give a whole number of modes, from 1")
        if count > unknowns:
            raise ProblemError(
                f"there is no mode {count}: the truss has as many modes as unknown "
                f"displacements, {unknowns:,}; ask for fewer"
            )
    checked = problem.variables.check(designs)
    return compiled_problem(problem).spectrum.lowest(checked, int(count), jobs)[0]
