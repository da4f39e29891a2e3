"""The design that `--from` names: one that was printed as JSON, or the best of a study.

It is found again by its areas, sections and shape, since an index means something else as soon
as a catalog changes.
"""

import json
import os
from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel, StrictFloat, ValidationError

from ...formats.design_text import section_names
from ...formats.destinations import user_path
from ...formats.text import read_text
from ...trusses.errors import ProblemError, listing, located
from ...trusses.model import Catalog, Problem
from ...trusses.sections import find_design
from ..printing import say

_CURE = "give a file with what `optimize --json` printed, or a study's folder"


class _Stored(BaseModel):
    """The keys of `optimize --json` that tell the design."""

    areas: list[StrictFloat]
    shape: list[StrictFloat] = []
    sections: list[str | None] | None = None
    design: list[StrictFloat] = []
    problem: str | None = None


def stored_design(problem: Problem, source: str, variant: str | None = None) -> tuple[float, ...]:
    path = user_path(source)
    with located("--from"):
        if os.path.isdir(path):  # noqa: PTH112
            stored = _best_of_study(path, problem.name, variant)
        else:
            stored = _printed(path)
            if variant is not None:
                raise ProblemError(f"{path} holds one design; leave --variant out")
        other = stored.problem not in (None, problem.name)
        with located(f'{path}, a design of "{stored.problem}"' if other else str(path)):
            design = _found_again(problem, stored)
    if other:
        say(f'taking a design of "{stored.problem}" for "{problem.name}"', stderr=True)
    return design


def _printed(file: Path) -> _Stored:
    text = read_text(file)
    with located(str(file)):
        try:
            return _Stored.model_validate(json.loads(text))
        except ValidationError as error:
            key = next(iter(error.errors()[0]["loc"]), "areas")
            raise ProblemError(f'it has no valid "{key}"; {_CURE}') from None
        except (ValueError, RecursionError):
            raise ProblemError(f"this is not one JSON object; {_CURE}") from None


def _best_of_study(folder: Path, name: str, variant: str | None) -> _Stored:
    from ...results.study_data import StudyData

    study = StudyData(folder)
    if name not in (names := [stored.name for stored in study.manifest.problems]):
        if len(names) > 1:
            raise ProblemError(f'{folder} has no problem "{name}"; it has {listing(names)}')
        name = names[0]
    problem, design = study.problems[name], study.best_design(name, variant)
    values = problem.variables.values(design).tolist()
    return _Stored(
        areas=values[: problem.group_count],
        shape=values[problem.group_count :],
        sections=section_names(problem, design),
        design=design.tolist(),
        problem=name,
    )


def _found_again(problem: Problem, stored: _Stored) -> tuple[float, ...]:
    names = dict(enumerate(stored.sections or []))
    with suppress(ProblemError):  # the row tells unnamed sections of one area apart
        row = problem.variables.check_one(stored.design)
        own = enumerate(section_names(problem, row))
        same_names = all(names.get(group) in (None, name) for group, name in own)
        if same_names and problem.variables.values(row).tolist() == stored.areas + stored.shape:
            return tuple(row.tolist())

    sections: list[float | str] = list(stored.areas)
    for group, area in enumerate(stored.areas[: problem.group_count]):
        catalog, name = problem.catalog_of(group), names.get(group)
        if name and isinstance(catalog, Catalog):
            listed = zip(catalog.names or (), catalog.areas, strict=False)
            sections[group] = name if (name, area) in listed else area
    return find_design(problem, sections, stored.shape)
