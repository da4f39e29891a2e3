"""The short way gives what the long way does, or leaves the batch to it."""

from dataclasses import fields

import numpy as np
import pytest
from searching import mixture

import angeltruss as at
from angeltruss.analysis.evaluator import Evaluator

PROBLEMS = {"indices": lambda: at.load_problem("classic-10"), "mixed": lambda: mixture(0)}


def both_ways(problem):
    short, long = Evaluator(problem), Evaluator(problem)
    long.small_batches = None
    return short.small_batches, long


@pytest.mark.parametrize("detail", [at.Detail.NONE, at.Detail.USAGE, at.Detail.VIOLATION])
@pytest.mark.parametrize("name", PROBLEMS)
def test_it_has_the_same_bits_and_types_and_shares_no_buffer(name, detail):
    short, long = both_ways(problem := PROBLEMS[name]())
    v = problem.variables
    designs = np.random.default_rng(0).uniform(v.lower, v.upper, (6, len(v)))
    designs = np.where(v.integer, designs.round(), designs)
    batches = [designs[0], designs[1].tolist(), designs[::2], np.asfortranarray(designs[3:])]
    batches += [
        designs.astype(v.dtype),
        np.ceil(v.lower).astype(np.int32),
        np.ceil(v.lower).astype(">f4"),
    ]
    for told, batch in zip([short(batch, detail) for batch in batches], batches, strict=True):
        for field in fields(told):
            found, expected = getattr(told, field.name), getattr(long(batch, detail), field.name)
            np.testing.assert_array_equal(found, expected, strict=True)


@pytest.mark.parametrize("entry", [-1, 42, 0.5, np.nan, np.inf, 2**62, "1", None])
def test_it_admits_no_entry_that_the_check_refuses(entry):
    short, long = both_ways(at.load_problem("classic-10"))
    designs = [[0] * 10, [0] * 9 + [entry]]
    assert short(designs, at.Detail.NONE) is None
    with pytest.raises(at.ProblemError):
        long(designs)


@pytest.mark.parametrize("shape", [(), (0,), (9,), (0, 10), (2, 5), (1, 1, 10), (10_000, 10)])
def test_it_leaves_other_shapes_to_the_long_way(shape):
    short, _ = both_ways(at.load_problem("classic-10"))
    assert short(np.zeros(shape, int), at.Detail.NONE) is None
