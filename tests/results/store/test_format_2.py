"""Format version 2. Neither the stored folder nor these values may ever change."""

import shutil
import warnings
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest
from studying import snapshot

import angeltruss as at
from angeltruss.results.store.folder import StoredProblem, StudyFolder
from angeltruss.results.store.schema import RUNS, evaluations_schema

FROZEN = Path(__file__).parents[2] / "data" / "study-format-2"
MIXED_AREA, MIXED_RISE = 0.0003317581866174862, 1.4822958054010864  # of its best design


@pytest.fixture
def copy(tmp_path):
    return Path(shutil.copytree(FROZEN, tmp_path / "copy"))


def test_its_runs_read_as_they_were_stored():
    runs = at.read_study(FROZEN).runs
    assert list(runs["problem"]) == ["size-10"] * 4 + ["stepped"] * 4 + ["mixed"] * 4
    assert list(runs["best_weight"][::2]) == pytest.approx(
        [8306.730665, 9305.374509, 234.625069, 201.434997, 358.463832, 187.122510], abs=1e-6
    )
    assert list(runs["best_design"].isna()) == list(runs["problem"] != "stepped")
    assert list(runs["best_design"][4]) == [1, 1, 0, 0, 4, 3]
    assert list(runs["best_values"][4]) == [0.002, 0.002, 0.0005, 0.001, 2, 8]
    assert list(runs["best_values"][10]) == [0.002, MIXED_AREA, 0.0005, 0.002, MIXED_RISE, 8.2]


def test_reading_touches_nothing_and_gives_nulls_for_later_columns(copy):
    before, runs = snapshot(copy), at.read_study(copy).runs
    assert runs[RUNS.names[23:]].isna().all(axis=None)
    assert snapshot(copy) == before


def test_its_evaluations_read_as_they_were_stored():
    study = at.read_study(FROZEN)
    designs = pd.read_parquet(FROZEN / "evaluations/mixed").loc[:, "g0":]
    assert list(designs) == ["g0", "g1", "g2", "g3", "s0", "s1"]
    assert list(designs.dtypes) == ["int16", "float64", "int16", "int16", "float64", "int16"]
    last = study.evaluations("mixed").iloc[-1]
    assert list(last["g0":]) == [1, 0.006926636432747339, 0, 1, 3.531678144622886, 5]
    causes = study.evaluations("stepped")["governing"].value_counts()
    assert dict(causes) == {"buckling": 43, "none": 31, "mechanism": 6}


def test_its_summary_uses_the_stored_tolerance():
    summary = at.read_study(FROZEN).summary()
    assert summary[["success_rate", "ert"]][:2].to_numpy().tolist() == [[1, 10], [0.5, 25]]


def test_its_best_design_is_found_with_the_log_or_without(copy):
    expected = [1, MIXED_AREA, 0, 1, MIXED_RISE, 5]
    assert list(at.read_study(copy).best_design("mixed")) == expected
    shutil.rmtree(copy / "evaluations")
    assert list(at.read_study(copy).best_design("mixed")) == expected


def test_ids_fingerprints_and_schemas_are_still_made_the_same_way():
    study, folder = at.read_study(FROZEN), StudyFolder(FROZEN)
    assert list(study.manifest.planned_run_ids().ravel()) == list(study.runs["run_id"])
    assert list(pq.read_schema(folder.runs / "part-000000.parquet")) == list(RUNS)[:23]
    for stored in study.manifest.problems:
        assert StoredProblem.of(study.problems[stored.name], stored.folder) == stored
        schema = pq.read_schema(folder.evaluations(stored) / "part-000000.parquet")
        assert schema == evaluations_schema(stored.layout)


def test_it_resumes_and_extends(copy):
    path = copy / "problems" / "study.toml"
    path.write_text((FROZEN / "study.toml").read_text().replace("[0, 5]", "[0, 5, 6]"))
    with warnings.catch_warnings(action="ignore"):  # NumPy may be another by now
        runs = at.run_study(path, copy, jobs=1).runs
    earlier = runs.query("seed != 6").reset_index(drop=True)
    pd.testing.assert_frame_equal(earlier, at.read_study(FROZEN).runs)
    assert len(runs) == 18
