"""From the units that headings state to those of a problem."""

import re
from fractions import Fraction
from unicodedata import normalize

import numpy as np

from ...trusses.errors import ProblemError
from ...trusses.model import Floats, Units
from ...trusses.units import si_size
from .headings import is_unit, measure_of

GIVE_LENGTH = "give units.length as mm, cm, m, in or ft"

_PRESSURES = {
    "pa": "N/m2",
    "kpa": "kN/m2",
    "mpa": "N/mm2",
    "gpa": "kN/mm2",
    "psi": "lbf/in2",
    "ksi": "kip/in2",
}


def unit_ratio(quantity: str, unit: str, wanted: str) -> Fraction:
    """How many of `wanted` make one `unit` of length, force or weight."""
    return si_size(Units(**{quantity: unit}), quantity) / si_size(
        Units(**{quantity: wanted}), quantity
    )


def length_symbol(label: str) -> str:
    """`mm` for `Millimetres`; empty for a label that is no known length."""
    plain = re.sub(r"[ ._-]", "", label)
    return next((measure_of(text).unit for text in (label, plain) if is_unit(text)), "")


def split_unit(unit: str, top: str, power: int) -> dict[str, str]:
    """The units in one such as `kg/m³`, by quantity. `top`, if any, stands above the stroke."""
    text = normalize("NFKC", _PRESSURES.get(unit.casefold(), unit))
    above, _, below = text.partition("/") if top else ("", "", text)
    length = measure_of(re.sub(r"\s(?=\d)", "", below))
    if length[1:] != (abs(power) or None, 1, ""):
        raise ProblemError(f'"{unit}" is not such a unit')
    return ({"length": length.unit} if power else {}) | ({top: above.strip()} if top else {})


def converted(values: Floats, unit: str, wanted: str, power: int, scale: float = 1.0) -> Floats:
    """Rounded so that 7.643 cm² are the 764.3 mm² that a user would type."""
    ratio = unit_ratio("length", unit, wanted) if unit and wanted else 1
    factor = Fraction(str(scale)) * ratio**power
    if factor == 1:
        return values
    return np.array([float(f"{value:.14g}") for value in values * float(factor)])
