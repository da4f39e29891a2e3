"""An analysis as an engineer would check it, for the terminal."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...formats.design_text import readable, section_names
from ...formats.wording import titled
from ...trusses.model import Problem
from ..printing import fits, load_factor_text, measure_text, print_fields, print_table, say
from .columns import Columns, filled, member_text, print_columns, scale_for, stress_unit
from .frequencies import print_frequencies
from .record import JsonObject
from .statics import print_statics
from .summary import MOST_GROUPS, print_section_summary

_MOST_USED = 10


def print_analysis(problem: Problem, record: JsonObject, full: bool = False) -> None:
    """With `full`, the tables may be long, so the verdict closes them too."""
    verdict = "feasible" if record["feasible"] else "not feasible"
    outcome = {
        "load factor": f"{load_factor_text(record['load_factor'])} ({verdict})",
        "governing": _governing(problem, record),
    }
    weight = measure_text(record["weight"], problem.units.weight)
    print_fields(
        {"problem": problem.name, **record["section_tables"], "weight": weight}
        | outcome
        | _imperfection(problem, record)
    )
    sections, checks = _sections(problem, record["design"]), _checks(problem, record["groups"])
    if problem.group_count > MOST_GROUPS and not full:
        print_section_summary(problem, record["design"])
        _print_most_used(sections, checks, record["groups"])
    elif fits(sections | checks) or not checks:
        print_columns(sections | checks)
    else:
        print_columns(sections)
        print_columns({"group": sections["group"]} | checks)
    _print_shape(problem, record["design"])
    print_frequencies(record["frequencies"])
    print_statics(problem, record, full)
    if full:
        say()
        print_fields(outcome)


def _print_most_used(sections: Columns, checks: Columns, groups: list[JsonObject]) -> None:
    if "utilisation" in checks:
        rows = np.argsort([-group["utilisation"] for group in groups], kind="stable")[:_MOST_USED]
        columns = {
            title: [cells[row] for row in rows] for title, cells in (sections | checks).items()
        }
        if not fits(columns):
            columns = {title: columns[title] for title in ("group", *checks)}
        print_columns(columns, f"the {_MOST_USED} most used groups")
    say()
    say("add --full for every group")


def _governing(problem: Problem, record: JsonObject) -> str:
    cause = str(record["governing"])
    if record["member"] is not None:
        group = problem.group_label(record["group"] - 1)
        cause += f" in member {member_text(record['member'])} of {group}"
    elif record["node"] is not None:
        cause += f" at node {record['node']}"
        cause += f" along {record['direction']}" if record["direction"] else ""
    elif record["mode"] is not None:
        cause += f" of mode {record['mode']}"
    if record["load_case"] is not None:
        cause += f', load case "{record["load_case"]}"'
    return cause


def _imperfection(problem: Problem, record: JsonObject) -> dict[str, str]:
    if problem.imperfection is None:
        return {}
    size = measure_text(problem.imperfection.amplitude, problem.units.length)
    built = record["imperfection"]
    if built is None:
        return {"imperfection": f"{size}; each case is shown in its worst shape"}
    if built["mode"] is None:
        return {"imperfection": f"{size}; the perfect truss governs"}
    sign = "positive" if built["sign"] > 0 else "negative"
    return {"imperfection": f"{size}; buckling mode {built['mode']} governs, with the {sign} sign"}


def _sections(problem: Problem, design: ArrayLike) -> Columns:
    length, areas = problem.units.length, problem.variables.values(design)[: problem.group_count]
    return filled(
        {
            "group": [str(group) for group in range(1, problem.group_count + 1)],
            "name": list(problem.group_names),
            "section": [name or "" for name in section_names(problem, design)],
            titled("area", length and f"{length}²"): readable(areas, least_digits=3),
        }
    )


def _print_shape(problem: Problem, design: ArrayLike) -> None:
    if problem.shape:
        say()
        shape = readable(problem.variables.values(design)[problem.group_count :])
        values = zip(problem.shape, shape, strict=True)
        rows = [(v.name, value, f"{v.least:.12g} to {v.greatest:.12g}") for v, value in values]
        print_table(("shape variable", "value", "range"), rows, left=(0, 2))


def _checks(problem: Problem, groups: list[JsonObject]) -> Columns:
    several = len(problem.load_cases) > 1
    stresses, forces, resistances = (
        [group[key] for group in groups] for key in ("stress", "force", "resistance")
    )
    force = scale_for(forces + resistances, problem.units.force)
    return filled(
        {
            "member": [member_text(g["member"]) if g["member"] else "" for g in groups],
            "load case": [group["load_case"] if several else "" for group in groups],
            **force.column("force", forces),
            **force.column("resistance", resistances),
            **scale_for(stresses, stress_unit(problem.units)).column("stress", stresses),
            "L/r": [_slenderness(group) for group in groups],
            "utilisation": [
                "" if math.isnan(group["utilisation"]) else f"{group['utilisation']:.3f}"
                for group in groups
            ],
        }
    )


def _slenderness(group: JsonObject) -> str:
    value, limit = group["slenderness"], group["slenderness_limit"]
    if math.isnan(value):
        return ""
    return f"{value:.0f}" + (f" of {limit:g}" if limit < math.inf else "")
