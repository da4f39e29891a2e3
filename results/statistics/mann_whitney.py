"""Whether one variant ends lighter than another, on one problem."""

from collections.abc import Sequence
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from ...trusses.model import Floats
from .rank_sums import two_sided_p
from .ties import doubled_ranks, pooled_ranks


class PairTest(NamedTuple):
    a: int
    b: int
    p_value: float
    a12: float  # the chance that a run of `a` ends lighter than a run of `b`, ties half


def pair_tests(samples: Sequence[Floats], control: int | None = None) -> list[PairTest]:
    """Two-sided Mann-Whitney tests and Vargha-Delaney effect sizes, for every pair a < b.

    With a `control`, only that sample is tested, as `a`, against each other one.
    """
    ranked = pooled_ranks(samples)  # so that two weights tie in every pair or in none
    places = range(len(ranked))
    pairs = combinations(places, 2) if control is None else product([control], places)
    return [PairTest(a, b, *_test(ranked[a], ranked[b])) for a, b in pairs if a != b]


def _test(a: Floats, b: Floats) -> tuple[float, float]:
    ranks = doubled_ranks(np.concatenate([a, b]))
    of_a, of_b = ranks[: len(a)], ranks[len(a) :]
    a12 = (of_b.sum() - len(b) * (len(b) + 1)) / (2 * len(a) * len(b))
    smaller = min(of_a, of_b, key=len)
    return two_sided_p(ranks, len(smaller), int(smaller.sum())), float(a12)
