import json

import pytest
from stored_studies import AWKWARD_NAMES, NONE, store

import angeltruss as at


def refuse(constant):
    raise ValueError(f"{constant} is not JSON")


def read(folder):
    """By algorithm and function: its runs, and the lines of their data."""
    found = {}
    for path in folder.glob("*/*.json"):
        record = json.loads(path.read_text(), parse_constant=refuse)
        [scenario] = record["scenarios"]
        lines = (path.parent / scenario["path"]).read_text().splitlines()
        found[record["algorithm"]["name"], record["function_name"]] = scenario["runs"], lines
    return found


def test_each_run_has_its_first_analysis_its_improvements_and_its_last(tmp_path):
    runs = [[NONE, 130, 140, 120.5, NONE], [110, 105], [NONE, NONE, NONE]]
    folder = store(tmp_path / "study", {"roof": {"ga": runs}}).write_iohprofiler(tmp_path / "ioh")
    outcomes, lines = read(folder)["ga", "roof"]
    header = "evaluations raw_y"
    assert lines == [
        *[header, "1 inf", "2 130.0", "4 120.5", "5 120.5"],
        *[header, "1 110.0", "2 105.0"],
        *[header, "1 inf", "3 inf"],
    ]
    ends = [(run["evals"], run["best"]["evals"], run["best"]["y"]) for run in outcomes]
    assert ends == [(5, 4, 120.5), (2, 2, 105), (3, 1, NONE)]


def test_names_stay_text_and_budgets_apart(tmp_path):
    variants = {name: [100] for name in [*AWKWARD_NAMES, "x", "X"]}
    study = store(tmp_path / "study", {"../a.dat": variants}, budgets=(10, 20))
    names = {(f"{name}, budget {budget}", "../a.dat") for name in variants for budget in (10, 20)}
    assert set(read(study.write_iohprofiler(tmp_path / "ioh"))) == names


def test_only_an_earlier_export_of_the_same_runs_is_replaced(tmp_path):
    study = store(tmp_path / "study", {"roof": {"aco": [100], "ga": [100]}})
    folder = study.write_iohprofiler(tmp_path / "ioh")
    study.write_iohprofiler(folder)
    with pytest.raises(at.ProblemError, match="would be read as part of the study"):
        store(tmp_path / "other", {"dome": {"ga": [100]}}).write_iohprofiler(folder)
    with pytest.raises(at.ProblemError, match="belongs to the stored study"):
        study.write_iohprofiler(study.path / "runs")
    first, last = sorted(folder.glob("*/*.json"))
    first.unlink()
    last.write_text("mine")
    with pytest.raises(at.ProblemError, match="so it is kept"):
        study.write_iohprofiler(folder)
    assert (first.exists(), last.read_text()) == (False, "mine")
