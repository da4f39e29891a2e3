"""A built-in method's `revision` rises whenever a seed gives it another run.

After such a change, raise the revision and run this file with RECORD_RUNS=1. That writes only the
records that are missing or of an older revision, so delete one that has not been released yet.
"""

import json
import os
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
from searching import PAPER_METHODS, cantilever, mixture, search

from angeltruss.search.registry import BUILT_IN, resolve_method
from angeltruss.trusses.errors import ProblemError

RECORDS = Path(__file__).parents[1] / "data" / "recorded-runs"
LIBRARIES = {"pymoo": ["pymoo", "cma"], "niapy": ["niapy"], "slsqp": ["scipy"], "fsd": ["scipy"]}
ROUND_OFFS = (1e-15, -3e-15, 1e-14, -1e-13)


def problems(round_off=0.0):
    """Irregular trusses, so that no tie is left to the last bit."""
    material = {"modulus": 2000 * (1 + round_off), "density": 1 - round_off}
    common = {"analysis": {"kind": "linear"}, "material": material}
    return {
        "sections": cantilever(1, groups=8, sections=9, **common),
        "areas": mixture(1, areas=("range",) * 5, shape=[], **common),
        "mixed": mixture(1, **common),
    }


def weights(method, problem):
    return search(problem, method, budget=2500 if method in PAPER_METHODS else 300).log.weight


def sums(weights):
    """Ten partial sums: enough to see any other design, and where the runs part."""
    return weights.cumsum()[np.linspace(0, len(weights) - 1, 10).astype(int)].tolist()


def record_runs(method):
    """Only as much of each run as does not depend on round-off, and so not on the processor."""
    runs = {}
    for name, problem in problems().items():
        try:
            resolve_method(method, {}).check_problem(problem)
        except ProblemError:
            continue
        steady = weights(method, problem)
        for round_off in ROUND_OFFS:
            other = weights(method, problems(round_off)[name])[: len(steady)]
            agrees = np.isclose(steady[: len(other)], other, rtol=1e-8, atol=0)
            steady = steady[: np.logical_and.accumulate(agrees).sum()]
        runs[name] = {"rows": len(steady), "sums": sums(steady)}
    return runs


@pytest.mark.parametrize("method", [*BUILT_IN, "niapy:DifferentialEvolution"])
def test_a_method_gives_the_run_that_was_recorded_for_its_revision(method):
    needed = LIBRARIES.get(method.partition(":")[0], [])
    for library in needed:
        pytest.importorskip(library, reason="needs an extra")
    revision, versions = resolve_method(method, {}).revision, {n: version(n) for n in needed}
    path = RECORDS / f"{method.replace(':', '-')}.json"
    record = json.loads(path.read_text()) if path.exists() else {"revision": 0}
    if record["revision"] < revision and os.environ.get("RECORD_RUNS"):
        record = {"revision": revision, "versions": versions, "runs": record_runs(method)}
        path.write_text(json.dumps(record, indent=1) + "\n")

    assert record["revision"] == revision, "record this revision, with RECORD_RUNS=1"
    if record["versions"] != versions:
        pytest.skip(f"its run was recorded with {record['versions']}")
    assert record["runs"]
    for name, run in record["runs"].items():
        found = sums(weights(method, problems()[name])[: run["rows"]])
        assert found == pytest.approx(run["sums"], rel=1e-7), "raise the method's revision"
