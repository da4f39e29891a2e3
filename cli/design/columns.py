"""Columns of numbers in units that keep them readable, and tables of such columns."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...formats.wording import titled
from ...trusses.model import Units
from ..printing import print_table, say

Columns = dict[str, list[str]]

_TEXT_COLUMNS = ("name", "section", "member", "node", "support", "load case")
_READABLE = (0.1, 1e4)  # numbers up to a size in this range stay in the problem's own unit
# By a unit and a power of ten, the unit that engineers use in its place.
_MULTIPLES = {
    ("m", -3): "mm",
    ("N", 3): "kN",
    ("kN", 3): "MN",
    ("lbf", 3): "kip",
    ("lb", 3): "kip",
    ("kgf", 3): "tf",
    ("N/m²", 6): "MPa",
    ("kN/m²", 3): "MPa",
    ("N/cm²", 2): "MPa",
    ("kN/mm²", -3): "MPa",
    ("lbf/in²", 3): "ksi",
    ("lb/in²", 3): "ksi",
}


class Scale(NamedTuple):
    """One unit and the same decimals for all, so that they line up and round-off reads as zero."""

    unit: str
    size: float  # of `unit`, in the problem's own
    decimals: int

    def title(self, quantity: str) -> str:
        return titled(quantity, self.unit)

    def cells(self, numbers: Iterable[float]) -> list[str]:
        return [f"{n / self.size:z.{self.decimals}f}" if math.isfinite(n) else "" for n in numbers]

    def column(self, quantity: str, numbers: Iterable[float]) -> Columns:
        return {self.title(quantity): self.cells(numbers)}


def scale_for(numbers: Iterable[float], unit: str) -> Scale:
    """Shows the largest of `numbers` with five digits."""
    largest = max((abs(number) for number in numbers if math.isfinite(number)), default=0) or 1.0
    power = 0
    if not _READABLE[0] <= largest < _READABLE[1]:
        for (own, multiple), name in _MULTIPLES.items():
            if own == unit and 1e-3 <= largest / 10**multiple < 1e5:
                unit, power = name, multiple
                break
        else:
            if not 1e-3 <= largest < 1e6:
                power = 3 * math.floor(math.log10(largest) / 3)
                unit = f"1e{power} {unit}".rstrip()
    return Scale(unit, 10.0**power, max(0, 4 + power - math.floor(math.log10(largest))))


def stress_unit(units: Units) -> str:
    return units.length and units.force and f"{units.force}/{units.length}²"


def member_text(nodes: Sequence[str]) -> str:
    return f"[{', '.join(nodes)}]"


def filled(columns: Columns) -> Columns:
    return {title: cells for title, cells in columns.items() if any(cells)}


def print_columns(columns: Columns, heading: str = "") -> None:
    say()
    if heading:
        say(heading, style="bold")
    left = [at for at, title in enumerate(columns) if title in _TEXT_COLUMNS]
    print_table(list(columns), zip(*columns.values(), strict=True), left=left)
