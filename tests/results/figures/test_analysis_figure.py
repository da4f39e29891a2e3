from dataclasses import replace

import matplotlib as mpl
import numpy as np
import pytest
from problem_tables import DATA

from angeltruss import analyze, load_problem, trace
from angeltruss.results.figures.analysis import plot_analysis
from angeltruss.results.figures.saving import render
from angeltruss.trusses.model import Units

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:.*loses its stability")


def drawn(problem, design, **stops):
    figure = plot_analysis(problem, analyze(problem, design), trace(problem, design, **stops))
    return figure, {axes.get_title("left")[4:]: axes for axes in figure.axes}


def test_an_arch_is_dashed_between_its_limit_points():
    _, panels = drawn(load_problem(DATA / "reference" / "arch.toml"), [0], displacement=0.22)
    _, unstable, points, _ = panels["Load path"].lines
    deflections = 0.1 * (1 + np.array([-1, 1]) / np.sqrt(3))
    assert points.get_xdata() == pytest.approx(deflections)
    assert points.get_ydata() == pytest.approx([0.9479950324, -0.9479950324])
    assert unstable.get_xdata()[[0, -2]] == pytest.approx(deflections)
    assert panels["Lowest eigenvalues"].get_xlabel() == "deflection of node 3 along −y (m)"


def test_names_and_units_stay_text_and_a_double_mode_is_owned_up_to():
    pyramid = load_problem(DATA / "reference" / "pyramid.toml")
    odd = replace(pyramid, name="$x$", nodes=tuple("abcd$"), units=Units("$m", "$N", r"\kg"))
    figure, _ = drawn(odd, [0])
    with mpl.rc_context({"svg.fonttype": "none"}):
        picture = render(figure, "svg").decode()
    for text in ("$x$: weight 16.49242 \\kg", "eigenvalue ($N/$m)", "one of 2 at λ = 0.5526"):
        assert f">{text}</text>" in picture


def test_on_rigid_geometry_an_eigenvalue_falls_in_steps_as_bars_yield():
    problem = load_problem(DATA / "reference" / "ten-bar-collapse.toml")
    _, panels = drawn(problem, [3, 1, 3, 1, 0, 1, 3, 2, 2, 1])
    across, down = np.diff(panels["Lowest eigenvalues"].lines[1].get_xydata(), axis=0).T
    falls = down < -1e-6
    assert "Collapse mechanism" in panels
    assert falls.sum() >= 2
    assert not across[falls].any()


def test_a_power_of_ten_keeps_clear_of_the_deflections_label():
    arch = load_problem(DATA / "reference" / "arch.toml")
    stiff = replace(arch, material=replace(arch.material, modulus=1e10), nodes=("1", "2", "apex"))
    figure, panels = drawn(stiff, [0])
    figure.draw_without_rendering()
    axis = panels["Lowest eigenvalues"].xaxis
    assert axis.offsetText.get_text()
    assert axis.label.get_window_extent().x1 < axis.offsetText.get_window_extent().x0
