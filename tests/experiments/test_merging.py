import json
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from studying import METHODS, SAMPLER, Killed, assert_same_rows, snapshot, stop_at, write_study

import angeltruss as at
from angeltruss.cli.main import main
from angeltruss.results.store.writer import StudyWriter

DATA = Path(__file__).parents[1] / "data"
SWEEP = {"source": "size-10", "budget": 40, "load_scale": [0.5, 1.5]}
GA = {"name": "ga", "label": "GA", "population": [10, 20]}
WHOLE = {
    "problems": ["classic-10", SWEEP],
    "methods": [GA, SAMPLER],
    "seeds": 4,
    "budget": [30, 60],
}


def run(folder, out=None, **settings):
    path = write_study(folder, **settings)
    return at.run_study(path, out or folder / "out", jobs=1, progress=False).path


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return run(tmp_path_factory.mktemp("whole"), **WHOLE)


@pytest.mark.parametrize(
    ("key", "first", "second"),
    [
        ("seeds", [2, 3], [0, 1, 2]),
        ("budget", 30, 60),
        ("methods", [GA | {"population": 10}], [GA | {"population": 20}, SAMPLER]),
        ("problems", ["classic-10", SWEEP | {"load_scale": 0.5}], [SWEEP | {"load_scale": 1.5}]),
    ],
)
def test_two_halves_make_the_whole_and_resume(tmp_path, whole, monkeypatch, key, first, second):
    halves = [run(tmp_path / n, **WHOLE | {key: v}) for n, v in (("a", first), ("b", second))]
    before = [*map(snapshot, halves)]
    merged, expected = at.merge_studies(halves, tmp_path / "merged"), at.read_study(whole)
    assert [*map(snapshot, halves)] == before
    assert_same_rows(merged.path, whole)
    pd.testing.assert_frame_equal(*(s.runs.drop(columns="seconds") for s in (merged, expected)))
    assert merged.manifest == expected.manifest
    assert [path.read_text() for path in merged.path.glob("methods/*/*.py")] == [METHODS]

    with monkeypatch.context() as patch:
        patch.setattr(StudyWriter, "add", None)
        shutil.copy(tmp_path / "a" / "cued.py", merged.path)
        at.run_study(merged.path / "study.toml", merged.path, jobs=1, progress=False)
        run(tmp_path, merged.path, **WHOLE)
    longer = run(tmp_path, merged.path, **WHOLE | {"seeds": 5})
    assert len(at.read_study(longer).runs) == len(expected.runs) * 5 / 4


@pytest.mark.filterwarnings("ignore::angeltruss.ProblemWarning")
@pytest.mark.parametrize("version", [1, 2])
def test_an_older_format_merges_with_this_one(tmp_path, version):
    old = shutil.copytree(DATA / f"study-format-{version}", tmp_path / "old")
    stored = at.read_study(old)
    settings = tomllib.loads((old / "study.toml").read_text(encoding="utf-8"))
    settings |= {"name": stored.name, "problems": [*stored.problems.values()], "seeds": [77]}
    new = at.run_study(settings | {"methods": "random"}, tmp_path / "new", jobs=1, progress=False)
    before = snapshot(old)
    merged = at.merge_studies([old, new.path], tmp_path / "merged")
    assert snapshot(old) == before
    assert merged.manifest.format == 3
    for study in (stored, new):
        rows = merged.runs.set_index("run_id").loc[study.runs["run_id"]]
        assert [*map(list, rows["best_values"])] == [*map(list, study.runs["best_values"])]
    assert len(pd.read_parquet(merged.path / "runs")) == len(stored.runs) + len(new.runs)
    for problem in stored.problems:
        log = merged.evaluations(problem)
        log = log[log["run_id"].isin(stored.runs["run_id"])].reset_index(drop=True)
        pd.testing.assert_frame_equal(log, stored.evaluations(problem))


def edit_manifest(folder, change):
    content = json.loads((folder / "manifest.json").read_text())
    change(content)
    (folder / "manifest.json").write_text(json.dumps(content))


STIFFER = {"source": "classic-10", "set": {"name": "classic-10", "material.modulus": 1e9}}


@pytest.mark.parametrize(
    ("settings", "change", "message"),
    [
        (
            {"problems": [STIFFER]},
            id,
            'a problem "classic-10", and .* one that differs in material',
        ),
        ({"log": "improvements"}, id, 'log = "all", and .* log = "improvements"'),
        ({"name": "other"}, id, "name the merged one with --name"),
        ({}, lambda m: m.update(revision=9), "revision 9 of the analysis"),
        ({}, lambda m: m["variants"][0].update(revision=9), "of angel, and .* revision 9"),
        ({}, lambda m: m.update(format=99), "upgrade angeltruss"),
    ],
)
def test_what_resuming_refuses_is_refused_with_nothing_written(tmp_path, settings, change, message):
    folders = run(tmp_path / "a", seeds=[0]), run(tmp_path / "b", seeds=[1], **settings)
    edit_manifest(folders[1], change)
    with pytest.raises(at.ProblemError, match=message):
        at.merge_studies(folders, tmp_path / "merged")
    assert not (tmp_path / "merged").exists()


@pytest.mark.parametrize("out", ["a/out", "a/out/merged", "a", "a/study.toml"])
def test_it_writes_neither_into_an_input_nor_over_other_files(tmp_path, out):
    folder = run(tmp_path / "a")
    before = snapshot(tmp_path)
    with pytest.raises(at.ProblemError, match="give a"):
        at.merge_studies([folder], tmp_path / out)
    assert snapshot(tmp_path) == before


def test_a_damaged_log_is_found_before_anything_is_written(tmp_path):
    folders = run(tmp_path / "a", seeds=[0]), run(tmp_path / "b", seeds=[1])
    next(folders[1].glob("evaluations/*/*.parquet")).write_bytes(b"PAR1")
    with pytest.raises(at.ProblemError, match="damaged"):
        at.merge_studies(folders, tmp_path / "merged")
    assert not (tmp_path / "merged").exists()


def test_the_command_renames_and_counts_what_is_missing(tmp_path, capsys):
    a = run(tmp_path / "a", seeds=[0], methods=["ga"])
    b = run(tmp_path / "b", seeds=[1], methods=["aco"], name="other")
    assert main(["merge", str(a), str(b), "--out", str(tmp_path / "m"), "--name", "both"]) == 0
    lines = [line.split()[:2] for line in capsys.readouterr().out.splitlines()]
    assert [lines[0], *lines[2:]] == [["study", "both"], ["runs", "2"], ["missing", "2"]]


@pytest.mark.parametrize("step", [3, 9, 11])
def test_a_merge_that_was_killed_is_completed(tmp_path, monkeypatch, step):
    folders = run(tmp_path / "a", seeds=[0]), run(tmp_path / "b", seeds=[1, 2])
    with monkeypatch.context() as patch:
        stop_at(step, patch, Killed)
        with pytest.raises(Killed):
            at.merge_studies(folders, tmp_path / "merged")
    assert_same_rows(at.merge_studies(folders, tmp_path / "merged").path, run(tmp_path))


def test_other_code_behind_one_name_is_pointed_out(tmp_path):
    first = run(tmp_path / "a", seeds=[0, 1], methods=[SAMPLER])
    path = write_study(tmp_path / "b", seeds=[1, 2], methods=[SAMPLER])
    path.with_name("cued.py").write_text(
        METHODS.replace("time.sleep(self.pause)", "self.rng.random()")
    )
    second = at.run_study(path, tmp_path / "b" / "out", jobs=1, progress=False).path
    with pytest.warns(at.ProblemWarning) as caught:
        at.merge_studies([first, second], tmp_path / "merged")
    assert "different results for 1 run that both hold" in str(caught[0].message)
    assert "mix 2 versions" in str(caught[1].message)
