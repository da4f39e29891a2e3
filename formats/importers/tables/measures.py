"""The units that headings state, and the factors that make them consistent."""

from fractions import Fraction
from math import prod

from ....trusses.errors import ProblemError
from ...sheets.units import split_unit, unit_ratio
from ..draft import refusal

# What stands above the stroke, and the power of the length.
_DIMENSIONS = {
    **dict.fromkeys(("x", "y", "z"), ("", 1)),
    **dict.fromkeys(("fx", "fy", "fz", "force"), ("force", 0)),
    "area": ("", 2),
    "modulus": ("force", -2),
    "density": ("weight", -3),
}
QUANTITIES = tuple(_DIMENSIONS)


class Measures:
    """The first unit stated for a length, a force or a weight becomes the problem's."""

    def __init__(self) -> None:
        self.units: dict[str, str] = {}
        self._bare: dict[str, str] = {}  # a column without a unit, by its role
        self._stated: dict[str, set[Fraction]] = {}

    def factor(self, place: str, role: str, unit: str) -> float:
        top, power = _DIMENSIONS[role]
        if not unit:
            self._bare[role] = place
            return 1.0
        try:
            units = split_unit(unit, top, power).items()
            return float(prod(self._ratio(q, u) ** (1 if q == top else power) for q, u in units))
        except ProblemError:
            raise refusal(
                place, f'"{unit}" is no known unit for {role}; write it as in mm2, kN, MPa or kg/m3'
            ) from None

    def check(self) -> None:
        """A column without a unit is in the others' units, if those agree."""
        for role, place in self._bare.items():
            if self.needs_unit(role):
                raise refusal(place, "the other columns mix units; state this one's in its heading")

    def needs_unit(self, role: str) -> bool:
        top, power = _DIMENSIONS[role]
        return any(len(self._stated.get(part, ())) > 1 for part in (top, "length" * bool(power)))

    def _ratio(self, quantity: str, unit: str) -> Fraction:
        ratio = unit_ratio(quantity, unit, self.units.setdefault(quantity, unit))
        self._stated.setdefault(quantity, set()).add(ratio)
        return ratio
