"""From a study's definition, and what its folder already holds, to a plan. It writes nothing."""

import json
import os
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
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
    canonical_json,
    folder_name,
)
from ..results.store.parts import runs_of
from ..results.store.writer import finished_runs, stored_manifest
from ..search.registry import Definition, MethodSpec, name_of
from ..trusses.errors import ProblemError, listing, located, printable, suggestion
from ..trusses.fingerprint import changed_parts
from ..trusses.model import Integers, Problem
from .environment import REVISION, describe_environment
from .misread_names import misreadings, with_stored_names
from .study_file import StudyDefinition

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
    ids: Integers  # of the study's runs: by problem, then variant, budget and seed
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
    folder = _output_folder(study, out)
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
                method.check_problem(problem.variables)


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


def _output_folder(study: StudyDefinition, out: str | os.PathLike[str] | None) -> StudyFolder:
    if out is None:
        names = (study.name, *misreadings(study.name))
        folders = [StudyFolder(Path("out", folder_name(name))) for name in names]
        return next((f for f in folders if os.path.exists(f.manifest)), folders[0])  # noqa: PTH110
    if not isinstance(out, str | os.PathLike) or not os.fspath(out):
        raise ProblemError(f"out must be the path of a folder, not {out!r}")
    return StudyFolder(Path(os.path.expanduser(out)))  # noqa: PTH111 (it never raises)


def _manifest(
    study: StudyDefinition, folder: StudyFolder, stored: Manifest | None, superseded: set[str]
) -> Manifest:
    variants = _variants(study.methods, stored.variants if stored else ())
    with located(str(folder.path)):
        if stored:
            _check_same_study(study, stored)
            _check_revisions(study, stored, folder, superseded)
        problems = _problems(study.problems, stored.problems if stored else ())
    manifest = Manifest(
        revision=REVISION,
        name=study.name,
        log=study.log,
        success_tolerance=study.success_tolerance,
        problems=problems,
        variants=variants,
        plan=Plan(
            problems=tuple(problem.name for problem in study.problems),
            variants=tuple(variant.label for variant in variants[: len(study.methods)]),
            budgets=tuple(study.budgets),
            seeds=study.seeds,
        ),
        environments=stored.environments if stored else (),
    )
    return with_environment(manifest, describe_environment())


def _check_same_study(study: StudyDefinition, stored: Manifest) -> None:
    if stored.name not in (study.name, *misreadings(study.name)) and not _extends(study, stored):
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


def _extends(study: StudyDefinition, stored: Manifest) -> bool:
    """Whether the study asks for every run that the stored one does."""
    plan = stored.plan
    variants = {_identity(v) for v in stored.variants if v.label in plan.variants}
    return (
        set(plan.problems) <= {problem.name for problem in study.problems}
        and variants <= {_identity(_variant(method)) for method in study.methods}
        and set(plan.budgets) <= set(study.budgets)
        and all(seed in study.seeds for seed in plan.seeds)
    )


def _problems(
    problems: Sequence[Problem], stored: Sequence[StoredProblem]
) -> tuple[StoredProblem, ...]:
    earlier = {entry.name: entry for entry in stored}
    taken = [entry.folder for entry in stored]
    entries = []
    for problem in problems:
        entry = earlier.pop(problem.name, None)
        if entry is None:
            taken.append(folder_name(problem.name, taken))
            entry = StoredProblem.of(problem, taken[-1])
        if changed := changed_parts(entry.fingerprint, problem):
            raise ProblemError(
                f'the problem "{problem.name}" has changed since its runs were stored: it differs '
                f"in {listing(changed)} from problems/{entry.folder}.toml; {_CURE}"
            )
        entries.append(entry)
    return (*entries, *earlier.values())


def _variants(methods: Sequence[MethodSpec], stored: Sequence[Variant]) -> tuple[Variant, ...]:
    """The study's variants and then the folder's others, each labelled by what sets it apart."""
    variants: dict[tuple[str, str], Variant] = {}
    for variant in [*map(_variant, methods), *stored]:
        variants.setdefault(_identity(variant), variant)

    siblings = defaultdict(list)
    for variant in variants.values():
        siblings[variant.method].append(variant.parameters)
    swept = {method: _differing(parameters) for method, parameters in siblings.items()}
    revisions = {method.name: method.revision for method in methods}
    assumed = {_identity(variant): variant.assumed_source for variant in stored}
    return tuple(
        _labelled(variant, swept[variant.method]).model_copy(
            update={
                "revision": revisions.get(variant.method, variant.revision),
                "assumed_source": assumed.get(_identity(variant)),
            }
        )
        for variant in variants.values()
    )


def _variant(method: MethodSpec) -> Variant:
    name, parameters, source = method.name, method.parameters, method.source
    return Variant(label=name, method=name, parameters=parameters, swept={}, source=source)


def _identity(variant: Variant) -> tuple[str, str]:
    return variant.method, canonical_json(variant.parameters)


def _differing(tables: Sequence[dict[str, Any]]) -> set[str]:
    """The keys whose values are not the same in all tables."""
    spellings = [{(key, _spelt(value)) for key, value in table.items()} for table in tables]
    return {key for key, _ in set.union(*spellings) - set.intersection(*spellings)}


def _labelled(variant: Variant, keys: set[str]) -> Variant:
    swept = {key: value for key, value in variant.parameters.items() if key in keys}
    label = " ".join([variant.method, *(f"{key}={_spelt(value)}" for key, value in swept.items())])
    return variant.model_copy(update={"label": label, "swept": swept})


def _spelt(value: Any) -> str:
    """A value as JSON, but a plain word without its quotes."""
    if isinstance(value, str) and value.isidentifier() and value not in ("true", "false", "null"):
        return value
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), sort_keys=True)


def _doubts(stored: Manifest, manifest: Manifest, redo: frozenset[str]) -> Iterator[str]:
    sources = {_identity(variant): variant.source for variant in stored.variants if variant.source}
    edited = {
        v.method for v in manifest.variants if sources.get(_identity(v), v.source) != v.source
    }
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
