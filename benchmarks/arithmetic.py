"""The factorisation's arithmetic rate, beside the best that one core does on registers alone."""

from functools import partial

import numpy as np
import pandas as pd

import angeltruss as at
from angeltruss.analysis.paths.deformed_truss import DeformedTruss
from angeltruss.kernels.algebra.skyline import factorise
from angeltruss.kernels.bars.assembly import assemble_hessian
from angeltruss.kernels.layout.structure import Skyline, Structure
from angeltruss.kernels.layout.workspace import Workspace
from angeltruss.kernels.simd.jit import lane_kernel, specialise
from angeltruss.kernels.simd.lanes import WIDTH, first_lane, fma, spread
from tests.support.generated import dome

from .measuring import best_times

CHAINS = 6  # independent ones, of two registers each: enough to hide the latency


@lane_kernel
def _multiply_add(count: int, x: float) -> float:
    a, b, c, d, e, f = spread(1), spread(2), spread(3), spread(4), spread(5), spread(6)
    for _ in range(count):
        a, b, c, d, e, f = (
            fma(a, x, x),
            fma(b, x, x),
            fma(c, x, x),
            fma(d, x, x),
            fma(e, x, x),
            fma(f, x, x),
        )
    return first_lane(a + b + c + d + e + f)


@lane_kernel
def _assemble(structure: Structure, work: Workspace, count: int, and_factorise: bool) -> None:
    for _ in range(count):
        assemble_hessian(structure, work)
        if and_factorise:
            factorise(structure.skyline, work.hessian)


def measure(quick: bool) -> pd.DataFrame:
    names = ["twenty-five-bar", "lattice-dome", "classic-200"]
    problems = [dome(2)] if quick else [*map(at.load_problem, names), dome(11), dome(34)]
    rows = []
    for problem in problems:
        truss = DeformedTruss(problem, [0] * problem.group_count)
        flops = WIDTH * _operations(truss.structure.skyline)
        arguments = truss.structure, truss.work, 1 + int(1e8 / flops)
        run = partial(specialise(_assemble, *arguments, True), *arguments)
        tasks = {
            "peak": partial(_multiply_add, 10**6, 0.5),
            "both": partial(run, True),
            "assembly": partial(run, False),
        }
        _multiply_add(1, 0.5)
        seconds = best_times(tasks, 1 if quick else 5)
        rate = 1e-9 * flops * arguments[2] / (seconds["both"] - seconds["assembly"])
        peak = 1e-3 * 2 * CHAINS * WIDTH / seconds["peak"]
        rows.append({"problem": problem.name, "gflops": rate, "peak": peak, "share": rate / peak})
    return pd.DataFrame(rows)


def _operations(skyline: Skyline) -> float:
    """Multiplications and additions of one L D Lᵀ factorisation of this envelope."""
    first = np.repeat(skyline.first.array, 2).astype(int)
    total = 0
    for i, start in enumerate(first):
        columns = np.arange(start, i)
        total += 2 * (columns - np.maximum(start, first[columns])).sum() + 3 * len(columns)
    return float(total)
