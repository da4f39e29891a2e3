"""A problem's limits, as the kernels read them."""

import numpy as np

from ...trusses.model import Integers, Problem, Slenderness
from ..simd.records import Record, Switch
from ..simd.tables import Table

NO_RULE, EULER_BY_AREA, EULER, AISC_ASD, AISC_360, EN_1993 = range(6)  # buckling rules

_RULES = {"euler": EULER, "aisc-asd": AISC_ASD, "aisc-360": AISC_360, "en-1993": EN_1993}
_CURVES = {"a0": 0.13, "a": 0.21, "b": 0.34, "c": 0.49, "d": 0.76}  # EN 1993-1-1, Table 6.1
_ASD_SAFETY = 1.67  # AISC 360, section E1


class Struts(Record):
    """Members of one group and length buckle alike: they are one strut."""

    count: int
    member: Table  # [strut]: one of its members
    rule: Table  # [group]
    coefficient: Table  # of Euler's rule by area, or EN 1993's imperfection factor
    yield_stress: Table
    length_factor: Table
    safety: Table  # divides the buckling stress


class Bounds(Record):
    """Limits as reciprocals, so that no limit is zero and a ratio is a product."""

    on_stress: bool
    tension: Table  # [member]
    compression: Table
    strut: Table
    struts: Struts
    use_radii: bool
    on_slenderness: Switch
    slender_strut: float
    slender_tie: float
    displacements: int
    equation: Table  # [limited displacement]
    displacement: Table


def build_bounds(problem: Problem, numbers: Integers) -> Bounds:
    limits, groups = problem.limits, problem.member_groups
    lengths = np.arange(len(groups)) if problem.shape else problem.lengths
    _, examples, strut = np.unique(
        [groups, lengths], axis=1, return_index=True, return_inverse=True
    )
    rules = [_rule(problem, group) for group in range(problem.group_count)]
    if all(rule[0] == NO_RULE for rule in rules):
        examples, strut = examples[:0], np.zeros_like(strut)
    code, *numbers_of_rules = np.transpose(rules)
    checked = any("strength" in case.checks for case in problem.load_cases)
    slenderness = (limits.slenderness if checked else None) or Slenderness()
    limited = np.isfinite(limits.displacement) & (numbers >= 0)
    return Bounds(
        on_stress=bool(examples.size or np.isfinite([limits.tension, limits.compression]).any()),
        tension=Table.of_floats(1 / limits.tension[groups]),
        compression=Table.of_floats(1 / limits.compression[groups]),
        strut=Table.of_indices(strut.ravel()),
        struts=Struts(
            len(examples),
            Table.of_indices(examples),
            Table.of_indices(code),
            *map(Table.of_floats, numbers_of_rules),
        ),
        use_radii=bool(limits.slenderness or (code > EULER_BY_AREA).any()),
        on_slenderness=slenderness != Slenderness(),
        slender_strut=1 / slenderness.compression,
        slender_tie=1 / slenderness.tension,
        displacements=int(limited.sum()),
        equation=Table.of_indices(numbers[limited]),
        displacement=Table.of_floats(1 / limits.displacement[limited]),
    )


def _rule(problem: Problem, group: int) -> tuple[int, float, float, float, float]:
    """A group's entries in `Struts`."""
    if (buckling := problem.buckling_of(group)) is None:
        return NO_RULE, 0.0, 0.0, 1.0, 1.0
    rule = _RULES[buckling.rule] if problem.catalog_of(group).has_radii else EULER_BY_AREA
    coefficient = _CURVES[buckling.curve] if buckling.curve else buckling.coefficient
    safety = buckling.partial_factor
    if rule == AISC_360:
        safety = _ASD_SAFETY if buckling.method == "asd" else 1 / buckling.resistance_factor
    return rule, coefficient, buckling.yield_stress or 0.0, buckling.length_factor, safety
