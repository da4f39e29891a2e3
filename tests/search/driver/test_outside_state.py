"""Methods that are sound only as long as their runs do not overlap."""

import sys
import warnings

import pytest
from searching import Counting, assert_as_alone, ignore_the_clock, together

from angeltruss.search.driver.active_run import Order
from angeltruss.search.driver.sharing import Sharing
from angeltruss.search.registry import resolve_method

HEAD = """
import contextlib, io, random, warnings
import numpy as np
import angeltruss as at
"""
STATEFUL = {
    "global": """
def method(evaluate, space, rng):
    global last
    last = space.sample(rng, 1)
    while True:
        last = (evaluate(last).designs + 1) % 8
""",
    "class attribute": """
class method(at.Method):
    seen = []
    def __init__(self, space, rng):
        self.seen.clear()
    def ask(self):
        self.seen.append(1)
        return [[len(self.seen) % 8] * 10]
""",
    "buffer": """
BUFFER = np.zeros((1, 10), int)
def fill(rng):
    BUFFER[:] = rng.integers(8, size=10)
    return BUFFER
def method(evaluate, space, rng):
    while True:
        evaluate(fill(rng))
""",
    "generator": """
CHANCE = random.Random()
def method(evaluate, space, rng):
    CHANCE.seed(rng.random())
    while True:
        evaluate([CHANCE.randrange(8)] * 10)
""",
    "compiled generator": """
import numba
reseed, draw = numba.njit(lambda seed: random.seed(seed)), numba.njit(lambda: random.randrange(8))
def method(evaluate, space, rng):
    reseed(rng.integers(1000))
    while True:
        evaluate([draw()] * 10)
""",
    "helper module": """
def method(evaluate, space, rng):
    import helper
    helper.section = int(rng.integers(8))
    while True:
        evaluate([helper.section] * 10)
""",
    "only late in a run": """
TALLY = {"late": 0}
def method(evaluate, space, rng):
    for _ in range(20):
        evaluate(space.sample(rng, 1))
    TALLY["late"] = int(rng.integers(8))
    while True:
        evaluate([TALLY["late"]] * 10)
""",
    "standard output": """
def method(evaluate, space, rng):
    with io.StringIO() as sink, contextlib.redirect_stdout(sink):
        while True:
            print(evaluate(space.sample(rng, 1)).weight)
""",
    "warning filters": """
def method(evaluate, space, rng):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        while True:
            evaluate(space.sample(rng, 1))
""",
}
SOUND = """
import copy, logging
from dataclasses import dataclass
STEPS = np.arange(3)
@dataclass
class Point:
    x: object
def method(evaluate, space, rng, scale=[1, 2]):
    while True:
        logging.getLogger(__name__).debug("step")
        evaluate(copy.deepcopy(Point(space.sample(rng, 1) // (1 + STEPS[1]))).x)
"""


def share(source, folder, monkeypatch):
    ignore_the_clock(monkeypatch)
    (folder / "keeping.py").write_text(HEAD + source)
    (folder / "helper.py").write_text("section = 0")
    spec, evaluator, company = (
        resolve_method("keeping:method", {}, folder),
        Counting("classic-10"),
        Sharing(),
    )
    orders = [Order(spec, seed, 30) for seed in range(5)]
    assert_as_alone(evaluator, orders, together(evaluator, orders, company))
    return company.stateful, max(evaluator.sizes)


@pytest.mark.parametrize("kind", STATEFUL)
def test_state_outside_a_run_is_noticed_and_does_no_harm(kind, tmp_path, monkeypatch):
    before = sys.stdout, list(warnings.filters)
    stateful, largest = share(STATEFUL[kind], tmp_path, monkeypatch)
    assert stateful == "keeping:method"
    assert largest == 1 or kind in ("only late in a run", "helper module")
    assert sys.stdout is before[0]
    assert [f for f in warnings.filters if f not in before[1] and f[2] is Warning] == []


def test_globals_that_are_only_read_are_no_obstacle(tmp_path, monkeypatch):
    assert share(SOUND, tmp_path, monkeypatch) == ("", 5)


def test_a_method_may_ask_to_run_alone(tmp_path, monkeypatch):
    assert share(SOUND + "method.runs_alone = True", tmp_path, monkeypatch) == ("", 1)
