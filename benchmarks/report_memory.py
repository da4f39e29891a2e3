"""Peak memory and time of `angeltruss report` on a study of 50 million logged designs."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

import angeltruss as at

STUDY = """
name = "large"
problems = ["ten-bar"]
seeds = {seeds}
budget = 10_000
methods = [{{ name = "ga", population = 2000 }}, {{ name = "random", population = 2000 }}]
"""

# On Linux a child inherits its parent's `ru_maxrss`, but not the high-water mark in /proc.
REPORT = r"""
import pathlib, re, resource, sys
from angeltruss.cli.main import main

assert main(["report", sys.argv[1]]) == 0
if sys.platform == "linux":
    status = pathlib.Path("/proc/self/status").read_text()
    print(1024 * int(re.search(r"VmHWM:\s*(\d+)", status)[1]))
else:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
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
            printed = subprocess.check_output([sys.executable, "-c", REPORT, folder], text=True)
            rows.append(
                {
                    "runs": len(runs),
                    "designs": runs["evaluations"].sum(),
                    "seconds": time.perf_counter() - start,
                    "peak_mb": int(printed.split()[-1]) / 1e6,
                    "stored_mb": sum(p.stat().st_size for p in folder.rglob("*.parquet")) / 1e6,
                }
            )
    return pd.DataFrame(rows)


if __name__ == "__main__":
    print(measure(quick="--quick" in sys.argv).round(1).to_string(index=False))
