"""What `analyze --plot` draws: which load case, and how much of its path."""

import numpy as np

from ..kernels.analysis import DesignAnalysis
from ..kernels.equilibrium_path import EquilibriumPath
from ..kernels.tracing import trace
from ..results.figures.analysis import plot_analysis
from ..results.figures.style import save_figure
from ..trusses.model import Problem

_OVERLOAD = 1.5  # far enough past the full load to show a critical point that is near
# How far to go on, as a multiple of the displacement at the first critical point.
_BEYOND = {"limit_point": 5.5, "bifurcation": 1.6}


def save_plot(problem: Problem, analysis: DesignAnalysis, load_case: int | None, file: str) -> None:
    if load_case is None:
        load_case = _worst_load_case(analysis)
    path = _telling_path(problem, analysis, load_case)
    save_figure(plot_analysis(problem, analysis, path, load_case), file)


def _worst_load_case(analysis: DesignAnalysis) -> int:
    """The case that governs or, of a feasible design, the one that works a member hardest."""
    if analysis.load_case is not None:
        return analysis.load_case
    is_limited = np.isfinite(analysis.utilisation).any()
    demand = np.abs(analysis.utilisation if is_limited else analysis.stresses)
    return int(np.nan_to_num(demand).max(axis=1).argmax())


def _telling_path(problem: Problem, analysis: DesignAnalysis, load_case: int) -> EquilibriumPath:
    path = trace(problem, analysis.design, load_case, load_factor=_OVERLOAD)
    if not path.critical_points:
        return path
    first = path.critical_points[0]
    reach = _BEYOND.get(first.kind, 1.5) * np.abs(path.displacements[first.index]).max()
    return trace(problem, analysis.design, load_case, displacement=reach)
