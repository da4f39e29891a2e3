"""An input file as keywords, each with its parameters and data lines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ....trusses.errors import ProblemError
from ..decks import Deck, Fields, Line
from ..draft import refusal

_FIELD = re.compile(r'((?:"[^"]*+"|[^,])*+),')
_MOST_KEYWORD_LINES = 20


@dataclass
class Keyword:
    name: str  # as `plain` gives it
    place: str  # ends in the keyword as it was written
    parameters: dict[str, str]
    lines: list[Line] = field(default_factory=list)

    @property
    def rows(self) -> list[Fields]:
        label = self.place.rpartition(": ")[2]
        rows = (Fields(f"{line.place}: {label}", _fields(line.text)) for line in self.lines)
        return [row for row in rows if row.fields]

    def word(self, parameter: str, default: str = "") -> str:
        return plain(self.parameters.get(parameter, default))

    def need(self, parameter: str) -> str:
        if not self.word(parameter):
            raise refusal(self.place, f"{parameter}= is missing; add it")
        return self.word(parameter)

    def allow(self, *parameters: str) -> None:
        """Refuse all other parameters. One given as NAME=VALUE may have that value only."""
        for name, value in self.parameters.items():
            if name not in parameters and f"{name}={plain(value)}" not in parameters:
                setting = f"{name}={value}" if value else name
                raise refusal(
                    self.place, f"{setting[:60]} is not supported; model the same without it"
                )

    def unsupported(self) -> ProblemError:
        return ProblemError(
            f"{refusal(self.place, 'this is not supported here')}; a truss has elastic bars "
            "(T2D2, T3D2), fixed supports, forces and gravity, so replace or remove the rest"
        )


def plain(name: str) -> str:
    """Neither blanks nor letter case count in a name."""
    return "".join(name.split()).replace('"', "").upper()


def read_keywords(path: Path) -> list[Keyword]:
    deck = Deck(path)
    keywords: list[Keyword] = []
    for entry in _entries(deck, deck.lines()):
        if isinstance(entry, Keyword):
            keywords.append(entry)
        elif keywords:
            keywords[-1].lines.append(entry)
        else:
            raise refusal(entry.place, "data come before any keyword; start a comment with **")
    return keywords


def _entries(deck: Deck, lines: Iterator[Line]) -> Iterator[Keyword | Line]:
    """Keywords and data lines, with those of included files in place."""
    lines = (line for line in lines if not line.text.lstrip().startswith("**"))
    line = next(lines, None)
    while line:
        first, text, line = line, line.text.strip(), next(lines, None)
        if not text.startswith("*"):
            yield first
            continue
        for _ in range(_MOST_KEYWORD_LINES):
            if not (text.endswith(",") and line and _holds_parameters(line.text)):
                break
            text, line = text + line.text.strip(), next(lines, None)
        name, *settings = _fields(text)
        pairs = (setting.partition("=") for setting in settings if setting)
        parameters = {plain(key): value.strip().strip('"') for key, _, value in pairs}
        keyword = Keyword(plain(name[1:]), f"{first.place}: {name[:40].upper()}", parameters)
        if keyword.name == "INCLUDE":
            keyword.need("INPUT")
        else:
            yield keyword
        if "INPUT" in parameters:
            yield from _entries(deck, deck.include(first, parameters.pop("INPUT")))


def _holds_parameters(text: str) -> bool:
    flags = ("GENERATE", "INTERNAL", "UNSORTED", "NLGEOM", "PERTURBATION")
    return not text.lstrip().startswith("*") and ("=" in text or plain(text).startswith(flags))


def _fields(text: str) -> list[str]:
    parts = _FIELD.findall(f"{text},") if '"' in text else text.split(",")
    fields = [part.strip() for part in parts]
    while fields and not fields[-1]:
        fields.pop()
    return fields
