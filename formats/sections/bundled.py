"""A catalog from a bundled series."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from ...trusses.errors import ProblemError, located, suggestion
from ...trusses.hollow_sections import SERIES
from ...trusses.model import Catalog
from ...trusses.sections import sorted_catalog
from ..sheets.units import GIVE_LENGTH, converted, length_symbol
from ..wording import quoted
from .selection import matches


def bundled_catalog(name: str, select: Mapping[str, Sequence[str]], length_unit: str) -> Catalog:
    if name not in SERIES:
        cure = suggestion(name, SERIES) or f"; there are {quoted(SERIES)}"
        raise ProblemError(f'there is no bundled table "{name}"{cure}')
    unit, wanted = SERIES[name].unit, length_symbol(length_unit)
    if not wanted:
        raise ProblemError(f'"{name}" is in {unit}, and has to be converted; {GIVE_LENGTH}')
    sections = list(SERIES[name].sections())
    for key, values in select.items():
        with located(f"select.{key}"):
            if key.casefold() != "name":
                raise ProblemError("a bundled table is narrowed by name only")
            sections = list(compress(sections, matches([s.name for s in sections], values)))
    names, areas, radii = zip(*sections, strict=True)
    catalog = sorted_catalog(
        converted(np.array(areas), unit, wanted, 2).tolist(),
        converted(np.array(radii), unit, wanted, 1).tolist(),
        names,
    )
    conversion = "" if unit == wanted else f", converted to {wanted}"
    return replace(catalog, source=f"the bundled table {name}; unit {unit}{conversion}")
