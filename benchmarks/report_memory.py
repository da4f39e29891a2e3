"""Peak memory and time of `angeltruss report` on a study of 50 million logged designs."""

import tempfile
import time
from pathlib import Path

import pandas as pd

import angeltruss as at
from angeltruss.cli.main import main

from .measuring import in_new_process, peak_megabytes

STUDY = """
name = "large"
problems = ["ten-bar"]
seeds = {seeds}
budget = 10_000
methods = [{{ name = "ga", population = 2000 }}, {{ name = "random", population = 2000 }}]
"""


def measure(quick: bool) -> pd.DataFrame:
    """A row for a small study and, unless `quick`, one for the same study grown a hundredfold."""
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        file, folder = Path(scratch, "large.toml"), Path(scratch, "large")
        for seeds in [5] if quick else [25, 2500]:
            file.write_text(STUDY.format(seeds=seeds))
            runs = at.run_study(file, folder, progress=False).runs
            start = time.perf_counter()
            peak = in_new_process(report, folder)
            rows.append(
                {
                    "runs": len(runs),
                    "designs": runs["evaluations"].sum(),
                    "seconds": time.perf_counter() - start,
                    "peak_mb": peak,
                    "stored_mb": sum(p.stat().st_size for p in folder.rglob("*.parquet")) / 1e6,
                }
            )
    return pd.DataFrame(rows)


def report(folder: str) -> float:
    assert main(["report", folder]) == 0
    return peak_megabytes()
