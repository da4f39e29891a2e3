"""The bundled series of hollow sections, computed from their nominal sizes."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from math import inf, pi, sqrt
from typing import NamedTuple

from .model import Buckling

_DESIGN_WALL = 0.93  # of the nominal wall, as AISC takes it for ASTM A53 and A500

# EN 10210, in mm. Each outside size has the walls from its thinnest to its thickest.
_EN_WALLS = (2.3, 2.6, 2.9, 3.2, 3.6, 4.0, 5.0, 5.6, 6.3, 7.1, 8.0, 10.0, 12.5, 14.2, 16.0, 20.0)
_EN_CHS = {
    21.3: (2.3, 3.2), 26.9: (2.3, 3.2), 33.7: (2.6, 4.0), 42.4: (2.6, 5.0), 48.3: (2.6, 6.3),
    60.3: (2.6, 6.3), 76.1: (2.6, 8.0), 88.9: (3.2, 10.0), 101.6: (3.2, 10.0), 114.3: (3.2, 10.0),
    139.7: (4.0, 12.5), 168.3: (4.0, 12.5), 177.8: (5.0, 12.5), 193.7: (5.0, 16.0),
    219.1: (5.0, 20.0), 244.5: (5.0, 20.0), 273.0: (5.0, 20.0), 323.9: (5.0, 20.0),
    355.6: (6.3, 20.0), 406.4: (6.3, 20.0), 457.0: (6.3, 20.0), 508.0: (6.3, 20.0),
}  # fmt: skip
_EN_SHS_WALLS = tuple(sorted((*_EN_WALLS, 3.0, 8.8, 11.0)))
_EN_SHS = {
    40: (2.6, 6.3), 50: (2.6, 8.0), 60: (2.6, 8.0), 70: (3.0, 8.8), 80: (3.2, 10.0),
    90: (3.6, 10.0), 100: (3.6, 10.0), 120: (4.0, 12.5), 140: (5.0, 16.0), 150: (5.0, 16.0),
    160: (5.0, 16.0), 180: (5.0, 16.0), 200: (5.0, 16.0), 220: (6.3, 16.0), 250: (5.0, 16.0),
    260: (6.3, 16.0), 300: (6.3, 16.0), 350: (8.0, 16.0), 400: (8.0, 20.0),
}  # fmt: skip
# AISC, in inches. For each pipe, the outside diameter, then the walls STD, XS and XXS.
_PIPES = {
    "1/2": (0.840, 0.109, 0.147), "3/4": (1.050, 0.113, 0.154), "1": (1.315, 0.133, 0.179),
    "1-1/4": (1.660, 0.140, 0.191), "1-1/2": (1.900, 0.145, 0.200),
    "2": (2.375, 0.154, 0.218, 0.436), "2-1/2": (2.875, 0.203, 0.276, 0.552),
    "3": (3.500, 0.216, 0.300, 0.600), "3-1/2": (4.000, 0.226, 0.318),
    "4": (4.500, 0.237, 0.337, 0.674), "5": (5.563, 0.258, 0.375, 0.750),
    "6": (6.625, 0.280, 0.432, 0.864), "8": (8.625, 0.322, 0.500, 0.875),
    "10": (10.750, 0.365, 0.500), "12": (12.750, 0.375, 0.500),
}  # fmt: skip
# Walls in thousandths of an inch.
_HSS_ROUND = {
    1.66: (140,),
    1.9: (120, 145, 188),
    2.375: (125, 154, 188, 218, 250),
    2.5: (125, 188, 250),
    2.875: (125, 188, 203, 250),
    3: (125, 134, 152, 188, 203, 216, 250),
    3.5: (125, 188, 203, 216, 250, 300, 313),
    4: (125, 188, 220, 226, 237, 250, 313),
    4.5: (125, 188, 237, 337, 375),
    5: (125, 188, 250, 258, 312, 375, 500),
    5.5: (258, 375, 500),
    5.563: (134, 188, 258, 375, 500),
    6: (125, 188, 250, 280, 312, 375, 500),
    6.625: (125, 188, 250, 280, 312, 375, 432, 500),
    6.875: (188, 250, 312, 375, 500),
    7: (125, 188, 250, 312, 375, 500),
    7.5: (188, 250, 312, 375, 500),
    7.625: (328, 375),
    8.625: (188, 250, 322, 375, 500, 625),
    9.625: (188, 250, 312, 375, 500),
    10: (188, 250, 312, 375, 500, 625),
    10.75: (250, 375, 500),
    12.75: (250, 375, 500),
    14: (250, 312, 375, 500, 625),
    16: (250, 312, 375, 438, 500, 625),
    18: (375, 500),
    20: (375, 500),
}
# The thinnest and the thickest wall, in sixteenths of an inch.
_HSS_WALLS = (2, 3, 4, 5, 6, 8, 10)
_HSS_SQUARE = {
    2: (2, 4), 2.25: (2, 4), 2.5: (2, 5), 3: (2, 6), 3.5: (2, 6), 4: (2, 8), 4.5: (2, 8),
    5: (2, 8), 5.5: (2, 6), 6: (2, 10), 7: (2, 10), 8: (2, 10), 9: (2, 10), 10: (3, 10),
    12: (3, 10), 14: (5, 10), 16: (5, 10),
}  # fmt: skip


class Section(NamedTuple):
    name: str
    area: float
    radius: float
    is_round: bool
    wall_ratio: float  # D/t, or a flat side's b/t with b = B − 3t

    def wall_limit(self, rule: Buckling | None, modulus: float) -> float:
        """The greatest `wall_ratio` at which the whole section carries a code rule's stress."""
        if rule is None or rule.yield_stress is None:
            return inf
        stiffness = modulus / rule.yield_stress
        if rule.rule == "en-1993":  # class 3, table 5.2; ε² = 235 / f_y at E = 210,000 MPa
            squared = stiffness * 235 / 210_000
            return 90 * squared if self.is_round else 42 * sqrt(squared)
        return 0.11 * stiffness if self.is_round else 1.40 * sqrt(stiffness)  # table B4.1a


class Series(NamedTuple):
    unit: str
    sections: Callable[[], Iterator[Section]]


def _section(name: str, area: float, moment: float, is_round: bool, wall_ratio: float) -> Section:
    """To four digits, so that an area can be typed as it is printed."""
    radius = sqrt(moment / area)
    return Section(name, float(f"{area:.4g}"), float(f"{radius:.4g}"), is_round, wall_ratio)


def _round_tube(name: str, outside: float, wall: float) -> Section:
    inside = outside - 2 * wall
    area, moment = pi / 4 * (outside**2 - inside**2), pi / 64 * (outside**4 - inside**4)
    return _section(name, area, moment, True, outside / wall)


def _square_tube(name: str, side: float, wall: float, corner: float) -> Section:
    """The outer corners' radius is `corner` walls, and the inner ones' is one wall."""
    area, moment = _rounded_square(side, corner * wall)
    hole_area, hole_moment = _rounded_square(side - 2 * wall, wall)
    return _section(name, area - hole_area, moment - hole_moment, False, side / wall - 3)


def _rounded_square(side: float, radius: float) -> tuple[float, float]:
    """Area and second moment: a square less four spandrels."""
    spandrel = (1 - pi / 4) * radius**2
    arm = side / 2 - (10 - 3 * pi) / (12 - 3 * pi) * radius
    own = (1 / 3 - pi / 16 - 1 / (3 * (12 - 3 * pi))) * radius**4
    return side**2 - 4 * spandrel, side**4 / 12 - 4 * (own + spandrel * arm**2)


def _between(walls: tuple[float, ...], ends: tuple[float, float]) -> list[float]:
    return [wall for wall in walls if ends[0] <= wall <= ends[1]]


def _inches(size: float) -> str:
    whole, part = divmod(Fraction(size), 1)
    return "-".join(str(term) for term in (whole, part) if term)


def _en_chs() -> Iterator[Section]:
    for size, ends in _EN_CHS.items():
        for wall in _between(_EN_WALLS, ends):
            yield _round_tube(f"CHS {size:.1f}x{wall:.1f}", size, wall)


def _en_shs() -> Iterator[Section]:
    for size, ends in _EN_SHS.items():
        for wall in _between(_EN_SHS_WALLS, ends):
            yield _square_tube(f"SHS {size}x{size}x{wall:.1f}", size, wall, corner=1.5)


def _aisc_pipe() -> Iterator[Section]:
    for size, (outside, *walls) in _PIPES.items():
        for weight, wall in zip(("STD", "XS", "XXS"), walls, strict=False):
            yield _round_tube(f"Pipe{size}{weight}", outside, _DESIGN_WALL * wall)


def _aisc_hss_round() -> Iterator[Section]:
    for size, walls in _HSS_ROUND.items():
        for wall in (thousandths / 1000 for thousandths in walls):
            yield _round_tube(f"HSS{size:.3f}X{wall:.3f}", size, _DESIGN_WALL * wall)


def _aisc_hss_square() -> Iterator[Section]:
    for size, ends in _HSS_SQUARE.items():
        for wall in (sixteenths / 16 for sixteenths in _between(_HSS_WALLS, ends)):
            name = f"HSS{_inches(size)}X{_inches(size)}X{_inches(wall)}"
            yield _square_tube(name, size, _DESIGN_WALL * wall, corner=2)


SERIES = {
    "en-chs": Series("mm", _en_chs),
    "en-shs": Series("mm", _en_shs),
    "aisc-pipe": Series("in", _aisc_pipe),
    "aisc-hss-round": Series("in", _aisc_hss_round),
    "aisc-hss-square": Series("in", _aisc_hss_square),
}


@cache
def sections_by_name() -> dict[str, Section]:
    return {section.name: section for series in SERIES.values() for section in series.sections()}
