"""Nodes, elements, sets and sections, in parts and their instances or without any."""

from collections import Counter
from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from ....trusses.model import Floats
from ...problem.fields import MAX_MEMBERS
from ...validation import shown
from ..decks import Fields, whole
from ..draft import Draft, refusal
from .keywords import Keyword, plain

MAX_SET_ENTRIES = 5_000_000
_BARS = ("T2D2", "T3D2", "T2D2H", "T3D2H")


class Element(NamedTuple):
    place: str
    ends: tuple[str, str]
    set_name: str
    is_plane: bool


class Scope(NamedTuple):
    """An instance, or the model itself."""

    prefix: str = ""  # of its sets' names
    labels: str = ""  # the prefix of its nodes' and elements' numbers
    place: Callable[[Floats], Floats] = lambda point: point


class Mesh:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.elements: dict[str, Element] = {}
        self.sections: list[tuple[Keyword, str]] = []  # with the name of the set
        self._sets: dict[str, dict[str, Counter[str]]] = {"NSET": {}, "ELSET": {}}
        self._instances: dict[str, Scope] = {}
        self._entries = 0

    def instance(self, keyword: Keyword, is_alone: bool) -> Scope:
        """The only instance of a model keeps its plain numbers."""
        keyword.allow("NAME", "PART")
        if (name := keyword.need("NAME")) in self._instances:
            raise refusal(keyword.place, f"{name} is defined twice; rename one")
        self._instances[name] = Scope(f"{name}.", "" if is_alone else f"{name}.", _placing(keyword))
        return self._instances[name]

    def read(self, keyword: Keyword, scope: Scope) -> bool:
        """Whether the keyword belongs to the mesh."""
        self._count(keyword.place, len(keyword.lines) + 1)
        if keyword.name == "NODE":
            self._read_nodes(keyword, scope)
        elif keyword.name == "ELEMENT":
            self._read_elements(keyword, scope)
        elif keyword.name in self._sets:
            self._read_set(keyword, scope)
        elif keyword.name == "SOLIDSECTION":
            keyword.allow("ELSET", "MATERIAL")
            self.sections.append((keyword, scope.prefix + keyword.need("ELSET")))
        else:
            return keyword.name == "SYSTEM" and not keyword.rows  # back to the global axes
        return True

    def named(self, kind: str, place: str, text: str) -> Counter[str]:
        """The nodes (NSET) or elements (ELSET) that a number or a set's name stands for.

        One that is listed more than once has a count above 1.
        """
        known: Collection[str] = self.draft.nodes if kind == "NSET" else self.elements
        labels = self._labels(kind, place, text, Scope())
        if found := Counter(label for label in labels if label in known):  # a range may have gaps
            return found
        what = "node" if kind == "NSET" else "element"
        raise refusal(place, f"{shown(text)} names no {what} of the model; correct it")

    def _labels(self, kind: str, place: str, text: str, scope: Scope) -> list[str]:
        name = plain(text).removeprefix("ASSEMBLY.")
        instance, _, number = name.rpartition(".")
        if number.isdecimal() and (not instance or instance in self._instances):
            labels = self._instances[instance].labels if instance else scope.labels
            return [labels + str(whole(place, number))]
        if (members := self._sets[kind].get(scope.prefix + name)) is None:
            raise refusal(place, f"there is no {kind} {shown(text)}; define it first")
        self._count(place, len(members))
        return [*members, *(label for label, count in members.items() if count > 1)]

    def _read_nodes(self, keyword: Keyword, scope: Scope) -> None:
        keyword.allow("NSET", "SYSTEM=R")
        labels = []
        for row in keyword.rows:
            labels.append(scope.labels + str(row.whole(0)))
            point = row.vector(1)
            row.check_length(4)
            self.draft.add_node(row.place, labels[-1], scope.place(point))
        self._extend("NSET", keyword, scope, labels)

    def _read_elements(self, keyword: Keyword, scope: Scope) -> None:
        if (kind := keyword.need("TYPE")) not in _BARS:
            raise refusal(
                keyword.place,
                f"TYPE={kind[:20]} is not supported; a truss has bars of type T2D2 or T3D2",
            )
        keyword.allow("TYPE", "ELSET")
        labels, name = [], keyword.parameters.get("ELSET", "")
        for row in keyword.rows:
            row.check_length(3)
            label, first, second = (scope.labels + str(row.whole(index)) for index in range(3))
            if label in self.elements:
                raise refusal(row.place, f"element {label} is defined twice; keep one")
            if len(self.elements) == MAX_MEMBERS:
                raise refusal(row.place, f"the limit is {MAX_MEMBERS:,} members")
            self.elements[label] = Element(row.place, (first, second), name, kind[1] == "2")
            labels.append(label)
        self._extend("ELSET", keyword, scope, labels)

    def _read_set(self, keyword: Keyword, scope: Scope) -> None:
        kind, source = keyword.name, scope
        keyword.allow(kind, "ELSET", "GENERATE", "INSTANCE", "INTERNAL", "UNSORTED")
        keyword.need(kind)
        if name := keyword.word("INSTANCE"):
            if name not in self._instances:
                raise refusal(keyword.place, f"there is no instance {name}; define it first")
            source = self._instances[name]
        labels: list[str] = []
        if kind == "NSET" and (name := keyword.word("ELSET")):
            elements = map(self.elements.get, self._labels("ELSET", keyword.place, name, source))
            labels += dict.fromkeys(end for element in elements if element for end in element.ends)
        for row in keyword.rows:
            if "GENERATE" in keyword.parameters:
                row.check_length(3)
                first, last, step = row.whole(0), row.whole(1), row.whole(2, 1)
                if last < first or not step:
                    raise refusal(row.place, "give the first, a later last, and a positive step")
                self._count(row.place, (last - first) // step)
                labels += [f"{source.labels}{n}" for n in range(first, last + 1, step)]
            else:
                for text in filter(None, row.fields):
                    labels += self._labels(kind, row.place, text, source)
        self._extend(kind, keyword, scope, labels)

    def _extend(self, kind: str, keyword: Keyword, scope: Scope, labels: list[str]) -> None:
        if name := keyword.word(kind):
            self._sets[kind].setdefault(scope.prefix + name, Counter()).update(labels)

    def _count(self, place: str, entries: int) -> None:
        """A few lines can stand for any amount of work, by sets of sets or by instances."""
        self._entries += entries
        if self._entries > MAX_SET_ENTRIES:
            raise refusal(place, f"the sets exceed the limit of {MAX_SET_ENTRIES:,} entries")


def _placing(instance: Keyword) -> Callable[[Floats], Floats]:
    """A shift, and then a turn in degrees about the line through two points."""
    shift_row, turn_row, *others = [*instance.rows, Fields("", []), Fields("", [])]
    if len(others) > 2:
        raise refusal(others[0].place, "give one line to shift the part, and one to turn it")
    shift_row.check_length(3)
    turn_row.check_length(7)
    shift = shift_row.vector(0)
    if not (angle := turn_row.real(6)):
        return lambda point: point + shift
    start, end = turn_row.vector(0), turn_row.vector(3)
    if not (length := np.linalg.norm(end - start)):
        raise refusal(turn_row.place, "the axis needs two distinct points")
    turn = Rotation.from_rotvec((end - start) / length * angle, degrees=True).as_matrix().round(15)
    return lambda point: start + turn @ (point + shift - start)
