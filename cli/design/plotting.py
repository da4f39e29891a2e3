"""What `analyze --plot` draws: which load case, and how much of its path."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ...analysis.imperfections import imperfection_sensitivity
from ...analysis.paths.tracing import trace_within
from ...results.figures.analysis import plot_analysis, plot_linear_analysis, plot_mechanism
from ...results.figures.modes import plot_modes
from ...results.figures.saving import save_figure
from ...results.figures.sensitivity import plot_sensitivity
from ...results.figures.truss import as_built, label_truss
from ...trusses.geometry import typed_in
from ...trusses.model import Problem
from ...trusses.response import DesignAnalysis, EquilibriumPath

_OVERLOAD = 1.5  # far enough past the full load to show a critical point that is near
# How far to go on, as a multiple of the displacement at the first critical point.
_BEYOND = {"limit_point": 5.5, "bifurcation": 1.6}
# A dome's path winds on through thousands of points, and dozens of critical ones.
_STEPS = (50, 250, 5000)
_STEPS_BEYOND = 120
_MOST_CRITICAL_POINTS = 4
_MANY_FREEDOMS, _ROUGHLY = 5000, 5e-3  # beyond so many, eigenvalues need only be as fine as a line


def save_plot(
    problem: Problem,
    analysis: DesignAnalysis,
    load_case: int | None,
    file: str,
    labels: str | None = None,
) -> None:
    """`labels` is "nodes", "members" or "both"."""
    figure = _figure(problem, analysis, load_case)
    if labels:
        built = as_built(problem, analysis.design)
        label_truss(figure.axes[0], built, nodes=labels != "members", members=labels != "nodes")
    save_figure(figure, file)


def _figure(problem: Problem, analysis: DesignAnalysis, load_case: int | None) -> Figure:
    """Its first panel shows the design."""
    if analysis.governing == "mechanism":
        return plot_mechanism(problem, analysis, load_case or 0)
    if load_case is None:
        if analysis.governing == "frequency" or not problem.load_cases:
            return plot_modes(problem, analysis)
        load_case = _worst_load_case(problem, analysis)
    if problem.analysis.kind == "linear" and problem.material.yield_stress is None:
        return plot_linear_analysis(problem, analysis, load_case)
    return plot_analysis(problem, analysis, telling_path(problem, analysis, load_case), load_case)


def save_sensitivity_plot(
    problem: Problem, design: ArrayLike, table: pd.DataFrame, file: str
) -> None:
    """The curves start from the perfect truss."""
    perfect = imperfection_sensitivity(
        problem, design, [0.0], int((table["shape"] == "random").any())
    )
    save_figure(plot_sensitivity(problem, pd.concat([perfect, table])), file)


def _worst_load_case(problem: Problem, analysis: DesignAnalysis) -> int:
    """The case that governs or, of a feasible design, the one that comes nearest to a limit."""
    if analysis.load_case is not None:
        return analysis.load_case
    sways = (np.abs(analysis.displacements) / problem.limits.displacement).max(axis=(1, 2))
    sways *= ["displacement" in case.checks for case in problem.load_cases]
    demands = np.maximum(np.nan_to_num(analysis.utilisation).max(axis=1), sways)
    return int(np.argmax(demands if demands.any() else np.abs(analysis.stresses).max(axis=1)))


def telling_path(problem: Problem, analysis: DesignAnalysis, load_case: int) -> EquilibriumPath:
    """The path to some way past its first critical point, or past the full load if none is near."""
    design = analysis.design
    if analysis.imperfections:
        drawn, design = typed_in(problem, design), (0,) * problem.group_count
        coordinates = drawn.coordinates + analysis.imperfections[load_case].offsets
        problem = replace(drawn, coordinates=coordinates)
    tolerance = _ROUGHLY if problem.fixed.size > _MANY_FREEDOMS else 0.0
    follow = partial(trace_within, tolerance, problem, design, load_case)
    for steps in _STEPS:
        path = follow(load_factor=_OVERLOAD, steps=steps)
        if path.critical_points or path.end != "steps":
            break
    if not path.critical_points:
        return path

    first = path.critical_points[0]
    reach = _BEYOND.get(first.kind, 1.5) * np.abs(path.displacements[first.index]).max()
    path = follow(displacement=reach, steps=first.index + _STEPS_BEYOND)
    if len(path.critical_points) > _MOST_CRITICAL_POINTS:
        return follow(steps=path.critical_points[_MOST_CRITICAL_POINTS].index - 1)
    return path
