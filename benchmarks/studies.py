"""A whole `angel` study on twenty-five-bar, every design logged, beside pymoo calling OpenSees.

A study's time is that of the whole command, from start-up to its printed table. `times` is a logged
design's cost over that of `evaluate` on the study's designs, and counts the time of every core.
"""

import tempfile
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from time import perf_counter

import numpy as np
import pandas as pd
from joblib import cpu_count

import angeltruss as at
from angeltruss.kernels.layout.structure import unit_weights
from tests.support.peers import OpenSees, import_opensees

from .measuring import best_times, run_python
from .startup import COMMAND

BUDGET = 10_000
STUDY = """
name = "throughput"
problems = ["twenty-five-bar"]
seeds = {runs}
budget = {budget}
methods = ["angel"]
"""


def measure(quick: bool) -> pd.DataFrame:
    runs = 4 if quick else 2000
    _time_study(1, jobs=1)  # fills the compile cache
    problem = at.load_problem("twenty-five-bar")
    logs = [at.optimize(problem, seed=seed, budget=BUDGET, jobs=1).log for seed in range(4)]
    designs = np.concatenate([log.designs for log in logs], dtype=np.int64)
    rows, peer, evaluator = [], float("nan"), []
    for jobs in sorted({1, 2, cpu_count()}):
        evaluator.append(best_times({"": partial(at.evaluate, problem, designs)}, 5)[""])
        rows.append({"runs": runs, "jobs": jobs, "seconds": _time_study(runs, jobs)})
        if jobs == 1 and import_opensees() and find_spec("pymoo"):
            peer = _time_pymoo(200 if quick else BUDGET)
    table = pd.DataFrame(rows)
    table["speed_up"] = table.seconds[0] / table.seconds
    table["us_per_design"] = 1e6 * table.seconds / (runs * BUDGET)
    table["us_evaluator"] = 1e6 * min(evaluator) / len(designs)
    table["times"] = table.jobs * table.us_per_design / table.us_evaluator
    return table.assign(pymoo_us=1e6 * peer, pymoo_times=1e6 * peer / table.us_per_design)


def _time_study(runs: int, jobs: int) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "study.toml")
        file.write_text(STUDY.format(runs=runs, budget=BUDGET))
        return run_python(
            "-c", COMMAND, "run", file, "--out", Path(scratch, "out"), "--jobs", jobs
        )[1]


def _time_pymoo(budget: int) -> float:
    """Seconds per design of pymoo's GA, set up for integers as its manual shows."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.rnd import IntegerRandomSampling
    from pymoo.optimize import minimize

    truss = at.load_problem("twenty-five-bar")
    opensees, areas = OpenSees(truss), truss.catalog.areas

    class Sizing(Problem):
        def _evaluate(self, x, out, *args, **kwargs):
            designs = x.astype(int)
            out["F"], out["G"] = areas[designs] @ unit_weights(truss), 1 - opensees(designs)

    sizing = Sizing(n_var=truss.group_count, n_ieq_constr=1, xl=0, xu=len(areas) - 1, vtype=int)
    operators = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
    algorithm = GA(
        100, IntegerRandomSampling(), crossover=SBX(**operators), mutation=PM(**operators)
    )
    start = perf_counter()
    result = minimize(sizing, algorithm, ("n_eval", budget), seed=0)
    return (perf_counter() - start) / result.algorithm.evaluator.n_eval
