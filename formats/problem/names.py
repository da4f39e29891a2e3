"""How a file refers by name to its nodes, catalogs and actions."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import TypeVar
from unicodedata import normalize

import numpy as np

from ...trusses.errors import ProblemError, listing, suggestion
from ...trusses.model import AXES, Floats

_Value = TypeVar("_Value")


class Nodes:
    def __init__(self, points: Mapping[str, Sequence[float]]) -> None:
        self.names = tuple(points)
        self.coordinates = _coordinates(points)
        self.dimensions: int = self.coordinates.shape[1]
        self._indices = {name: index for index, name in enumerate(self.names)}
        self._spellings: dict[str, list[str]] = {}
        for name in self.names:
            self._spellings.setdefault(plain_name(name), []).append(name)

    def index(self, name: str) -> int:
        """A node's index, by its exact name or else by the only name that is spelt much alike."""
        if name in self._indices:
            return self._indices[name]
        alike = self._spellings.get(plain_name(name), [])
        if len(alike) > 1:
            raise ProblemError(f"node {name} is ambiguous: it may be {listing(alike, 'or')}")
        if not alike:
            hint = "" if name.isdigit() else suggestion(name, self.names)
            raise ProblemError(f"there is no node {name}{hint}")
        return self._indices[alike[0]]

    def by_index(self, entries: Mapping[str, _Value]) -> dict[int, _Value]:
        resolved: dict[int, _Value] = {}
        for name, value in entries.items():
            if (node := self.index(name)) in resolved:
                raise ProblemError(f"node {self.names[node]} is given twice; keep one entry")
            resolved[node] = value
        return resolved

    def vectors(self, entries: Mapping[str, Sequence[float]], key: str = "") -> Floats:
        """(nodes, dimensions) from the table `key`, with zeros at the nodes that it leaves out."""
        vectors = np.zeros(self.coordinates.shape)
        for node, vector in self.by_index(entries).items():
            if len(vector) != self.dimensions:
                place = f"{key}.{self.names[node]}" if key else f"node {self.names[node]}"
                raise ProblemError(
                    f"{place} needs {self.dimensions} components, "
                    f"one for each coordinate, not {len(vector)}"
                )
            vectors[node] = vector
        return vectors

    def axes(self, directions: str) -> list[int]:
        if "z" in directions and self.dimensions == 2:
            raise ProblemError("there is no direction z, as the nodes have two coordinates")
        return [AXES.index(letter) for letter in directions]


def plain_name(name: str) -> str:
    """What `Apex` and `apex`, or `07` and `7`, have in common."""
    name = normalize("NFC", name).strip().casefold()
    return name.lstrip("0") or "0" if name.isdigit() else name


def table_named(spelling: str, names: Collection[str], noun: str) -> str:
    """Which of the tables `[catalogs.NAME]` or `[actions.NAME]` is meant; `noun` is singular."""
    if spelling in names:
        return spelling
    alike = [name for name in names if plain_name(name) == plain_name(spelling)]
    if len(alike) == 1:
        return alike[0]
    others = f", or choose {listing(names, 'or')}" if names else ""
    cure = suggestion(spelling, names) or f"; add [{noun}s.{spelling}]{others}"
    raise ProblemError(f'there is no {noun} "{spelling}"{cure}')


def _coordinates(points: Mapping[str, Sequence[float]]) -> Floats:
    usual = Counter(map(len, points.values())).most_common(1)[0][0]
    for name, point in points.items():
        if len(point) not in (2, 3):
            raise ProblemError(f"nodes.{name} needs two or three coordinates, not {len(point)}")
        if len(point) != usual and usual in (2, 3):
            raise ProblemError(
                f"nodes.{name} has {len(point)} coordinates, but other nodes have {usual}"
            )
    return np.array(list(points.values()))
