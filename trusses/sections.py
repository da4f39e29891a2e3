"""Catalogs: putting sections in order, and finding them by area or name."""

from collections.abc import Sequence
from unicodedata import normalize

import numpy as np

from .errors import ProblemError, listing, located, suggestion
from .model import Catalog, Integers, Problem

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


def find_design(problem: Problem, sections: Sequence[float | str]) -> tuple[int, ...]:
    """The design that gives each group the section of this area or name."""
    _check_count(problem, len(sections))
    design = []
    for group, section in enumerate(sections, start=1):
        with located(f"group {group}"):
            design.append(find_section(problem.catalog, section))
    return tuple(design)


def checked_design(problem: Problem, indices: Sequence[int] | Integers) -> tuple[int, ...]:
    _check_count(problem, len(indices))
    last = len(problem.catalog.areas) - 1
    for group, index in enumerate(indices, start=1):
        if not 0 <= index <= last:
            raise ProblemError(
                f"group {group}: index {index} is outside the catalog, which runs from 0 to {last}"
            )
    return tuple(int(index) for index in indices)


def design_weight(problem: Problem, design: Sequence[int]) -> float:
    areas = problem.catalog.areas[list(design)][problem.member_groups]
    return problem.material.density * float(areas @ problem.lengths)


def find_section(catalog: Catalog, section: float | str) -> int:
    """The index of the section with this area or, failing that, this name."""
    area = _as_area(section)
    matches = (area is not None and _with_area(catalog, area)) or _with_name(catalog, str(section))
    if not matches:
        raise ProblemError(_not_found(catalog, section, area))
    radii = catalog.areas if catalog.radii is None else catalog.radii
    if len({(catalog.areas[index], radii[index]) for index in matches}) > 1:
        choices = listing((_description(catalog, index) for index in matches), "or")
        raise ProblemError(f"{section} is ambiguous: it may be {choices}; give a name or an index")
    return matches[0]


def _check_count(problem: Problem, count: int) -> None:
    if count != problem.group_count:
        raise ProblemError(
            f"a design needs one section for each group: {problem.group_count}, not {count}"
        )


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
