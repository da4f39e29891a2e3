"""From older formats to the present one."""

import itertools
import json
import shutil
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest
from studying import Killed, assert_same_rows, snapshot, stop_at, stored_rows

import angeltruss as at
from angeltruss.results.store.folder import FORMAT
from angeltruss.results.store.schema import RUNS, encode

FROZEN = Path(__file__).parents[2] / "data" / "study-format-1"

pytestmark = pytest.mark.filterwarnings("ignore:.*its runs used NumPy")


@pytest.fixture
def old(tmp_path):
    """The frozen study with its runs in three files, as a larger one has them."""
    folder = Path(shutil.copytree(FROZEN, tmp_path / "old"))
    runs = pq.read_table(folder / "runs")
    for number in range(3):
        (folder / f"runs/part-00000{number}.parquet").write_bytes(encode(runs.slice(4 * number, 4)))
    return folder


def resume(folder, old="", new=""):
    study = folder.parent / "study.toml"
    shutil.copy(FROZEN / "problems/arch-1-2-3013f736.toml", folder.parent / "arch.toml")
    text = (FROZEN / "study.toml").read_text().replace(old, new)
    study.write_text(text.removesuffix('[[methods]]\nname = "guided"\n'))  # it has a new revision
    return at.run_study(study, folder, jobs=1, progress=False)


def format_of(folder):
    return json.loads((folder / "manifest.json").read_text())["format"]


def test_reading_fills_in_the_values_and_touches_nothing(old):
    before, study = snapshot(old), at.read_study(old)
    assert list(study.runs)[: len(RUNS)] == RUNS.names
    assert list(study.runs["best_values"][0]) == [19, 1, 7, 7, 7, 1, 4, 12, 7, 2]
    assert list(study.best_design("ten-bar")) == [3, 1, 4, 2, 0, 1, 4, 2, 2, 1]
    study.verdict()
    assert snapshot(old) == before


def test_resuming_stores_what_reading_showed_and_leaves_the_logs_alone(old):
    shown, logs = at.read_study(old).runs, snapshot(old / "evaluations")
    pd.testing.assert_frame_equal(resume(old).runs, shown)
    assert format_of(old) == FORMAT
    assert all(pq.read_schema(file) == RUNS for file in (old / "runs").iterdir())
    assert pd.read_parquet(old / "runs")["best_values"].notna().all()
    assert snapshot(old / "evaluations") == logs


def test_a_problem_that_the_study_has_dropped_is_migrated_too(old):
    resume(old, '"ten-bar", ', "")
    assert pd.read_parquet(old / "runs")["best_values"].notna().all()


@pytest.mark.parametrize("version", [1, 2])
def test_killed_at_any_step_it_reads_whole_and_resumes(old, tmp_path, monkeypatch, version):
    if version == 2:
        resume(old)
        for file in (old / "runs").iterdir():
            file.write_bytes(encode(pq.read_table(file).select(range(23))))
        manifest = json.loads((old / "manifest.json").read_text())
        (old / "manifest.json").write_text(json.dumps(manifest | {"format": 2}))
    shown, plain = at.read_study(old).runs, stored_rows(old)["runs"]
    sound = Path(shutil.copytree(old, tmp_path / "sound"))
    resume(sound)
    migrated_files = set()
    for step in itertools.count():
        out = Path(shutil.copytree(old, tmp_path / str(step)))
        with monkeypatch.context() as patch:
            stop_at(step, patch, Killed)
            try:
                resume(out)
                break
            except Killed:
                pass
        migrated = sum(pq.read_schema(file) == RUNS for file in (out / "runs").iterdir())
        migrated_files.add(migrated)
        assert format_of(out) == FORMAT or not migrated  # or an older release would add to it
        pd.testing.assert_frame_equal(at.read_study(out).runs, shown)
        expected = stored_rows(sound)["runs"] if migrated == 3 else plain
        pd.testing.assert_frame_equal(stored_rows(out)["runs"], expected)
        resume(out)
        assert_same_rows(out, sound)
    assert migrated_files == {0, 1, 2, 3}


@pytest.mark.parametrize(
    "damage",
    [Path.unlink, lambda file: file.write_text(file.read_text().replace("36.0", "37.0"))],
    ids=["removed", "edited"],
)
def test_without_its_problem_a_run_has_no_values_until_that_is_restored(old, damage):
    shown = at.read_study(old).runs
    damage(old / "problems/ten-bar.toml")
    with pytest.warns(at.ProblemWarning, match=r'empty for "ten-bar".*ten-bar\.toml'):
        runs = at.read_study(old).runs
    assert list(runs["best_values"].isna()) == [True] * 6 + [False] * 6
    with pytest.warns(at.ProblemWarning, match='empty for "ten-bar"'):
        resume(old, '"ten-bar", ', "")
    resume(old)
    assert pd.read_parquet(old / "runs")["best_values"].notna().all()
    pd.testing.assert_frame_equal(at.read_study(old).runs, shown)
