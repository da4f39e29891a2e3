"""A plain function that asks for violations, on one core, against what it could do without us.

One design at a time, all logged, it is set against the NumPy peer's analysis of one design. In
batches of 4,096 with improvements logged, it is set against `evaluate` on the same designs.
"""

from collections import deque
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import angeltruss as at
from tests.support.peers import StackedNumpy

from .measuring import best_times

LINEAR = ("classic-25", "classic-72", "classic-200")
OTHERS = ("twenty-five-bar", "freq-72")
BATCH = 4096


def measure(quick: bool) -> pd.DataFrame:
    cases = [(name, 1) for name in LINEAR] + [(name, BATCH) for name in LINEAR + OTHERS]
    if quick:
        cases = [(LINEAR[0], 1), (LINEAR[0], BATCH)]
    with threadpool_limits(1):
        return pd.DataFrame([_compare(*case, quick) for case in cases])


def _compare(name: str, batch: int, quick: bool) -> dict[str, Any]:
    problem = at.load_problem(name)
    designs = _mostly_failing(problem)
    if batch == 1:
        requests, budget, log = list(designs), BATCH, "all"
        rival, rival_batches = StackedNumpy(problem), designs[:512, None]
    else:
        repeats = 32 if name in LINEAR else 4
        requests, budget, log = [designs], repeats * BATCH, "improvements"
        rival, rival_batches = partial(at.evaluate, problem), [designs] * repeats

    def ask_for_violations(evaluate, space, rng):
        for request in cycle(requests):
            evaluate(request, at.Detail.VIOLATION)

    ours = partial(at.optimize, problem, ask_for_violations, budget=budget, log=log, jobs=1)
    ours()
    tasks = {"ours": ours, "rival": lambda: deque(map(rival, rival_batches), maxlen=0)}
    seconds, rival_designs = best_times(tasks, 1 if quick else 7), batch * len(rival_batches)
    us, rival_us = 1e6 * seconds["ours"] / budget, 1e6 * seconds["rival"] / rival_designs
    return {
        "problem": name,
        "batch": batch,
        "failing": 1 - at.evaluate(problem, designs).feasible.mean(),
        "us": us,
        "against": "numpy" if batch == 1 else "evaluate",
        "its_us": rival_us,
        "times": us / rival_us,
    }


def _mostly_failing(problem: at.Problem) -> np.ndarray:
    """Uniform designs from the lighter half of each variable's range."""
    variables = problem.variables
    middle = (variables.lower + variables.upper) / 2
    drawn = np.random.default_rng(0).uniform(variables.lower, middle, (BATCH, len(variables)))
    return np.where(variables.integer, drawn.round(), drawn).astype(variables.dtype)
