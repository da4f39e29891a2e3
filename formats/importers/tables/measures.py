"""The units that headings state, and the factors that make them consistent."""

import re
from fractions import Fraction
from unicodedata import normalize

from ....trusses.errors import ProblemError
from ....trusses.model import Units
from ....trusses.units import si_size
from ..draft import refusal

_PRESSURES = {
    "pa": "N/m2",
    "kpa": "kN/m2",
    "mpa": "N/mm2",
    "gpa": "kN/mm2",
    "psi": "lbf/in2",
    "ksi": "kip/in2",
}
# What stands above the stroke, and the power of the length.
_DIMENSIONS = {
    **dict.fromkeys(("x", "y", "z"), ("", 1)),
    **dict.fromkeys(("fx", "fy", "fz"), ("force", 0)),
    "area": ("", 2),
    "modulus": ("force", -2),
    "density": ("weight", -3),
}
QUANTITIES = tuple(_DIMENSIONS)


class Measures:
    """The first unit stated for a length, a force or a weight becomes the problem's."""

    def __init__(self) -> None:
        self.units: dict[str, str] = {}
        self._bare: dict[str, str] = {}  # a column without a unit, by what it would need
        self._stated: dict[str, set[Fraction]] = {}

    def factor(self, place: str, role: str, unit: str) -> float:
        top, power = _DIMENSIONS[role]
        if not unit:
            self._bare |= dict.fromkeys(filter(None, [top, "length" * bool(power)]), place)
            return 1.0
        text = re.sub(r"[\s^]", "", normalize("NFKC", unit))
        text = re.sub(r"^sq\.?(\w+)", r"\g<1>2", _PRESSURES.get(text.casefold(), text))
        above, below = text.partition("/")[::2] if top else ("", text)
        exponent = str(abs(power)) if abs(power) > 1 else ""
        try:
            if not below.endswith(exponent) or bool(below) != bool(power):
                raise ProblemError
            length = self._ratio("length", below.removesuffix(exponent)) ** power if power else 1
            return float(length * (self._ratio(top, above) if top else 1))
        except ProblemError:
            raise refusal(
                place, f'"{unit}" is no known unit for {role}; write it as in mm2, kN, MPa or kg/m3'
            ) from None

    def check(self) -> None:
        """A column without a unit is in the others' units, if those agree."""
        for quantity, place in self._bare.items():
            if len(self._stated.get(quantity, ())) > 1:
                raise refusal(place, "the other columns mix units; state this one's in its heading")

    def _ratio(self, quantity: str, unit: str) -> Fraction:
        size = si_size(Units(**{quantity: unit}), quantity)
        self._stated.setdefault(quantity, set()).add(size)
        return size / si_size(Units(**{quantity: self.units.setdefault(quantity, unit)}), quantity)
