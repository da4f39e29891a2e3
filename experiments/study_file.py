"""Study files: read, checked, and with their sweeps expanded. See docs/studies.md."""

import os
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from itertools import product
from math import prod
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field, ValidatorFunctionWrapHandler, WrapValidator

from ..formats.problem.reader import load_problem, plain_values
from ..formats.problem.schema import Tolerance
from ..formats.text import parse_toml, read_text
from ..formats.validation import ANY_CASE, ONE_OR_MORE, Text, TomlTable, fold_key, shown
from ..results.store.folder import LogMode, canonical_json
from ..search.driver.active_run import BUDGETS, SEEDS
from ..search.registry import MethodSpec, with_source
from ..trusses.errors import ProblemError, listing, located, printable, suggestion, warn
from ..trusses.fingerprint import doubt_of_target, fingerprint
from ..trusses.model import Problem
from .optimization import resolve_any_case

MAX_RUNS = 10_000_000
MAX_VARIANTS = 100_000

_BUNDLED = Path(__file__).parent / "studies"
_FROM_PYTHON = Path("study")  # a dict is read as a file of this name in the current folder

T = TypeVar("T", bound=Hashable)


@dataclass(frozen=True)
class StudyDefinition:
    """A run for every problem, method, budget and seed."""

    name: str
    problems: Sequence[Problem]
    methods: Sequence[MethodSpec]  # one per variant
    budgets: Sequence[int | None]
    seeds: Sequence[int]
    log: LogMode
    text: str | None = None  # of its file, if it has one
    success_tolerance: float | None = None  # replaces every problem's own
    description: str = ""

    @property
    def shape(self) -> tuple[int, int, int, int]:
        return len(self.problems), len(self.methods), len(self.budgets), len(self.seeds)


def _whole(value: object) -> object:
    """TOML reads 1e4 as a float."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _count_or_list(value: object, validate: ValidatorFunctionWrapHandler) -> Sequence[int]:
    if isinstance(value, list):
        return tuple(validate(value))
    count = _whole(value)
    if type(count) is not int or count < 1:
        raise ValueError(f"give a count of at least 1, or a list of seeds; not {shown(value)}")
    if count > MAX_RUNS:
        raise ValueError(f"{shown(value)} is more than the limit of {MAX_RUNS:,} runs in a study")
    return range(count)


def _name_or_problem(value: object, validate: ValidatorFunctionWrapHandler) -> object:
    return value if isinstance(value, Problem | dict) else validate(value)


def _as_method_table(entry: object) -> object:
    return {"name": entry} if _is_method(entry) else entry


def _is_method(entry: object) -> bool:
    return isinstance(entry, str) or callable(entry)


_Seed = Annotated[int, Field(strict=True, ge=SEEDS.least, le=SEEDS.most), BeforeValidator(_whole)]
_Budget = Annotated[
    int, Field(strict=True, ge=BUDGETS.least, le=BUDGETS.most), BeforeValidator(_whole)
]
_Problem = Annotated[Text, WrapValidator(_name_or_problem)]
_Method = Annotated[dict[str, Any], BeforeValidator(_as_method_table)]
_SOME = Field(min_length=1)


class _StudyTable(TomlTable):
    name: Annotated[Text, _SOME] | None = None
    description: Text = ""
    problems: Annotated[list[_Problem], _SOME, ONE_OR_MORE]
    seeds: Annotated[list[_Seed], _SOME, WrapValidator(_count_or_list)]
    budget: Annotated[list[_Budget], _SOME, ONE_OR_MORE] | None = None
    log: Annotated[LogMode, ANY_CASE] = "all"
    success_tolerance: Tolerance | None = None
    methods: Annotated[list[_Method], _SOME, ONE_OR_MORE]


def bundled_studies() -> list[str]:
    return sorted(path.stem for path in _BUNDLED.glob("*.toml"))


def read_study_file(source: str | os.PathLike[str] | Mapping[str, Any]) -> StudyDefinition:
    """Read a study, given its bundled name, its path or its tables, and check all that it names."""
    if isinstance(source, Mapping):
        with located(_FROM_PYTHON.name):
            settings = plain_values(source)
        return _define(settings, _FROM_PYTHON, None)
    path = _find_file(source)
    text = read_text(path)
    return _define(parse_toml(text, str(path)), path, text)


def _define(settings: Mapping[str, Any], path: Path, text: str | None) -> StudyDefinition:
    table = _StudyTable.parse(settings, str(path))
    with located(str(path)):
        seeds = table.seeds
        if not isinstance(seeds, range):
            seeds = _once(seeds, f"{path}: seeds")
        budgets = _once(table.budget or [None], f"{path}: budget")
        sweeps = [_Sweep(number, entry) for number, entry in enumerate(table.methods, start=1)]
        _check_size(len(table.problems), sum(map(len, sweeps)), len(budgets), len(seeds))
        problems, methods = _load_problems(table.problems, path), _expand(sweeps, path.parent)
    name = table.name or path.stem
    return StudyDefinition(
        name,
        problems,
        methods,
        budgets,
        seeds,
        table.log,
        text,
        table.success_tolerance,
        table.description,
    )


class _Sweep:
    """One [[methods]] table: a method, and the values that each parameter takes."""

    def __init__(self, number: int, entry: Mapping[str, Any]) -> None:
        self.place = f"method {number}"
        self.values = {key: v if isinstance(v, list) else [v] for key, v in entry.items()}
        keys = [key for key in entry if fold_key(key) == "name"]
        with located(self.place):
            if len(keys) != 1 or not _is_method(entry[keys[0]]):
                raise ProblemError('give it one name, as in name = "angel"')
            self.name = self.values.pop(keys[0])[0]
            for key, values in self.values.items():
                if fold_key(key) in ("problems", "seeds", "budget", "log", "success_tolerance"):
                    raise ProblemError(
                        f"{key} applies to the whole study; move it above the first [[methods]]"
                    )
                if not values:
                    raise ProblemError(f"{key} is an empty list; give it a value, or leave it out")

    def __len__(self) -> int:
        return min(prod(map(len, self.values.values())), 2**31 - 1)

    def expand(self, folder: Path) -> list[MethodSpec]:
        grid = product(*self.values.values())
        with located(self.place):
            return [
                resolve_any_case(self.name, dict(zip(self.values, point, strict=True)), folder)
                for point in grid
            ]


def _find_file(source: object) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise ProblemError(f"a study is a name, a path or a dict, not {type(source).__name__}")
    name, bundled = os.fsdecode(source), bundled_studies()
    # Unlike pathlib's, these functions answer for any name, however long or odd.
    path = os.path.expanduser(name)  # noqa: PTH111
    if source in bundled or (name.casefold() in bundled and not os.path.isfile(path)):  # noqa: PTH113
        return _BUNDLED / f"{name.casefold()}.toml"
    if os.path.exists(path):  # noqa: PTH110
        return Path(path)
    cure = suggestion(name, bundled) or f"; the bundled ones are {listing(bundled)}"
    raise ProblemError(printable(f"{name}: there is no such file or bundled study{cure}"))


def _once(values: Sequence[T], place: str) -> list[T]:
    counts = Counter(values)
    if repeated := [shown(value) for value, count in counts.items() if count > 1]:
        warn(f"{place} lists {listing(repeated)} more than once; each run is done once")
    return list(counts)


def _check_size(problems: int, variants: int, budgets: int, seeds: int) -> None:
    if variants > MAX_VARIANTS:
        raise ProblemError(
            f"its sweeps give more than the limit of {MAX_VARIANTS:,} variants; shorten the lists"
        )
    if (runs := problems * variants * budgets * seeds) > MAX_RUNS:
        raise ProblemError(
            f"{problems:,} problems × {variants:,} variants × {budgets:,} budgets × {seeds:,} "
            f"seeds are {runs:,} runs, and the limit is {MAX_RUNS:,}; split the study"
        )


def _load_problems(sources: Sequence[Any], path: Path) -> list[Problem]:
    _once([source for source in sources if isinstance(source, str)], f"{path}: problems")
    problems: dict[str, tuple[str, Problem]] = {}
    for number, source in enumerate(sources, start=1):
        label = source if isinstance(source, str) else f"problem {number}"
        with nullcontext() if isinstance(source, str) else located(label):
            problem = load_problem(source, folder=path.parent)
        if doubt := doubt_of_target(problem):
            warn(doubt)
            problem = replace(problem, best_known=None)
        first_label, first = problems.setdefault(problem.name, (label, problem))
        if fingerprint(first) != fingerprint(problem):
            raise ProblemError(
                f'problems: {first_label} and {label} are both named "{problem.name}", '
                "and results are stored by name; change the name in one of them"
            )
    return [problem for _, problem in problems.values()]


def _expand(sweeps: Sequence[_Sweep], folder: Path) -> list[MethodSpec]:
    """Each variant once, since grids may overlap."""
    variants: dict[tuple[str, str], MethodSpec] = {}
    given: dict[str, object] = {}
    for sweep in sweeps:
        methods = with_source(sweep.expand(folder))
        name = methods[0].name
        if callable(sweep.name) and given.setdefault(name, sweep.name) is not sweep.name:
            raise ProblemError(
                f"{sweep.place}: two different methods are named {name}, and results are stored "
                "by name; give each a name of its own, or make the difference a parameter"
            )
        variants |= {(name, canonical_json(method.parameters)): method for method in methods}
    return [*variants.values()]
