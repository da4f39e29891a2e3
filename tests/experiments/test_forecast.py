import pytest
from studying import write_study

import angeltruss as at
from angeltruss.experiments.forecast import forecast_study
from angeltruss.experiments.planning import plan_study
from angeltruss.experiments.study_file import read_study_file
from angeltruss.search.real.methods import Acor


def forecast(path):
    return forecast_study(plan_study(read_study_file(path), path.parent / "out"))


@pytest.mark.parametrize(
    "settings",
    [
        {"problems": ["classic-25", "shape-18"], "methods": ["random"], "budget": 3000},
        {"methods": ["ga", "angel"], "budget": 500, "seeds": 30, "log": "improvements"},
        {"methods": ["aco", "ga", "ga+ls", "angel"], "budget": None},
    ],
    ids=["all", "improvements", "generations"],
)
def test_it_tells_the_analyses_and_bounds_the_disk_use(tmp_path, settings):
    path = write_study(tmp_path, **{"seeds": 2} | settings)
    expected = forecast(path)
    study = at.run_study(path, tmp_path / "out", jobs=1)
    size = sum(file.stat().st_size for file in study.path.rglob("*.parquet"))
    assert 1 < expected.disk_bytes / size < (2 if settings["methods"] == ["random"] else 5)
    ratio = expected.analyses / study.runs["evaluations"].sum()
    assert ratio == 1 if expected.analyses_are_exact else 0.5 < ratio < 2


def test_stored_runs_are_not_counted_again(tmp_path):
    at.run_study(write_study(tmp_path, seeds=2), tmp_path / "out", jobs=1)
    expected = forecast(write_study(tmp_path, seeds=5))
    assert expected.analyses == 6 * 60


def test_a_method_that_alone_knows_its_end_is_named(tmp_path):
    expected = forecast(write_study(tmp_path, budget=None, methods=["exact", "guided", "acor"]))
    assert (expected.open_ended, expected.analyses) == (["exact", "guided"], 3 * 10_000)
    assert not expected.analyses_are_exact


def test_a_default_budget_that_grows_with_the_problem_is_counted(tmp_path, monkeypatch):
    monkeypatch.setattr(Acor, "default_budget_for", lambda variables: 100 * len(variables))
    path = write_study(tmp_path, problems=["size-200"], methods=["acor"], seeds=1, budget=None)
    assert forecast(path).analyses == 100 * 29
