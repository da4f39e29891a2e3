"""The least radius of gyration, from what a table's columns say of bending."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...trusses.errors import ProblemError
from ...trusses.model import Flags, Floats
from ..wording import quoted
from .headings import Heading

_ROUNDING = 1.1  # radii agree within this factor, as small second moments have two digits or one
_SAME = 0.03  # two columns are about one axis if they are typically this near
_WEAK_AXIS = 0.5  # an angle's least radius, over the least about its legs, is above this
_LIKELY = (0.04, 4.0)  # r / √A: from a flat 50 times as wide as thick to a tube of D/t = 400
_STEEPEST = 1.5  # the power of the area with which radii may grow
_SPREAD = 0.2  # of ln A, below which that power is mostly noise
_ANGLE = re.compile(r"^(?:L|ISA|RSA|[EU]A|∠) ?\d|\d ?[EU]A\b|\bangle", flags=re.IGNORECASE)

ASK = "name the radii of gyration or second moments in columns.radius, or give [] for none"


class Column(NamedTuple):
    heading: Heading
    is_moment: bool
    radii: Floats  # that it implies, in the catalog's unit; NaN where a cell is blank


def least_of(columns: Sequence[Column], rows: int) -> Floats:
    least: Floats = np.fmin.reduce([np.full(rows, np.nan), *(column.radii for column in columns)])
    return least


def least_radii(columns: Sequence[Column], rows: int) -> tuple[Floats, list[Column]]:
    """Each row's least radius, or else √(I/A) with its least second moment; and the columns used.

    A second moment also counts where the row has no radius for its axis.
    """
    moments = [column for column in columns if column.is_moment]
    stated = [column for column in columns if not column.is_moment]
    given, implied = least_of(stated, rows), least_of(moments, rows)
    lacks_axis = _count(stated, rows) < _count(moments, rows)
    computed = np.isnan(given) | (lacks_axis & (implied < given / (1 + _SAME)))
    radii = np.where(computed, implied, given)
    greatest = np.fmax.reduce([radii, *(column.radii for column in stated)])
    if _typical(radii / implied, 1) > _ROUNDING or _typical(greatest / implied, 1) < _WEAK_AXIS:
        raise ProblemError(
            f"{describe(stated)} does not agree with {describe(moments)}; check their units, "
            f"or {ASK}"
        )
    return radii, [*(stated if not computed.all() else []), *(moments if computed.any() else [])]


def sure_columns(columns: Sequence[Column]) -> list[Column]:
    """Without those, such as a bare `r`, that no second moment shows to be radii of gyration."""
    moments = [column for column in columns if column.is_moment]
    return [
        column
        for column in columns
        if column.heading.bending != "unsure"
        or any(_typical(np.abs(column.radii / m.radii - 1), 1.0) < _SAME for m in moments)
    ]


def check_axes(columns: Sequence[Column], angles: Flags) -> None:
    """Refuse columns that may leave out the weakest axis."""
    axes = {column.heading.axis for column in columns}
    headings = quoted(column.heading.text for column in columns)
    if len(axes) == 1 and not axes & {"", "min", "v", "ζ"}:
        raise ProblemError(f"{headings}: this is one axis, which may not be the weakest; {ASK}")
    sizes = {c.heading.axis: _typical(c.radii, np.inf) for c in columns if c.is_moment}
    if {"x", "y", "z"} <= sizes.keys() and sizes["x"] < min(sizes["y"], sizes["z"]):
        raise ProblemError(f"{headings}: the one about x may be the torsion constant; {ASK}")
    if angles.any() and len(axes - {""}) < 3 and not axes & {"min", "v", "ζ"}:
        raise ProblemError(
            f"{headings}: an angle is weakest about a principal axis, which these may omit; {ASK}"
        )


def check_least(column: Column, others: Sequence[Column]) -> None:
    """Refuse a bare `radius` that the other columns do not bear out."""
    ratios = column.radii / least_of(others, len(column.radii))
    if _typical(np.abs(ratios - 1), 0.0) > _SAME:
        raise ProblemError(
            f'"{column.heading.text}" differs from {describe(others)}, and may be the radius of '
            f"a root or fillet; {ASK}"
        )


def find_angles(names: Sequence[str], headings: Sequence[Heading]) -> Flags:
    has_legs = any(re.search(r"\bleg\b", heading.words) for heading in headings)
    return np.array([has_legs or bool(_ANGLE.search(name)) for name in names])


def unlikely_size(radii: Floats, areas: Floats) -> str | None:
    """Radii that no bar of such areas has betray a wrong unit, scale or column."""
    ratio = _typical(radii / np.sqrt(areas), 1.0)
    if _LIKELY[0] <= ratio <= _LIKELY[1]:
        return None
    return f"the radii would be {ratio:.3g} times √area, which no usual section has"


def moments_as_radii(columns: Sequence[Column], areas: Floats) -> Iterator[str]:
    """Within a series, radii grow at most like the area, and second moments like its square."""
    for heading, is_moment, radii in columns:
        known = np.isfinite(radii)
        if is_moment or (heading.measure.unit and heading.bending == "radius"):
            continue
        cure = "if it holds second moments, name it in columns.second_moment"
        if heading.bending == "unsure" and heading.text.startswith("I"):
            yield f'"{heading.text}" is read as a radius of gyration; {cure}'
        elif known.sum() >= 3 and np.ptp(sizes := np.log(areas[known])) > _SPREAD:
            (spread, shared), (_, own) = np.cov(sizes, np.log(radii[known]))
            if shared > _STEEPEST * spread and shared**2 > 0.9 * spread * own:
                yield (
                    f'"{heading.text}" is read as a radius of gyration, but grows like the area '
                    f"to the power {shared / spread:.1f}; {cure}"
                )


def contradictions(
    source: str, radii: Floats, others: Sequence[Column], areas: Floats
) -> Iterator[str]:
    """With any radius but the least, a catalog is unsafe."""
    ratios = radii / least_of(others, len(radii))
    for row in np.flatnonzero((ratios > _ROUNDING) | (ratios < _WEAK_AXIS))[:1]:
        other = others[int(np.nanargmin([column.radii[row] for column in others]))]
        yield (
            f'{source} is {ratios[row]:.3g} times what "{other.heading.text}" implies '
            f"for the area {areas[row]:g}; it must hold the least radius of gyration"
        )


def describe(columns: Sequence[Column]) -> str:
    terms = (
        f'√("{c.heading.text}" / area)' if c.is_moment else f'"{c.heading.text}"' for c in columns
    )
    *others, last = dict.fromkeys(terms)
    return f"the least of {', '.join(others)} and {last}" if others else last


def _count(columns: Sequence[Column], rows: int) -> Floats:
    return sum((np.isfinite(column.radii) for column in columns), start=np.zeros(rows))


def _typical(values: Floats, default: float) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if known.size else default
