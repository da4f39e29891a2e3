import pytest
from searching import cantilever
from stored_studies import NONE, store

import angeltruss as at
from angeltruss.results import figures

pytestmark = pytest.mark.filterwarnings("error")


def run(folder, problems, methods):
    settings = {"problems": problems, "methods": methods, "seeds": 2, "budget": 30}
    return at.run_study(settings, folder, jobs=1, progress=False)


@pytest.mark.parametrize(("values", "scale"), [([20, 10, 80], "linear"), ([1, 0.01, 0.1], "log")])
def test_a_swept_number_stands_at_its_value(tmp_path, values, scale):
    study = store(tmp_path, {"roof": {f"ga a={value}": [100 + value] for value in values}})
    [axes] = figures.plot_sweep(study).axes
    assert axes.lines[0].get_xydata().tolist() == [[value, 100 + value] for value in sorted(values)]
    assert axes.get_xscale() == scale


def test_an_infeasible_median_is_a_cross_with_a_key(tmp_path):
    figure = figures.plot_sweep(store(tmp_path, {"roof": {"ga a=1": [100], "ga a=7": [NONE]}}))
    figure.draw_without_rendering()
    [axes], [key] = figure.axes, figure.legends[0].get_texts()
    [cross] = (line for line in axes.lines if line.get_label() == key.get_text())
    assert axes.get_xlim()[1] > cross.get_xdata()[0] == 7


def test_a_sample_is_a_scatter_on_the_scale_that_it_was_drawn_on(tmp_path):
    sample = {"count": 5, "population": {"range": [2, 20], "log": True}, "penalty": [0.5, 3]}
    method = {"name": "jaya", "label": "$J$", "sample": sample}
    study = run(tmp_path, [cantilever(0, limits={"tension": 1e9})], [method])
    medians = study.sweep("jaya")

    figure = figures.plot_sweep(study, parameters=["population"])
    [axes] = figure.axes
    assert figure.get_suptitle().startswith(r"\$J\$ on")
    assert (axes.get_xscale(), axes.lines[0].get_linestyle()) == ("log", "None")
    assert axes.lines[0].get_xydata().tolist() == medians[["population", "median"]].values.tolist()

    axes = figures.plot_sweep(study, parameters=["penalty", "population"]).axes[0]
    [dots] = axes.collections
    assert (axes.get_xscale(), axes.get_yscale()) == ("linear", "log")
    assert dots.get_offsets().tolist() == medians[["penalty", "population"]].values.tolist()
    assert dots.get_array().tolist() == medians["median"].tolist()


def test_a_swept_key_has_a_panel_for_each_setting_of_the_others(tmp_path):
    limit = "limits.displacement.limit"
    swept = {"source": "classic-10", "load_scale": [0.2, 0.1], "set": {limit: [2, 4, 8]}}
    study = run(tmp_path, ["classic-25", swept], ["random"])
    figure = figures.plot_problem_sweep(study, limit)
    medians = study.runs.groupby(["load_scale", limit])["best_weight"].median()
    for axes, scale in zip(figure.axes, [0.2, 0.1], strict=True):
        assert axes.get_title("left") == f"load_scale={scale}"
        assert dict(axes.lines[0].get_xydata()) == medians[scale].to_dict()
    assert len(figures.plot_problem_sweep(study, "load_scale").axes) == 3
    with pytest.raises(at.ProblemError, match="no swept key of classic-10 'scale'; it has 'load_"):
        figures.plot_problem_sweep(study, "scale")


def test_a_study_of_plain_problems_has_no_such_figure(tmp_path):
    with pytest.raises(at.ProblemError, match="no key of a problem is swept"):
        figures.plot_problem_sweep(store(tmp_path, {"roof": {"ga": [100]}}))
