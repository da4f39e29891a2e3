"""Seconds that whole commands take, with an empty compile cache and with a filled one."""

import tempfile

import pandas as pd

from .measuring import run_python

COMMAND = "from angeltruss.cli.main import main; raise SystemExit(main())"
COMMANDS = (
    "--help",
    "analyze classic-10",
    "analyze ten-bar",
    "optimize ten-bar --method angel --budget 1000",
    "optimize ten-bar --method guided --budget 100",
)


def measure(quick: bool) -> pd.DataFrame:
    repeats = range(1 if quick else 5)
    numba = min(run_python("-c", "import numba")[1] for _ in repeats)
    rows = []
    for command in COMMANDS[:2] if quick else COMMANDS:
        with tempfile.TemporaryDirectory() as cache:
            first, *later = (
                run_python("-c", COMMAND, *command.split(), ANGELTRUSS_CACHE_DIR=cache)[1]
                for _ in range(len(repeats) + 1)
            )
        rows.append(
            {"command": command, "first": first, "later": min(later), "import_numba": numba}
        )
    return pd.DataFrame(rows)
