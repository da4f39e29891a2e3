"""One design's natural modes, each with its frequency and its limits."""

import numpy as np
from matplotlib.figure import Figure

from ...formats.wording import short_of_one_text
from ...trusses.model import FrequencyLimit, Problem
from ...trusses.response import DesignAnalysis
from .analysis import set_title
from .style import INK, VERMILION, new_figure, styled
from .truss import as_built, aspect, draw_shape, draw_truss

_MOST_PANELS = 8


@styled()
def plot_modes(problem: Problem, analysis: DesignAnalysis) -> Figure:
    """The design, and its modes up to the highest with a limit; of many, first those with one."""
    limits = {limit.mode: limit for limit in problem.limits.frequencies}
    modes = sorted(
        range(1, len(analysis.frequencies) + 1),
        key=lambda mode: (mode != analysis.mode, mode not in limits),
    )
    modes, built = sorted(modes[:_MOST_PANELS]), as_built(problem, analysis.design)
    panels, tallness = len(modes) + 1, aspect(built)
    columns = min(panels, 4 if tallness > 1.1 else 2 if panels in (2, 4) or tallness < 0.3 else 3)
    rows = -(-panels // columns)
    figure = new_figure(height=0.4 + rows * (0.7 + min(6.4 / columns * tallness, 3.2)))
    level = analysis.load_factor
    verdict = "feasible" if level == 1 else f"λ = {short_of_one_text(level)}"
    set_title(figure, problem, analysis, f", {verdict}")
    truss, *drawings = (figure.add_subplot(rows, columns, at + 1) for at in range(panels))
    draw_truss(truss, problem, analysis.design, load_case=None)
    truss.set_title("Design, width by area")
    for axes, mode in zip(drawings, modes, strict=True):
        shape, governs = analysis.mode_shapes[mode - 1], mode == analysis.mode
        draw_shape(axes, built, shape)
        axes.set_title(f"Mode {mode}: {analysis.frequencies[mode - 1]:.5g} Hz")
        remarks = _bounds(limits.get(mode)) + ["governs"] * governs
        remarks += ["shape not computed"] * (not shape.any())
        place = {"transform": axes.transAxes, "ha": "center", "va": "top"}
        axes.text(0.55, -0.02, ", ".join(remarks), place, color=VERMILION if governs else INK)
    corners = np.vstack([axes.dataLim.corners() for axes in figure.axes])
    for axes in figure.axes:  # at one scale
        axes.update_datalim(corners)
        axes.autoscale_view()
    return figure


def _bounds(limit: FrequencyLimit | None) -> list[str]:
    bounds = {"min": limit.least, "max": limit.greatest} if limit else {}
    return [f"{name} {hertz:g} Hz" for name, hertz in bounds.items() if 0 < hertz < np.inf]
