"""One design's analysis: the truss, its load path, its eigenvalues and its buckling mode."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...trusses.model import AXES, Floats, Integers, Problem
from .style import (
    BLUE,
    FAINT,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    VERMILION,
    literal,
    new_figure,
    styled,
    with_unit,
)
from .truss import aspect, draw_shape, draw_truss

_MARKERS = {"limit_point": "o", "bifurcation": "D", "collapse": "s"}
_EIGENVALUE_LINES = ((BLUE, "-"), (ORANGE, "--"), (GREEN, "-."), (PURPLE, ":"))


class CriticalPoint(Protocol):
    @property
    def load_factor(self) -> float: ...
    @property
    def kind(self) -> str: ...
    @property
    def multiplicity(self) -> int: ...
    @property
    def mode(self) -> Floats: ...
    @property
    def index(self) -> int: ...


class LoadPath(Protocol):
    """What `trace` returns."""

    @property
    def load_factors(self) -> Floats: ...
    @property
    def displacements(self) -> Floats: ...
    @property
    def eigenvalues(self) -> Floats: ...
    @property
    def critical_points(self) -> Sequence[CriticalPoint]: ...


class AnalysedDesign(Protocol):
    """What `analyze` returns."""

    @property
    def design(self) -> Sequence[int] | Integers: ...
    @property
    def weight(self) -> float: ...
    @property
    def load_factor(self) -> float: ...
    @property
    def governing(self) -> str: ...
    @property
    def load_case(self) -> int | None: ...
    @property
    def utilisation(self) -> Floats: ...
    @property
    def displacements(self) -> Floats: ...


@styled()
def plot_analysis(
    problem: Problem, analysis: AnalysedDesign, path: LoadPath, load_case: int = 0
) -> Figure:
    """Four panels on a design, from its `analyze` and from its `trace` under `load_case`."""
    is_tall = aspect(problem) > 1.1
    figure = new_figure(height=4.6 if is_tall else 5.2)
    panels = figure.subplot_mosaic(
        "acb;acd" if is_tall else "ab;cd", width_ratios=(1, 1, 1.7) if is_tall else (1.3, 1)
    )
    case = f", load case {problem.load_cases[load_case].name}" * (len(problem.load_cases) > 1)
    weight = f"{analysis.weight:.6g} {problem.units.weight}".rstrip()
    figure.suptitle(literal(f"{problem.name}{case}: weight {weight}"), x=0.01, ha="left")

    deflections, label = _deflections(problem, analysis, path, load_case)
    _show_truss(panels["a"], problem, analysis, load_case)
    _show_path(panels["b"], deflections, path)
    _mark_design(panels["b"], deflections, analysis, path, load_case)
    _show_shape(panels["c"], problem, analysis, path, load_case)
    _show_eigenvalues(panels["d"], deflections, path, problem)
    panels["d"].sharex(panels["b"])
    for letter in "bd":
        panels[letter].set_xlabel(label)
        panels[letter].locator_params(nbins=6)
    return figure


def _deflections(
    problem: Problem, analysis: AnalysedDesign, path: LoadPath, load_case: int
) -> tuple[Floats, str]:
    """The path of the displacement that is largest at the design's load factor, and its label."""
    state = analysis.displacements[load_case]
    if not state.any():
        state = path.displacements[-1]
    largest = np.abs(state) >= (1 - 1e-6) * np.abs(state).max()  # of equal ones, the first
    node, axis = np.argwhere(largest)[0]
    sign = -1.0 if state[node, axis] < 0 else 1.0
    label = (
        f"deflection of node {literal(problem.nodes[node])} along ${'-' * (sign < 0)}{AXES[axis]}$"
    )
    return sign * path.displacements[:, node, axis], with_unit(label, problem.units.length)


def _show_truss(axes: Axes, problem: Problem, analysis: AnalysedDesign, load_case: int) -> None:
    utilisation = analysis.utilisation[load_case]
    is_limited = bool(np.isfinite(utilisation).any())
    scale = draw_truss(
        axes,
        problem,
        analysis.design,
        utilisation=utilisation if is_limited else None,
        load_case=load_case,
    )
    axes.set_title("(a) Design, width by area")
    if is_limited:
        bar = axes.figure.colorbar(
            scale,
            ax=axes,
            location="bottom",
            shrink=0.6,
            aspect=28,
            pad=0.02,
            ticks=(0, 0.5, 1),
            extend="max" if np.nanmax(np.abs(utilisation)) > (scale.norm.vmax or 1) else "neither",
            label=f"utilisation at λ = {_brief(analysis.load_factor)}",
        )
        bar.ax.spines["outline"].set_visible(False)


def _show_path(axes: Axes, deflections: Floats, path: LoadPath) -> None:
    """The curve, dashed where it is unstable, with its critical points."""
    axes.set_title("(b) Load path")
    axes.set_ylabel("load factor λ")
    lowest = path.eigenvalues[:, 0]
    unstable = lowest[:-1] + lowest[1:] < -1e-8 * abs(lowest[0])
    corners = np.column_stack([deflections, path.load_factors])
    segments = np.stack([corners[:-1], corners[1:]], axis=1)
    for chosen, line, label in ((~unstable, "-", None), (unstable, (0, (3, 1.5)), "unstable")):
        if chosen.any():
            axes.plot(*_joined(segments, chosen).T, color=BLUE, linestyle=line, label=label)
    for kind in dict.fromkeys(point.kind for point in path.critical_points):
        points = [point for point in path.critical_points if point.kind == kind]
        first = "first at" if len(points) > 1 else "at"
        label = f"{_words(kind)}, {first} λ = {_brief(points[0].load_factor)}"
        _mark(axes, corners[[point.index for point in points]], kind, label)
    axes.grid(visible=True)


def _joined(segments: Floats, chosen: np.ndarray) -> Floats:
    """The chosen segments of a curve as one line, with NaN where it breaks off."""
    indices = np.flatnonzero(chosen)
    stretches = np.split(indices, np.flatnonzero(np.diff(indices) > 1) + 1)
    gap = np.full((1, 2), np.nan)
    return np.vstack([np.vstack([segments[s, 0], segments[s[-1], 1], gap]) for s in stretches])


def _mark(axes: Axes, points: Floats, kind: str, label: str | None = None) -> None:
    axes.plot(
        *points.T,
        linestyle="none",
        marker=_MARKERS.get(kind, "^"),
        markersize=4.5,
        markerfacecolor="white",
        markeredgecolor=VERMILION,
        markeredgewidth=1.1,
        label=label,
        zorder=4,
    )


def _mark_design(
    axes: Axes, deflections: Floats, analysis: AnalysedDesign, path: LoadPath, load_case: int
) -> None:
    """The level of the design's load factor, and the legend."""
    cause = "full load" if analysis.governing == "none" else f"{_words(analysis.governing)} governs"
    if analysis.governing != "none" and analysis.load_case not in (None, load_case):
        cause = "another case governs"
    level = analysis.load_factor
    axes.axhline(
        level, color=GREY, linewidth=0.8, linestyle=":", label=f"{cause}: λ = {_brief(level)}"
    )
    if deflections.min() >= 0:
        axes.set_xlim(left=0)
    if path.load_factors.min() >= 0:
        axes.set_ylim(bottom=0)
    axes.legend(frameon=True, framealpha=0.85, edgecolor="none", handlelength=1.6)


def _show_shape(
    axes: Axes, problem: Problem, analysis: AnalysedDesign, path: LoadPath, load_case: int
) -> None:
    if path.critical_points:
        point = path.critical_points[0]
        modes = f"one of {point.multiplicity} modes" if point.multiplicity > 1 else "mode"
        title = "Collapse mechanism" if point.kind == "collapse" else "Buckling mode"
        caption = f"{modes} at the {_words(point.kind)}, λ = {_brief(point.load_factor)}"
        motion = point.mode
    else:
        title = "Deflected shape"
        caption = f"at λ = {_brief(analysis.load_factor)}, not to scale"
        motion = analysis.displacements[load_case]
    draw_shape(axes, problem, motion)
    axes.set_title(f"(c) {title}")
    axes.text(0.5, -0.04, caption, transform=axes.transAxes, ha="center", va="top", color=INK)


def _show_eigenvalues(axes: Axes, deflections: Floats, path: LoadPath, problem: Problem) -> None:
    units = problem.units
    axes.set_title("(d) Lowest eigenvalues of the Hessian")
    axes.set_ylabel(
        with_unit("eigenvalue", units.force and units.length and f"{units.force}/{units.length}")
    )
    axes.axhline(0, color=FAINT, linewidth=0.8)
    span = np.abs(path.eigenvalues[:, 0]).max()
    for number, (values, (colour, line)) in enumerate(
        zip(path.eigenvalues.T, _EIGENVALUE_LINES, strict=False), start=1
    ):
        if values.min() <= 10 * span:  # a far higher one would flatten the lowest
            axes.plot(deflections, values, color=colour, linestyle=line, label=str(number))
    for point in path.critical_points:
        _mark(axes, np.array([[deflections[point.index], 0.0]]), point.kind)
    axes.ticklabel_format(axis="y", scilimits=(-3, 7))
    axes.margins(y=0.2)
    axes.legend(ncols=4, columnspacing=1.0, handlelength=2.0, handletextpad=0.4)


def _words(kind: str) -> str:
    return kind.replace("_", " ")


def _brief(load_factor: float) -> str:
    """Four digits, or more where a load factor short of 1 would read as 1."""
    text = f"{load_factor:.4g}"
    return f"{load_factor:.12g}" if text == "1" else text
