import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D
from stored_studies import AWKWARD_NAMES, NONE, descents, store

import angeltruss as at
from angeltruss.results import figures
from angeltruss.results.figures.rankings import cliques

PLOTS = [
    figures.plot_best_design,
    figures.plot_convergence,
    figures.plot_critical_difference,
    figures.plot_ecdf,
    figures.plot_final_weights,
    figures.plot_landscape,
]

pytestmark = pytest.mark.filterwarnings("error")


def svg_with_text(figure, tmp_path):
    with mpl.rc_context({"svg.fonttype": "none"}):
        figures.save_figure(figure, tmp_path / "figure.svg")
    return (tmp_path / "figure.svg").read_text(encoding="utf-8")


def legend_colours(figure):
    [legend] = figure.legends
    entries = zip(legend.get_texts(), legend.legend_handles, strict=True)
    return {text.get_text(): to_hex(handle.get_color()) for text, handle in entries}


def test_the_convergence_curve_is_the_median(tmp_path):
    runs = [[300, 200, 150], [NONE, 400, 120], [NONE, NONE, 110]]
    figure = figures.plot_convergence(store(tmp_path, {"roof": {"ga": runs}}))
    assert figure.axes[0].lines[0].get_xydata().tolist() == [[2, 400], [3, 120]]


def test_final_weights_show_every_run_and_count_the_infeasible(tmp_path):
    study = store(tmp_path, {"roof": {"aco": [130, NONE, NONE], "ga": [110, 120, 115]}})
    [axes] = figures.plot_final_weights(study).axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["ga", "aco"]
    assert [list(line.get_xdata()) for line in axes.lines[:2]] == [[110, 120, 115], [130]]
    assert "2 infeasible" in [text.get_text() for text in axes.texts]


def test_a_method_has_one_colour_in_every_figure_and_study(tmp_path):
    names = ["ga swap=0.1", "ga swap=0.2", "mine", "aco"]
    study = store(tmp_path / "a", {"roof": {name: descents(100) for name in names}})
    colours = legend_colours(figures.plot_convergence(study))
    assert len(set(colours.values())) == 4
    assert legend_colours(figures.plot_ecdf(study)) == colours
    other = store(tmp_path / "b", {"roof": {"aco": descents(100)}})
    assert legend_colours(figures.plot_ecdf(other)) == {"aco": colours["aco"]}


def test_a_few_variants_picked_from_many_can_be_told_apart(tmp_path):
    study = store(tmp_path, {"roof": {f"ga swap={swap}": [120 - swap] * 2 for swap in range(20)}})
    figure = figures.plot_convergence(study, variants=[f"ga swap={n}" for n in (1, 9, 17)])
    lines = figure.legends[0].legend_handles
    for trait in Line2D.get_color, Line2D.get_marker, Line2D.get_linestyle:
        assert len(set(map(trait, lines))) == 3


def test_the_mean_curve_starts_once_every_run_that_counts_is_feasible(tmp_path):
    runs = [[300, 200, 150], [NONE, 400, 120], [NONE, NONE, NONE]]
    study = store(tmp_path, {"roof": {"ga": runs}})
    figure = figures.plot_convergence(study, statistic="mean", scale="linear")
    [axes] = figure.axes
    assert axes.lines[0].get_xydata().tolist() == [[2, 300], [3, study.summary()["mean"][0]]]
    assert (axes.get_xscale(), axes.get_yscale()) == ("linear", "linear")
    assert list(legend_colours(figure)) == ["ga (2 of 3 runs)"]
    for option in "statistic", "scale":
        with pytest.raises(at.ProblemError, match=f"{option} must be .*, not 'other'"):
            figures.plot_convergence(study, **{option: "other"})


def test_no_curve_crosses_the_label_of_the_best_known(tmp_path):
    figure = figures.plot_convergence(store(tmp_path, {"roof": {"ga": [[100.2] * 60]}}))
    figure.draw_without_rendering()
    [axes] = figure.axes
    [label] = axes.texts
    assert (
        axes.bbox.x1 < label.get_window_extent().x0 < label.get_window_extent().x1 < figure.bbox.x1
    )


def test_a_crowded_legend_names_the_best_of_each_method(tmp_path):
    variants = {f"ga swap={swap}": [120 - swap] * 2 for swap in range(9)} | {"aco": [130] * 2}
    figure = figures.plot_convergence(store(tmp_path, {"roof": variants}))
    assert list(legend_colours(figure))[:2] == ["ga swap=8", "aco"]
    assert len(legend_colours(figure)) == 3


def test_a_sweep_is_a_line_a_heat_map_or_a_line_each(tmp_path):
    variants = {
        f"ga a={a} b={b} c={c}": [100 + a + b + c]
        for a in (2, 1)
        for b in (10, 20)
        for c in (0, 200)
    }
    study = store(tmp_path, {"roof": variants})
    [line] = figures.plot_sweep(study, parameters=["a"]).axes
    assert list(line.lines[0].get_ydata()) == [216, 217]
    heat_map = figures.plot_sweep(study, parameters=["a", "b"]).axes[0]
    assert heat_map.collections[0].get_array().tolist() == [[211, 212], [221, 222]]
    assert [axes.get_xlabel() for axes in figures.plot_sweep(study).axes] == ["a", "b", "c"]


def test_cliques_are_the_longest_spans_within_the_critical_difference():
    assert cliques(np.array([1, 1.5, 2.4, 2.45, 4, 6, 6]), 1.0) == [(0, 1), (1, 3), (5, 6)]


@pytest.mark.parametrize("plot", PLOTS)
def test_names_stay_text(tmp_path, plot):
    variants = {name: descents(100 + place) for place, name in enumerate(AWKWARD_NAMES)}
    study = store(tmp_path / "study", dict.fromkeys(["$x$", "p", "q"], variants))
    svg = svg_with_text(plot(study), tmp_path)
    assert "$x$" in svg
    if plot not in (figures.plot_best_design, figures.plot_landscape):
        assert "_[red]a|b\\c*{~^}" in svg


@pytest.mark.parametrize("weights", [[100.0], [NONE, NONE], [100.0, NONE, NONE]])
def test_thin_data_gives_figures_without_a_warning(tmp_path, weights):
    study = store(tmp_path, {"roof": {"ga a=1": weights, "ga a=2": weights}}, budgets=[None])
    for plot in [*PLOTS, figures.plot_sweep]:
        assert "no budget" in (svg := svg_with_text(plot(study), tmp_path)) or "roof: " in svg


def test_a_choice_that_the_study_lacks_is_refused(tmp_path):
    study = store(tmp_path, {"roof": {"ga": [100]}}, budgets=(10, 30))
    assert figures.plot_final_weights(study).get_suptitle() == "roof, budget 30"
    with pytest.raises(at.ProblemError, match="budget 20; it has 10 and 30"):
        figures.plot_convergence(study, budget=20)
    with pytest.raises(at.ProblemError, match="no variant 'aco'"):
        figures.plot_ecdf(study, variants=["aco"])
    with pytest.raises(at.ProblemError, match="no parameter is swept"):
        figures.plot_sweep(study)
