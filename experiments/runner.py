"""A study's way: read its file, plan, run what is missing, and write."""

import os
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..trusses.errors import warn
from .dispatch import Backend, Dispatcher, open_workers
from .errors import StudyError
from .planning import Redo, StudyPlan, plan_study
from .progress_bar import ProgressBar
from .storing import open_store
from .study_file import read_study_file

if TYPE_CHECKING:
    from ..results.study import Study


def run_study(
    study: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    backend: Backend = "processes",
    scheduler: str | None = None,
    progress: bool = True,
    redo: Redo = (),
) -> "Study":
    """Do the runs of a study file, or of a bundled study, that the folder `out` does not yet hold.

    A dict holds a study file's settings; its problems may also be `Problem`s or dicts, and its
    methods classes or functions.

    `out` defaults to out/<name>, and `jobs` to every core. With `backend="dask"` the runs go to
    the cluster at `scheduler`, or else to a local one. Raises `ProblemError` for bad input, before
    any work, and `StudyError` if runs are still missing at the end.

    `redo` lists methods whose runs are all done again, as after an edit. Their stored runs move to
    a study folder of their own, under superseded/ in `out`.
    """
    plan = plan_study(read_study_file(study), out, redo)
    complete(plan, jobs, backend, scheduler, progress)
    return read_and_warn(plan.folder.path)


def complete(
    plan: StudyPlan, jobs: int | None, backend: Backend, scheduler: str | None, progress: bool
) -> None:
    """Do the plan's missing runs, and store them."""
    try:
        with (
            ProgressBar("analyses", quiet=not progress) as bar,
            open_workers(plan, backend, scheduler, jobs, bar) as workers,
            open_store(plan) as store,  # nothing is written before this, not even the lock
            closing(Dispatcher(store.plan, bar, store.withdraw).run(workers)) as outcomes,
        ):
            if store.set_aside:
                bar.say(f"the runs that are done again are kept in {store.set_aside}")
            for outcome in outcomes:
                store.add(outcome)
    except StudyError as error:
        if error.folder:
            read_and_warn(error.folder)
        raise


def read_and_warn(folder: Path) -> "Study":
    from ..results.report.verdict import mixed_versions
    from ..results.study import read_study

    study = read_study(folder)
    for sentence in mixed_versions(study):
        warn(f"{folder}: {sentence}")
    return study
