"""From a plan to outcomes: hands the missing runs to workers, and outlasts their deaths."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from math import ceil
from multiprocessing import current_process
from time import perf_counter
from typing import Literal, NamedTuple

import numpy as np

from ..analysis.evaluator import Evaluator, count_jobs
from ..formats.wording import counted
from ..results.store.files import scratch_file
from ..search.driver.active_run import compile_search
from ..search.registry import BUILT_IN, MethodSpec
from ..trusses.errors import ProblemError
from ..trusses.model import Integers
from .errors import Failure, StudyError, WorkerDied
from .planning import StudyPlan
from .progress_bar import ProgressBar
from .study_progress import StudyProgress
from .workers.batch import Batch, Outcome, Task, run_batch
from .workers.pools import Outcomes, Pool, ProcessPool, check_portable
from .workers.run_queue import RunQueue

Backend = Literal["processes", "dask"]

START_SECONDS = 1.0  # about what it takes to start workers
QUICK_ANALYSES = 1_000_000  # no study with more is done in that time
LISTED_FAILURES = 100
MOST_DEATHS = 12  # of workers, with no run finished in between
WORTH_SHARING = 2.0  # times as fast


class Workers(NamedTuple):
    """Where runs are done: on the `cluster`, or else on `jobs` cores of this machine."""

    jobs: int
    cluster: Pool | None = None
    remote: bool = False


@contextmanager
def open_workers(
    plan: StudyPlan, backend: Backend, scheduler: str | None, jobs: int | None, bar: ProgressBar
) -> Iterator[Workers]:
    jobs = count_jobs(-1 if jobs is None else jobs)
    if min(jobs, len(plan.missing)) > 1 or backend == "dask":
        check_portable(plan.study.methods)
    if backend == "dask":
        from .workers.cluster import ClusterPool

        with closing(ClusterPool(scheduler, jobs, bar.say)) as cluster:
            yield Workers(jobs, cluster, remote=scheduler is not None)
    elif backend != "processes":
        raise ProblemError(f'backend must be "processes" or "dask", not {backend!r}')
    elif scheduler is not None:
        raise ProblemError('a scheduler is of use to the backend "dask" only; choose that too')
    else:
        yield Workers(jobs)


class _TooSlow(BaseException):
    """Passes through `run_batch`, which catches what a run may raise."""


class Dispatcher:
    def __init__(
        self, plan: StudyPlan, bar: ProgressBar, withdraw: Callable[[Integers], None]
    ) -> None:
        """`withdraw` takes runs, by their ids, out of the store."""
        self._plan, self._bar, self._withdraw = plan, bar, withdraw
        self._stretches = _stretches(plan)
        self._queue = RunQueue(self._stretches, self._batch)
        self._progress = StudyProgress(plan, bar)
        self._failures: list[Failure] = []
        self._failed = self._deaths = 0
        self._threads = 1
        # By method: the places of the runs that were stored on its promise, until it breaks that.
        self._promised: dict[str, list[Integers]] = defaultdict(list)
        self._untrusted: set[str] = set()
        self._advised: set[str] = set()

    def run(self, workers: Workers) -> Outcomes:
        """The missing runs, as they finish. If any failed, `StudyError` follows the last."""
        plan, runs = self._plan, counted(len(self._plan.ids), "run")
        done = len(plan.ids) - len(plan.missing)
        stored = f", of which {done:,} are stored already" if done else ""
        self._bar.say(f"{plan.study.name}: {runs} in {plan.folder.path}{stored}")
        if not workers.remote:  # other machines have compile caches of their own
            self._compile()
        if workers.cluster:
            yield from self._run_on(workers.cluster, workers.jobs)
        elif len(plan.missing):
            yield from self._run_here(workers.jobs)
        if self._failed:
            raise self._incomplete(
                f"{self._failed:,} of {runs} failed, first {self._failures[0]}. "
                f"The others are stored in {plan.folder.path}; run again to retry the failed ones"
            )

    def _compile(self) -> None:
        """Fill the compile cache once, and not in every worker."""
        for stretch in self._stretches:
            sample = self._batch(0, stretch[:1])
            evaluator, method = Evaluator(sample.problem), sample.tasks[0].method
            if method.built_in:
                compile_search(evaluator, method.load())
            else:  # whatever it raises belongs to its runs
                evaluator.compile()

    def _run_here(self, jobs: int) -> Outcomes:
        # A worker of someone else's pool may have no children.
        processes = 1 if current_process().daemon else min(jobs, len(self._plan.missing))
        self._threads = jobs // processes  # spare cores go to the evaluator
        if processes == 1:
            yield from self._run_on(Pool(), 1)
            return
        if self._may_be_quick():
            yield from self._run_quickly()
        if self._queue:
            scratch = partial(scratch_file, self._plan.folder.path.absolute())
            with closing(ProcessPool(processes, scratch)) as pool:
                yield from self._run_on(pool, processes)

    def _may_be_quick(self) -> bool:
        """A user's method could take this process down, or never return."""
        study = self._plan.study
        least_budget = min(cell.budget or 0 for cell in study.cells)
        return least_budget * len(self._plan.missing) <= QUICK_ANALYSES and all(
            method.name in BUILT_IN for method in study.methods
        )

    def _run_quickly(self) -> Outcomes:
        """Work in this process, as long as all may be done sooner than workers would start."""
        queue, deadline = self._queue, perf_counter() + START_SECONDS

        def check_clock(*_: int) -> None:
            if perf_counter() > deadline:
                raise _TooSlow

        with suppress(_TooSlow):
            for batch in queue.batches(1):
                yield self._settled(run_batch(batch, check_clock), 1)
                if queue.seconds_left() > 3 * START_SECONDS:  # the first runs are the slowest
                    return

    def _run_on(self, pool: Pool, workers: int) -> Outcomes:
        queue = self._queue
        with self._progress.following(lambda: pool.analyses(queue.numbers_out())):
            while queue:
                try:
                    with closing(pool.map(queue.batches)) as outcomes:
                        for outcome in outcomes:
                            yield self._settled(outcome, workers)
                except WorkerDied:
                    self._recover()

    def _recover(self) -> None:
        self._bar.say("a worker died; the runs that were under way are done again")
        if hopeless := self._queue.recall():
            (task,) = hopeless.tasks
            cause = "its process died at every attempt; it crashes, or runs out of memory"
            self._fail(Failure(hopeless.problem.name, task.variant, task.budget, task.seed, cause))
            self._progress.add(np.flatnonzero(self._plan.ids == task.run_id), [])
        self._deaths += 1
        if self._deaths >= MOST_DEATHS:
            raise self._incomplete(
                f"workers died {self._deaths} times in a row before finishing a run; if memory "
                "is short, run again with fewer jobs. The runs stored so far are kept"
            )

    def _settled(self, outcome: Outcome, workers: int) -> Outcome:
        """As it is to be stored."""
        study, first = self._plan.study, self._queue.first_of(outcome.number)
        method = study.methods[study.cells[first // len(study.seeds)].variant]
        if outcome.broke_promise:
            self._distrust(method.name)
        if outcome.promised and method.name in self._untrusted:
            outcome = outcome._replace(rows=[], failures=[], company=1)
        places = self._queue.settle(outcome)
        if outcome.promised and outcome.rows:
            is_stored = np.isin(self._plan.ids[places], [row["run_id"] for row in outcome.rows])
            self._promised[method.name].append(places[is_stored])
        for failure in outcome.failures:
            self._fail(failure)
        if outcome.timing and method.name not in self._advised:
            runs = len(self._stretches[self._queue.stretch(places)])
            self._advise(method, outcome.timing.gain_from(ceil(runs / workers)))
        self._deaths = 0
        self._progress.add(places, [row["evaluations"] for row in outcome.rows])
        return outcome

    def _distrust(self, method: str) -> None:
        """Its runs go alone from now on, and those that shared lanes are done again."""
        if method in self._untrusted:
            return
        self._untrusted.add(method)
        self._bar.say(
            f"{method} sets runs_alone = False, but a run that shared lanes differed when it was "
            "repeated alone: the method keeps state outside its runs, or draws on randomness that "
            "its seed does not decide. Its shared runs are not kept, and are done one at a time"
        )
        if stored := self._promised.pop(method, None):
            self._withdraw(self._plan.ids[np.concatenate(stored)])
            for places in stored:
                self._queue.put_back(places)
                self._progress.take_back(places)

    def _advise(self, method: MethodSpec, gain: float) -> None:
        if gain >= WORTH_SHARING:
            self._advised.add(method.name)
            if not method.built_in and method.load().runs_alone is None:
                self._bar.say(
                    f"{method.name} would be about {gain:.0f} times as fast if its runs shared "
                    "lanes. If it keeps no state outside a run and holds no lock while its designs "
                    "are analysed, give it the attribute runs_alone = False"
                )

    def _fail(self, failure: Failure) -> None:
        self._failed += 1
        if self._failed <= LISTED_FAILURES:
            self._bar.say(f"failed: {failure}")
            if not any(earlier.traceback for earlier in self._failures):
                self._bar.say(failure.traceback)
            self._failures.append(failure)

    def _incomplete(self, message: str) -> StudyError:
        return StudyError(message, self._failures, self._plan.folder.path)

    def _batch(self, number: int, places: Integers) -> Batch:
        plan = self._plan
        study, labels = plan.study, plan.manifest.plan.variants
        tasks = []
        for place in places.tolist():
            cell, seed = divmod(place, len(study.seeds))
            problem, variant, budget = study.cells[cell]  # a batch has one problem
            method, label = study.methods[variant], labels[variant]
            tasks.append(Task(int(plan.ids[place]), method, label, budget, study.seeds[seed]))
        alone = tasks[0].method.name in self._untrusted
        return Batch(number, problem, tasks, study.log, self._threads, alone=alone)


def _stretches(plan: StudyPlan) -> list[Integers]:
    """The missing runs, cut wherever the problem or the method changes."""
    study = plan.study
    kinds = [(cell.problem.name, study.methods[cell.variant].name) for cell in study.cells]
    firsts = [at for at in range(1, len(kinds)) if kinds[at] != kinds[at - 1]]
    starts = np.array(firsts, np.int64) * len(study.seeds)
    parts = np.split(plan.missing, np.searchsorted(plan.missing, starts))
    return [part for part in parts if len(part)]
