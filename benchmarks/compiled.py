"""`evaluate` on one core beside what a capable user would compile, on designs near the best known.

`times` is over the fastest peer, and `error` the largest relative difference in any peer's λ.
"""

import os
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import angeltruss as at
from angeltruss.formats.problem.reader import bundled_problems
from tests.support.compiled_peers import Jax, PlainNumba
from tests.support.generated import sample_designs
from tests.support.peers import StackedNumpy

from .measuring import best_times, in_new_process
from .throughput import MOST_MEMBERS

PEERS = {"numba": PlainNumba, "jax": Jax, "numpy": StackedNumpy}


def measure(quick: bool) -> pd.DataFrame:
    return pd.DataFrame(in_new_process(_rows, quick))


def _rows(quick: bool) -> list[dict[str, Any]]:
    if hasattr(os, "sched_setaffinity"):  # JAX has no other limit on its threads
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    problems = map(at.load_problem, ["classic-10"] if quick else bundled_problems())
    suited = [p for p in problems if PlainNumba.suits(p) and len(p.members) <= MOST_MEMBERS]
    with threadpool_limits(1):
        return [_compare(problem, quick) for problem in suited]


def _compare(problem: at.Problem, quick: bool) -> dict[str, Any]:
    designs = sample_designs(problem, 16 if quick else 4096 if len(problem.members) < 100 else 512)
    expected = at.evaluate(problem, designs).load_factor
    peers = {
        name: partial(peer(problem), designs) for name, peer in PEERS.items() if peer.suits(problem)
    }
    error = max(np.abs(peer() / expected - 1).max() for peer in peers.values())
    seconds = best_times({"us": partial(at.evaluate, problem, designs)} | peers, 1 if quick else 5)
    times = min(seconds[name] for name in peers) / seconds["us"]
    us = {
        name + "_us" * (name in peers): 1e6 * time / len(designs) for name, time in seconds.items()
    }
    return {"problem": problem.name, **us, "times": times, "error": float(error)}
