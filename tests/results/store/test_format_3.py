"""Format version 3. Neither the stored folder nor these values may ever change."""

import shutil
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

import angeltruss as at
from angeltruss.results.store.folder import StoredProblem
from angeltruss.results.store.schema import RUNS

FROZEN = Path(__file__).parents[2] / "data" / "study-format-3"
FIRST, SECOND, THIRD = "aebdd2098443df91", "e1fb1184a6a3c6d8", "1ebbdfdaa2dbd222"  # of own.py


def test_it_reads_as_it_was_stored():
    study = at.read_study(FROZEN)
    runs, log = study.runs, study.evaluations("classic-10")
    assert list(runs["source"].fillna("")) == [SECOND, THIRD, "", ""]
    assert list(runs["evaluations"]) == [4, 5, 10, 10]
    assert list(runs["slopes"]) == [1, 1, 0, 0]
    assert list(runs["best_load_factor"]) == pytest.approx([1, 1, 0.582925, 0.537196], abs=1e-6)
    assert log.loc[:1, ["generation", "phase"]].to_numpy().tolist() == [[0, "start"], [1, "sample"]]
    assert f"1 run of {SECOND} and 1 run of {THIRD}" in study.verdict()


def test_its_superseded_run_is_a_study_of_its_own():
    study = at.read_study(FROZEN / "superseded/1")
    assert list(study.runs["source"]) == [FIRST]
    assert len(study.evaluations("classic-10")) == 3


def test_ids_fingerprints_and_schemas_are_still_made_the_same_way():
    study = at.read_study(FROZEN)
    assert list(study.manifest.planned_run_ids().ravel()) == list(study.runs["run_id"])
    stored = list(pq.read_schema(FROZEN / "runs/part-000000.parquet"))
    assert stored == list(RUNS)[: len(stored)]
    [problem] = study.manifest.problems
    assert StoredProblem.of(study.problems[problem.name], problem.folder) == problem


@pytest.mark.filterwarnings("ignore:.*its runs used NumPy")
def test_it_resumes_with_the_code_that_it_keeps(tmp_path):
    copy = shutil.copytree(FROZEN, tmp_path / "copy")
    shutil.copy(FROZEN / "methods" / THIRD / "own.py", tmp_path)
    path = tmp_path / "study.toml"
    path.write_text((FROZEN / "study.toml").read_text().replace("[0, 5]", "[0, 5, 6]"))
    with pytest.warns(at.ProblemWarning, match=f"2 runs of {THIRD}"):
        runs = at.run_study(path, copy, jobs=1).runs
    earlier = runs.query("seed != 6").reset_index(drop=True)
    pd.testing.assert_frame_equal(earlier, at.read_study(FROZEN).runs)


@pytest.mark.filterwarnings("ignore:.*its runs used NumPy")
def test_a_study_with_sweeps_reads_and_asks_for_the_runs_that_it_has(tmp_path):
    copy = shutil.copytree(FROZEN.with_name("study-format-3-sweeps"), tmp_path / "copy")
    study = at.read_study(copy)
    rows = study.runs[["variant", "budget", "load_scale", "limits.displacement.limit"]]
    assert rows.to_numpy().tolist() == [
        ["Chance population=1", 4, 0.5, 4],
        ["Chance population=18", 4, 0.5, 4],
    ]
    assert study.manifest.variants[0].sampled == {"population": "log"}
    assert study.missing().empty
    pd.testing.assert_frame_equal(at.run_study(copy / "study.toml", copy, jobs=1).runs, study.runs)
