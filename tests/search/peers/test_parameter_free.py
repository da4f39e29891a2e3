import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from searching import mixture, search

import angeltruss as at
from angeltruss.search.peers import parameter_free


class Enough(Exception):
    pass


def batches(method, count, size=6):
    """What it asks for where a design costs its sum, and the bounds are 1 and 9."""
    ones, asked = np.ones(40), []
    space = SimpleNamespace(lower=ones, upper=9 * ones, integer=ones < 0)

    def evaluate(designs, detail, **labels):
        asked.append(designs)
        if len(asked) == count:
            raise Enough
        return SimpleNamespace(weight=designs.sum(axis=1), violation=np.zeros(size))

    with pytest.raises(Enough):
        method(evaluate, space, np.random.default_rng(0), size)
    return asked


def is_along(step, direction):
    return bool(np.all((step / direction >= 0) & (step / direction <= 1)))


def test_jaya_takes_the_worst_towards_the_best_and_the_best_away_from_the_worst():
    points, trials = batches(parameter_free.jaya, 2)
    best, *_, worst = points.sum(axis=1).argsort()
    for row in best, worst:
        assert is_along(trials[row] - points[row], points[best] - points[worst])
        assert np.any(trials[row] != points[row])


def test_tlbo_learns_from_the_teacher_and_then_from_a_partner():
    points, taught, learnt = batches(parameter_free.tlbo, 3)
    teacher, mean = points[points.sum(axis=1).argmin()], points.mean(axis=0)
    factors = [[f for f in (1, 2) if is_along(s, teacher - f * mean)] for s in taught - points]
    assert {tuple(found) for found in factors} == {(1,), (2,)}

    points = np.where((taught.sum(axis=1) < points.sum(axis=1))[:, None], taught, points)
    for point, trial in zip(points, learnt, strict=True):
        others = [other for other in points if other.sum() != point.sum()]
        downhill = [(point - y) * np.sign(y.sum() - point.sum()) + 1e-300 for y in others]
        assert any(is_along(trial - point, direction) for direction in downhill)


@pytest.mark.parametrize("name", ["jaya", "tlbo"])
def test_a_copy_needs_only_public_names(name):
    text = Path(parameter_free.__file__).read_text(encoding="utf-8")
    copy = {"Detail": at.Detail, "__name__": "copied"}
    exec(re.sub(r"(?m)^from \..*", "", text), copy)
    assert search(mixture(0), copy[name], budget=100, penalty=0).analyses == 100


def test_a_class_of_one_is_refused():
    with pytest.raises(at.ProblemError, match="tlbo: population must be a whole number from 2"):
        at.optimize("size-10", "tlbo", population=1)
