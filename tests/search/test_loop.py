"""A plain function as a method."""

import contextlib
import gc
import random
import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from searching import SPACE, analysed, search
from studying import assert_same_rows, write_study

import angeltruss as at
from angeltruss.analysis.compiled.batches import BatchRunner
from angeltruss.search.registry import resolve_method

MODULE = """
import numpy as np

def shake(evaluate, space, rng, batch=4):
    while True:
        evaluate(np.random.randint(space.sections, size=(batch, space.groups)))
"""


def shake(evaluate, space, rng, batch: int = 4):
    while True:
        evaluate(space.sample(rng, batch))


def from_globals(evaluate, space, rng):
    while True:
        evaluate([*np.random.randint(2, size=space.groups - 1), random.randrange(2)])  # noqa: NPY002


@pytest.mark.parametrize("budget", [1, 7, 8, 53])
@pytest.mark.parametrize("function", [shake, from_globals])
def test_it_keeps_its_budget_and_repeats(function, budget):
    run, again = (search("classic-10", function, budget=budget) for _ in range(2))
    assert (run.analyses, run.status) == (budget, "")
    assert run.evaluations.equals(again.evaluations)


def test_its_parameters_follow_the_third_argument():
    assert search("classic-10", shake, budget=1, batch="3").parameters == {"batch": 3}
    with pytest.raises(at.ProblemError, match="batch must be a whole number"):
        resolve_method(shake, {"batch": 0.5})
    with pytest.raises(at.ProblemError, match=r"must start with \(evaluate, space, rng\)"):
        resolve_method(lambda space, rng: None, {})
    with pytest.raises(at.ProblemError, match="without `yield`"):
        resolve_method(lambda evaluate, space, rng: (yield), {})


def test_runs_that_take_turns_keep_their_own_global_randomness():
    def draws(*seeds):
        methods = [resolve_method(from_globals, {}).start(SPACE, seed) for seed in seeds]
        asked = []
        for _ in range(20):
            for method in methods:
                asked.append(method.ask())
                method.tell(analysed(asked[-1], [1.0]))
        for method in methods:
            method.close()
        return asked

    before = random.getstate(), np.random.get_bit_generator().state["state"]["pos"]
    assert draws(0, 1)[::2] == draws(0) != draws(1)
    assert (random.getstate(), np.random.get_bit_generator().state["state"]["pos"]) == before


def test_it_gets_the_detail_that_it_asks_for():
    seen = []

    def curious(evaluate, space, rng):
        seen.append(evaluate([0] * 10, at.Detail.VIOLATION).violation)
        seen.append(evaluate([0] * 10).violation)

    search("classic-10", curious, budget=2)
    assert seen[0] > 0
    assert seen[1] is None


def test_it_may_label_its_log():
    def labelling(evaluate, space, rng):
        evaluate([0] * 10)
        evaluate([[0] * 10] * 2, generation=np.int64(1), phase="trial")
        evaluate([0] * 10, at.Detail.RATIOS, generation=2)

    log = search("classic-10", labelling).evaluations
    assert list(log["generation"]) == [0, 1, 1, 2]
    assert list(log["phase"]) == ["search", "trial", "trial", "trial"]
    with pytest.raises(at.ProblemError, match="generation must be a whole number"):
        search("classic-10", lambda evaluate, space, rng: evaluate([0] * 10, generation=0.5))


def test_it_cannot_swallow_ctrl_c_during_an_analysis(monkeypatch):
    def stubborn(evaluate, space, rng):
        evaluate([0] * 10)
        monkeypatch.setattr(BatchRunner, "at_once", lambda *_: signal.default_int_handler(2, None))
        with contextlib.suppress(KeyboardInterrupt):
            evaluate([0] * 10)

    with pytest.raises(KeyboardInterrupt):
        search("classic-10", stubborn)


def test_returning_ends_the_run():
    run = search("classic-10", lambda evaluate, space, rng: evaluate([[0] * 10] * 3), budget=9)
    assert (run.analyses, run.status) == (3, "it returned after 3 of 9 analyses")
    with pytest.raises(at.ProblemError, match="never called `evaluate`"):
        search("classic-10", lambda evaluate, space, rng: None)


def test_its_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        search("classic-10", lambda evaluate, space, rng: len(evaluate([0] * 10)) / 0)


@pytest.mark.parametrize("designs", [None, [], [[0] * 10, [0]], [99] * 10])
def test_a_bad_batch_ends_the_run_even_if_it_catches_everything(designs):
    def careless(evaluate, space, rng):
        while True:
            with contextlib.suppress(BaseException):
                evaluate(designs)

    with pytest.raises(at.ProblemError, match="careless asked for a bad batch"):
        search("classic-10", careless)


@pytest.mark.parametrize(("caught", "is_abandoned"), [(Exception, False), (BaseException, True)])
def test_catching_everything_cannot_prolong_a_run(caught, is_abandoned, capfd):
    tidied = []

    def stubborn(evaluate, space, rng):
        try:
            while True:
                with contextlib.suppress(caught):
                    evaluate(space.sample(rng, 5))
        finally:
            tidied.append(True)

    run = search("classic-10", stubborn, budget=7)
    gc.collect()
    assert run.analyses == 7
    assert ("abandoned" in run.status) == is_abandoned == (not tidied)
    assert capfd.readouterr().err == ""


def test_an_error_while_tidying_up_does_not_lose_the_run():
    def clumsy(evaluate, space, rng):
        try:
            shake(evaluate, space, rng)
        finally:
            raise OSError("disk full")

    run = search("classic-10", clumsy, budget=7)
    assert (run.analyses, run.status) == (7, "once its run was over, it raised OSError: disk full")


def test_another_thread_may_not_evaluate():
    def threaded(evaluate, space, rng):
        with ThreadPoolExecutor(1) as pool:
            pool.submit(evaluate, [0] * 10).result()

    with pytest.raises(at.ProblemError, match="from another thread"):
        search("classic-10", threaded)


@pytest.mark.parametrize("backend", ["processes", "dask"])
def test_workers_give_the_same_runs(tmp_path, backend):
    if backend == "dask":
        pytest.importorskip("distributed", reason="needs the dask extra")
    (tmp_path / "loops.py").write_text(MODULE)
    study = write_study(tmp_path, methods=[{"name": "loops:shake", "batch": [3, 7]}], seeds=2)
    assert len(at.run_study(study, tmp_path / "here", jobs=1).runs) == 4
    at.run_study(study, tmp_path / "there", jobs=1 if backend == "dask" else 2, backend=backend)
    assert_same_rows(tmp_path / "here", tmp_path / "there")


def test_a_run_counts_the_analyses_that_had_exact_slopes():
    def descend(evaluate, space, rng):
        design = space.upper
        while True:
            told = evaluate(design, at.Detail.SLOPES)
            [slopes] = told.slopes[0].of(told.ratios[0].argmax())
            design = np.where(np.arange(len(design)) == slopes.argmax(), design / 2, design)
            evaluate([design, design])

    run = search("size-10", descend, budget=9)
    assert (run.analyses, run.slopes) == (9, 3)
