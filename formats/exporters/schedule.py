"""A member schedule as CSV, for a spreadsheet."""

import csv
import io
import math
import re
from collections.abc import Iterable

import numpy as np

from ...trusses.geometry import areas_of, lengths_of, radii_of
from ...trusses.model import Problem
from ...trusses.response import DesignAnalysis
from ..design_text import case_labels, section_names
from ..destinations import FileKind
from ..wording import FORMULA_START, titled

SCHEDULE = FileKind(
    "member schedule",
    re.compile(rb"(\xef\xbb\xbf)?member,first node,second node,group,group name,section,\"?area"),
)


def render_schedule(problem: Problem, analysis: DesignAnalysis) -> bytes:
    table = io.StringIO()
    columns = _columns(problem, analysis)
    rows = [columns, *zip(*columns.values(), strict=True)]
    csv.writer(table).writerows(map(_cell, row) for row in rows)
    text = table.getvalue()
    # Without the mark, Excel reads UTF-8 in the system's code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _columns(problem: Problem, analysis: DesignAnalysis) -> dict[str, Iterable[object]]:
    design, groups, units = analysis.design, problem.member_groups, problem.units
    areas, lengths = areas_of(problem, design)[groups], lengths_of(problem, design)
    names, sections = problem.group_names, section_names(problem, design)
    columns: dict[str, Iterable[object]] = {
        "member": range(1, len(groups) + 1),
        "first node": [problem.nodes[node] for node in problem.members[:, 0]],
        "second node": [problem.nodes[node] for node in problem.members[:, 1]],
        "group": groups + 1,
        "group name": [names[group] if names else "" for group in groups],
        "section": [sections[group] or "" for group in groups],
        titled("area", units.length and f"{units.length}^2"): areas,
        titled("radius of gyration", units.length): radii_of(problem, design)[groups],
        titled("length", units.length): lengths,
        titled("weight", units.weight): problem.material.density * areas * lengths,
        "load factor": [analysis.load_factor] * len(groups),
        "utilisation": np.fmax.reduce(analysis.utilisation, axis=0, initial=np.nan),
    }
    for case, forces in zip(case_labels(problem), analysis.forces, strict=True):
        columns[titled(f"force: {case}", units.force)] = forces
    return columns


def _cell(value: object) -> str:
    """An apostrophe keeps a spreadsheet from taking a name for a formula."""
    if isinstance(value, str):
        return f"'{value}" if FORMULA_START.match(value) else value
    if isinstance(value, float):
        return f"{value:z.12g}" if math.isfinite(value) else ""
    return str(value)
