"""A problem as the tables and the text of a file."""

from dataclasses import asdict

import numpy as np

from ...trusses.errors import ProblemError
from ...trusses.model import (
    CHECKS,
    AreaRange,
    Catalog,
    Flags,
    Floats,
    LoadCase,
    Mass,
    Problem,
    ShapeVariable,
)
from ...trusses.model.consistency import check_consistency
from .layout import Entries, axis_names, filled, node_reference, toml_text
from .parts.limits import group_limits_entries, limits_entries


def dump_problem(problem: Problem) -> str:
    """Self-contained TOML, with the catalogs in it, that reads back bit for bit."""
    return toml_text(problem_table(problem))


def problem_table(problem: Problem) -> Entries:
    """The tables of a file that holds this problem."""
    check_consistency(problem)
    names = problem.nodes
    return filled(
        name=problem.name,
        description=problem.description,
        units=filled(**asdict(problem.units)),
        analysis=asdict(problem.analysis),
        material=filled(**asdict(problem.material)),
        catalog=problem.catalog and _catalog(problem.catalog),
        catalogs={name: _catalog(catalog) for name, catalog in problem.catalogs.items()},
        limits=limits_entries(problem),
        nodes=dict(zip(names, problem.coordinates.tolist(), strict=True)),
        supports={names[node]: axis_names(problem.fixed[node]) for node in _rows(problem.fixed)},
        groups=_groups(problem),
        shape=[_shape_variable(variable, names) for variable in problem.shape],
        load_cases=[_load_case(case, names) for case in problem.load_cases],
        mass=_mass(problem.mass, names),
        imperfection=problem.imperfection and filled(**asdict(problem.imperfection)),
        best_known=_best_known(problem),
    )


def _rows(flags: Flags) -> list[int]:
    return [int(row) for row in np.flatnonzero(flags.any(axis=1))]


def _vectors(vectors: Floats, names: tuple[str, ...]) -> Entries:
    """By node, leaving out plain zeros."""
    rows = _rows(np.signbit(vectors) | (vectors != 0))
    return {names[node]: vectors[node].tolist() for node in rows}


def _catalog(catalog: Catalog | AreaRange) -> Entries:
    if isinstance(catalog, AreaRange):
        law = filled(coefficient=catalog.radius_coefficient, exponent=catalog.radius_exponent)
        return filled(range=[float(catalog.least), float(catalog.greatest)], radius=law)
    return filled(
        areas=catalog.areas.tolist(),
        radii=None if catalog.radii is None else catalog.radii.tolist(),
        names=list(catalog.names or ()),
        source=catalog.source,
    )


def _shape_variable(variable: ShapeVariable, names: tuple[str, ...]) -> Entries:
    ends = [float(variable.least), float(variable.greatest)]
    table = filled(name=variable.name, range=ends, start=variable.start, step=variable.step)
    return table | {"moves": _vectors(variable.moves, names)}


def _groups(problem: Problem) -> list[Entries]:
    references = [node_reference(name) for name in problem.nodes]
    groups: list[Entries] = [{} for _ in range(problem.group_count)]
    for table, name in zip(groups, problem.group_names, strict=False):
        table.update(filled(name=name))
    for table, choice in zip(groups, problem.group_catalogs, strict=False):
        table.update({"catalog": choice} if isinstance(choice, str) else filled(area=choice))
    for group, ends in zip(problem.member_groups.tolist(), problem.members.tolist(), strict=True):
        groups[group].setdefault("members", []).append([references[node] for node in ends])
    return [table | own for table, own in zip(groups, group_limits_entries(problem), strict=True)]


def _load_case(case: LoadCase, names: tuple[str, ...]) -> Entries:
    table = {"name": case.name, **filled(self_weight=case.self_weight or None)}
    checks = {} if case.checks == CHECKS else {"checks": list(case.checks)}
    return table | checks | {"loads": _vectors(case.loads, names)}


def _mass(mass: Mass, names: tuple[str, ...]) -> Entries:
    masses = [] if mass.nodes is None else mass.nodes.tolist()
    return filled(
        matrix=None if mass.matrix == Mass.matrix else mass.matrix,
        nodes={name: added for name, added in zip(names, masses, strict=False) if added},
    )


def _best_known(problem: Problem) -> Entries | None:
    best, groups = problem.best_known, problem.group_count
    if best is None:
        return None
    table = filled(
        weight=best.weight, source=best.source, tolerance=best.tolerance, proof=best.proof
    )
    try:
        design = problem.variables.check_one(best.design or ())
    except ProblemError:  # there is none, or it belongs to a catalog that has been replaced
        return table
    listed = (catalog for catalog, _ in problem.groups_by_catalog if isinstance(catalog, Catalog))
    if any((np.diff(catalog.areas) == 0).any() for catalog in listed):
        return table | {"design": design.tolist()}
    values = problem.variables.values(design).tolist()
    return table | filled(areas=values[:groups], shape=values[groups:])
