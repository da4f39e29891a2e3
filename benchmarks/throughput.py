"""`evaluate` on one core beside its peers, on 4,096 designs near the best known.

A peer's `error` is the largest relative difference of its load factors from ours.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import angeltruss as at
from angeltruss.formats.problem.reader import bundled_problems
from angeltruss.trusses.model import Analysis
from tests.support.generated import sample_designs
from tests.support.peers import OpenSees, StackedNumpy, import_opensees

from .measuring import best_times

PEER_MEMBERS = 6000  # OpenSees gets as many of the designs as hold this many members
MOST_MEMBERS = 200  # beyond that, the dense peers need gigabytes


def measure(quick: bool) -> pd.DataFrame:
    with threadpool_limits(1):
        return pd.DataFrame([_compare(problem, quick) for problem in _problems()])


def _problems() -> Iterator[at.Problem]:
    small = (p for p in map(at.load_problem, bundled_problems()) if len(p.members) <= MOST_MEMBERS)
    for problem in filter(OpenSees.suits, small):
        yield problem
        if problem.analysis == Analysis("nonlinear", "green") and not problem.shape:
            analysis = replace(problem.analysis, strain="engineering")
            yield replace(problem, name=f"{problem.name}, engineering", analysis=analysis)
    yield _plastic_ten_bar()


def _plastic_ten_bar() -> at.Problem:
    """Hardening bars, sized for deflection; its designs come from the whole catalog."""
    problem = at.load_problem("ten-bar")
    none = np.full(problem.group_count, np.inf)
    sway = np.where(problem.fixed, np.inf, 15.0)
    return replace(
        problem,
        name="ten-bar-plastic",
        analysis=replace(problem.analysis, strain="engineering"),
        material=replace(problem.material, yield_stress=25_000.0, hardening=0.05),
        limits=replace(problem.limits, tension=none, compression=none, displacement=sway),
        best_known=None,
    )


def _compare(problem: at.Problem, quick: bool) -> dict[str, Any]:
    designs = sample_designs(problem, 16 if quick else 4096)
    load_factors = at.evaluate(problem, designs).load_factor
    peers = {}
    if import_opensees():
        steps = 100 if problem.material.yield_stress else None
        peers["opensees"] = (
            OpenSees(problem, steps),
            designs[: PEER_MEMBERS // len(problem.members)],
        )
    if StackedNumpy.suits(problem):
        peers["numpy"] = StackedNumpy(problem), designs
    tasks = {name: partial(*peer) for name, peer in peers.items()}
    seconds = best_times(
        {"ours": partial(at.evaluate, problem, designs)} | tasks, 1 if quick else 5
    )
    ours = seconds["ours"] / len(designs)
    row = {"problem": problem.name, "per_second": 1 / ours, "us": 1e6 * ours}
    for name, (peer, sample) in peers.items():
        row[f"{name}_us"] = 1e6 * seconds[name] / len(sample)
        row[f"{name}_times"] = seconds[name] / len(sample) / ours
        expected = load_factors[: len(sample)]
        carries = expected > 0  # a design that carries nothing has no relative error
        row[f"{name}_error"] = np.abs(peer(sample)[carries] / expected[carries] - 1).max(initial=0)
    return row
