"""A catalog from a section table, as its publisher ships it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...trusses.errors import ProblemError, located, warn
from ...trusses.model import LARGEST, SMALLEST, Catalog, Floats
from ...trusses.sections import sorted_catalog
from ..problem.parts.catalog import MAX_SECTIONS, CatalogTable
from ..sheets.cells import Cell, Row, is_blank, is_number, loose_number, read_numbers
from ..sheets.units import GIVE_LENGTH, length_symbol
from ..wording import quoted
from . import gyration
from .choice import area_column, bending_columns, name_columns
from .gyration import ASK, Column
from .headings import Heading, unknown_words
from .scaling import Scaling
from .selection import matches
from .table import SectionTable, read_table

_TOTAL = re.compile(r"(?:grand )?(?:totals?|sum|mean|average):?", flags=re.IGNORECASE)
_WIDE = 4  # columns; in such a table, a lone text is a subheading or a footnote


def read_catalog(path: Path, length_unit: str = "", keys: CatalogTable | None = None) -> Catalog:
    """`keys` say which sheet, columns and rows to take, and their unit."""
    keys = keys or CatalogTable(file=str(path))
    table = read_table(path, keys)
    with located(str(path)):
        reading = _Reading(table, keys, length_unit)
        catalog = reading.catalog()
    for doubt in reading.doubts:
        warn(f"{path}: {doubt}")
    sheet = f', sheet "{table.sheet.name}"' if table.sheet.name else ""
    return replace(catalog, source=f"{path.name}{sheet}: {catalog.source}")


class _Reading:
    """A CSV file that is plainly headed `area`, and given without keys, may be a user's own list.

    So it is never refused for its other columns: what they leave open is a doubt.
    """

    def __init__(self, table: SectionTable, keys: CatalogTable, length_unit: str) -> None:
        self.keys, self.columns, self.length_unit = keys, keys.columns, length_unit
        self.doubts: list[str] = []
        if keys.unit is not None and not length_symbol(keys.unit):
            raise ProblemError(f'unit: "{keys.unit}" is not a length; give mm, cm, m, in or ft')
        unit, length = length_symbol(keys.unit or ""), length_symbol(length_unit)
        self.area, self.table, unit = area_column(table, self.columns.area, unit, length)
        self.is_plain = (
            self.area.title == "area" and not table.sheet.name and keys.model_fields_set <= {"file"}
        )
        self.scaling = Scaling(self.area, unit, length_unit)
        self.names = name_columns(self.table, self.columns.name)
        self.rows = self._sections(self._selected(table.rows))

    def catalog(self) -> Catalog:
        try:
            areas, radii, used = self._areas_and_radii()
        except ProblemError as error:
            if not self.is_plain or self._own_radius():
                raise
            areas, radii, used = self._numbers([])[0], None, []
            self.doubts.append(f"no radii are read, so the sections count as solid bars: {error}")
        self._check_area(used)
        taken = [self.area.column, *(column.heading.column for column in used)]
        self.doubts += self.table.sheet.unseen(self.rows, taken)
        self._check_units([self.area, *(column.heading for column in used)])
        for values in (areas, areas if radii is None else radii):
            if not ((values >= SMALLEST) & (values <= LARGEST)).all():
                raise ProblemError(f"a converted value is not between {SMALLEST:g} and {LARGEST:g}")
        names = [self._name(row) for row in self.rows]
        catalog = sorted_catalog(
            areas.tolist(), None if radii is None else radii.tolist(), names if any(names) else None
        )
        return replace(catalog, source=self._describe(used))

    def _name(self, row: Row) -> str:
        return " ".join(" ".join(row.cell(heading.column) for heading in self.names).split())

    def _selected(self, rows: list[Row]) -> list[Row]:
        kept = np.ones(len(rows), dtype=bool)
        for key, values in self.keys.select.items():
            with located(f"select.{key}"):
                if key.casefold() == "name" and self.names:
                    cells = [self._name(row) for row in rows]
                else:
                    column = self.table.find(key)[0].column
                    cells = [row.cell(column) for row in rows]
                kept &= matches(cells, values)
        if rows and not kept.any():
            raise ProblemError("select: no row has all of these values at once")
        return [row for row, is_kept in zip(rows, kept, strict=True) if is_kept]

    def _sections(self, rows: list[Row]) -> list[Row]:
        ours = [self.area, *(h for h in self.table.headings if h.title)]
        ours += [] if self.is_plain else self.names
        rows = [r for r in rows if any(r.cell(h.column) for h in ours) and not self._is_note(r)]
        if rows and any(_TOTAL.fullmatch(cell) for cell in rows[-1].cells):
            self.doubts.append(f"line {rows.pop().line} is read as a total, and left out")
        blank = {
            row.line for row in rows if (text := row.cell(self.area.column)) and is_blank(text)
        }
        if 0 < len(blank) < len(rows):
            more = f", as are {len(blank) - 1:,} more" if len(blank) > 1 else ""
            self.doubts.append(f"line {min(blank)} has no area, and is left out{more}")
            rows = [row for row in rows if row.line not in blank]
        if not rows:
            raise ProblemError(f"there are no sections below the header in line {self.table.line}")
        if len(rows) > MAX_SECTIONS:
            raise ProblemError(f"there are more sections than the limit of {MAX_SECTIONS:,}")
        return rows

    def _is_note(self, row: Row) -> bool:
        filled = [cell for cell in row.cells if cell]
        return len(self.table.headings) >= _WIDE and len(filled) == 1 and not is_number(filled[0])

    def _own_radius(self) -> Heading | None:
        """The one column that is plainly headed `radius`, unless it is one axis among others."""
        own = [heading for heading in self.table.headings if heading.title == "radius"]
        if len(own) != 1 or not any(row.cell(own[0].column) for row in self.rows):
            return None
        is_word = own[0].bending == "unsure" or self.is_plain
        return own[0] if not self._besides(own) or (is_word and not own[0].axis) else None

    def _besides(self, chosen: list[Heading]) -> list[Heading]:
        taken = {heading.column for heading in chosen}
        return [h for h in self._bending() if h.bending != "unsure" and h.column not in taken]

    def _bending(self) -> list[Heading]:
        return [
            heading
            for heading in self.table.headings
            if heading.bending
            and heading != self.area
            and not all(is_blank(row.cell(heading.column)) for row in self.rows)
        ]

    def _areas_and_radii(self) -> tuple[Floats, Floats | None, list[Column]]:
        is_named = self.columns.radius is not None or self.columns.second_moment is not None
        if is_named:
            chosen = bending_columns(self.table, self.columns)
        elif own := self._own_radius():
            chosen = [own]
        else:
            return self._found_radii()
        areas, used = self._numbers(chosen)
        if not used:
            return areas, None, []
        radii = self._complete(gyration.least_of(used, len(areas)), used)
        others = [self._loose(heading, areas) for heading in self._besides(chosen)]
        if not is_named and not self.is_plain:
            gyration.check_least(used[0], others)
        self.doubts += gyration.contradictions(gyration.describe(used), radii, others, areas)
        self.doubts += gyration.moments_as_radii(used, areas)
        if not self.is_plain and (doubt := gyration.unlikely_size(radii, areas)):
            self.doubts.append(f"{doubt}; check the columns and their units")
        return areas, radii, used

    def _found_radii(self) -> tuple[Floats, Floats | None, list[Column]]:
        headings = self._bending()
        if not headings:
            return self._numbers([])[0], None, []
        if any(heading.bending == "radius" for heading in headings):  # these only back them up
            headings = [h for h in headings if h.bending != "moment" or self._is_clear(h)]
        areas, columns = self._numbers([h for h in headings if h.bending != "unsure"])
        columns += [self._loose(h, areas) for h in headings if h.bending == "unsure"]
        if not (columns := gyration.sure_columns(columns)):
            raise ProblemError(
                f"{quoted(heading.text for heading in headings)} may be something else than a "
                f"radius of gyration, such as that of a root or fillet; {ASK}"
            )
        filled = [h for h in self.table.headings if not is_blank(self.rows[0].cell(h.column))]
        angles = gyration.find_angles([self._name(row) for row in self.rows], filled)
        gyration.check_axes(columns, angles)
        radii, used = gyration.least_radii(columns, len(areas))
        self.scaling.check([self.area, *(column.heading for column in used)])
        if doubt := gyration.unlikely_size(self._complete(radii, used), areas):
            raise ProblemError(
                f"with {gyration.describe(used)}, {doubt}; check the units, or {ASK}"
            )
        self.doubts += gyration.contradictions("the least radius given", radii, columns, areas)
        self.doubts += gyration.moments_as_radii(used, areas)
        return areas, radii, used

    def _is_clear(self, heading: Heading) -> bool:
        has_unit = bool(heading.measure.unit) or not self.area.measure.unit
        return has_unit and heading.measure.scale is not None

    def _numbers(self, headings: Sequence[Heading]) -> tuple[Floats, list[Column]]:
        """The areas and these columns, under the one decimal mark that suits them all."""
        texts = [[row.cell(h.column) for row in self.rows] for h in (self.area, *headings)]
        given = np.array([[not is_blank(text) for text in column] for column in texts])
        given[0] = True
        labels = ["area", *(h.title or f'"{h.text}"' for h in headings)]
        cells = [
            Cell(f"line {self.rows[row].line}, {labels[column]}", texts[column][row])
            for column, row in np.argwhere(given).tolist()
        ]
        values = np.full(given.shape, np.nan)
        values[given] = read_numbers(cells, self.table.delimiter)
        self.doubts += self.table.sheet.check_mark(cells, self.table.delimiter, self.table.book)
        self.scaling.check([self.area])
        areas = self.scaling.apply(self.area, values[0], 2)
        return areas, [
            self._column(*pair, areas) for pair in zip(headings, values[1:], strict=True)
        ]

    def _loose(self, heading: Heading, areas: Floats) -> Column:
        values = [loose_number(row.cell(heading.column), self.table.delimiter) for row in self.rows]
        return self._column(heading, np.array(values), areas)

    def _column(self, heading: Heading, values: Floats, areas: Floats) -> Column:
        if heading.bending == "moment" or heading.measure.power == 4:
            return Column(heading, True, np.sqrt(self.scaling.apply(heading, values, 4) / areas))
        return Column(heading, False, self.scaling.apply(heading, values, 1))

    def _complete(self, radii: Floats, used: list[Column]) -> Floats:
        self.scaling.check([column.heading for column in used])
        for row in np.flatnonzero(np.isnan(radii))[:1]:
            raise ProblemError(
                f"line {self.rows[row].line}, radius is empty or zero in "
                f"{quoted(column.heading.text for column in used)}; give it a value"
            )
        return radii

    def _check_area(self, used: list[Column]) -> None:
        if self.columns.area is None and self.area.area_rank == 1 and not used:
            raise ProblemError(
                f'"{self.area.text}" may be a dimension; if it is the area, say so in columns.area'
            )
        taken = {"area of the section": self.area}
        if len(used) == 1 and self.columns.radius is None:
            taken["least radius of gyration"] = used[0].heading
        for meant, heading in taken.items():
            words = unknown_words(heading.parts[0])
            if words and heading.title:
                self.doubts.append(
                    f'"{" ".join(words)}" in "{heading.text}" is not understood; '
                    f"the column is read as the {meant}"
                )

    def _check_units(self, used: list[Heading]) -> None:
        self.scaling.check(used)
        units, wanted = self.scaling.units(used), self.scaling.problem
        is_own_list = all(heading.title for heading in used)
        if not units and wanted and not is_own_list:
            cure = 'give it, as in unit = "in" or unit = "mm"'
            if not self.is_plain:
                raise ProblemError(f"its headings state no unit of length; {cure}")
            self.doubts.append(f"its headings state no unit, so the problem's is taken; {cure}")
        if units and not wanted and (self.length_unit or not (self.is_plain and is_own_list)):
            self.doubts.append(f"it is in {units[0]}, and is not converted; {GIVE_LENGTH}")
        if self.keys.unit and length_symbol(self.keys.unit) not in units:
            self.doubts.append("unit has no effect, as the headings state their own; remove it")

    def _describe(self, used: list[Column]) -> str:
        parts = [f'area "{self.area.text}"']
        parts += [f"radius {gyration.describe(used)}" if used else "no radii"]
        parts += [f"name {quoted(heading.text for heading in self.names)}"] if self.names else []
        parts += [self.scaling.describe([self.area, *(column.heading for column in used)])]
        return "; ".join(parts)
