"""All that `analyze` prints, as its JSON holds it: nodes and load cases go by name."""

from typing import Any

import numpy as np

from ...analysis.forces import applied_loads
from ...formats.design_text import section_names
from ...kernels.codes import TOLERANCE
from ...trusses.model import Catalog, Problem
from ...trusses.response import DesignAnalysis
from .frequencies import frequency_records

JsonObject = dict[str, Any]


def analysis_record(problem: Problem, analysis: DesignAnalysis) -> JsonObject:
    design, groups = analysis.design, problem.group_count
    values, sections = problem.variables.values(design), section_names(problem, design)
    member, node, case = analysis.member, analysis.node, analysis.load_case
    built = analysis.imperfections[case] if analysis.imperfections and case is not None else None
    return {
        "problem": problem.name,
        "weight": analysis.weight,
        "load_factor": analysis.load_factor,
        "feasible": analysis.feasible,
        "governing": analysis.governing,
        "load_case": None if case is None else problem.load_cases[case].name,
        "group": None if member is None else problem.member_groups[member] + 1,
        "member": None if member is None else [problem.nodes[n] for n in problem.members[member]],
        "node": None if node is None else problem.nodes[node],
        "direction": analysis.direction,
        "mode": analysis.mode,
        "imperfection": built and {"mode": built.mode, "sign": built.sign},
        "buckling_factor": analysis.buckling_factor,
        "cautions": analysis.cautions,
        "areas": values[:groups],
        "shape": values[groups:],
        "design": design,
        "variables": problem.variables.names,
        "section_tables": _section_tables(problem),
        "groups": [
            {
                "group": group + 1,
                "group_name": (problem.group_names and problem.group_names[group]) or None,
                "name": sections[group],
                "area": values[group],
                **_most_used(problem, analysis, group, values[group]),
                **_most_slender(problem, analysis, group),
            }
            for group in range(groups)
        ],
        "frequencies": frequency_records(problem, analysis),
        "members": [[problem.nodes[node] for node in ends] for ends in problem.members.tolist()],
        "load_cases": _load_cases(problem, analysis),
    }


def _section_tables(problem: Problem) -> dict[str, str]:
    """Which table, columns and unit each catalog was taken from, by its key in the file."""
    named = {f"catalogs.{name}": catalog for name, catalog in problem.catalogs.items()}
    catalogs = {"catalog": problem.catalog, **named}.items()
    return {key: c.source for key, c in catalogs if isinstance(c, Catalog) and c.source}


def _load_cases(problem: Problem, analysis: DesignAnalysis) -> list[JsonObject]:
    totals = analysis.load_factor * applied_loads(problem, analysis.design).sum(axis=1)
    supports = np.flatnonzero(problem.fixed.any(axis=1))
    return [
        {
            "name": case.name,
            "total_load": totals[at],
            "forces": analysis.forces[at],
            "stresses": analysis.stresses[at],
            "displacements": dict(zip(problem.nodes, analysis.displacements[at], strict=True)),
            "reactions": {problem.nodes[node]: analysis.reactions[at, node] for node in supports},
        }
        for at, case in enumerate(problem.load_cases)
    ]


def _members(problem: Problem, group: int) -> slice:
    return slice(*np.searchsorted(problem.member_groups, [group, group + 1]))


def _most_used(problem: Problem, analysis: DesignAnalysis, group: int, area: float) -> JsonObject:
    """A group's most used member or, without limits, its most stressed one."""
    if not problem.load_cases:
        numbers = dict.fromkeys(["stress", "force", "resistance", "utilisation"], np.nan)
        return {"member": None, "load_case": None} | numbers
    members = _members(problem, group)
    stresses, utilisation = analysis.stresses[:, members], analysis.utilisation[:, members]
    ranking = np.abs(utilisation if np.isfinite(utilisation).any() else stresses)
    # Ties go to the first member, as they do in naming what governs.
    case, member = np.argwhere(ranking >= np.nanmax(ranking) * (1 - TOLERANCE))[0]
    return {
        "member": [problem.nodes[node] for node in problem.members[members][member]],
        "load_case": problem.load_cases[case].name,
        "stress": stresses[case, member],
        "force": area * stresses[case, member],
        "resistance": area * analysis.resistances[case, members][member],
        "utilisation": abs(utilisation[case, member]),
    }


def _most_slender(problem: Problem, analysis: DesignAnalysis, group: int) -> JsonObject:
    """The L/r of the group's member that is nearest to its limit, or else the greatest."""
    members = _members(problem, group)
    slenderness, ratios = analysis.slenderness[members], analysis.slenderness_ratios[members]
    if not ratios.any():
        return {"slenderness": slenderness.max(), "slenderness_limit": np.inf}
    member = ratios.argmax()
    limit = float(f"{slenderness[member] / ratios[member]:.12g}")
    return {"slenderness": slenderness[member], "slenderness_limit": limit}
