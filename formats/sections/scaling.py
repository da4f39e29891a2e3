"""From the units of a table's columns to the problem's."""

from collections.abc import Sequence

import numpy as np

from ...trusses.errors import ProblemError, listing
from ...trusses.model import Floats
from ..sheets.units import GIVE_LENGTH, converted, length_symbol
from ..wording import quoted
from .headings import Heading


class Scaling:
    """Converts columns to the problem's unit, or to the area's where the problem has none."""

    def __init__(self, area: Heading, default: str, length: str) -> None:
        self.area, self.default, self.problem = area, default, length_symbol(length)
        self.wanted = self.problem or self.unit_of(area)

    def unit_of(self, heading: Heading) -> str:
        return heading.measure.unit or self.default

    def _is_foreign(self, heading: Heading) -> bool:
        """Whether its numbers need converting, as those in 10⁻⁶ m² do not for mm."""
        return bool(self.apply(heading, np.ones(1), heading.measure.power or 1)[0] != 1)

    def apply(self, heading: Heading, values: Floats, power: int) -> Floats:
        scale = heading.measure.scale or np.nan
        if np.isnan(scale):
            return values * scale
        return converted(values, self.unit_of(heading), self.wanted, power, scale)

    def check(self, used: Sequence[Heading]) -> None:
        """Refuse columns whose numbers could be meant in more than one way."""
        for heading in used:
            scale = heading.measure.scale
            if scale is None or (scale != 1 and not self.unit_of(heading)):
                raise ProblemError(
                    f'"{heading.text}" has a scale that is not plain; write it with its unit, '
                    "as in (10^3 mm2), or give the plain values"
                )
        units = self.units(used)
        if len(units) > 1 and not self.problem:
            raise ProblemError(f"its columns are in {listing(units)}; {GIVE_LENGTH}")
        bare = [heading.text for heading in used if not self.unit_of(heading)]
        if bare and any(map(self._is_foreign, used)):
            raise ProblemError(
                f"other columns are in {listing(units)}, but no unit is stated for {quoted(bare)}; "
                'give it, as in unit = "mm"'
            )

    def units(self, used: Sequence[Heading]) -> list[str]:
        return list(dict.fromkeys(filter(None, map(self.unit_of, used))))

    def describe(self, used: Sequence[Heading]) -> str:
        if not (units := self.units(used)):
            return "no unit stated"
        is_converted = self.problem and units != [self.problem]
        return f"unit {listing(units)}" + (f", converted to {self.problem}" if is_converted else "")
