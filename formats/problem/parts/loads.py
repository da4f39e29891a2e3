"""Actions, and the load cases that combine them."""

from collections.abc import Mapping, Sequence
from itertools import compress
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from ....trusses.errors import ProblemError, listing, located, suggestion
from ....trusses.model import AXES, CHECKS, LARGEST, Check, Flags, Floats, LoadCase, Problem
from ....trusses.units import force_factor
from ...validation import ANY_CASE, ONE_OR_MORE, Number, TomlTable
from ..fields import Label, Node
from ..names import Nodes, table_named

Loads = dict[Node, list[Number]]

ACROSS = 0.01  # of the loads along one axis; less along another is round-off or a slight tilt


class LoadCaseTable(TomlTable):
    name: Label = ""
    loads: Loads = Field(default_factory=dict)
    combine: dict[Label, Number] = Field(default_factory=dict)
    self_weight: Number = 0.0
    checks: Annotated[list[Annotated[Check, ANY_CASE]], ONE_OR_MORE] = Field(
        default_factory=lambda: list(CHECKS)
    )

    @model_validator(mode="after")
    def _has_a_load(self) -> Self:
        if not self.model_fields_set & {"loads", "combine", "self_weight"}:
            raise ValueError("loads is missing; give loads, combine or self_weight")
        if self.self_weight < 0:
            raise ValueError(
                f"self_weight is {self.self_weight:g}, but the weight already acts down the last "
                "axis; give a positive factor"
            )
        return self


def build_load_cases(
    tables: Sequence[LoadCaseTable],
    action_tables: Mapping[str, Loads],
    nodes: Nodes,
    fixed: Flags,
    doubts: list[str],
) -> tuple[LoadCase, ...]:
    """Each case with its actions added to its loads, less what the supports take directly."""
    actions, cases, used = {}, [], set[str]()
    for name, entries in action_tables.items():
        with located(f"actions.{name}"):
            actions[name] = nodes.vectors(entries)
    for number, table in enumerate(tables, start=1):
        place = _place(number, table.name)
        with located(place):
            factors = _factors(table.combine, actions)
            loads = _combined(nodes.vectors(table.loads, "loads"), factors, actions)
        used.update(factors)
        doubts += _describe_held_loads(loads, nodes, fixed, place)
        carried = np.where(fixed, 0.0, loads)
        if table.self_weight and fixed[:, -1].all():
            doubts.append(
                f"{place}: self_weight acts along {AXES[nodes.dimensions - 1]}, the last axis, "
                "where supports hold every node, and has no effect on the truss"
            )
        elif not table.self_weight and not carried.any():
            doubts.append(f"{place} puts no load on the members, so every design passes it")
        checks = tuple(dict.fromkeys(table.checks))
        cases.append(LoadCase(table.name or str(number), carried, table.self_weight, checks))
    doubts += _describe_shared_names(cases)
    if unused := [f"actions.{name}" for name in actions if name not in used]:
        doubts.append(f"no load case uses {listing(unused, 'or', most=5)}; combine it or remove it")
    return tuple(cases)


def _place(number: int, name: str) -> str:
    return f"load case {number}" + (f' ("{name}")' if name not in ("", str(number)) else "")


def _describe_shared_names(cases: Sequence[LoadCase]) -> list[str]:
    numbers: dict[str, list[str]] = {}
    for number, case in enumerate(cases, start=1):
        numbers.setdefault(case.name, []).append(str(number))
    return [
        f'load cases {listing(shared, most=5)} share the name "{name}", '
        "which then stands for the first; give each its own"
        for name, shared in numbers.items()
        if len(shared) > 1
    ]


def _factors(combine: Mapping[str, float], actions: Mapping[str, Floats]) -> dict[str, float]:
    """By each action's own name, however `combine` spells it."""
    factors = {}
    for spelling, factor in combine.items():
        if (name := _action_named(spelling, actions)) in factors:
            raise ProblemError(f'combine: the action "{name}" is given twice; keep one factor')
        factors[name] = factor
    return factors


def _action_named(spelling: str, actions: Mapping[str, Floats]) -> str:
    with located("combine"):
        try:
            return table_named(spelling, actions, "action")
        except ProblemError:
            if not suggestion(spelling, ["self_weight"]):
                raise
            raise ProblemError(
                f'there is no action "{spelling}"; '
                "for the truss's own weight, give self_weight beside combine"
            ) from None


def _combined(loads: Floats, factors: Mapping[str, float], actions: Mapping[str, Floats]) -> Floats:
    for name, factor in factors.items():
        loads = loads + factor * actions[name]
    if (largest := np.abs(loads).max()) > LARGEST:
        raise ProblemError(f"combine: a load of {largest:g} is too large; the limit is {LARGEST:g}")
    return loads


def _describe_held_loads(loads: Floats, nodes: Nodes, fixed: Flags, place: str) -> list[str]:
    held = fixed & (loads != 0)
    lost = [
        f"node {nodes.names[node]} along {listing(compress(AXES, held[node]))}"
        for node in np.flatnonzero(held.any(axis=1))
    ]
    if not lost:
        return []
    return [
        f"{place}: the load on {listing(lost, most=5)} goes straight into the support, "
        "and has no effect on the truss"
    ]


def check_load_cases(problem: Problem) -> list[str]:
    """Raise `ProblemError` for a self-weight in unknown units; else return what goes unchecked."""
    doubts = []
    for number, case in enumerate(problem.load_cases, start=1):
        place = _place(number, case.name)
        if case.self_weight:
            with located(f"{place}: self_weight"):
                force_factor(problem.units)
        if not case.checks and problem.analysis.kind == "linear":
            doubts.append(
                f"{place} checks nothing, as a linear analysis finds no loss of stability; "
                "give it checks, or make the analysis nonlinear"
            )
    doubts += _describe_stray_gravity(problem)
    limited = _limits_by_check(problem)
    if problem.load_cases:
        checked = {check for case in problem.load_cases for check in case.checks}
        doubts += [
            f'limits: no load case has "{check}" among its checks, so nothing is checked against '
            f"{listing(keys, 'or')}; add it to a case"
            for check, keys in limited.items()
            if keys and check not in checked
        ]
    elif idle := [key for keys in limited.values() for key in keys]:
        doubts.append(
            f"limits: without a load case, nothing is checked against {listing(idle, 'or')}; "
            "add a load case, or keep only the frequencies"
        )
    return doubts


def _describe_stray_gravity(problem: Problem) -> list[str]:
    """A model that was drawn with another axis up has all its loads across its self-weight."""
    if not any(case.self_weight for case in problem.load_cases) or problem.fixed[:, -1].all():
        return []
    sizes = sum(np.abs(case.loads).sum(axis=0) for case in problem.load_cases) + np.zeros(1)
    if not sizes[-1] < ACROSS * sizes.max():
        return []
    down, others = AXES[len(sizes) - 1], compress(AXES, sizes > ACROSS * sizes.max())
    return [
        f"self_weight acts along −{down}, the last axis, but every other load acts along "
        f"{listing(others, 'or')}; unless {down} points up, turn the model so that it does"
    ]


def _limits_by_check(problem: Problem) -> dict[Check, list[str]]:
    """The keys of the limits that are set."""
    limits = problem.limits
    strength = {
        "tension": np.isfinite(limits.tension).any(),
        "compression": np.isfinite(limits.compression).any(),
        "buckling": limits.buckling or limits.group_buckling,
        "slenderness": limits.slenderness,
    }
    return {
        "strength": [key for key, is_set in strength.items() if is_set],
        "displacement": ["displacement"] if np.isfinite(limits.displacement).any() else [],
    }
