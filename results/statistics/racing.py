"""Racing: variants get more seeds round by round, and those that are clearly worse drop out.

Weights are arrays of (variants, scopes, seeds), where a scope is a problem under a budget.
"""

from dataclasses import dataclass, field
from math import sqrt
from statistics import NormalDist

import numpy as np

from ...trusses.model import Floats, Integers
from .mann_whitney import PairTest, pair_tests
from .significance import ALPHA
from .ties import pooled_ranks

FIRST_SEEDS = 2
GROWTH = 1.5  # of the seeds in a round; less would drop variants sooner, and start workers oftener

_CLEARLY = NormalDist().inv_cdf(1 - ALPHA / 2)  # standard errors behind the leader


@dataclass
class Race:
    """Of one method's variants. It depends on nothing but the weights that it is told."""

    variants: int
    scopes: int
    effort: int  # runs at most, and enough for the first round
    alive: list[int] = field(init=False)  # best first
    seeds: int = 0  # that those have run
    spent: int = 0

    def __post_init__(self) -> None:
        self.alive = list(range(self.variants))

    def next_seeds(self) -> int | None:
        """How many the next round is to end with; None if the race is over."""
        affordable = self.seeds + (self.effort - self.spent) // (len(self.alive) * self.scopes)
        seeds = min(max(FIRST_SEEDS, int(GROWTH * self.seeds)), affordable)
        return seeds if seeds > self.seeds and len(self.alive) > 1 else None

    def tell(self, weights: Floats) -> None:
        """Of the variants that are `alive`, on all seeds so far."""
        self.spent += weights[:, :, self.seeds :].size
        self.seeds = weights.shape[2]
        self.alive = [self.alive[place] for place in _contenders(weights)]


def seed_scores(weights: Floats) -> Floats:
    """(variants, seeds): a run's rank among all runs of its scope, averaged over the scopes.

    A seed gives a variant one random stream in every scope, so those runs are one observation.
    """
    ranks = [pooled_ranks(list(scope)) for scope in weights.swapaxes(0, 1)]
    return np.asarray(np.mean(ranks, axis=0))


def overall_test(weights: Floats) -> PairTest:
    """Mann-Whitney's test of two variants, over all scopes at once."""
    return pair_tests(list(seed_scores(weights)))[0]


def _contenders(weights: Floats) -> Integers:
    """The variants that Dunn's test cannot tell from the leader, best first.

    Poor variants crowd the ranks of good ones together, so those that stay are ranked again.
    """
    kept = np.arange(len(weights))
    while True:
        scores = seed_scores(weights[kept])
        means, error = scores.mean(axis=1), scores.std(ddof=1) * sqrt(2 / scores.shape[1])
        is_close = means - means.min() <= _CLEARLY * error
        if is_close.all():
            return kept[np.argsort(means, kind="stable")]
        kept = kept[is_close]
