"""Runs that advance together are the runs that they would be alone."""

import random
import sys
from dataclasses import fields
from itertools import count

import numpy as np
import pytest
from searching import Counting, assert_as_alone, ignore_the_clock, orders_of, together

import angeltruss as at
from angeltruss.kernels.simd.lanes import WIDTH
from angeltruss.search.driver import active_run, sharing
from angeltruss.search.driver import turns as driver
from angeltruss.search.driver.sharing import FULL_LANES, Sharing
from angeltruss.search.global_randomness import GlobalRandomness

# ruff: noqa: NPY002


@pytest.fixture(autouse=True)
def _cheap_runs(monkeypatch):
    ignore_the_clock(monkeypatch)


def walk(evaluate, space, rng, batch=1, detail="none"):
    """Every bit of what it is told steers it."""
    while True:
        told = evaluate(space.sample(rng, batch), at.Detail(detail))
        columns = (getattr(told, field.name) for field in fields(told))
        bits = np.array([column.sum() for column in columns if hasattr(column, "sum")], float)
        rng = np.random.default_rng(bits.view(np.uint64))


def from_globals(evaluate, space, rng):
    while True:
        evaluate([*np.random.randint(8, size=8), random.randrange(8), int(np.random.randn() > 0)])


class FromGlobals(at.Method):
    def ask(self):
        return [[*np.random.randint(8, size=8), random.randrange(8), int(np.random.randn() > 0)]]


class Hoarder(at.Method):
    """Asks from one buffer, keeps all that it is told, and overwrites that later."""

    detail = at.Detail.RATIOS

    def __init__(self, space, rng):
        super().__init__(space, rng)
        self.buffer, self.kept = space.sample(rng, 2), []

    def ask(self):
        self.buffer[0] = self.space.sample(self.rng, 1)
        if self.kept:
            self.buffer[1] = self.kept[0].designs[0]
        return self.buffer

    def tell(self, evaluation):
        self.kept.append(evaluation)
        for told in self.kept:
            for column in (told.weight, told.load_factor, told.ratios):
                column[...] = np.nan


class Faulty(at.Method):
    def __init__(self, space, rng, fault="", after=3):
        super().__init__(space, rng)
        self.fault, self.left = fault, after
        if fault == "in __init__":
            raise ValueError(fault)

    def ask(self):
        self.left -= 1
        if self.left >= 0:
            return self.space.sample(self.rng, 1)
        if self.fault == "exits":
            sys.exit(3)
        if self.fault == "detail":
            self.detail = "much"
        return {
            "outside": [[99] * 10],
            "narrow": [[0] * 9],
            "booleans": np.ones((1, 10), bool),
            "fractions": [[0.5] * 10],
            "detail": [[0] * 10],
        }[self.fault]


@pytest.mark.parametrize("problem", ["ten-bar", "classic-25", "shape-15", "freq-10"])
def test_details_sizes_budgets_and_logs_mix_and_keep_their_bits(problem):
    evaluator, orders = Counting(problem), []
    for batch, budget, log in ((1, 12, "all"), (3, 20, "all"), (2, 300, "improvements")):
        for detail in at.Detail:
            orders += orders_of(walk, 2, budget, log, batch=batch, detail=detail.value)
    runs = together(evaluator, orders)
    assert max(evaluator.sizes) > 6
    assert_as_alone(evaluator, orders, runs)


@pytest.mark.parametrize(
    ("problem", "methods"),
    [
        ("classic-10", ["angel", "ga", "aco+ls", "random", "guided"]),
        ("size-10", ["slsqp", "acor", "angel-r", "guided"]),
        ("classic-10", ["pymoo:ga", "pymoo:de", "pymoo:pso", "pymoo:cmaes"]),
        ("classic-10", ["niapy:FireflyAlgorithm", "niapy:DifferentialEvolution"]),
        ("classic-10", [from_globals, FromGlobals, Hoarder]),
    ],
    ids=["paper", "real", "pymoo", "niapy", "own"],
)
def test_methods_mix_and_keep_their_bits(problem, methods):
    if ":" in str(methods[0]):
        pytest.importorskip(methods[0].partition(":")[0], reason="needs an extra")
    evaluator = Counting(problem)
    orders = [order for method in methods for order in orders_of(method, 3, 260)]
    runs = together(evaluator, orders)
    shared = len(evaluator.sizes)
    assert_as_alone(evaluator, orders, runs)
    assert shared < sum(run.requests for run in driver.run_alone(evaluator, orders)) / 2


def test_the_short_way_swaps_no_generator_for_each_request(monkeypatch):
    swaps, swap = [], GlobalRandomness._swap
    monkeypatch.setattr(GlobalRandomness, "_swap", lambda self: swaps.append(swap(self)))
    monkeypatch.setattr(active_run, "SHORT_WAY_SECONDS", np.inf)
    for method in from_globals, FromGlobals:
        assert at.optimize("classic-10", method, budget=100).analyses == 100
    assert len(swaps) < 20


def test_a_class_that_seeds_the_global_generators_draws_what_they_give():
    class Seeding(at.Method):
        def __init__(self, space, rng):
            np.random.seed(5)
            random.seed(5)

        def ask(self):
            return [[random.randrange(8)] + [int(4 + np.random.randn())] * 9]

    before = random.getstate()
    runs = together(Counting("classic-10"), orders_of(Seeding, 3, 9))
    python, normal = random.Random(5), np.random.RandomState(5).randn(9)
    expected = [[python.randrange(8), int(4 + number)] for number in normal]
    assert [run.log.designs[:, :2].tolist() for run in runs] == [expected] * 3
    assert random.getstate() == before


def test_a_spare_normal_number_outlasts_turns_that_draw_nothing():
    class Idling(at.Method):
        def __init__(self, space, rng):
            np.random.seed(5)

        def ask(self):
            self.generation += 1
            return [[0.1 if self.generation % 3 else 10 + np.random.randn()] * 10]

    runs = together(Counting("size-10"), orders_of(Idling, 2, 12))
    expected = (10 + np.random.RandomState(5).randn(4)).tolist()
    assert [run.log.designs[2::3, 0].tolist() for run in runs] == [expected] * 2


def test_numpys_error_settings_stay_with_their_run():
    class Strict(at.Method):
        def ask(self):
            np.seterr(all="raise")
            return [[0] * 10]

    class Lax(at.Method):
        def ask(self):
            return [[int(np.exp(-1e4))] * 10]

    runs = together(Counting("classic-10"), orders_of(Strict, 1, 9) + orders_of(Lax, 1, 9))
    assert [run.analyses for run in runs] == [9, 9]


@pytest.mark.parametrize(
    ("fault", "error"),
    [
        ("raises", KeyError),
        ("in __init__", ValueError),
        ("exits", SystemExit),
        ("detail", ValueError),
        *((fault, at.ProblemError) for fault in ("outside", "narrow", "booleans", "fractions")),
    ],
)
def test_a_run_fails_as_it_would_alone_and_its_neighbours_go_on(fault, error):
    evaluator, sound = Counting("classic-10"), orders_of(walk, 4, 20)
    [faulty] = orders_of(Faulty, 1, 20, fault=fault)
    runs = together(evaluator, [*sound[:2], faulty, *sound[2:]])
    assert max(evaluator.sizes) >= 4
    with pytest.raises(error) as alone:
        driver.run_search(evaluator, faulty.spec, seed=0, budget=20)
    assert repr(runs.pop(2)) == repr(alone.value)
    assert_as_alone(evaluator, sound, runs)


def test_ctrl_c_unwinds_every_run(tmp_path):
    def tidy(evaluate, space, rng, interrupts=False):
        try:
            for _ in range(9):
                evaluate([0] * 10)
                if interrupts:
                    raise KeyboardInterrupt
        finally:
            (tmp_path / str(rng.random())).touch()

    with pytest.raises(KeyboardInterrupt):
        together(
            Counting("classic-10"), orders_of(tidy, 3, 9) + orders_of(tidy, 1, 9, interrupts=True)
        )
    assert len(list(tmp_path.iterdir())) == 4


def test_seconds_are_a_runs_own_and_its_share_of_the_analyses(monkeypatch):
    class Clock(Counting):
        now = 0.0

        def __call__(self, designs, detail):
            self.now += len(designs)
            return super().__call__(designs, detail)

    def dawdle(evaluate, space, rng, batch=1, pause=0):
        while True:
            evaluate(space.sample(rng, batch))
            clock.now += pause

    clock = Clock("classic-10")
    for module in (driver, active_run):
        monkeypatch.setattr(module, "perf_counter", lambda: clock.now)
    orders = orders_of(dawdle, 1, 10, pause=100) + orders_of(dawdle, 2, 30, batch=3)
    assert [run.seconds for run in together(clock, orders)] == [10 + 10 * 100, 30, 30]
    assert max(clock.sizes) == 7


@pytest.mark.parametrize(("batch", "largest"), [(1, FULL_LANES), (100, 100)])
def test_long_runs_get_no_more_company_than_fills_the_lanes(batch, largest, monkeypatch):
    ignore_the_clock(monkeypatch, cheap=False)
    evaluator, company = Counting("classic-10"), Sharing()
    together(evaluator, orders_of(walk, 40, 10 * batch, batch=batch), company)
    assert max(evaluator.sizes) == largest
    assert company.company == largest // batch


def test_older_runs_that_come_to_fill_the_lanes_go_first(monkeypatch):
    def widening(evaluate, space, rng):
        for step in count():
            evaluate(space.sample(rng, 1 if step < 4 else 50))

    ignore_the_clock(monkeypatch, cheap=False)
    evaluator, orders = Counting("classic-10"), orders_of(widening, 3, 4 + 50 * 40)
    runs = together(evaluator, orders)
    assert max(evaluator.sizes) == 150
    assert evaluator.sizes[-60:] == [50] * 60
    assert_as_alone(evaluator, orders, runs)


@pytest.mark.parametrize(("log", "largest"), [("all", 3), ("improvements", 8)])
def test_the_logs_of_the_runs_under_way_are_bounded(log, largest, monkeypatch):
    evaluator = Counting("classic-10")
    [run] = together(evaluator, orders_of(walk, 1, 20))
    monkeypatch.setattr(sharing, "MOST_BYTES", 3.5 * sum(column.nbytes for column in run.log[:7]))
    together(evaluator, orders_of(walk, 8, 20, log))
    assert max(evaluator.sizes) == largest


class Slow(Counting):
    """On its clock, a set of lanes takes a second."""

    now = 0.0

    def __call__(self, designs, detail):
        self.now += -(-len(designs) // WIDTH)
        return super().__call__(designs, detail)


@pytest.fixture
def slow(monkeypatch):
    evaluator = Slow("classic-10")
    monkeypatch.setattr(sharing, "MOST_AT_RISK", 60.0)
    for module in (driver, active_run):
        monkeypatch.setattr(module, "perf_counter", lambda: evaluator.now)
    return evaluator


@pytest.mark.parametrize(
    ("batch", "budget", "runs"), [(1, 25, 2 * WIDTH), (1, 200, WIDTH), (WIDTH, 800, 1)]
)
def test_company_lasts_a_minute_or_little_longer_than_one_run(slow, batch, budget, runs):
    company = Sharing()
    together(slow, orders_of(walk, runs + 2, budget, batch=batch), company)
    assert max(slow.sizes) == runs * batch
    assert company.company <= runs


def test_runs_that_prove_too_long_for_their_company_are_given_up_from_the_last(slow):
    def widening(evaluate, space, rng):
        for step in count():
            evaluate(space.sample(rng, 1 if step < 4 else 4 * WIDTH))

    orders = orders_of(widening, WIDTH, 100 * WIDTH)
    runs = together(slow, orders)
    assert len(runs) == 1
    assert slow.now < 2 * 100
    assert_as_alone(slow, orders[:1], runs)


def test_a_method_whose_own_work_dwarfs_the_analysis_wants_no_company(monkeypatch):
    monkeypatch.setattr(sharing, "OWN_TIME", 5.0)
    company = Sharing()
    company.note(runs=1, designs=1, analysis_seconds=0.001, own_seconds=1.0)
    assert company.company == 1
