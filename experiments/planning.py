"""From a study's definition, and what its folder already holds, to a plan. It writes nothing."""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..results.store.folder import (
    Environment,
    Manifest,
    Plan,
    StoredProblem,
    StudyFolder,
    Variant,
    folder_name,
)
from ..results.store.parts import runs_of
from ..results.store.writer import finished_runs, stored_manifest
from ..search.registry import Definition, name_of
from ..trusses.errors import ProblemError, listing, located, printable, suggestion
from ..trusses.fingerprint import changed_parts
from ..trusses.model import Integers
from .definition import StudyDefinition
from .environment import REVISION, describe_environment
from .labels import labelled
from .misread_names import misreadings, with_stored_names

Redo = Iterable[str | Definition] | str | Definition

_CURE = "restore it, or write to another folder"
_PEER_LIBRARIES = {"pymoo:": "pymoo", "pymoo:cmaes": "cma", "niapy:": "NiaPy", "slsqp": "SciPy"}


@dataclass(frozen=True, eq=False)
class StudyPlan:
    """What a folder holds, and what it takes to complete a study there."""

    study: StudyDefinition
    folder: StudyFolder
    stored: Manifest | None  # as the folder has it
    finished: Integers  # the ids of the folder's runs, ascending
    manifest: Manifest  # as the folder is to have it
    ids: Integers  # of the study's runs: by cell, then seed
    missing: Integers  # places in `ids`
    redo: frozenset[str]  # methods whose stored runs are to be moved aside

    def up_to_date(self) -> "StudyPlan":
        """This plan, unless another writer has changed the folder since it was made."""
        same_study = stored_manifest(self.folder) == self.stored
        finished = finished_runs(self.folder, _superseded(self.stored, self.redo))
        if same_study and np.array_equal(finished, self.finished):
            return self
        return plan_study(self.study, self.folder.path, self.redo)

    def doubts(self) -> list[str]:
        """Changes that may or may not alter results: only the user can tell."""
        return list(_doubts(self.stored, self.manifest, self.redo)) if self.stored else []


def plan_study(
    study: StudyDefinition, out: str | os.PathLike[str] | None, redo: Redo = ()
) -> StudyPlan:
    """Raises `ProblemError` if the study cannot go to `out`, which defaults to out/<name>."""
    _check_methods(study)
    again = _methods_to_redo(study, redo)
    folder = output_folder(study.name, out)
    stored = stored_manifest(folder)
    if stored:
        study = with_stored_names(study, stored, str(folder.path))
    superseded = _superseded(stored, again)
    manifest = _manifest(study, folder, stored, superseded)
    ids, finished = manifest.planned_run_ids().ravel(), finished_runs(folder, superseded)
    if not np.diff(np.sort(ids)).all():  # about once in 20,000 studies of a million runs
        raise ProblemError("two runs of this study have the same id by chance; use other seeds")
    missing = np.flatnonzero(~np.isin(ids, finished))
    return StudyPlan(study, folder, stored, finished, manifest, ids, missing, again)


def with_environment(manifest: Manifest, description: dict[str, Any]) -> Manifest:
    environment = Environment(**description)
    if environment in manifest.environments:
        return manifest
    return manifest.model_copy(update={"environments": (*manifest.environments, environment)})


def _check_methods(study: StudyDefinition) -> None:
    for method in {method.name: method for method in study.methods}.values():
        for problem in study.problems:
            with located(problem.name):
                method.check_problem(problem)


def _methods_to_redo(study: StudyDefinition, redo: Redo) -> frozenset[str]:
    known = list(dict.fromkeys(method.name for method in study.methods))
    names = set()
    for given in redo if isinstance(redo, Iterable) and not isinstance(redo, str) else [redo]:
        name = name_of(given) if callable(given) else str(given).strip()
        alike = [other for other in known if other.lower() == name.lower()]
        if name not in known and len(alike) != 1:
            cure = suggestion(name, known) or f"; it has {listing(known)}"
            raise ProblemError(printable(f'redo: the study has no method "{name}"{cure}'))
        names.add(name if name in known else alike[0])
    return frozenset(names)


def _superseded(stored: Manifest | None, redo: Collection[str]) -> set[str]:
    """The methods whose stored runs do not count. An earlier redo may have been killed."""
    return {*redo, *(stored.superseded if stored else ())}


def output_folder(name: str, out: str | os.PathLike[str] | None) -> StudyFolder:
    if out is None:
        folders = [StudyFolder(Path("out", folder_name(n))) for n in (name, *misreadings(name))]
        return next((f for f in folders if os.path.exists(f.manifest)), folders[0])  # noqa: PTH110
    if not isinstance(out, str | os.PathLike) or not os.fspath(out):
        raise ProblemError(f"out must be the path of a folder, not {out!r}")
    return StudyFolder(Path(os.path.expanduser(out)))  # noqa: PTH111 (it never raises)


def _manifest(
    study: StudyDefinition, folder: StudyFolder, stored: Manifest | None, superseded: set[str]
) -> Manifest:
    with located(str(folder.path)) if stored else nullcontext():
        variants = _variants(study, stored.variants if stored else ())
    names = tuple(problem.name for problem in study.problems)
    earlier = stored.plan.own_budgets if stored else {}
    own_budgets = {name: budgets for name, budgets in earlier.items() if name not in names}
    manifest = Manifest(
        revision=REVISION,
        name=study.name,
        log=study.log,
        success_tolerance=study.success_tolerance,
        problems=_problems(study, stored.problems if stored else ()),
        variants=variants,
        plan=Plan(
            problems=names,
            variants=tuple(variant.label for variant in variants[: len(study.methods)]),
            budgets=tuple(study.budgets),
            seeds=study.seeds,
            own_budgets=own_budgets | {name: (*own,) for name, own in study.own_budgets.items()},
        ),
        environments=stored.environments if stored else (),
    )
    if stored:
        with located(str(folder.path)):
            _check_same_study(manifest, stored)
            _check_revisions(study, stored, folder, superseded)
            _check_problems(study, stored)
    return with_environment(manifest, describe_environment())


def _check_same_study(study: Manifest, stored: Manifest) -> None:
    if stored.name not in (study.name, *misreadings(study.name)) and not study.covers(stored):
        raise ProblemError(
            f'holds the study "{stored.name}", and this one is "{study.name}"; give another folder'
        )
    if stored.revision != REVISION:
        release = stored.environments[0].software.get("angeltruss", "")
        raise ProblemError(
            f"its runs come from angeltruss {release}, whose analysis gave other "
            f"results (revision {stored.revision}, now {REVISION}); resume with that release, "
            "or write to another folder"
        )
    if stored.log != study.log:
        raise ProblemError(
            f'its runs were stored with log = "{stored.log}", and the study now has '
            f'log = "{study.log}"; {_CURE}'
        )


def _check_revisions(
    study: StudyDefinition, stored: Manifest, folder: StudyFolder, superseded: set[str]
) -> None:
    """A method that the study no longer asks for gains no runs, so its own may stay."""
    now = {method.name: method.revision for method in study.methods}
    before = {v.method: v.revision for v in stored.variants}
    changed = {name for name in now if before.get(name, now[name]) != now[name]}
    if held := [name for name in sorted(changed - superseded) if len(runs_of(folder.runs, [name]))]:
        methods = listing(f"{name} (revision {before[name]}, now {now[name]})" for name in held)
        raise ProblemError(
            f"it holds runs of {methods}, and the same seeds now give other results; do them "
            f"again with {' '.join(f'--redo {name}' for name in held)}, write to another folder, "
            f"take {listing(held)} out of the study, or resume with the code that made the runs"
        )


def _check_problems(study: StudyDefinition, stored: Manifest) -> None:
    entries = {entry.name: entry for entry in stored.problems}
    for problem in study.problems:
        entry = entries.get(problem.name)
        if entry and (changed := changed_parts(entry.fingerprint, problem)):
            raise ProblemError(
                f'the problem "{problem.name}" has changed since its runs were stored: it differs '
                f"in {listing(changed)} from problems/{entry.folder}.toml; {_CURE}"
            )


def _problems(study: StudyDefinition, stored: Sequence[StoredProblem]) -> tuple[StoredProblem, ...]:
    earlier = {entry.name: entry for entry in stored}
    taken = [entry.folder for entry in stored]
    entries = []
    for problem in study.problems:
        entry = earlier.pop(problem.name, None)
        if entry is None:
            taken.append(folder_name(problem.name, taken))
            entry = StoredProblem.of(problem, taken[-1])
        origin = study.origins.get(problem.name)
        entries.append(entry.model_copy(update=origin._asdict()) if origin else entry)
    return (*entries, *earlier.values())


def _variants(study: StudyDefinition, stored: Sequence[Variant]) -> tuple[Variant, ...]:
    """The study's variants and then the folder's others, each labelled by what sets it apart."""
    earlier = {variant.identity: variant for variant in stored}
    variants = []
    for variant in study.variants():
        old = earlier.pop(variant.identity, variant)
        kept = {"assumed_source": old.assumed_source, "sampled": variant.sampled or old.sampled}
        variants.append(variant.model_copy(update=kept))
    revisions = {method.name: method.revision for method in study.methods}
    for old in earlier.values():
        variants.append(
            old.model_copy(update={"revision": revisions.get(old.method, old.revision)})
        )
    return labelled(variants, firm=len(study.methods))


def _doubts(stored: Manifest, manifest: Manifest, redo: frozenset[str]) -> Iterator[str]:
    sources = {variant.identity: variant.source for variant in stored.variants if variant.source}
    edited = {v.method for v in manifest.variants if sources.get(v.identity, v.source) != v.source}
    for method in sorted(edited - _superseded(stored, redo)):
        yield (
            f"the code of {method} has changed, and its stored runs are kept; "
            f"if it now gives other results, do them again with --redo {method}"
        )
    yield from version_doubts(stored, describe_environment()["software"])


def version_doubts(stored: Manifest, software: Mapping[str, str]) -> Iterator[str]:
    """Libraries that shape runs, in a version that the study has not met."""
    libraries = [("NumPy", 2, "random streams")]  # and how many parts of the version matter
    for prefix, library in _PEER_LIBRARIES.items():
        if any(variant.method.startswith(prefix) for variant in stored.variants):
            libraries.append((library, 3, "operators"))
    for library, parts, subject in libraries:
        now = software.get(library.lower())
        versions = (
            environment.software.get(library.lower()) for environment in stored.environments
        )
        before = list(dict.fromkeys(filter(None, versions)))
        if now and before and now.split(".")[:parts] not in [v.split(".")[:parts] for v in before]:
            yield (
                f"its runs used {library} {listing(before)}, and new ones use {now}, whose "
                f"{subject} may differ; repeat each run with the version that made it"
            )
