"""From the outcomes of runs to a study's folder."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..formats.problem.writer import dump_problem
from ..results.store.lock import lock_folder
from ..results.store.writer import StudyWriter
from ..trusses.errors import printable, warn
from .errors import StudyError
from .planning import StudyPlan, version_doubts, with_environment
from .study_text import study_text
from .workers.batch import Outcome


class Store:
    """A folder that is laid out for `plan`, and that nobody else writes to."""

    def __init__(self, plan: StudyPlan, is_locked: Callable[[], bool]) -> None:
        self.plan, self.is_locked = plan, is_locked
        self._writer = StudyWriter(
            plan.folder, plan.manifest, plan.finished, _files(plan), plan.redo
        )
        self.set_aside = self._writer.set_aside

    def add(self, outcome: Outcome) -> None:
        path, before = self.plan.folder.path, self._writer.manifest
        if not self.is_locked():
            raise StudyError(
                printable(
                    f"{path}: its lock has lapsed, and another process may be writing there. "
                    "The runs stored so far are kept; run again to resume"
                )
            )
        manifest = with_environment(before, outcome.environment)
        if manifest is not before:  # a kind of worker that has not taken part yet
            for doubt in version_doubts(before, outcome.environment["software"]):
                warn(f"{path}: {doubt}")
            self._writer.set_manifest(manifest)
        if outcome.rows:
            self._writer.add(outcome.problem, outcome.rows, outcome.evaluations)


def _files(plan: StudyPlan) -> dict[Path, str]:
    """The texts that tell how the runs were made."""
    folder, study = plan.folder, plan.study
    stored = {problem.name: problem for problem in plan.manifest.problems}
    files = {folder.problem_file(stored[p.name]): dump_problem(p) for p in study.problems}
    for source, texts in {m.source: m.texts for m in study.methods if m.source}.items():
        files |= {folder.method_file(source, module): text for module, text in texts.items()}
    return files | {folder.study_file: study.text or study_text(plan)}


@contextmanager
def open_store(plan: StudyPlan) -> Iterator[Store]:
    """Lock the plan's folder, and create or extend the study there."""
    with lock_folder(plan.folder.path) as is_locked:
        plan = plan.up_to_date()
        for doubt in plan.doubts():
            warn(f"{plan.folder.path}: {doubt}")
        try:
            yield Store(plan, is_locked)
        except OSError as error:
            raise StudyError(
                printable(
                    f"{plan.folder.path}: cannot be written: {error.strerror or error}. The runs "
                    "stored so far are kept; make room on the disk or mend it, and run again to "
                    "resume"
                )
            ) from error
