"""A catalog from a bundled series."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from ...trusses.errors import ProblemError, located, suggestion
from ...trusses.hollow_sections import SERIES, Section
from ...trusses.model import Buckling, Catalog
from ...trusses.sections import sorted_catalog
from ..sheets.units import GIVE_LENGTH, converted, length_symbol
from ..wording import quoted
from .selection import matches


def bundled_catalog(
    name: str,
    select: Mapping[str, Sequence[str]],
    length_unit: str,
    rules: Collection[Buckling],
    modulus: float,
) -> Catalog:
    """`rules` are those of the groups that it serves."""
    if name not in SERIES:
        cure = suggestion(name, SERIES) or f"; there are {quoted(SERIES)}"
        raise ProblemError(f'there is no bundled table "{name}"{cure}')
    unit, wanted = SERIES[name].unit, length_symbol(length_unit)
    if not wanted:
        raise ProblemError(f'"{name}" is in {unit}, and has to be converted; {GIVE_LENGTH}')
    sections = list(SERIES[name].sections())
    narrowed = ""
    for key, values in sorted(select.items(), key=lambda item: item[0].casefold()):
        with located(f"select.{key}"):
            if key.casefold() == "name":
                sections = list(compress(sections, matches([s.name for s in sections], values)))
            elif key.casefold() == "slender":
                sections, narrowed = _stocky(sections, values, rules, modulus), ", none slender"
            else:
                raise ProblemError("a bundled table is narrowed by name, or by slender = false")
    names, areas, radii, *_ = zip(*sections, strict=True)
    catalog = sorted_catalog(
        converted(np.array(areas), unit, wanted, 2).tolist(),
        converted(np.array(radii), unit, wanted, 1).tolist(),
        names,
    )
    conversion = "" if unit == wanted else f", converted to {wanted}"
    return replace(catalog, source=f"the bundled table {name}{narrowed}; unit {unit}{conversion}")


def _stocky(
    sections: list[Section], values: Sequence[str], rules: Collection[Buckling], modulus: float
) -> list[Section]:
    if [value.casefold() for value in values] != ["false"]:
        raise ProblemError("give false to leave slender sections out, or remove it")
    if not any(rule.yield_stress for rule in rules):
        raise ProblemError(
            "a steel code says which sections are slender, and no group with this catalog has "
            'one; give it the buckling rule "en-1993", "aisc-360" or "aisc-asd"'
        )
    kept = [s for s in sections if all(s.wall_ratio <= s.wall_limit(r, modulus) for r in rules)]
    if not kept:
        raise ProblemError("every section is slender; check yield_stress, or select other names")
    return kept
