"""Microseconds per design of `evaluate`, by batch size and number of threads."""

from functools import partial

import pandas as pd
from joblib import cpu_count

import angeltruss as at
from tests.support.generated import sample_designs

from .measuring import best_times

PROBLEMS = ("classic-10", "classic-200", "ten-bar", "twenty-five-bar", "lattice-dome")


def measure(quick: bool) -> pd.DataFrame:
    cores = cpu_count()
    threads = sorted({cores, *(2**power for power in range(cores.bit_length()))})
    rows = []
    for name in PROBLEMS[:1] if quick else PROBLEMS:
        problem = at.load_problem(name)
        designs = sample_designs(problem, 4096)
        at.evaluate(problem, designs[:1])
        for jobs in threads:
            sizes = {f"batch_{size}": size for size in (1, 100, 4096)}
            tasks = {
                key: partial(at.evaluate, problem, designs[:n], jobs) for key, n in sizes.items()
            }
            seconds = best_times(tasks, 1 if quick else 4)
            times = {key: 1e6 * seconds[key] / size for key, size in sizes.items()}
            rows.append({"problem": name, "jobs": jobs, **times})
    return pd.DataFrame(rows)
