"""What a study will cost, told without running anything."""

from math import log
from typing import NamedTuple

import numpy as np

from ..search.paper.methods import Generational
from ..search.registry import MethodSpec
from ..trusses.model import Integers
from ..trusses.variables import Variables
from .definition import StudyDefinition
from .planning import StudyPlan

LOCAL_SEARCH_SHARE = 0.7  # of its iterations that a local search uses

# Bytes on disk where nothing repeats, as with random designs. Most methods' logs compress better.
RUN_BYTES, ROW_BYTES, FLOAT_BYTES, BYTES_PER_BIT = 100, 16, 8.5, 0.2
NEW_BESTS = 10  # for each e-fold of a run's analyses


class Forecast(NamedTuple):
    """The cost of the runs that are still missing."""

    analyses: int
    analyses_are_exact: bool
    disk_bytes: int  # a rough upper bound
    open_ended: list[str]  # methods that alone know when they stop; not counted


def forecast_study(plan: StudyPlan) -> Forecast:
    study, each = plan.study, analyses_per_run(plan.study)
    missing = np.bincount(plan.missing // len(study.seeds))

    analyses, size, exact = 0, 0.0, True
    open_ended: set[str] = set()
    for at in np.flatnonzero(missing).tolist():
        problem, variant, budget = study.cells[at]
        runs, length, method = int(missing[at]), int(each[at]), study.methods[variant]
        exact &= budget is not None and _is_generational(method)
        if not length:
            open_ended.add(method.name)
        bests_only = study.log == "improvements" or method.load().logs_improvements_only
        analyses += runs * length
        size += runs * _run_bytes(problem.variables, length, bests_only)
    return Forecast(analyses, exact, round(size), sorted(open_ended))


def analyses_per_run(study: StudyDefinition) -> Integers:
    """By cell; 0 where the method alone knows when it stops."""
    cells = ((problem, study.methods[variant], budget) for problem, variant, budget in study.cells)
    lengths = [
        budget or method.default_budget_for(problem.variables) or _analyses_in_generations(method)
        for problem, method, budget in cells
    ]
    return np.array(lengths)


def _run_bytes(variables: Variables, analyses: int, bests_only: bool) -> float:
    bits = np.log2(variables.upper[variables.integer] + 1).sum()
    design = float(BYTES_PER_BIT * bits + FLOAT_BYTES * np.count_nonzero(~variables.integer))
    rows = min(analyses, NEW_BESTS * log(analyses + 1)) if bests_only else analyses
    return RUN_BYTES + 2 * design + rows * (ROW_BYTES + design)


def _is_generational(method: MethodSpec) -> bool:
    """Whether it spends all of a budget, and without one runs for its generations."""
    return issubclass(method.load(), Generational)


def _analyses_in_generations(method: MethodSpec) -> int:
    if not _is_generational(method):
        return 0
    values = method.parameters
    population, generations = values.get("population", 0), values.get("generations", 0)
    children = population * generations * values.get("crossover", 0)
    has_only_founders = "crossover" in values and "evaporation" not in values
    fresh = population * (1 if has_only_founders else generations)
    steps = LOCAL_SEARCH_SHARE * values.get("local_search_iterations", 0)
    return int((fresh + children) * (1 + steps))
