"""The parent's peak memory and the time per run, for a study and one ten times its size."""

import tempfile
from pathlib import Path
from time import perf_counter

import pandas as pd

import angeltruss as at

from .measuring import in_new_process, peak_megabytes

STUDY = """
name = "scale"
problems = ["twenty-five-bar"]
seeds = {runs}
budget = 2_000
methods = ["angel"]
"""


def measure(quick: bool) -> pd.DataFrame:
    """A row per size. Each study has a new process, two workers, and logs every design."""
    in_new_process(run, 1)  # fills the compile cache
    return pd.DataFrame(
        in_new_process(run, runs) for runs in ([10, 100] if quick else [1_000, 10_000])
    )


def run(runs: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as scratch:
        file, folder = Path(scratch, "scale.toml"), Path(scratch, "scale")
        file.write_text(STUDY.format(runs=runs))
        start = perf_counter()
        at.run_study(file, folder, jobs=2, progress=False)
        seconds = perf_counter() - start
        sizes = [path.stat().st_size for path in folder.rglob("*.parquet")]
    return {
        "runs": runs,
        "peak_mb": peak_megabytes(),
        "ms_per_run": 1e3 * seconds / runs,
        "files": len(sizes),
        "stored_mb": sum(sizes) / 1e6,
    }
