"""Format version 1. Neither the stored folder nor these values may ever change."""

import json
import shutil
import warnings
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest
from studying import snapshot, write_study

import angeltruss as at
from angeltruss.results.store.folder import FORMAT, StudyFolder
from angeltruss.results.store.schema import RUNS, evaluations_schema
from angeltruss.trusses.fingerprint import fingerprint

FROZEN = Path(__file__).parents[2] / "data" / "study-format-1"


@pytest.fixture
def copy(tmp_path):
    return Path(shutil.copytree(FROZEN, tmp_path / "copy"))


def edit_manifest(folder, change):
    manifest = json.loads((folder / "manifest.json").read_text())
    change(manifest)
    (folder / "manifest.json").write_text(json.dumps(manifest))


def test_its_runs_read_as_they_were_stored():
    runs = at.read_study(FROZEN).runs
    assert list(runs["problem"]) == ["ten-bar"] * 6 + ["arch 1/2"] * 6
    assert list(runs["variant"][:6:2]) == ["angel population=4", "angel population=8", "guided"]
    assert list(runs["seed"]) == [0, 5] * 6
    assert list(runs["best_weight"][:6]) == pytest.approx(
        [2784.792206, 2560.057141, 3780.438959, 4022.644153, 2128.057141, 2128.057141], abs=1e-6
    )
    assert list(runs["best_design"][0]) == [5, 0, 3, 3, 3, 0, 2, 4, 3, 1]
    assert runs["best_weight"][6:].isna().all()
    assert list(runs["best_load_factor"][6:]) == pytest.approx([0.9479950324] * 6, abs=1e-10)


def test_its_evaluations_read_as_they_were_stored():
    study = at.read_study(FROZEN)
    log = study.evaluations("ten-bar")
    first = log.query("run_id == 885147456235875 and evaluation == 1").iloc[0]
    assert list(first["generation":"governing"]) == [
        1,
        "aco",
        4980.792206135786,
        0.9358993203461075,
        "tension",
    ]
    assert list(first["g0":]) == [5, 6, 3, 5, 4, 5, 2, 3, 3, 3]
    assert dict(log["governing"].value_counts()) == {"none": 125, "compression": 71, "tension": 44}
    assert len(study.evaluations("arch 1/2")) == 162
    assert len(pd.read_parquet(FROZEN / "evaluations/arch-1-2-3013f736")) == 162


def test_its_summary_and_comparison_can_be_made():
    study = at.read_study(FROZEN)
    guided = study.summary().query("problem == 'ten-bar' and variant == 'guided'").iloc[0]
    assert (guided["success_rate"], guided["ert"]) == (1, (26 + 28) / 2)
    assert len(study.compare()) == 6


def test_ids_fingerprints_and_schemas_are_still_made_the_same_way():
    study, folder = at.read_study(FROZEN), StudyFolder(FROZEN)
    manifest = folder.read_manifest()
    assert list(manifest.planned_run_ids().ravel()) == list(study.runs["run_id"])
    assert list(pq.read_schema(folder.runs / "part-000000.parquet")) == list(RUNS)[:22]
    for stored in manifest.problems:
        assert fingerprint(study.problems[stored.name]) == stored.fingerprint
        schema = pq.read_schema(folder.evaluations(stored) / "part-000000.parquet")
        assert schema == evaluations_schema(stored.layout)


@pytest.mark.filterwarnings("ignore:.*its runs used NumPy")
def test_a_method_of_an_older_revision_can_be_done_again(tmp_path, copy):
    stored, path = at.read_study(FROZEN), tmp_path / "study.toml"
    text = (FROZEN / "study.toml").read_text()
    path.write_text(text.replace("arch.toml", "copy/problems/arch-1-2-3013f736.toml"))
    assert len(at.run_study(path, copy, jobs=1, redo="guided").runs) == len(stored.runs)
    aside, old = at.read_study(copy / "superseded/1"), stored.runs.query("method == 'guided'")
    assert list(aside.runs["seconds"]) == list(old["seconds"])
    assert len(aside.evaluations("ten-bar")) == old.query("problem == 'ten-bar'").evaluations.sum()


def test_it_resumes_and_extends(tmp_path, copy):
    stored, text = at.read_study(FROZEN), (FROZEN / "study.toml").read_text()
    text = text.replace("arch.toml", "copy/problems/arch-1-2-3013f736.toml")
    path = tmp_path / "study.toml"
    path.write_text(text)
    with pytest.raises(at.ProblemError, match=r"runs of guided \(revision 1, now"):
        at.run_study(path, copy, jobs=1)

    text = text.removesuffix('[[methods]]\nname = "guided"\n')
    path.write_text(text)
    with warnings.catch_warnings(action="ignore"):  # NumPy may be another by now
        pd.testing.assert_frame_equal(at.run_study(path, copy, jobs=1).runs, stored.runs)

    path.write_text(text.replace("[0, 5]", "[0, 5, 6]"))
    extended = at.run_study(path, copy, jobs=1)
    earlier = extended.runs.query("seed != 6").reset_index(drop=True)
    pd.testing.assert_frame_equal(earlier, stored.runs)
    assert len(extended.runs) == 16
    for problem in stored.problems:
        log = extended.evaluations(problem)
        kept = log[log["run_id"].isin(earlier["run_id"])].reset_index(drop=True)
        pd.testing.assert_frame_equal(kept, stored.evaluations(problem))
        assert log["run_id"].nunique() == 8


def test_a_newer_format_is_neither_read_nor_resumed(tmp_path, copy):
    edit_manifest(copy, lambda manifest: manifest.update(format=FORMAT + 1, plan="of another kind"))
    before = snapshot(copy)
    with pytest.raises(at.ProblemError, match=r"newer than this release.*upgrade"):
        at.read_study(copy)
    with pytest.raises(at.ProblemError, match="newer than this release"):
        at.run_study(write_study(tmp_path), copy)
    assert snapshot(copy) == before


def test_keys_from_a_later_release_are_ignored(copy):
    edit_manifest(copy, lambda manifest: manifest.update(remarks="new"))
    assert len(at.read_study(copy).runs) == 12


@pytest.mark.parametrize(
    "change",
    [
        lambda manifest: manifest.pop("format"),
        lambda manifest: manifest.pop("variants"),
        lambda manifest: manifest["variants"].pop(),
        lambda manifest: manifest["plan"].update(seeds="many"),
        lambda manifest: manifest["problems"][0].update(folder="../../elsewhere"),
    ],
)
def test_a_damaged_manifest_is_named(copy, change):
    edit_manifest(copy, change)
    with pytest.raises(at.ProblemError, match=r"manifest\.json: damaged"):
        at.read_study(copy)
