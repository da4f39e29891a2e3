"""Putting sections in order, and finding a design from areas, names and shape values."""

from collections.abc import Sequence
from unicodedata import normalize

import numpy as np

from .errors import ProblemError, listing, located, suggestion
from .model import AreaRange, Catalog, Problem, ShapeVariable, shape_label
from .variables import STEP_TOLERANCE, number_text

_AREA_TOLERANCE = 1e-9  # relative: forgives round-off, never a different section


def sorted_catalog(
    areas: Sequence[float], radii: Sequence[float] | None, names: Sequence[str] | None
) -> Catalog:
    order = np.argsort(areas, kind="stable")
    return Catalog(
        areas=np.take(areas, order),
        radii=None if radii is None else np.take(radii, order),
        names=None if names is None else tuple(names[section] for section in order),
    )


def require_sole_catalog(problem: Problem) -> Catalog:
    """For what works only with one discrete catalog and fixed nodes."""
    if problem.sole_catalog is None:
        raise ProblemError(
            f"{problem.name}: this needs one discrete catalog for all groups, and no shape variable"
        )
    return problem.sole_catalog


def find_design(
    problem: Problem, areas: Sequence[float | str], shape: Sequence[float] | None = None
) -> tuple[float, ...]:
    """The design with these areas or names of sections, and these shape values or each `start`."""
    if len(areas) != problem.group_count:
        raise ProblemError(
            f"a design needs one section for each group: {problem.group_count}, not {len(areas)}"
        )
    if shape is None:
        shape = [variable.start for variable in problem.shape]
    if len(shape) != len(problem.shape):
        names = f" ({listing(v.name for v in problem.shape)})" if problem.shape else ""
        raise ProblemError(
            f"a design needs one value for each shape variable{names}: "
            f"{len(problem.shape)}, not {len(shape)}"
        )
    design = []
    for group, section in enumerate(areas):
        with located(problem.group_label(group)):
            design.append(_area_entry(problem.catalog_of(group), section))
    uppers = problem.variables.upper[problem.group_count :].tolist()
    for variable, value, upper in zip(problem.shape, shape, uppers, strict=True):
        with located(shape_label(variable.name)):
            design.append(_shape_entry(variable, float(value), upper))
    return tuple(problem.variables.check_one(design).tolist())


def _area_entry(catalog: Catalog | AreaRange, section: float | str) -> float:
    if isinstance(catalog, Catalog):
        return find_section(catalog, section)
    if (area := _as_area(section)) is None:
        raise ProblemError(
            f'"{section}" is not an area; give one from {number_text(catalog.least)} '
            f"to {number_text(catalog.greatest)}"
        )
    return area


def _shape_entry(variable: ShapeVariable, value: float, last: float) -> float:
    least, greatest, step = variable.least, variable.greatest, variable.step
    if step is None:
        return value
    steps = (value - least) / step
    if not -STEP_TOLERANCE <= steps <= (greatest - least) / step + STEP_TOLERANCE:
        raise ProblemError(
            f"{number_text(value)} is outside its range, which runs from {number_text(least)} "
            f"to {number_text(greatest)}"
        )
    if abs(steps - round(steps)) > STEP_TOLERANCE:
        near = (index for index in (int(steps), int(steps) + 1) if index <= last)
        raise ProblemError(
            f"{number_text(value)} is not on a step; give a value that is, such as "
            + listing((f"{least + index * step:.12g}" for index in near), "or")
        )
    return round(steps)


def name_and_area_differ(catalog: Catalog, section: float | str) -> bool:
    """Whether this text is the name of one section and the area of another. A number is an area."""
    if not isinstance(section, str) or (area := _as_area(section)) is None:
        return False
    by_area, by_name = _with_area(catalog, area), _with_name(catalog, section)
    return bool(by_area and set(by_name) - set(by_area))


def find_section(catalog: Catalog, section: float | str) -> int:
    """The index of the section with this area or this name."""
    area = _as_area(section)
    by_area = [] if area is None else _with_area(catalog, area)
    matches = by_area or _with_name(catalog, str(section))
    if name_and_area_differ(catalog, section):
        named = next(index for index in _with_name(catalog, str(section)) if index not in by_area)
        raise ProblemError(
            f"{section} is ambiguous: it is the area of {_description(catalog, by_area[0])} and "
            f"the name of the section of area {catalog.areas[named]:.12g} (index {named}); "
            "give an index"
        )
    if not matches:
        raise ProblemError(_not_found(catalog, section, area))
    radii = catalog.areas if catalog.radii is None else catalog.radii
    if len({(catalog.areas[index], radii[index]) for index in matches}) > 1:
        choices = listing((_description(catalog, index) for index in matches), "or")
        raise ProblemError(f"{section} is ambiguous: it may be {choices}; give a name or an index")
    return matches[0]


def _as_area(section: float | str) -> float | None:
    try:
        area = float(section)
    except ValueError:
        return None
    return area if np.isfinite(area) else None


def _with_area(catalog: Catalog, area: float) -> list[int]:
    misses = np.abs(catalog.areas - area)
    near = misses <= _AREA_TOLERANCE * catalog.areas
    return [int(index) for index in np.flatnonzero(near & (misses == misses.min()))]


def _with_name(catalog: Catalog, name: str) -> list[int]:
    names = list(enumerate(catalog.names or ())) if name.strip() else []
    return [index for index, known in names if known == name] or [
        index for index, known in names if _plain(known) == _plain(name)
    ]


def _plain(name: str) -> str:
    return "".join(normalize("NFKC", name).casefold().split())


def _not_found(catalog: Catalog, section: float | str, area: float | None) -> str:
    if area is None and catalog.names:
        return f'the catalog has no section "{section}"{suggestion(str(section), catalog.names)}'
    if area is None:
        return f'"{section}" is not an area, and the sections of this catalog have no names'
    areas = np.unique(catalog.areas)
    above = int(np.searchsorted(areas, area))
    nearest = [f"{near:.12g}" for near in areas[max(above - 1, 0) : above + 1]]
    verb = "is" if len(nearest) == 1 else "are"
    return f"the catalog has no area {area:.12g}; the nearest {verb} {listing(nearest)}"


def _description(catalog: Catalog, index: int) -> str:
    name = f'"{catalog.names[index]}"' if catalog.names else f"area {catalog.areas[index]:.12g}"
    radius = "" if catalog.radii is None else f", radius {catalog.radii[index]:.12g}"
    return f"{name} (index {index}{radius})"
