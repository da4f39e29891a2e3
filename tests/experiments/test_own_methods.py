"""However a user's method keeps its state, a study stores the runs that it has alone."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from searching import ignore_the_clock
from studying import write_study

import angeltruss as at
from angeltruss.experiments import progress_bar
from angeltruss.experiments.workers import batch
from angeltruss.search.driver import promise
from angeltruss.search.driver.sharing import LoneTiming

MODULE = """
import threading
from functools import cache

import numpy as np

import angeltruss as at

LOCK, SEEN = threading.Lock(), {}

@cache
def workspace():
    return np.zeros(10)

def climb(evaluate, space, rng, best):
    best[:], lowest = space.sample(rng, 1)[0], np.inf
    while True:
        trial = np.clip(best + rng.normal(size=10), space.lower, space.upper)
        told = evaluate(trial, at.Detail.VIOLATION)
        if (cost := told.weight[0] * (1 + told.violation[0]) ** 2) < lowest:
            best[:], lowest = trial, cost

def sound(evaluate, space, rng):
    climb(evaluate, space, rng, np.zeros(10))

def cached(evaluate, space, rng):
    climb(evaluate, space, rng, workspace())

def locking(evaluate, space, rng):
    with LOCK:
        sound(evaluate, space, rng)

def late(evaluate, space, rng):
    for _ in range(50):
        evaluate(space.sample(rng, 1))
    cached(evaluate, space, rng)

def clashing(evaluate, space, rng):
    evaluate(space.sample(rng, 1))
    assert not SEEN.get("busy")
    SEEN["busy"] = True
    try:
        sound(evaluate, space, rng)
    finally:
        SEEN["busy"] = False

def on_some_problems(evaluate, space, rng):
    (sound if space.integer.any() else cached)(
        lambda x, detail: evaluate(np.where(space.integer, x.round(), x), detail), space, rng
    )
"""


def assert_study_has_lone_runs(folder, name, *, promised, jobs=1, problems=("size-10",)):
    promising = f"{name}.runs_alone = False\n" * promised
    (folder / "keeping.py").write_text(MODULE + promising)
    method = f"keeping:{name}"
    path = write_study(folder, problems=problems, methods=[method], seeds=5, budget=80)
    study = at.run_study(path, folder / "out", jobs=jobs)
    assert len(study.runs) == 5 * len(problems)
    for row in study.runs.itertuples():
        log = study.evaluations(row.problem).query("run_id == @row.run_id")
        alone = at.optimize(row.problem, method, seed=row.seed, budget=80)
        assert np.array_equal(log["weight"], alone.log.weight)


@pytest.fixture(autouse=True)
def _in_company(tmp_path, monkeypatch):
    ignore_the_clock(monkeypatch)
    monkeypatch.setattr(promise, "LEAST_SECONDS", 60)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["cached", "locking"])
def test_by_default_its_runs_are_alone(tmp_path, name, capsys):
    assert_study_has_lone_runs(tmp_path, name, promised=False)
    assert "runs_alone = False, but" not in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "jobs"), [("sound", 1), ("cached", 1), ("cached", 2), ("late", 1), ("clashing", 1)]
)
def test_a_broken_promise_is_told_once_and_does_no_harm(tmp_path, name, jobs, capsys):
    assert_study_has_lone_runs(tmp_path, name, promised=True, jobs=jobs)
    assert capsys.readouterr().err.count("sets runs_alone = False, but") == (name != "sound")


def test_shared_runs_that_were_stored_before_it_broke_are_done_again(tmp_path, monkeypatch):
    done, run_batch = [], batch.run_batch

    def noting(*arguments):
        done.append(run_batch(*arguments))
        return done[-1]

    monkeypatch.setattr("angeltruss.experiments.workers.pools.run_batch", noting)
    problems = ["classic-10", "size-10"]
    assert_study_has_lone_runs(tmp_path, "on_some_problems", promised=True, problems=problems)
    assert (done[0].promised, len(done[0].rows)) == (True, 5)
    assert sum(len(outcome.rows) for outcome in done if not outcome.promised) == 10


def test_two_threads_do_not_run_users_methods_in_turns():
    order, both_ready = [], threading.Barrier(2)

    def slow(evaluate, space, rng):
        while True:
            order.append(id(rng))
            evaluate(space.sample(rng, 2000))

    def run(seed):
        both_ready.wait()
        return at.optimize("classic-10", slow, seed=seed, budget=40_000, jobs=1)

    with ThreadPoolExecutor() as threads:
        list(threads.map(run, [0, 1]))
    assert np.count_nonzero(np.diff(order)) <= 1


@pytest.mark.parametrize(
    ("timing", "runs", "gains"),
    [
        (LoneTiming(1000, 1000, 2.0, 2.1), 30, True),
        (LoneTiming(1000, 1000, 2.0, 2.1), 1, False),
        (LoneTiming(1000, 1000, 0.005, 0.01), 30, False),  # turns would cost more than they save
        (LoneTiming(1000, 1000, 2.0, 9.0), 30, False),
        (LoneTiming(1000, 50_000, 2.0, 2.1), 30, False),  # its lanes are full
    ],
)
def test_sharing_gains_where_lanes_are_idle_and_the_analysis_is_dear(timing, runs, gains):
    assert (timing.gain_from(runs) >= 2) == gains


@pytest.mark.parametrize(("runs_alone", "times"), [(None, 1), (True, 0), (False, 0)])
def test_a_method_that_has_not_chosen_is_told_of_the_gain_once(
    tmp_path, capsys, monkeypatch, runs_alone, times
):
    def walk(evaluate, space, rng):
        evaluate(space.sample(rng, 1))

    walk.runs_alone = runs_alone
    monkeypatch.setattr(LoneTiming, "gain_from", lambda *_: 4.0)
    settings = {"problems": ["classic-10", "size-10"], "seeds": 3, "methods": [walk]}
    at.run_study(settings, tmp_path, jobs=1)
    assert capsys.readouterr().err.count("about 4 times as fast") == times


WAITING = """
import time
from pathlib import Path

def wait(evaluate, space, rng):
    while True:
        evaluate(space.sample(rng, 200))
        time.sleep(0 if Path(__file__).with_name("seen").exists() else 0.2)
"""


@pytest.mark.parametrize(("backend", "jobs"), [("processes", 1), ("processes", 2), ("dask", 1)])
def test_progress_shows_analyses_and_time_left_before_any_run_ends(
    tmp_path, monkeypatch, backend, jobs
):
    if backend == "dask":
        pytest.importorskip("distributed", reason="needs the dask extra")

    def say(bar, text):
        if re.fullmatch(r"[\d,]+ of 200,000 analyses, 0 of 2 runs after .*; [\d:]+ left", text):
            (tmp_path / "seen").touch()

    monkeypatch.setattr(progress_bar.ProgressBar, "say", say)
    monkeypatch.setattr(progress_bar, "FIRST_LINE", 0)
    monkeypatch.setattr(progress_bar, "LINE_INTERVAL", 0)
    (tmp_path / "waiting.py").write_text(WAITING)
    path = write_study(tmp_path, methods=["waiting:wait"], seeds=2, budget=100_000)
    at.run_study(path, tmp_path / "out", jobs=jobs, backend=backend)
    assert (tmp_path / "seen").exists()
