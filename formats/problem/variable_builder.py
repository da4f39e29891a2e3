"""From the tables of a problem file to what a design may vary: catalogs and shape."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...trusses.errors import ProblemError, listing, located
from ...trusses.model import AreaRange, Buckling, Catalog, Problem, ShapeVariable, shape_label
from ...trusses.sections import sorted_catalog
from ..sections.bundled import bundled_catalog
from ..sections.reader import read_catalog
from ..validation import fold_key
from .names import Nodes, table_named
from .schema import GroupTable, ProblemTable, ShapeTable

MAX_ALL_SECTIONS = 1_000_000  # in all catalogs together
MAX_CHOICES = 50_000_000  # groups times sections: the size of the tables that a search keeps
MAX_MOVES = 5_000_000  # shape variables times nodes


def build_catalog(problem: ProblemTable, name: str | None, folder: Path) -> Catalog | AreaRange:
    """The one with this name, or `[catalog]`."""
    table = problem.catalog if name is None else problem.catalogs[name]
    assert table is not None
    key, unit = "catalog" if name is None else f"catalogs.{name}", problem.units.length
    if table.range is not None:
        law = (table.radius.coefficient, table.radius.exponent) if table.radius else (None, None)
        return AreaRange(table.range[0], table.range[1], *law)
    if table.table is not None:
        rules = _rules_served(problem, name) if table.select else set()
        with located(f"{key}.table"):
            return bundled_catalog(table.table, table.select, unit, rules, problem.material.modulus)
    if table.file is None:
        catalog = sorted_catalog(table.areas or [], table.radii, table.names)
        return replace(catalog, source=table.source)
    with located(f"{key}.file"):
        return read_catalog(folder / table.file.replace("\\", "/"), unit, table)


def _rules_served(table: ProblemTable, name: str | None) -> set[Buckling]:
    choices = choose_catalogs(table) or [None] * len(table.groups)
    groups = (group for group, choice in zip(table.groups, choices, strict=True) if choice == name)
    rules = (group.buckling or table.limits.buckling for group in groups)
    return {rule.build() for rule in rules if rule}


def build_catalogs(table: ProblemTable, folder: Path) -> dict[str, Catalog | AreaRange]:
    catalogs, sections = {}, 0
    for name in table.catalogs:
        catalogs[name] = catalog = build_catalog(table, name, folder)
        sections += _size(catalog)
        if sections > MAX_ALL_SECTIONS:
            raise ProblemError(
                f"catalogs: together they exceed the limit of {MAX_ALL_SECTIONS:,} sections; "
                "let groups share a catalog"
            )
    return catalogs


def choose_catalogs(table: ProblemTable) -> tuple[str | float | None, ...]:
    """Each group's choice, or nothing if `[catalog]` serves them all."""
    choices = []
    for number, group in enumerate(table.groups, start=1):
        with located(f"group {number}" + (f' ("{group.name}")' if group.name else "")):
            choices.append(_choice(group, table))
    return tuple(choices) if any(choice is not None for choice in choices) else ()


def _choice(group: GroupTable, table: ProblemTable) -> str | float | None:
    if group.area is not None:
        return group.area
    if group.catalog is None:
        if table.catalog is None:
            raise ProblemError(
                "its catalog is missing; add a [catalog], or give the group a catalog or an area"
            )
        return None
    return table_named(group.catalog, table.catalogs, "catalog")


def build_shape(table: ProblemTable, nodes: Nodes) -> tuple[ShapeVariable, ...]:
    if len(table.shape) * len(nodes.names) > MAX_MOVES:
        raise ProblemError(
            f"{len(table.shape):,} shape variables times {len(nodes.names):,} nodes exceed the "
            f"limit of {MAX_MOVES:,}; let one variable move several nodes"
        )
    return tuple(_variable(entry, number, nodes) for number, entry in enumerate(table.shape, 1))


def _variable(entry: Mapping[str, Any], number: int, nodes: Nodes) -> ShapeVariable:
    name = next((value for key, value in entry.items() if fold_key(key) == "name"), None)
    place = shape_label(name) if name and isinstance(name, str) else f"shape variable {number}"
    table = ShapeTable.parse(entry, place)
    with located(place):
        moves = nodes.vectors(table.moves, "moves")
    least, greatest = table.range
    return ShapeVariable(table.name, least, greatest, table.start, moves, table.step)


def check_variables(problem: Problem) -> list[str]:
    """Raise `ProblemError` for variables that cannot be used; else return what looks unintended."""
    sections = max(_size(catalog) for catalog, _ in problem.groups_by_catalog)
    if problem.group_count * sections > MAX_CHOICES:
        raise ProblemError(
            f"{problem.group_count:,} groups times {sections:,} sections "
            f"exceed the limit of {MAX_CHOICES:,}; use fewer of either"
        )
    _check_names(problem)
    chosen = set(problem.group_catalogs or [None])
    unused = ["catalog"] if problem.catalog is not None and None not in chosen else []
    unused += [f"catalogs.{name}" for name in problem.catalogs if name not in chosen]
    idle = [shape_label(variable.name) for variable in problem.shape if not variable.moves.any()]
    doubts = []
    if unused:
        doubts.append(f"no group uses {listing(unused, 'or', most=5)}; choose it or remove it")
    if idle:
        doubts.append(f"nothing is moved by {listing(idle, 'or', most=5)}; give it moves")
    return doubts


def _check_names(problem: Problem) -> None:
    groups, owners = problem.group_count, dict[str, str]()
    for entry, name in enumerate(problem.variables.names):
        owner = f"group {entry + 1}" if entry < groups else f"shape variable {entry - groups + 1}"
        if (first := owners.setdefault(name, owner)) != owner:
            raise ProblemError(f'{first} and {owner} are both named "{name}"; rename one')


def _size(catalog: Catalog | AreaRange) -> int:
    return len(catalog.areas) if isinstance(catalog, Catalog) else 1
