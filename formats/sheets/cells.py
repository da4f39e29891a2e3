"""Rows and numbers, as spreadsheets save them in any country."""

import re
from typing import NamedTuple

import numpy as np

from ...trusses.errors import ProblemError
from ...trusses.model import LARGEST, SMALLEST
from ..validation import shown

# As East Asian keyboards type them. NFKC would also turn 10² into 102.
FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}

_BLANK = re.compile(r"[-‐‑‒–—―−.*/?\s]*|#?n[./]?\s?a\.?|nan|null|none", flags=re.IGNORECASE)
_ZERO = re.compile(r"0+(?:[.,]0*)?")


class Numeral(str):
    """A workbook's number, whose decimal mark is in no doubt."""


class Failed(str):
    """What stands in a workbook's cell whose formula has no value: an error, or a description."""


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Cell(NamedTuple):
    place: str
    text: str


def is_blank(text: str) -> bool:
    """Publishers write a dash, N/A or zero where a value does not apply."""
    return bool(_BLANK.fullmatch(text) or _ZERO.fullmatch(text))


def is_number(text: str) -> bool:
    return _number(text, ".", ",") is not None or _number(text, ",", ".") is not None


def decimal_mark(text: str) -> str:
    """The mark that a number settles, as 8,5 does and neither 85 nor 8,500. Else empty."""
    by_point, by_comma = _number(text, ".", ","), _number(text, ",", ".")
    return "" if (by_point is None) == (by_comma is None) else "," if by_point is None else "."


def is_ambiguous(text: str) -> bool:
    """Whether the decimal mark decides its value, as for 1.250."""
    return not decimal_mark(text) and _number(text, ".", ",") != _number(text, ",", ".")


def loose_number(text: str, delimiter: str) -> float:
    """A number that only serves a check, and so is never refused; NaN for a blank, dash or zero."""
    marks = ",." if delimiter == ";" else ".,"
    number = _number(text, *marks) or _number(text, *marks[::-1]) or 0
    return number if SMALLEST <= number <= LARGEST else np.nan


def read_numbers(cells: list[Cell], delimiter: str, *, signed: bool = False) -> list[float]:
    """The cells' values, under the one decimal mark that suits them all. Positive, or `signed`."""
    by_point = [_number(cell.text, ".", ",") for cell in cells]
    by_comma = [_number(cell.text, ",", ".") for cell in cells]
    for cell, point, comma in zip(cells, by_point, by_comma, strict=True):
        value = comma if point is None else point
        if not cell.text:
            raise ProblemError(f"{cell.place} is empty")
        if signed and value is None:
            raise ProblemError(f"{cell.place}: a number is needed, not {shown(cell.text)}")
        if value is None or not SMALLEST <= ((abs(value) or 1) if signed else value) <= LARGEST:
            raise ProblemError(f"{cell.place} must be a positive number, not {shown(cell.text)}")
    if None in by_point and None in by_comma:
        first, second = sorted([by_point.index(None), by_comma.index(None)])
        raise ProblemError(
            f'{cells[second].place}: "{cells[second].text}" has another decimal mark than '
            f'"{cells[first].text}" ({cells[first].place}); use one throughout'
        )
    if None in by_point or None in by_comma:
        values = by_comma if None in by_point else by_point
    else:
        values = _customary(cells, by_point, by_comma, delimiter)
    return [value for value in values if value is not None]


def _customary(
    cells: list[Cell], by_point: list[float | None], by_comma: list[float | None], delimiter: str
) -> list[float | None]:
    """Read a file whose only marks might all separate thousands, as in 1,250 or 1.250.

    Semicolons go with decimal commas and other delimiters with points; the other mark is in doubt.
    """
    values, others = (by_comma, by_point) if delimiter == ";" else (by_point, by_comma)
    for cell, value, other in zip(cells, values, others, strict=True):
        if value != other and ("." if delimiter == ";" else ",") in cell.text.translate(FULL_WIDTH):
            raise ProblemError(
                f'{cell.place}: "{cell.text}" is ambiguous: it may be {value:g} or {other:g}; '
                f'write it without a thousands separator, or as "{cell.text}0"'
            )
    return values


def _number(text: str, decimal: str, thousands: str) -> float | None:
    if isinstance(text, Numeral):
        return float(text)
    if len(text) > 400:
        return None
    text = text if text.isascii() else text.translate(FULL_WIDTH).replace("−", "-")
    separator = rf"[{thousands}\s'’]"
    whole = rf"[1-9]\d{{0,2}}(?:{separator}\d{{3}})+|\d*"
    if not re.fullmatch(
        rf"[-+]?(?=[{decimal}]?\d)(?:{whole})(?:[{decimal}]\d*)?(?:[eE][-+]?\d+)?", text
    ):
        return None
    return float(re.sub(separator, "", text).replace(decimal, "."))
