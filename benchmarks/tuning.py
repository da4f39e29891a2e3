"""How often `tune` finds a best setting that is known, and claims a gain where there is none."""

from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

import angeltruss as at

SETTINGS, BEST, SEEDS = 16, 7, 20
PROBLEMS = {"source": "size-10", "load_scale": [0.5, 1]}  # a seed gives both the same run


def aimed(evaluate: Any, space: Any, rng: Any, trial: int, slope: float, x: int = -1) -> None:
    """One feasible design. A step of `x` away from the best adds `slope` deviations of weight."""
    evaluate([[27 + 0.1 * (slope * abs(x - BEST) + rng.normal())] * 10])


def measure(quick: bool) -> pd.DataFrame:
    """A row per slope. Each trial has random streams of its own, as `trial` is a parameter."""
    rows = []
    for slope, trials in {0.0: 200, 1.0: 50, 3.0: 50}.items():
        found = np.array([_trial(slope, number) for number in range(1 if quick else trials)])
        best, gains, shares = found.T
        rows.append(
            (slope, len(found), int(best.sum()), int(gains.sum()), shares.mean(), shares.max())
        )
    return pd.DataFrame(
        rows, columns=["slope", "trials", "best found", "gain claimed", "mean share", "most"]
    )


def _trial(slope: float, number: int) -> tuple[bool, bool, float]:
    """The share is that of the race's runs in those of the full sweep."""
    method = {"name": aimed, "trial": number, "slope": slope, "x": range(SETTINGS)}
    study = {"problems": PROBLEMS, "methods": method, "seeds": SEEDS, "budget": 1}
    with TemporaryDirectory() as folder:
        tuning = at.tune(study, folder, jobs=1, progress=False)
        [row] = tuning.gains().to_dict("records")
        sweep = SETTINGS * SEEDS * len(tuning.final.problems)
        return tuning.methods[0]["x"] == BEST, row["gain"], row["race_runs"] / sweep
