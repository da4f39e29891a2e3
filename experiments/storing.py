"""From the outcomes of runs to a study's folder."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..formats.problem.writer import dump_problem
from ..results.store.folder import StudyFolder
from ..results.store.lock import lock_folder
from ..results.store.schema import encode
from ..results.store.writer import StudyWriter
from ..search.registry import MethodSpec, with_source
from ..search.run import Run
from ..trusses.errors import warn
from ..trusses.model import Integers, Problem
from .definition import StudyDefinition
from .environment import describe_environment
from .errors import StudyError
from .planning import StudyPlan, version_doubts, with_environment
from .study_text import study_text
from .workers.batch import Outcome, Task, log_table, run_row


class Store:
    """A folder that is laid out for `plan`, and that nobody else writes to."""

    def __init__(self, plan: StudyPlan, is_locked: Callable[[], bool]) -> None:
        self.plan, self.is_locked = plan, is_locked
        self._writer = StudyWriter(
            plan.folder, plan.manifest, plan.finished, _files(plan), plan.redo
        )
        self.set_aside = self._writer.set_aside

    def add(self, outcome: Outcome) -> None:
        self._check_lock()
        path, before = self.plan.folder.path, self._writer.manifest
        manifest = with_environment(before, outcome.environment)
        if manifest is not before:  # a kind of worker that has not taken part yet
            for doubt in version_doubts(before, outcome.environment["software"]):
                warn(f"{path}: {doubt}")
            self._writer.set_manifest(manifest)
        if outcome.rows:
            self._writer.add(outcome.problem, outcome.rows, outcome.evaluations)

    def withdraw(self, run_ids: Integers) -> None:
        self._check_lock()
        self._writer.remove(run_ids)

    def _check_lock(self) -> None:
        if not self.is_locked():
            raise StudyError(
                f"{self.plan.folder.path}: its lock has lapsed, and another process may be "
                "writing there. The runs stored so far are kept; run again to resume"
            )


@contextmanager
def open_store(plan: StudyPlan) -> Iterator[Store]:
    """Lock the plan's folder, and create or extend the study there."""
    with lock_folder(plan.folder.path) as is_locked:
        plan = plan.up_to_date()
        for doubt in plan.doubts():
            warn(f"{plan.folder.path}: {doubt}")
        with writing_to(plan.folder):
            yield Store(plan, is_locked)


@contextmanager
def writing_to(folder: StudyFolder) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StudyError(
            f"{folder.path}: cannot be written: {error.strerror or error}. The runs stored so far "
            "are kept; make room on the disk or mend it, and run again to resume"
        ) from error


def study_of_one(
    problem: Problem, method: MethodSpec, seed: int, budget: int | None
) -> StudyDefinition:
    """All have one name, so that single runs can gather in one folder."""
    budget = method.default_budget_for(problem.variables) if budget is None else budget
    return StudyDefinition("optimize", [problem], with_source([method]), [budget], [seed], "all")


def store_run(plan: StudyPlan, run: Run) -> None:
    """That of a `study_of_one`, unless the folder has it."""
    with open_store(plan) as store:
        if len(store.plan.missing):
            study, [label] = store.plan.study, store.plan.manifest.plan.variants
            [problem], [method], [budget] = study.problems, study.methods, study.budgets
            task = Task(int(store.plan.ids[0]), method, label, budget, run.seed)
            rows, log = [run_row(problem, task, run)], encode(log_table(problem, task, run))
            store.add(Outcome(0, problem.name, rows, [], log, run.seconds, describe_environment()))


def _files(plan: StudyPlan) -> dict[Path, str]:
    """The texts that tell how the runs were made."""
    folder, study = plan.folder, plan.study
    stored = {problem.name: problem for problem in plan.manifest.problems}
    files = {folder.problem_file(stored[p.name]): dump_problem(p) for p in study.problems}
    for source, texts in {m.source: m.texts for m in study.methods if m.source}.items():
        files |= {folder.method_file(source, module): text for module, text in texts.items()}
    return files | {folder.study_file: study.text or study_text(plan.manifest, study.description)}
