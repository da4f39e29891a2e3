from itertools import product

import numpy as np
import pytest

from angeltruss.search.solvers.annealing import BLOCK, UNIT, Knapsack, anneal


@pytest.mark.parametrize("seed", range(5))
def test_annealing_finds_the_lightest_choice_that_is_not_barred(seed):
    rng = np.random.default_rng(seed)
    sizes = np.tile([1.0, 2.0, 3.0, 4.0], 5)
    weight = sizes * rng.uniform(0.05, 0.15, 5).repeat(4)
    excess = rng.uniform(0, 0.8, (5, 3)).repeat(4, axis=0) / sizes[:, None] - 0.2
    excess = np.pad(excess, ((0, 0), (BLOCK - 1, BLOCK - 2)))  # across two blocks
    keys = rng.integers(2**64, size=20, dtype=np.uint64)
    knapsack = Knapsack(np.arange(0, 21, 4), weight, (excess * UNIT).astype(np.int32), keys)

    choices = np.array(list(product(range(4), repeat=5))) + knapsack.first[:-1]
    feasible = choices[(knapsack.excess[choices].sum(axis=1) <= 0).all(axis=1)]
    ranked = feasible[weight[feasible].sum(axis=1).argsort()]
    for rank in range(3):
        barred = np.sort(np.bitwise_xor.reduce(keys[ranked[:rank]], axis=1))
        found = anneal(knapsack, knapsack.first[:-1].copy(), barred, 20_000, 0.1, 0.005, seed)
        assert found.tolist() == ranked[rank].tolist()
