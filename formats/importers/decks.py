"""What solvers' input files share: numbered lines, includes and Fortran's numbers."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...trusses.model import LARGEST, Floats
from ..text import MAX_FILE_BYTES, read_text
from ..validation import shown
from .draft import refusal

MAX_LINES = 1_000_000
MAX_INCLUDES = 1_000
MAX_DEPTH = 20

_REAL = re.compile(r"([-+]?(?:\d++\.?\d*+|\.\d++))(?:[ED]([-+]?\d++)|([-+]\d++))?", re.I | re.A)


class Line(NamedTuple):
    file: Path
    number: int
    text: str

    @property
    def place(self) -> str:
        return f"{self.file}: line {self.number}"


@dataclass
class Fields:
    """The values of one entry, from 0."""

    place: str
    fields: list[str]

    def text(self, index: int) -> str:
        return self.fields[index] if index < len(self.fields) else ""

    def whole(self, index: int, default: int | None = None) -> int:
        text = self.text(index)
        return default if not text and default is not None else whole(self._at(index), text)

    def real(self, index: int, default: float | None = 0.0) -> float:
        text = self.text(index)
        return default if not text and default is not None else real(self._at(index), text)

    def vector(self, index: int) -> Floats:
        return np.array([self.real(index + axis) for axis in range(3)])

    def check_length(self, most: int) -> None:
        if len(self.fields) > most:
            raise refusal(
                self.place, f"there are {len(self.fields)} values, where at most {most} belong"
            )

    def _at(self, index: int) -> str:
        return self.place


class Deck:
    """A model's file and those that it includes, which count towards one limit of size."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._open = [os.path.realpath(path)]
        self._letters = self._lines = self._includes = 0

    def lines(self) -> Iterator[Line]:
        return self._read(self.path)

    def include(self, line: Line, name: str) -> Iterator[Line]:
        """The lines of the file that `line` names. It counts as open until they are used up."""
        path = self._find(line, name)
        self._includes += 1
        if (real := os.path.realpath(path)) in self._open:
            raise refusal(line.place, f"the include of {shown(name)} loops; remove it")
        if self._includes > MAX_INCLUDES or len(self._open) > MAX_DEPTH:
            raise refusal(
                line.place, f"the limit is {MAX_INCLUDES:,} includes, nested {MAX_DEPTH} deep"
            )
        self._open.append(real)
        yield from self._read(path)
        self._open.pop()

    def _find(self, line: Line, name: str) -> Path:
        """Solvers differ on whether a name starts at the model or at the file that includes it."""
        if "\0" in name or not name:
            raise refusal(line.place, "this include names no file")
        relative, home = name.replace("\\", "/"), os.path.realpath(self.path.parent)
        paths = {
            os.path.realpath(folder / relative): folder / relative
            for folder in (line.file.parent, self.path.parent)
        }
        inside = [path for real, path in paths.items() if Path(real).is_relative_to(home)]
        if not inside or re.match(r"[A-Za-z]:/", relative):
            raise refusal(
                line.place,
                f"the include {shown(name)} leaves the model's folder; copy the file into it",
            )
        found = list(filter(os.path.isfile, inside))
        if not found:
            raise refusal(line.place, f"there is no file {shown(name)} to include")
        if len(found) > 1:
            raise refusal(line.place, f"the include may mean {found[0]} or {found[1]}; rename one")
        return found[0]

    def _read(self, path: Path) -> Iterator[Line]:
        text = read_text(path)
        self._letters += len(text)
        self._lines += text.count("\n")
        if self._letters > MAX_FILE_BYTES or self._lines > MAX_LINES:
            raise refusal(
                str(path),
                f"the model is larger than the limit of {MAX_FILE_BYTES >> 20} MiB "
                f"and {MAX_LINES:,} lines, includes counted",
            )
        for number, line in enumerate(text.split("\n"), start=1):
            if line.strip():
                yield Line(path, number, line.replace("\xa0", " ").rstrip())


def real(place: str, text: str) -> float:
    """A number such as 1.5E3, 1.5D3 or 1.5+3."""
    found = _REAL.fullmatch(text)
    if not found:
        raise refusal(place, f"a number is needed, not {shown(text)}")
    value = float(f"{found[1]}e{found[2] or found[3] or 0}")
    if abs(value) > LARGEST:
        raise refusal(place, f"{shown(text)} is too large; the limit is {LARGEST:g}")
    return value


def whole(place: str, text: str) -> int:
    if not re.fullmatch(r"\+?[0-9]{1,18}", text):
        raise refusal(place, f"a whole number is needed, not {shown(text)}")
    return int(text)
