"""Batches on dask.distributed, through joblib. Workers need angeltruss, and no file of ours."""

import logging
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, suppress
from functools import partial
from time import sleep
from typing import Any
from uuid import uuid4

import psutil
from joblib import ParallelBackendBase

from ...trusses.errors import ProblemError, printable
from ..errors import StudyError, WorkerDied
from .batch import Batch
from .pools import Outcomes, Pool, Supply, spread

try:
    import dask
    import distributed
except ImportError:
    raise ProblemError(
        'the backend "dask" needs dask.distributed; install it with the extra "angeltruss[dask]"'
    ) from None

CONNECT_SECONDS = 10
_LOOPBACK = "127.0.0.1"


class ClusterPool(Pool):
    """The cluster at `scheduler`, or else `jobs` workers that only this machine can reach."""

    def __init__(self, scheduler: str | None, jobs: int, say: Callable[[str], None]) -> None:
        super().__init__()
        self._say = say
        self._resources = ExitStack()
        logger = logging.getLogger("distributed.client")  # it logs tracebacks of what we report
        quiet = _OnlyCritical()  # unlike a level, a filter is undone safely beside other studies
        logger.addFilter(quiet)
        self._resources.callback(logger.removeFilter, quiet)
        try:
            self._client = self._connect(scheduler or self._start_cluster(jobs))
            topic = f"angeltruss-{uuid4().hex}"  # the scheduler may serve several studies
            self._client.subscribe_topic(topic, lambda event: self._analyses.update([event[1]]))
        except BaseException:
            self.close()
            raise
        self._backend = _ClusterBackend(self._client)
        self._report = partial(_send_report, topic)

    def map(self, batches: Supply) -> Outcomes:
        try:
            if not self._backend.count_threads():
                self._say("waiting for workers to join the scheduler")
            while not (workers := self._backend.count_threads()):
                sleep(0.2)
            supply = self._until_grown(batches(workers), workers)
            yield from spread(supply, self._backend, workers, self._report)
        except distributed.KilledWorker as error:  # Dask has tried again already
            raise WorkerDied from error
        except (CancelledError, OSError, distributed.client.ClosedClientError) as error:
            raise StudyError(
                "the scheduler has gone away, or has cancelled the study. "
                "The runs stored so far are kept; run again to resume"
            ) from error
        except (ImportError, RuntimeError) as error:
            raise StudyError(
                f"the cluster cannot run the study ({error}); install the same releases of Python "
                "and angeltruss for the scheduler and every worker"
            ) from error

    def close(self) -> None:
        self._resources.close()

    def _until_grown(self, batches: Iterable[Batch], workers: int) -> Iterator[Batch]:
        """joblib keeps two batches out per worker; when that leaves some idle, start anew."""
        for batch in batches:
            yield batch
            if self._backend.threads > 1.5 * workers:
                return

    def _connect(self, address: Any) -> Any:
        try:
            client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ProblemError(
                printable(
                    f"{address}: no Dask scheduler answers there ({error}); "
                    "start one, and give its address as tcp://HOST:PORT"
                )
            ) from None
        self._resources.callback(client.close)
        return client

    def _start_cluster(self, jobs: int) -> Any:
        self._resources.enter_context(
            dask.config.set({"distributed.worker.profile.enabled": False})
        )
        cluster = distributed.LocalCluster(
            n_workers=jobs,
            threads_per_worker=1,
            host=_LOOPBACK,
            # Even without a dashboard the scheduler serves HTTP, by default on a fixed port.
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"},
            memory_limit=0,
            silence_logs=logging.CRITICAL,
        )
        self._resources.callback(cluster.close)
        self._resources.callback(_kill_workers, cluster)
        return cluster


def _send_report(topic: str, number: int, analyses: int) -> None:
    distributed.get_worker().log_event(topic, (number, analyses))


class _OnlyCritical(logging.Filter):
    def filter(self, record: logging.LogRecord) -> bool:
        return record.levelno >= logging.CRITICAL


def _kill_workers(cluster: Any) -> None:
    """Closing gracefully would wait for the runs under way."""
    for nanny in cluster.workers.values():
        nanny.status = distributed.Status.closing_gracefully  # or it would start a new worker
        if nanny.pid is not None:
            with suppress(psutil.NoSuchProcess):
                psutil.Process(nanny.pid).kill()


class _ClusterBackend(ParallelBackendBase):  # type: ignore[misc]
    """joblib's own Dask backend waits for ever when a task has killed too many workers."""

    supports_retrieve_callback = True

    def __init__(self, client: Any) -> None:
        super().__init__(nesting_level=0)
        self._client = client
        self._futures: set[Any] = set()
        self.threads = 0

    def count_threads(self) -> int:
        self.threads = sum(self._client.nthreads().values())
        return self.threads

    def effective_n_jobs(self, n_jobs: int) -> int:
        return n_jobs

    def submit(self, func: Callable[[], Any], callback: Any = None) -> Any:
        future = self._client.submit(func, pure=False)
        self._futures.add(future)
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, future: Any) -> Any:
        try:
            result = future.result()
            self.count_threads()
        finally:
            self._futures.discard(future)
            future.release()
        return result

    def abort_everything(self, ensure_ready: bool = True) -> None:
        while self._futures:
            self._futures.pop().release()
