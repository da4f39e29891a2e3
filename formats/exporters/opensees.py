"""An OpenSeesPy script that repeats the analysis, and compares its results with ours.

The script is the design's data, followed by a fixed text that analyses any such data. Users' names
enter it only as Python's own literals.
"""

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ...trusses.errors import ProblemError
from ...trusses.geometry import areas_of, coordinates_of
from ...trusses.model import Floats, Problem
from ...trusses.response import DesignAnalysis
from ...trusses.units import force_factor, mass_factor
from ..design_text import case_labels, section_names
from ..destinations import FileKind, checksum
from ..problem.layout import node_reference

_TEMPLATE = Path(__file__).parent / "templates" / "opensees.py.txt"

SCRIPT = FileKind(
    "OpenSeesPy script", re.compile(rb"# Written by angeltruss export"), has_checksum=True
)


def render_script(problem: Problem, analysis: DesignAnalysis) -> bytes:
    if analysis.governing == "mechanism":
        raise ProblemError("this design is a mechanism, so there is no analysis to repeat")
    data = "\n".join([*_settings(problem, analysis), "", *_model(problem, analysis)])
    script = _TEMPLATE.read_text(encoding="utf-8").replace("{data}", data, 1).encode()
    return f"# Written by angeltruss export; {checksum(script)}\n".encode() + script


def _settings(problem: Problem, analysis: DesignAnalysis) -> list[str]:
    material, units = problem.material, problem.units
    yield_stress = material.yield_stress and float(material.yield_stress)
    weighs = any(case.self_weight for case in problem.load_cases)
    unit_weight = float(material.density * force_factor(units)) if weighs else 0.0
    density = float(material.density * mass_factor(units)) if len(analysis.frequencies) else 0.0
    return [
        f"PROBLEM = {str(problem.name)!r}",
        f"LENGTH, FORCE = {str(units.length)!r}, {str(units.force)!r}",
        f"LOAD_FACTOR = {analysis.load_factor!r}  # the share of the load that the design carries",
        f"LARGE_DISPLACEMENTS = {problem.analysis.kind == 'nonlinear'}",
        f"GREEN_STRAIN = {problem.analysis.strain == 'green'}  # in angeltruss, if they are large",
        f"MODULUS = {float(material.modulus)!r}",
        f"YIELD_STRESS = {yield_stress!r}",
        f"HARDENING = {float(material.hardening)!r}  # the slope after yield, over MODULUS",
        f"UNIT_WEIGHT = {unit_weight!r}  # force per volume, if a case has self-weight",
        f"DENSITY = {density!r}  # force * s^2 / length per volume, if frequencies are limited",
        f"CONSISTENT_MASS = {problem.mass.matrix == 'consistent'}",
    ]


def _model(problem: Problem, analysis: DesignAnalysis) -> list[str]:
    design, tags = analysis.design, _node_tags(problem)
    points = coordinates_of(problem, design).tolist()
    nodes = zip(map(str, problem.nodes), points, strict=True)
    groups = zip(
        map(str, problem.group_names or [""] * problem.group_count),
        (str(name or "") for name in section_names(problem, design)),
        areas_of(problem, design).tolist(),
        strict=True,
    )
    members = zip(problem.members.tolist(), problem.member_groups.tolist(), strict=True)
    masses = np.zeros(problem.fixed.shape)
    if len(analysis.frequencies) and problem.mass.nodes is not None:
        masses += mass_factor(problem.units) * problem.mass.nodes[:, None]

    def by_node(vectors: Floats) -> list[tuple[int, object]]:
        return [(tag, row) for tag, row in zip(tags, vectors.tolist(), strict=True) if any(row)]

    labels, cases, results = case_labels(problem), [], []
    for at, case in enumerate(problem.load_cases):
        offsets = by_node(analysis.imperfections[at].offsets) if analysis.imperfections else []
        cases += [
            f"    {labels[at]!r}: {{",
            f"        'self_weight': {float(case.self_weight)!r},",
            _table("'loads': ", by_node(case.loads), indent=8) + ",",
            _table("'offsets': ", offsets, indent=8) + ",",
            "    },",
        ]
        forces = enumerate(analysis.forces[at].tolist(), start=1)
        results += [
            f"    {labels[at]!r}: {{",
            _table("'displacements': ", by_node(analysis.displacements[at]), indent=8) + ",",
            _table("'reactions': ", by_node(analysis.reactions[at]), indent=8) + ",",
            _table("'forces': ", forces, indent=8) + ",",
            "    },",
        ]
    bars = ((tags[first], tags[second], group + 1) for (first, second), group in members)
    return [
        "# tag: (name, coordinates)",
        _table("NODES = ", zip(tags, nodes, strict=True)),
        _table("SUPPORTS = ", by_node(problem.fixed.astype(int))),
        _table("MASSES = ", by_node(masses)),
        "# number: (name, section, area)",
        _table("GROUPS = ", enumerate(groups, start=1)),
        "# tag: (first node, second node, group)",
        _table("MEMBERS = ", enumerate(bars, start=1)),
        "# An imperfect truss is built with the offsets at which it fares worst in that case.",
        *["CASES = {", *cases, "}", ""],
        "# What angeltruss found. It serves only for the comparison.",
        f"THEIR_FREQUENCIES = {analysis.frequencies.tolist()!r}",
        *["THEIR_RESULTS = {", *results, "}"],
    ]


def _node_tags(problem: Problem) -> list[int]:
    """Nodes keep their numbers, if all have one."""
    if all(isinstance(node_reference(name), int) for name in problem.nodes):
        return list(map(int, problem.nodes))
    return list(range(1, len(problem.nodes) + 1))


def _table(opening: str, entries: Iterable[tuple[int, object]], indent: int = 0) -> str:
    """A dict with a line for each entry."""
    margin = " " * indent
    lines = "".join(f"\n{margin}    {key}: {value!r}," for key, value in entries)
    return f"{margin}{opening}{{{lines}" + (f"\n{margin}}}" if lines else "}")
