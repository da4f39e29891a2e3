import pytest
from pytest import approx

import angeltruss as at
from angeltruss.cli.design.plotting import save_plot
from angeltruss.results.figures import plot_ratios


def marks(figure):
    return {
        line.get_label(): line.get_xydata()
        for axes in figure.axes
        for line in axes.lines
        if not line.get_label().startswith("_")
    }


@pytest.mark.parametrize("name", ["classic-25", "freq-10"])
def test_every_constraint_with_a_demand_has_its_mark(name):
    problem = at.load_problem(name)
    table = at.ratios(problem, problem.best_known.design).query("ratio > 0")
    drawn = marks(plot_ratios(name, problem.best_known.design))
    assert set(drawn) == set(table["kind"])
    for kind, rows in table.groupby("kind"):
        numbers = (rows["member"] + 1).fillna(rows["node"] + 1).fillna(rows["mode"])
        assert drawn[kind][:, 0].tolist() == numbers.tolist()
        assert drawn[kind][:, 1] == approx(rows["ratio"].to_numpy())


def test_a_large_ratio_stays_in_view_and_is_named():
    figure, table = plot_ratios("classic-10", [0] * 10), at.ratios("classic-10", [0] * 10)
    assert f"{table['ratio'].max():.6g}" in figure.get_suptitle()
    assert figure.axes[0].get_ylim()[1] > table["ratio"].max() > 3


@pytest.mark.parametrize(("name", "linear"), [("classic-10", True), ("ten-bar", False)])
def test_analyze_draws_the_ratios_of_a_linear_problem_in_place_of_its_path(tmp_path, name, linear):
    problem = at.load_problem(name)
    save_plot(problem, at.analyze(problem, problem.best_known.design), None, tmp_path / "a.svg")
    svg = (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert ("Ratios" in svg, "Load path" in svg) == (linear, not linear)
