"""Marked blanks: what a file leaves for its user to fill in."""

from collections.abc import Iterator, Mapping
from typing import Any

from ...trusses.errors import ProblemError, listing
from ..validation import fold_key, place_of

MARK = "?"
_FREE_TEXT = {"name", "names", "description", "source", "units"}  # a "?" here is a label
_NODE_LISTS = {"members", "nodes"}
_DEEPEST = 8  # nothing that a file may hold lies deeper

_Steps = tuple[str | int, ...]


def check_blanks(table: Mapping[str, Any]) -> None:
    """Ask for all the blanks at once, so that one round of editing fills them."""
    nodes = next((value for key, value in table.items() if fold_key(key) == "nodes"), None)
    passed = _FREE_TEXT | _NODE_LISTS if isinstance(nodes, dict) and MARK in nodes else _FREE_TEXT
    places = [place_of(steps) for steps in _blanks(table, (), passed)]
    if len(places) == 1:
        raise ProblemError(f'{places[0]} is left blank; put its value in place of the "{MARK}"')
    if places:
        named = listing((f"({place})" if "," in place else place for place in places), most=8)
        raise ProblemError(f'{named} are left blank; put a value in place of each "{MARK}"')


def _blanks(value: object, steps: _Steps, passed: set[str]) -> Iterator[_Steps]:
    if len(steps) > _DEEPEST:
        return
    if isinstance(value, list):
        for index, entry in enumerate(value):
            if not isinstance(entry, int | float):
                yield from _blanks(entry, (*steps, index), passed)
    elif isinstance(value, Mapping):
        for key, entry in value.items():
            if fold_key(key) not in passed:
                yield from _blanks(entry, (*steps, str(key)), passed)
    elif isinstance(value, str) and value.strip() == MARK:
        yield steps
