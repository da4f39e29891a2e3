from itertools import product

import numpy as np
import pytest

from angeltruss.search.solvers.active_set import ActiveSet
from angeltruss.search.solvers.branching import Choices, Rows, Tree, nearest_choice

SIZE, RUNGS, LIMITS = 4, 5, 6


class Puzzle:
    """Every variable is discrete, the last evenly spaced; the first two have a table each."""

    def __init__(self, seed):
        rng, each = np.random.default_rng(seed), np.arange(SIZE)
        basis, origin = np.eye(SIZE) + rng.normal(0, 0.3, (SIZE, SIZE)), rng.normal(0, 0.3, SIZE)
        rungs = np.sort(rng.uniform(-1, 1, (SIZE, RUNGS)))
        rungs[-1] = np.linspace(-1, 1, RUNGS)
        slopes, limits = rng.normal(size=(LIMITS, SIZE)), rng.uniform(0.5, 1.5, LIMITS)
        loss = rng.uniform(-0.5, 1, (2, RUNGS))

        every = np.array(list(product(range(RUNGS), repeat=SIZE)))
        values = rungs[each, every]
        used = values @ slopes.T
        used[:, :2] += loss[[0, 1], every[:, :2]]
        distances = (np.linalg.solve(basis, (values - origin).T) ** 2).sum(axis=0)
        allowed = np.flatnonzero((used <= limits).all(axis=1))
        order = allowed[distances[allowed].argsort()]
        self.ranked, self.distances = every[order], distances[order]

        by_value = np.vstack([slopes, np.eye(SIZE), -np.eye(SIZE)])
        room = np.r_[limits, rungs[:, -1], -rungs[:, 0]] - by_value @ origin + 1e-10
        norms = np.linalg.norm(by_value @ basis, axis=1)
        self.state = ActiveSet.empty((by_value @ basis).T / norms)
        bounds, two = (LIMITS + each, LIMITS + SIZE + each), np.arange(2)
        self.rows = Rows(room / norms, norms, *bounds, two, two, loss)
        spacing = np.where(each == SIZE - 1, 0.5, 0.0)
        self.choices = Choices(origin, basis, rungs, spacing, np.ones(SIZE), np.ones(SIZE, int))

    def search(self, barred, farthest=np.inf):
        tree = Tree.planted(np.full(SIZE, RUNGS - 1), 2000, self.state)
        found = nearest_choice()(self.state, self.choices, self.rows, tree, barred, farthest, 2000)
        return tree.best_rungs.tolist() if found else None


@pytest.mark.parametrize("seed", range(5))
def test_it_finds_the_nearest_choice_that_is_not_barred(seed):
    puzzle = Puzzle(seed)
    for rank in range(6):
        assert puzzle.search(puzzle.ranked[:rank]) == puzzle.ranked[rank].tolist()


def test_it_finds_nothing_beyond_the_cutoff_or_where_all_is_barred():
    puzzle = Puzzle(0)
    assert puzzle.search(puzzle.ranked[:0], 0.999 * puzzle.distances[0]) is None
    assert puzzle.search(puzzle.ranked) is None
