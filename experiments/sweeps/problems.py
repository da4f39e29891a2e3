"""One [[problems]] table: a problem for each combination of its changes to a source."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, TypeGuard

from pydantic import Field

from ...formats.problem.reader import load_problem, problem_from_table, read_tables
from ...formats.validation import ONE_OR_MORE, Positive, TomlTable, fold_key, shown, unquoted
from ...results.store.folder import canonical_json
from ...search.parameters import canonical, plain_value
from ...trusses.errors import ProblemError, located, warn
from ...trusses.fingerprint import doubt_of_target, fingerprint, with_target
from ...trusses.model import AXES, Problem
from ..definition import Origin
from ..labels import with_values
from .fields import SOME, Budgets, Grid


class _ProblemEntry(TomlTable):
    source: Any
    budget: Budgets | None = None
    load_scale: Annotated[list[Positive], SOME, ONE_OR_MORE] | None = None
    set: dict[str, Any] = Field(default_factory=dict)


def is_sweep(entry: object) -> TypeGuard[dict[str, Any]]:
    """As against the tables of a problem file, which have no `source`."""
    return isinstance(entry, dict) and any(fold_key(key) == "source" for key in entry)


class ProblemSweep:
    def __init__(self, entry: Mapping[str, Any], place: str) -> None:
        table = _ProblemEntry.parse(entry, place)
        self._source, self.budgets = table.source, table.budget
        with located(place):
            self._paths, values = {}, {}
            for path, value in sorted(_leaves(table.set), key=lambda leaf: _key(leaf[0])):
                if (key := _key(path)) in values:
                    raise ProblemError(f"set has {key} twice; keep one")
                if key in ("load_scale", "budget"):
                    raise ProblemError(f"{key} is no key of a problem file; put it beside source")
                self._paths[key], values[key] = path, plain_value(f"set.{key}", value)
            self._name = values.pop("name", None)
            if self._name is not None and not (isinstance(self._name, str) and self._name.strip()):
                raise ProblemError(f"set.name must be text in quotes, not {shown(self._name)}")
            scales = {"load_scale": table.load_scale} if table.load_scale else {}
            self._grid = Grid(scales | values)
        # A name of the user's stands for all that is the same throughout the entry.
        self._named = [*scales, *values]
        if self._name:
            written = {fold_key(key): value for key, value in entry.items()} | values
            self._named = [key for key in self._named if isinstance(written[key], list)]
        self.size = self._grid.size

    def expand(self, folder: Path, place: str) -> list[tuple[Problem, Origin | None]]:
        """The source is looked for in `folder`. `place` is for warnings."""
        original = load_problem(self._source, folder=folder)
        base = self._name.strip() if self._name else original.name
        if not self._grid.values:
            return [(replace(original, name=base) if self._name else original, None)]
        tables, _, beside = read_tables(self._source, folder)
        bare = {key: value for key, value in tables.items() if not _is_target(key)}
        has_target = original.best_known and not doubt_of_target(original)
        found: list[tuple[Problem, Origin | None]] = []
        names: dict[str, str] = {}  # by mechanics
        for point in self._grid:
            swept = {key: unquoted(value) for key, value in point.items()}
            name = with_values(base, {key: canonical(swept[key]) for key in self._named})
            changed = partial(self._changed, name=name, folder=beside)
            # Another truss may not even have the design of the best known weight.
            untargeted = {key: v for key, v in point.items() if not _is_target(key)}
            problem = changed(bare, untargeted)
            if (mechanics := fingerprint(problem)) == fingerprint(original) and has_target:
                problem = changed(tables, point)
            elif untargeted != point:
                problem = changed(bare, point)
            if (twin := names.setdefault(canonical_json(mechanics), name)) != name:
                warn(f'{place}: "{twin}" and "{name}" have the same mechanics')
            found.append((problem, Origin(base, swept)))
        return found

    def _changed(
        self, tables: dict[str, Any], point: dict[str, Any], name: str, folder: Path
    ) -> Problem:
        tables = deepcopy(tables)
        _put(tables, ["name"], name)
        for key, value in point.items():
            if key in self._paths:
                with located(f"set.{key}"):
                    _put(tables, self._paths[key], value)
        problem = problem_from_table(tables, name, folder=folder)
        return (
            _with_loads_scaled(problem, point["load_scale"]) if "load_scale" in point else problem
        )


def _is_target(key: str) -> bool:
    return fold_key(key).partition(".")[0] == "best_known"


def _leaves(table: Mapping[str, Any]) -> Iterator[tuple[list[str], Any]]:
    """`set."a.b" = 1` and `set.a.b = 1` are the same."""
    for key, value in table.items():
        if isinstance(value, dict) and value:
            yield from (([*key.split("."), *path], leaf) for path, leaf in _leaves(value))
        else:
            yield key.split("."), value


def _key(path: list[str]) -> str:
    return ".".join(map(fold_key, path))


def _put(holder: Any, path: list[str], value: Any) -> None:
    """Missing tables are made; whether a file may hold them is for its reader to say."""
    step, *further = path
    if isinstance(holder, dict):
        alike = (key for key in holder if fold_key(key) == fold_key(step))
        place: str | int | None = step if step in holder else next(alike, step)
        holder.setdefault(place, {})
    elif not isinstance(holder, list):
        raise ProblemError(f'there is no "{step}" in {shown(holder)}, which is no table')
    elif (place := _place_in(holder, step)) is None:
        for table in holder:
            _put(table, path, value)
        return
    if further:
        _put(holder[place], further, value)
    else:
        holder[place] = deepcopy(value)


def _place_in(entries: list[Any], step: str) -> int | None:
    """By number from 1, by name or by axis. None if the step is a key for every table."""
    are_tables = bool(entries) and all(isinstance(entry, dict) for entry in entries)
    names = [_name_of(entry) for entry in entries] if are_tables else [*AXES[: len(entries)]]
    numbers = [str(number) for number in range(1, len(entries) + 1)]
    for known in (numbers, names):
        if fold_key(step) in known:
            return known.index(fold_key(step))
    if are_tables and not step.isdecimal():
        return None
    raise ProblemError(f'there is no entry "{step}"; the list has 1 to {len(entries):,}')


def _name_of(table: Mapping[str, Any]) -> str | None:
    return next((fold_key(value) for key, value in table.items() if fold_key(key) == "name"), None)


def _with_loads_scaled(problem: Problem, factor: float) -> Problem:
    if not problem.load_cases:
        raise ProblemError(f"load_scale: {problem.name} has no loads to scale")
    cases = tuple(
        replace(case, loads=factor * case.loads, self_weight=factor * case.self_weight)
        for case in problem.load_cases
    )
    scaled = load_problem(replace(problem, load_cases=cases))
    return with_target(scaled, scaled.best_known) if scaled.best_known else scaled
