"""Studies whose runs share lanes."""

import os

import pandas as pd
import pytest
from searching import Counting, ignore_the_clock
from studying import assert_same_rows, command, stored_ids, wait_until, write_study

import angeltruss as at
from angeltruss.experiments.workers import batch, run_queue
from angeltruss.search.driver import sharing

MODULE = """
import os, time
from pathlib import Path

HERE = Path(__file__).parent

def walk(evaluate, space, rng, fault=""):
    for step in range(space.budget):
        evaluate(space.sample(rng, 1))
        if step == 5 and fault == "raises":
            raise RuntimeError("out of ideas")
        if step == 5 and fault == "crashes":
            os._exit(3)
        while step == 5 and fault == "waits" and not (HERE / "mended").exists():
            (HERE / "waiting").touch()
            time.sleep(0.02)

walk.runs_alone = False
"""


@pytest.fixture
def evaluator(monkeypatch):
    """That of all batches in this process."""
    ignore_the_clock(monkeypatch, cheap=False)
    counting = Counting("classic-10")
    monkeypatch.setattr(batch, "Evaluator", lambda *_, **__: counting)
    return counting


def study_of(folder, faults=("",), seeds=8):
    (folder / "walks.py").write_text(MODULE)
    method = {"name": "walks:walk", "fault": list(faults)}
    return write_study(folder, seeds=seeds, budget=40, methods=[method])


def assert_as_if_alone(study, out, monkeypatch):
    monkeypatch.setattr(sharing, "MOST_RUNS", 1)
    at.run_study(study, out.with_name("alone"), jobs=1)
    assert_same_rows(out, out.with_name("alone"))


def test_a_study_fills_the_lanes_from_its_first_batch(tmp_path, evaluator, monkeypatch):
    study = study_of(tmp_path, seeds=32)
    at.run_study(study, tmp_path / "out", jobs=1)
    repeated = 2 * 40  # a run of each batch
    assert len(evaluator.sizes) - repeated < 1.2 * 32 * 40 / sharing.FULL_LANES
    assert_as_if_alone(study, tmp_path / "out", monkeypatch)


def test_a_run_that_raises_is_reported_with_its_own_traceback(tmp_path, evaluator):
    with pytest.raises(at.StudyError, match="2 of 6 runs failed") as raised:
        at.run_study(study_of(tmp_path, ["", "raises", "none"], 2), tmp_path / "out", jobs=1)
    assert max(evaluator.sizes) == 6
    assert [failure.seed for failure in raised.value.failures] == [0, 1]
    assert all("raise RuntimeError" in failure.traceback for failure in raised.value.failures)
    assert len(pd.read_parquet(tmp_path / "out/evaluations/classic-10")) == 4 * 40


def test_the_neighbours_of_a_run_that_kills_its_worker_are_stored(tmp_path, monkeypatch):
    monkeypatch.setattr(run_queue, "DEATHS_UNTIL_SUSPECT", 1)
    monkeypatch.setattr(run_queue, "DEATHS_UNTIL_FAILED", 2)
    with pytest.raises(at.StudyError, match="1 of 4 runs failed") as raised:
        at.run_study(study_of(tmp_path, ["", "crashes", "a", "b"], 1), tmp_path / "out", jobs=2)
    assert [failure.variant for failure in raised.value.failures] == ["walks:walk fault=crashes"]
    assert len(stored_ids(tmp_path / "out")) == 3


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
def test_a_study_killed_among_shared_lanes_resumes_to_the_same_rows(tmp_path, monkeypatch):
    study, out = study_of(tmp_path, ["", "waits"], 40), tmp_path / "out"
    with command("run", study, "--out", out, "--jobs", 1, log=tmp_path / "log.txt") as parent:
        wait_until((tmp_path / "waiting").exists)
        parent.kill()
    assert len(stored_ids(out)) < 80
    (tmp_path / "mended").touch()
    at.run_study(study, out, jobs=1)
    assert_as_if_alone(study, out, monkeypatch)
