"""The parent's peak memory and the time per run, for a study and one ten times its size."""

import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

STUDY = """
name = "scale"
problems = ["twenty-five-bar"]
seeds = {runs}
budget = 2_000
methods = ["angel"]
"""

# On Linux a child inherits its parent's `ru_maxrss`, but not the high-water mark in /proc.
PARENT = r"""
import pathlib, re, resource, sys, time
import angeltruss as at

start = time.perf_counter()
at.run_study(sys.argv[1], sys.argv[2], jobs=2, progress=False)
print(time.perf_counter() - start)
if sys.platform == "linux":
    status = pathlib.Path("/proc/self/status").read_text()
    print(1024 * int(re.search(r"VmHWM:\s*(\d+)", status)[1]))
else:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def measure(quick: bool) -> pd.DataFrame:
    """A row per size. Each study has a new process, two workers, and logs every design."""
    _run(1)  # fills the compile cache
    return pd.DataFrame([_run(runs) for runs in ([10, 100] if quick else [1_000, 10_000])])


def _run(runs: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as scratch:
        file, folder = Path(scratch, "scale.toml"), Path(scratch, "scale")
        file.write_text(STUDY.format(runs=runs))
        printed = subprocess.check_output([sys.executable, "-c", PARENT, file, folder], text=True)
        seconds, peak = map(float, printed.split())
        sizes = [path.stat().st_size for path in folder.rglob("*.parquet")]
    return {
        "runs": runs,
        "peak_mb": peak / 1e6,
        "ms_per_run": 1e3 * seconds / runs,
        "files": len(sizes),
        "stored_mb": sum(sizes) / 1e6,
    }


if __name__ == "__main__":
    print(measure(quick="--quick" in sys.argv).round(1).to_string(index=False))
