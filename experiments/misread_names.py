"""Folders may hold names from a file in another code page that was read as Windows-1252."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from ..results.store.folder import Manifest
from ..trusses.errors import warn
from .definition import StudyDefinition

_CODE_PAGES = (
    *("cp1251", "koi8-u", "cp866", "iso8859-5"),  # Cyrillic
    *("gb18030", "cp950", "cp932", "euc-jp", "cp949"),  # Chinese, Japanese and Korean
    *("cp1253", "iso8859-7", "cp1255", "cp1256", "iso8859-6", "cp874"),  # Greek to Thai
)


def misreadings(name: str) -> Iterator[str]:
    for code_page in () if name.isascii() else _CODE_PAGES:
        with suppress(UnicodeError):
            yield name.encode(code_page).decode("cp1252")


def with_stored_names(study: StudyDefinition, stored: Manifest, place: str) -> StudyDefinition:
    """A run's id rests on its problem's name, so under the right name it would be done again."""
    names = {problem.name for problem in stored.problems}
    unclaimed = names - {problem.name for problem in study.problems}
    problems, own_budgets = list(study.problems), dict(study.own_budgets)
    for at, problem in enumerate(problems):
        misread = (name for name in misreadings(problem.name) if name in unclaimed)
        if problem.name not in names and (name := next(misread, None)):
            warn(
                f'{place}: the problem "{problem.name}" is stored as "{name}", as its file was '
                "then read as Windows-1252. It keeps that name here; for the right one, write to "
                "another folder"
            )
            problems[at] = replace(problem, name=name)
            if problem.name in own_budgets:
                own_budgets[name] = own_budgets.pop(problem.name)
    return replace(study, problems=problems, own_budgets=own_budgets)
