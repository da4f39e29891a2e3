"""Which columns hold the names and the areas, where a table offers several."""

from collections import Counter
from collections.abc import Sequence
from math import isclose

import numpy as np

from ...trusses.errors import ProblemError, listing, located
from ..problem.parts.catalog import ColumnsTable
from ..sheets.cells import is_blank, is_number, loose_number
from ..sheets.units import unit_ratio
from .headings import Heading, names_a_moment
from .table import Reference, SectionTable

_IMPERIAL = {"in", "ft"}
_SAMPLE = 500  # rows that show what a column holds


def named_columns(table: SectionTable, key: str, references: Sequence[Reference]) -> list[Heading]:
    with located(f"columns.{key}"):
        return [heading for reference in references for heading in table.find(reference)]


def bending_columns(table: SectionTable, keys: ColumnsTable) -> list[Heading]:
    """Those that the user names, each as a radius of gyration or a second moment."""
    radii = named_columns(table, "radius", keys.radius or [])
    moments = named_columns(table, "second_moment", keys.second_moment or [])
    for key, headings in {"radius": radii, "second_moment": moments}.items():
        for heading in headings:
            if heading.measure.power not in (None, 4, *[1] * (key == "radius")):
                raise ProblemError(
                    f'columns.{key}: the unit of "{heading.text}" is not that of a '
                    f"{key.replace('_', ' ')}; name another column"
                )
    return [h._replace(is_moment=h in moments or names_a_moment(h)) for h in (*radii, *moments)]


def name_columns(table: SectionTable, references: Sequence[Reference] | None) -> list[Heading]:
    """The column that tells the rows apart best. Names are labels: no number rests on this."""
    if references is not None:
        return [named_columns(table, "name", [reference])[0] for reference in references]
    if plain := [heading for heading in table.headings if heading.title == "name"]:
        return plain[:1]
    rows = table.rows[:_SAMPLE]
    scores = {}
    for heading in table.headings:
        cells = {row.cell(heading.column) for row in rows}
        share = sum(not (is_blank(cell) or is_number(cell)) for cell in cells) / max(len(rows), 1)
        if share > 0.9 or (share and heading.name_rank):
            scores[heading] = (bool(heading.name_rank), min(share, 0.9), heading.name_rank)
    return [max(scores, key=scores.__getitem__)] if scores else []


def area_column(
    table: SectionTable, reference: Reference | None, unit: str, length: str
) -> tuple[Heading, SectionTable, str]:
    """The area's column, the table less its repeats in other units, and the unit if known."""
    if reference is not None:
        found = named_columns(table, "area", [reference])
    else:
        best = max(heading.area_rank for heading in table.headings)
        found = [heading for heading in table.headings if best and heading.area_rank == best]
        if best == 1:  # beside `A`, a small `a` is a dimension
            found = [heading for heading in found if "A" in heading.text] or found
    if not found:
        raise ProblemError("no column is surely the section's area; name it in columns.area")
    twins = [heading for heading in table.headings if heading.text == found[0].text]
    if len(found) == 1 and len(twins) == 1:
        return found[0], table, unit
    pair = found if len(found) > 1 else twins
    units = _units_of_twins(table, pair)
    if not units and len(found) == 1:
        return found[0], _one_of_each(table, found[0], twins), unit
    if not units or (unit and unit not in units and not found[0].measure.unit):
        choices = listing((f'{h.column + 1} ("{h.text}")' for h in pair), "or")
        cure = f"set unit to {listing(units, 'or')}" if units else f"set columns.area to {choices}"
        raise ProblemError(f"line {table.line}: several columns may hold the area; {cure}")
    liked = unit or (length if found[0].measure.unit else "")
    area = pair[units.index(liked)] if liked in units and len(found) > 1 else found[0]
    own = units[pair.index(area)]
    return area, _one_of_each(table, area, twins, own), own


def _units_of_twins(table: SectionTable, pair: list[Heading]) -> list[str]:
    """The units in which two columns hold the same areas. Only in² and mm² differ by 645.16."""
    if len(pair) != 2:
        return []
    first, second = (
        np.array(
            [loose_number(row.cell(h.column), table.delimiter) for row in table.rows[:_SAMPLE]]
        )
        * (h.measure.scale or np.nan)
        for h in pair
    )
    ratios = (second / first)[np.isfinite(second / first)]
    stated = [heading.measure.unit for heading in pair]
    usual = [["in", "mm"], ["mm", "in"], ["in", "cm"], ["cm", "in"]]
    for units in [stated] if all(stated) else [] if any(stated) else usual:
        factor = float(unit_ratio("length", *units)) ** 2
        if ratios.size and isclose(np.median(ratios), factor, rel_tol=0.01):
            return units
    return []


def _one_of_each(
    table: SectionTable, area: Heading, twins: list[Heading], unit: str = ""
) -> SectionTable:
    """Blanks the headings of the other system of units, whether in a block or interleaved."""
    turn = twins.index(area) if area in twins else 0
    counts, seen = Counter(heading.text for heading in table.headings), Counter[str]()
    kept = []
    for heading in table.headings:
        if heading.measure.unit and unit:
            is_other = (heading.measure.unit in _IMPERIAL) != (unit in _IMPERIAL)
            is_other &= heading.bending is not None
        elif counts[heading.text] % len(twins) == 0:
            share = counts[heading.text] // len(twins)
            place = seen[heading.text]
            in_blocks = twins[-1].column - twins[0].column >= len(twins)
            is_other = (place // share if in_blocks else place % len(twins)) != turn
        else:
            block = sum(twin.column < heading.column for twin in twins[1:])
            is_other = heading.bending is not None and block != turn
        seen[heading.text] += 1
        kept.append(Heading(heading.column, ()) if is_other else heading)
    return table._replace(headings=kept)
