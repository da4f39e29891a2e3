"""The buckling rules in plain NumPy, as the standards write them: for the peers and the tests.

Designs may have any leading shape.
"""

from typing import Any

import numpy as np

from angeltruss import Problem
from angeltruss.trusses import geometry
from angeltruss.trusses.model import Buckling

IMPERFECTION_FACTORS = {
    "a0": 0.13,
    "a": 0.21,
    "b": 0.34,
    "c": 0.49,
    "d": 0.76,
}  # EN 1993, Table 6.1


def compression_capacity(problem: Problem, designs: Any) -> Any:
    """(..., members): the lower of the compression limit and the buckling stress."""
    limit = problem.limits.compression[problem.member_groups]
    return np.minimum(limit, buckling_capacity(problem, designs))


def buckling_capacity(problem: Problem, designs: Any) -> Any:
    """(..., members): the buckling stress; infinity where no rule applies."""
    groups = problem.member_groups
    stresses = np.full((*np.shape(designs)[:-1], len(groups)), np.inf)
    rules = [problem.buckling_of(group) for group in range(problem.group_count)]
    if not any(rules):
        return stresses
    radii, lengths = group_radii(problem, designs), member_lengths(problem, designs)
    if np.isnan(radii).any():  # Euler's c E A / L² is π² E r² / L² with this radius
        coefficients = [rule.coefficient if rule else np.nan for rule in rules]
        stand_ins = np.sqrt(coefficients * group_areas(problem, designs)) / np.pi
        radii = np.where(np.isnan(radii), stand_ins, radii)
    slenderness, modulus = lengths / radii[..., groups], problem.material.modulus
    if len(set(rules)) == 1:
        return buckling_stress(rules[0], modulus, slenderness)
    for rule in set(rules) - {None}:
        served = np.array([other == rule for other in rules])[groups]
        stresses[..., served] = buckling_stress(rule, modulus, slenderness[..., served])
    return stresses


def buckling_stress(rule: Buckling, modulus: float, slenderness: Any) -> Any:
    """The compressive stress that a rule allows at this L/r."""
    elastic = np.pi**2 * modulus / (rule.length_factor * slenderness) ** 2
    return _RULES[rule.rule](rule, elastic)


def _aisc_asd(rule: Buckling, elastic: Any) -> Any:
    q = np.minimum(np.sqrt(rule.yield_stress / (2 * elastic)), 1)  # slenderness over Cc
    stocky = (1 - q**2 / 2) * rule.yield_stress / (5 / 3 + 3 * q / 8 - q**3 / 8)
    return np.where(q < 1, stocky, 12 / 23 * elastic)


def _en_1993(rule: Buckling, elastic: Any) -> Any:
    relative = np.sqrt(rule.yield_stress / elastic)
    phi = (1 + IMPERFECTION_FACTORS[rule.curve] * (relative - 0.2) + relative**2) / 2
    chi = np.minimum(1 / (phi + np.sqrt(phi**2 - relative**2)), 1)  # eq. 6.49
    return chi * rule.yield_stress / rule.partial_factor


def _aisc_360(rule: Buckling, elastic: Any) -> Any:
    ratio = rule.yield_stress / elastic
    critical = np.where(ratio <= 2.25, 0.658**ratio * rule.yield_stress, 0.877 * elastic)  # E3
    return rule.resistance_factor * critical if rule.method == "lrfd" else critical / 1.67


_RULES = {
    "euler": lambda rule, elastic: elastic,
    "aisc-asd": _aisc_asd,
    "en-1993": _en_1993,
    "aisc-360": _aisc_360,
}


def group_areas(problem: Problem, designs: Any) -> Any:
    """(..., groups). The common cases skip the check of the designs, which no peer would make."""
    if problem.sole_catalog:
        return problem.sole_catalog.areas[np.asarray(designs)]
    if not problem.variables.integer.any():
        return np.asarray(designs)[..., : problem.group_count]
    return geometry.areas_of(problem, designs)


def group_radii(problem: Problem, designs: Any) -> Any:
    """(..., groups); NaN where a catalog has none."""
    if problem.sole_catalog and problem.sole_catalog.has_radii:
        return problem.sole_catalog.radii[np.asarray(designs)]
    if not any(catalog.has_radii for catalog, _ in problem.groups_by_catalog):
        return np.full(problem.group_count, np.nan)
    return geometry.radii_of(problem, designs)


def member_lengths(problem: Problem, designs: Any) -> Any:
    """(..., members), or (members,) where no node moves."""
    return geometry.lengths_of(problem, designs) if problem.shape else problem.lengths


def member_slenderness(problem: Problem, designs: Any) -> Any:
    """(..., members): L/r."""
    radii = group_radii(problem, designs)[..., problem.member_groups]
    return member_lengths(problem, designs) / radii
