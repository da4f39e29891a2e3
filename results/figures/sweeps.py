"""The effect of swept parameters."""

from collections.abc import Sequence
from math import ceil

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...formats.wording import weight_text
from ...trusses.errors import ProblemError
from ..choices import Budget, chosen
from ..statistics.sweeps import swept_parameters
from ..study_data import StudyData
from . import study_style, style
from .selection import choose_problem_and_budget

MOST_TICKS = 10
MOST_ANNOTATED = (12, 7)  # rows and columns of a heat map whose cells have room for a number


@style.styled()
def plot_sweep(
    study: StudyData,
    problem: str | None = None,
    *,
    budget: Budget = "largest",
    method: str | None = None,
    parameters: Sequence[str] | None = None,
) -> Figure:
    """The median final weight against swept parameters: a line for one, a heat map for two.

    More get a line each, with the runs pooled over the others. `method` defaults to the first
    that is swept, and `parameters` to all of its swept ones.
    """
    scope = choose_problem_and_budget(study, problem, budget)
    swept = swept_parameters(scope.select(study.runs))
    if not swept:
        raise ProblemError(f"{scope.title}: no parameter is swept; give one a list of values")
    method = chosen("swept method", method, list(swept))[0]
    names = chosen("swept parameter", parameters, swept[method])
    quantity = study_style.weight_label(study.problems[scope.problem], "median weight")
    figure, axes = study_style.new_axes(f"{method} on {scope.title}", 2.8)
    if len(names) == 2:
        _draw_heat_map(figure, axes, scope.select(study.sweep(method, names)), quantity)
        return figure

    styles = study_style.variant_styles(study)
    colour = next(own.colour for own in styles.values() if own.method == method)
    rows = ceil(len(names) / 2)
    figure.set_figheight(max(2.8, 0.3 + 1.7 * rows))
    axes.remove()
    panels = figure.subplots(rows, min(2, len(names)), sharey=True, squeeze=False)
    for panel, name in zip(panels.flat, names, strict=False):
        _draw_line(panel, scope.select(study.sweep(method, [name])), colour)
    for panel in panels.flat[len(names) :]:
        panel.remove()
    for panel in panels[:, 0]:
        panel.set_ylabel(quantity)
    return figure


def _draw_line(axes: Axes, medians: pd.DataFrame, colour: str) -> None:
    parameter = medians.columns[2]
    values = _ordered(medians[parameter])
    points = medians.set_index(parameter).loc[values].replace(np.inf, np.nan)
    places = np.arange(len(values))
    axes.plot(places, points["median"], "o-", color=colour, markersize=4)
    # An interval that reaches the infeasible runs has no end: it goes up to an arrowhead.
    endless = points["median_high"].isna() & points["median_low"].notna()
    top = 1.02 * points[["median_low", "median", "median_high"]].max().max()
    highs = points["median_high"].mask(endless, top)
    axes.vlines(places, points["median_low"], highs, color=colour, linewidth=0.8)
    axes.plot(places[endless], highs[endless], "^", color=colour, markersize=3)
    for place in places[points["median"].isna()]:
        edge = axes.get_xaxis_transform()
        axes.text(
            place, 1, "infeasible", transform=edge, rotation=90, ha="center", va="top", size=7
        )
    axes.set_xticks(*_ticks(values))
    axes.set(xlabel=study_style.label(parameter), xlim=(-0.4, len(values) - 0.6))
    axes.grid(axis="y")


def _draw_heat_map(figure: Figure, axes: Axes, medians: pd.DataFrame, quantity: str) -> None:
    across, up = medians.columns[2:4]
    columns, rows = _ordered(medians[across]), _ordered(medians[up])
    grid = np.full((len(rows), len(columns)), np.nan)
    for x, y, median in zip(medians[across], medians[up], medians["median"], strict=True):
        grid[rows.index(y), columns.index(x)] = median
    places = np.arange(len(columns)), np.arange(len(rows))
    mesh = axes.pcolormesh(*places, np.ma.masked_invalid(grid), cmap="viridis", edgecolor="white")
    if np.isfinite(grid).any():
        figure.colorbar(mesh, label=quantity, aspect=30)
    if np.all(np.less_equal(grid.shape, MOST_ANNOTATED)):
        for (row, column), median in np.ndenumerate(grid):
            dark = np.isfinite(median) and np.less(mesh.norm(median), 0.55)
            text, colour = weight_text(float(median), digits=5), "white" if dark else style.INK
            axes.text(column, row, text, color=colour, ha="center", va="center", size=7)
    axes.set_xticks(*_ticks(columns))
    axes.set_yticks(*_ticks(rows))
    axes.set(xlabel=study_style.label(across), ylabel=study_style.label(up))


def _ordered(values: "pd.Series[float]") -> list[float | str]:
    """Numbers ascending, then words."""
    return sorted(set(values), key=lambda value: (isinstance(value, str), value))


def _ticks(values: list[float | str]) -> tuple[range, list[str]]:
    places = range(0, len(values), ceil(len(values) / MOST_TICKS))
    return places, [
        study_style.label(str(values[place]).removesuffix(".0"), 12) for place in places
    ]
