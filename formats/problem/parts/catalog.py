"""A catalog: listed sections, a section table in a file, a bundled one, or a range."""

from math import log
from typing import Annotated, Self

from pydantic import Field, PlainValidator, model_validator

from ....trusses.model import LARGEST, SMALLEST
from ...validation import ANY_CASE, ONE_OR_MORE, Positive, Text, TomlTable, shown
from ..fields import Label, NotNegative, PositiveRange

MAX_SECTIONS = 32_767  # a design is stored as 16-bit integers


def _reference(value: object) -> str | int:
    if (isinstance(value, str) and value.strip()) or (type(value) is int and 0 < value < 2**31):
        return value
    raise ValueError(f"give its name in quotes, or its number from 1; not {shown(value)}")


def _cell(value: object) -> str:
    if isinstance(value, str) or (isinstance(value, int | float) and abs(value) < LARGEST):
        return str(value)
    raise ValueError(f"give text in quotes, a number, or a list of them; not {shown(value)}")


PerSection = Annotated[list[Positive], Field(min_length=1, max_length=MAX_SECTIONS)]
Reference = Annotated[str | int, PlainValidator(_reference)]
References = Annotated[list[Reference], Field(max_length=20), ONE_OR_MORE]
Cells = Annotated[list[Annotated[str, PlainValidator(_cell)]], Field(min_length=1), ONE_OR_MORE]


class ColumnsTable(TomlTable):
    area: Reference | None = None
    radius: References | None = None
    second_moment: References | None = None
    name: References | None = None


class RadiusTable(TomlTable):
    coefficient: Positive
    exponent: NotNegative


class CatalogTable(TomlTable):
    areas: PerSection | None = None
    radii: PerSection | None = None
    names: list[Label] | None = None
    file: Annotated[Text, Field(min_length=1)] | None = None
    table: Annotated[Text, ANY_CASE] | None = None
    columns: ColumnsTable = Field(default_factory=ColumnsTable)
    select: Annotated[dict[Text, Cells], Field(max_length=20)] = Field(default_factory=dict)
    unit: Text | None = None
    sheet: Reference | None = None
    cells: Text | None = None
    source: Text = ""
    range: PositiveRange | None = None
    radius: RadiusTable | None = None

    @model_validator(mode="after")
    def _has_sound_radii(self) -> Self:
        if self.radius is None:
            return self
        if self.range is None:
            raise ValueError("radius belongs to a range; listed sections take radii, one for each")
        for area in self.range:
            size = log(self.radius.coefficient) + self.radius.exponent * log(area)
            if not log(SMALLEST) <= size <= log(LARGEST):
                raise ValueError(
                    f"radius: at the area {area:g} it is not between {SMALLEST:g} and "
                    f"{LARGEST:g}; correct the exponent"
                )
        return self

    @model_validator(mode="after")
    def _has_no_idle_key(self) -> Self:
        owners = dict.fromkeys(("columns", "unit", "sheet", "cells"), self.file)
        for key, owner in (owners | {"select": self.file or self.table}).items():
            if key in self.model_fields_set and owner is None:
                raise ValueError(f"{key} belongs to a file; remove it, or give the file")
        if self.source and self.areas is None:
            raise ValueError("source labels listed areas; remove it")
        return self

    @model_validator(mode="after")
    def _is_one_list(self) -> Self:
        if self.table is not None:
            if self.areas or self.radii or self.names or self.file or self.range:
                raise ValueError("give either table, or areas, file or range; not both")
        elif self.range is not None:
            if self.areas or self.radii or self.names or self.file:
                raise ValueError("give either range, or sections by areas or file; not both")
        elif self.file is not None:
            if self.areas or self.radii or self.names:
                raise ValueError("give either file, or areas with their radii and names; not both")
        elif self.areas is None:
            raise ValueError(
                "give areas, or the file that lists them, or a range, or a bundled table"
            )
        else:
            for key, values in {"radii": self.radii, "names": self.names}.items():
                if values is not None and len(values) != len(self.areas):
                    raise ValueError(
                        f"there are {len(self.areas)} areas but {len(values)} {key}; "
                        "give one for each section"
                    )
        return self
