from dataclasses import fields

import numpy as np
import pytest
from searching import REFERENCE, SPACE, search

from angeltruss.analysis.evaluation import Detail
from angeltruss.analysis.evaluator import Evaluator
from angeltruss.formats.problem.reader import load_problem
from angeltruss.search.driver import active_run
from angeltruss.search.method import Method, SearchSpace
from angeltruss.trusses.errors import ProblemError


def asking_for(*batches):
    class Scripted(Method):
        def __init__(self, space, rng):
            self.batches = iter(batches)

        def ask(self):
            return next(self.batches, None)

    return Scripted


def assert_log_is_true(problem, run):
    again = Evaluator(problem)(run.log.designs)
    assert np.array_equal(again.weight, run.log.weight)
    assert np.array_equal(again.load_factor, run.log.load_factor)
    assert list(again.governing) == run.evaluations.governing.tolist()


def test_the_log_holds_what_the_evaluator_says_and_the_best_is_its_first_lightest():
    run = search("ten-bar", "angel", budget=3000)
    assert_log_is_true(load_problem("ten-bar"), run)
    log = run.evaluations
    best = log.loc[log[log.load_factor == 1].weight.idxmin()]
    assert (run.best.weight, run.found_at) == (best.weight, best.evaluation)
    assert run.best.design.tolist() == [best[f"g{group}"] for group in range(10)]


@pytest.mark.parametrize("problem", ["ten-bar", REFERENCE / "ten-bar-euler.toml"])
def test_a_log_of_improvements_is_the_full_log_without_the_rest(problem):
    full, short = (search(problem, "ga", budget=999, log=log) for log in ("all", "improvements"))
    best, rows = (-1.0, 0.0), []
    for row, rank in enumerate(zip(full.log.load_factor, -full.log.weight, strict=True)):
        if rank > best:
            best = rank
            rows.append(row)
    assert short.evaluations.equals(full.evaluations.iloc[rows].reset_index(drop=True))
    assert (short.analyses, short.found_at) == (999, full.found_at)


def test_a_method_that_overwrites_all_it_is_given_harms_neither_log_nor_problem():
    class Careless(Method):
        detail = Detail.RATIOS

        def ask(self):
            self.buffer = getattr(self, "buffer", np.empty((5, 10), np.int64))
            self.buffer[:] = self.space.sample(self.rng, 5)
            return self.buffer

        def tell(self, told):
            given = (told.designs, told.weight, told.load_factor, told.governing_codes)
            for array in (*given, self.space.areas, self.space.group_weights):
                array[...] = 1
            self.space.constraints.capacity[...] = 1

    problem = load_problem("ten-bar")
    run = search(problem, Careless, budget=50)
    assert len(np.unique(run.log.designs, axis=0)) == 50
    assert_log_is_true(load_problem("ten-bar"), run)


def test_a_method_is_shown_nothing_of_the_problem_but_its_space():
    given = [field.name for field in fields(SPACE)]
    assert given == ["areas", "group_weights", "budget", "constraints", "roles"]


def test_the_space_weighs_designs_with_the_evaluators_bits():
    evaluator = Evaluator(load_problem("classic-47"))
    space = SearchSpace(evaluator.areas, evaluator.group_weights)
    designs = space.sample(np.random.default_rng(0), 100)
    assert np.array_equal(space.weigh(designs), evaluator(designs).weight)


@pytest.mark.parametrize(
    ("batch", "cause"),
    [
        ([[0] * 9 + [8]], "8"),
        ([[0] * 9 + [-1]], "-1"),
        ([[0.5] * 10], "bad batch"),
        ([[0] * 9], "10"),
        ([0] * 10, "shape"),
        ([[0] * 10, [0]], "differ in length"),
        ([], "empty"),
        (np.empty((0, 10), int), "empty"),
        (None, "before it asked"),
    ],
)
def test_a_bad_batch_is_refused_with_the_methods_name(batch, cause):
    with pytest.raises(ProblemError, match=f"Scripted.*{cause}"):
        search("ten-bar", asking_for(batch))


def test_a_method_may_end_before_its_budget():
    run = search("ten-bar", asking_for([[7] * 10], [[6] * 10] * 2), budget=100)
    assert (run.analyses, run.found_at, run.proven) == (3, 2, False)


def test_a_method_that_never_ends_gets_a_default_budget():
    assert search("ten-bar", asking_for(*[np.ones((999, 10), int)] * 99)).analyses == 10_000


@pytest.mark.parametrize(
    "setting", [{"seed": -1}, {"seed": 1.5}, {"budget": 0}, {"budget": True}, {"log": "some"}]
)
def test_bad_settings_are_refused(setting):
    with pytest.raises(ProblemError, match=f"{next(iter(setting))} must be"):
        search("ten-bar", "random", **setting)


def test_progress_counts_up_to_the_budget(monkeypatch):
    monkeypatch.setattr(active_run, "SHORT_WAY_SECONDS", 0)
    reports = []
    search("ten-bar", "random", budget=250, progress=reports.append)
    assert [report[:2] for report in reports] == [(0, 250), (100, 250), (200, 250), (250, 250)]
