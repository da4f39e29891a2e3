"""What a worker does: several runs on one problem, encoded for storing.

Every worker imports this module, so it keeps clear of pandas.
"""

import json
import math
import traceback
from collections.abc import Callable, Sequence
from contextlib import closing
from itertools import takewhile
from time import perf_counter
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...analysis.evaluator import Evaluator
from ...results.store.schema import PAPER_PARAMETERS, DesignLayout, encode, evaluations_schema
from ...search.driver.active_run import Order
from ...search.driver.logbook import Logged
from ...search.driver.promise import Promise
from ...search.driver.sharing import LoneTiming, Sharing
from ...search.driver.turns import run_alone, run_together
from ...search.registry import MethodSpec
from ...search.run import Run
from ...trusses.errors import ProblemError
from ...trusses.model import Problem
from ..environment import REVISION, describe_environment
from ..errors import Failure, StudyError

LARGEST_BATCH = 2**25  # bytes of log; a batch ends early when it holds more
REPORT_SECONDS = 0.5  # between two reports of a batch's progress

Report = Callable[[int, int], None]  # is told a batch's number, and its analyses so far

T = TypeVar("T")


class Task(NamedTuple):
    """A run that is still to be done."""

    run_id: int
    method: MethodSpec
    variant: str
    budget: int | None
    seed: int


class Batch(NamedTuple):
    number: int
    problem: Problem
    tasks: Sequence[Task]
    log: Logged
    threads: int = 1
    seconds: float = math.inf  # once a run ends after this time, no further one starts
    revision: int = REVISION
    alone: bool = False  # even if its method promises that it need not be


class Outcome(NamedTuple):
    """The first tasks of a batch, each as a row or a failure. The others are still to be done."""

    number: int
    problem: str
    rows: list[dict[str, Any]]
    failures: list[Failure]
    evaluations: bytes  # a Parquet file
    seconds: float
    environment: dict[str, Any]
    company: int = 1  # how many of its runs it takes to fill the lanes
    promised: bool = False  # its runs shared lanes on the word of their method's author
    broke_promise: bool = False  # then it has no runs
    timing: LoneTiming | None = None  # of the last run, if they were alone

    @property
    def attempted(self) -> int:
        return len(self.rows) + len(self.failures)


def run_batch(batch: Batch, report: Report | None = None) -> Outcome:
    """All its tasks are of one method."""
    if batch.revision != REVISION:
        raise StudyError("a worker has a release of angeltruss that gives other results")
    problem, start = batch.problem, perf_counter()
    evaluator = Evaluator(problem, jobs=batch.threads)
    sharing, promise, timing, size, is_open = Sharing(), Promise(), None, 0, True
    rows, logs, failures = {}, {}, {}
    tasks = takewhile(lambda _: is_open, batch.tasks)
    orders = (Order(task.method, task.seed, task.budget, batch.log) for task in tasks)
    alone, pulse = batch.alone or batch.tasks[0].method.runs_alone, _Pulse(batch.number, report)
    with closing(
        run_alone(evaluator, orders, pulse)
        if alone
        else run_together(evaluator, orders, sharing, pulse)
    ) as runs:
        for run in runs:
            place, task, result = run.place, batch.tasks[run.place], run.result()
            if isinstance(result, BaseException):
                failures[place] = _failure(problem, task, result)
            else:
                rows[place] = run_row(problem, task, result)
                logs[place] = log_table(problem, task, result)
                size += logs[place].nbytes
                timing = LoneTiming(
                    run.requests, result.analyses, run.analysis_seconds, run.seconds
                )
            promise.note(run)
            is_open = perf_counter() - start < batch.seconds and size <= LARGEST_BATCH
    if not promise.is_kept(evaluator, perf_counter() - start):
        environment = describe_environment()
        return Outcome(batch.number, problem.name, [], [], b"", 0, environment, broke_promise=True)
    # Parquet spells out every word once it meets a second dictionary.
    evaluations = encode(pa.concat_tables(_in_order(logs)).unify_dictionaries()) if logs else b""
    return Outcome(
        batch.number,
        problem.name,
        _in_order(rows),
        _in_order(failures),
        evaluations,
        perf_counter() - start,
        describe_environment(),
        sharing.company,
        promised=promise.relied_on,
        timing=timing if alone else None,
    )


class _Pulse:
    """Adds up a batch's analyses, and reports them now and then."""

    def __init__(self, number: int, report: Report | None) -> None:
        self._number, self._report = number, report
        self._analyses, self._due = 0, 0.0

    def __call__(self, analyses: int) -> None:
        self._analyses += analyses
        if self._report and (now := perf_counter()) >= self._due:
            self._due = now + REPORT_SECONDS
            self._report(self._number, self._analyses)


def _in_order(by_place: dict[int, T]) -> list[T]:
    return [by_place[place] for place in sorted(by_place)]


def run_row(problem: Problem, task: Task, run: Run) -> dict[str, Any]:
    best = run.best
    return {
        "run_id": task.run_id,
        "problem": problem.name,
        "method": run.method,
        "variant": task.variant,
        "seed": task.seed,
        "budget": task.budget,
        **{
            name: _fitting(run.parameters.get(name), kind)
            for name, kind in PAPER_PARAMETERS.items()
        },
        "parameters": json.dumps(run.parameters, sort_keys=True),
        "evaluations": run.analyses,
        "feasible": best.feasible,
        "proven": run.proven,
        "best_weight": best.weight if best.feasible else None,
        "best_load_factor": best.load_factor,
        "best_design": best.design.tolist() if problem.variables.discrete else None,
        "found_at": run.found_at,
        "seconds": run.seconds,
        "best_values": best.values.tolist(),
        "source": task.method.source,
        "slopes": run.slopes,
        "lower_bound": run.lower_bound,
    }


def log_table(problem: Problem, task: Task, run: Run) -> pa.Table:
    log = run.log
    layout = DesignLayout.of(problem.variables)
    columns = [
        _numbers(np.full(len(log.weight), task.run_id, np.int64)),
        _numbers(log.evaluation),
        _numbers(log.generation),
        _words(log.phase, log.phase_names),
        _numbers(log.weight),
        _numbers(log.load_factor),
        _words(log.governing, log.governing_names),
        *map(_numbers, log.design_columns().values()),
    ]
    return pa.Table.from_arrays(columns, names=evaluations_schema(layout).names)


def _failure(problem: Problem, task: Task, error: BaseException) -> Failure:
    place = problem.name, task.variant, task.budget, task.seed
    if isinstance(error, ProblemError):
        return Failure(*place, str(error))
    trace = "".join(traceback.format_exception(error))
    return Failure(*place, f"{type(error).__name__}: {error}", trace)


def _fitting(value: object, kind: pa.DataType) -> object:
    """A user's method may give one of the paper's names to a value of another kind."""
    if type(value) is int and abs(value) < 2**53:
        return value
    return value if type(value) is float and pa.types.is_floating(kind) else None


# `pa.array` would import pandas.
def _numbers(values: NDArray[Any]) -> pa.Array:
    buffers = [None, pa.py_buffer(np.ascontiguousarray(values))]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)


def _words(codes: NDArray[Any], names: Sequence[str]) -> pa.Array:
    encoded = [name.encode(errors="replace") for name in names]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    dictionary = pa.Array.from_buffers(pa.string(), len(names), buffers)
    return pa.DictionaryArray.from_arrays(_numbers(codes), dictionary, safe=False)
