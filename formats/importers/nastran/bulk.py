"""Bulk data by name and number, and the coordinate systems that it defines."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ....trusses.model import Floats
from ..draft import refusal
from .cards import Card

_DEEPEST_FRAME = 50


class Frame(NamedTuple):
    shape: str  # R, C or S: rectangular, cylindrical or spherical
    origin: Floats
    axes: Floats  # a row each

    def point(self, local: Floats) -> Floats:
        if self.shape != "R":
            radius, cos, sin = local[0], *_cos_and_sin(local[1:])
            if self.shape == "C":
                local = np.array([radius * cos[0], radius * sin[0], local[2]])
            else:
                local = radius * np.array([sin[0] * cos[1], sin[0] * sin[1], cos[0]])
        return self.origin + local @ self.axes

    def directions(self, point: Floats) -> Floats:
        """The axes of displacement at a point, a row each; NaN where they are not defined."""
        if self.shape == "R":
            return self.axes
        offset, pole = point - self.origin, self.axes[2]
        around = np.cross(pole, offset)
        if self.shape == "C":
            axes = np.array([np.cross(around, pole), around, pole])
        else:
            axes = np.array([offset, np.cross(around, offset), around])
        with np.errstate(invalid="ignore"):
            axes /= np.linalg.norm(axes, axis=1, keepdims=True)
        return axes


class Bulk:
    def __init__(self, cards: list[Card]) -> None:
        self.cards = cards
        self._numbered: dict[tuple[str, ...], dict[int, list[Card]]] = {}
        self._frames = {0: Frame("R", np.zeros(3), np.eye(3))}

    def all(self, *names: str) -> list[Card]:
        return [card for card in self.cards if card.name in names]

    def sets(self, *names: str) -> dict[int, list[Card]]:
        """The cards of these names, by the number in their first field."""
        if names not in self._numbered:
            sets = defaultdict(list)
            for card in self.all(*names):
                sets[card.whole(0)].append(card)
            self._numbered[names] = dict(sets)
        return self._numbered[names]

    def some(self, place: str, number: int, *names: str) -> list[Card]:
        if number not in self.sets(*names):
            raise refusal(place, f"there is no {' or '.join(names)} {number}; add it")
        return self.sets(*names)[number]

    def one(self, place: str, number: int, *names: str) -> Card:
        first, *others = self.some(place, number, *names)
        if others:
            raise refusal(others[0].place, f"number {number} is defined twice; keep one")
        return first

    def frame(self, place: str, number: int, depth: int = 0) -> Frame:
        if number not in self._frames:
            card = self.one(place, number, "CORD2R", "CORD2C", "CORD2S")
            if depth > _DEEPEST_FRAME:
                raise refusal(card.place, "the coordinate systems refer to each other in a loop")
            parent = self.frame(card.place, card.whole(1, 0), depth + 1)
            origin, on_z, in_xz = (parent.point(card.vector(index)) for index in (2, 5, 8))
            z = on_z - origin
            y = np.cross(z, in_xz - origin)
            axes = np.array([np.cross(y, z), y, z])
            if not (sizes := np.linalg.norm(axes, axis=1, keepdims=True)).all():
                raise refusal(card.place, "its three points are in line; correct them")
            self._frames[number] = Frame(card.name[-1], origin, axes / sizes)
        return self._frames[number]

    def direction(self, card: Card, frame_index: int, vector_index: int) -> Floats:
        """A card's vector, in the basic system."""
        frame = self.frame(card.place, number := card.whole(frame_index, 0))
        if frame.shape != "R":
            raise refusal(
                card.place,
                f"coordinate system {number} is not rectangular; give the load in one that is",
            )
        return card.vector(vector_index) @ frame.axes


def _cos_and_sin(degrees: Floats) -> tuple[Floats, Floats]:
    """Rounded, so that right angles give exact zeros."""
    angles = np.radians(degrees)
    return np.cos(angles).round(15), np.sin(angles).round(15)
