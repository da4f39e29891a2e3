"""Hashes that tell whether two problems have the same mechanics."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import astuple, fields, is_dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from .errors import listing
from .model import CHECKS, AreaRange, BestKnown, Buckling, Catalog, Limits, LoadCase, Problem
from .model.arrays import same_values
from .units import force_factor, mass_factor


def fingerprint(problem: Problem) -> dict[str, str]:
    """A hash of each part of the mechanics. Names and other labels have no part in it.

    Stored studies hold these hashes, so what goes into them must never change.
    """
    analysis, material, limits = problem.analysis, problem.material, problem.limits
    free = ~problem.fixed
    parts: dict[str, list[Any]] = {
        "analysis": [analysis.kind, analysis.strain if analysis.kind == "nonlinear" else None],
        "material": [material.modulus, material.density, material.yield_stress, material.hardening],
        "catalog": _catalogs(problem),
        "limits": [
            limits.tension,
            limits.compression,
            np.where(free, limits.displacement, np.inf),
            *_buckling_rules(problem),
        ],
        "nodes": [
            problem.coordinates,
            *(_hash([v.least, v.greatest, v.start, v.step, v.moves]) for v in problem.shape),
        ],
        "supports": [problem.fixed],
        "groups": [problem.members, problem.member_groups],
        "load_cases": [_load_case(problem, case) for case in problem.load_cases],
    }
    if imperfection := problem.imperfection:
        parts["analysis"] += [imperfection.amplitude, imperfection.modes]
    if slenderness := limits.slenderness:
        parts["limits"] += ["slenderness", slenderness.compression, slenderness.tension]
    if limits.frequencies:  # nothing else depends on masses
        parts["limits"] += [_hash([f.mode, f.least, f.greatest]) for f in limits.frequencies]
        parts["mass"] = _mass(problem)
    parts |= {name: [value] for name, value in _fields_after("slenderness", limits)}
    return {name: _hash(values) for name, values in parts.items()}


def changed_parts(stored: Mapping[str, str], problem: Problem) -> list[str]:
    """The parts whose hashes are not the stored ones.

    A section table may yield radii that the stored catalog lacks; without a rule, they are idle.
    """
    parts, limits = fingerprint(problem), problem.limits
    has_rule = limits.buckling or limits.group_buckling or limits.slenderness
    if isinstance(problem.catalog, Catalog) and problem.catalog.source and not has_rule:
        bare = fingerprint(replace(problem, catalog=replace(problem.catalog, radii=None)))
        if bare["catalog"] == stored.get("catalog"):
            parts = bare
    return [part for part in {**stored, **parts} if parts.get(part) != stored.get(part)]


def with_target(problem: Problem, best: BestKnown) -> Problem:
    """The problem with this record, which remembers the mechanics that it belongs to."""
    return replace(problem, best_known=replace(best, earned=(best.weight, fingerprint(problem))))


def doubt_of_target(problem: Problem) -> str:
    """Why `best_known` is no target for this problem, or nothing if it may be."""
    best = problem.best_known
    if best is None or best.earned is None or best.earned[0] != best.weight:
        return ""
    if not (changed := changed_parts(best.earned[1], problem)):
        return ""
    return (
        f"{problem.name}: best_known is that of the problem before the change in its "
        f"{listing(changed)}, so no run is measured against it; replace it with None"
    )


def proof_stamp(problem: Problem, weight: float) -> str:
    """Ties a proven weight to its mechanics, so that no edited copy inherits the claim."""
    return _hash([weight, *fingerprint(problem).values()])


def is_proven(problem: Problem) -> bool:
    """Whether its best known weight is the proven optimum."""
    best = problem.best_known
    return bool(best and best.proof and best.proof == proof_stamp(problem, best.weight))


def _catalogs(problem: Problem) -> list[Any]:
    """What the groups may choose from, however the file names and shares it."""
    hashes = {catalog: _hash(_choices(catalog)) for catalog, _ in problem.groups_by_catalog}
    if len(set(hashes.values())) == 1:
        return _choices(problem.catalog_of(0))
    return [hashes[problem.catalog_of(group)] for group in range(problem.group_count)]


def _buckling_rules(problem: Problem) -> list[Any]:
    """The rule of each group, wherever the file states it."""
    rules = [problem.buckling_of(group) for group in range(problem.group_count)]
    if len(set(rules)) == 1:
        return _buckling(rules[0])
    return ["by group", *(_hash(_buckling(rule)) for rule in rules)]


def _buckling(rule: Buckling | None) -> list[Any]:
    if rule is None:
        return []
    basics = (rule.rule, rule.coefficient, rule.yield_stress)
    details = (rule.length_factor, rule.curve, rule.partial_factor, rule.method)
    later = chain(*_fields_after("method", rule))
    return [*basics] if rule == Buckling(*basics) else [*basics, *details, *later]


def _fields_after(last: str, part: Limits | Buckling) -> list[tuple[str, str]]:
    """The name and hash of each later field that is set. Older studies hold none of them."""
    names = [entry.name for entry in fields(part)]
    later = ((entry, getattr(part, entry.name)) for entry in fields(part)[names.index(last) + 1 :])
    return [
        (entry.name, _hash(astuple(value) if is_dataclass(value) else [value]))  # type: ignore[arg-type]
        for entry, value in later
        if not same_values(value, entry.default)
    ]


def _load_case(problem: Problem, case: LoadCase) -> Any:
    loads = np.where(problem.fixed, 0.0, case.loads)
    checks = [check in case.checks for check in CHECKS]
    if not case.self_weight and all(checks):
        return loads
    gravity = case.self_weight and case.self_weight * force_factor(problem.units)
    return _hash([loads, gravity, checks])


def _mass(problem: Problem) -> list[Any]:
    added = 0.0 if problem.mass.nodes is None else problem.mass.nodes
    moving = np.where(problem.fixed.all(axis=1), 0.0, added)
    return [problem.mass.matrix, moving, mass_factor(problem.units)]


def _choices(catalog: Catalog | AreaRange) -> list[Any]:
    if isinstance(catalog, Catalog):
        return [catalog.areas, catalog.radii]
    return [catalog.least, catalog.greatest, catalog.radius_coefficient, catalog.radius_exponent]


def _hash(values: Any) -> str:
    digest = hashlib.sha256()
    for value in values:
        if value is None or isinstance(value, str):
            digest.update(json.dumps(value).encode())
        else:
            numbers = np.asarray(value, dtype=np.float64) + 0.0  # makes -0.0 and 0.0 one number
            digest.update(json.dumps(numbers.shape).encode() + numbers.astype("<f8").tobytes())
    return digest.hexdigest()[:16]
