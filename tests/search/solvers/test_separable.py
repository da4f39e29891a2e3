import numpy as np
import pytest

from angeltruss.search.solvers.quadratic import QuadraticProgram
from angeltruss.search.solvers.separable import Separable, solve_separable


@pytest.mark.parametrize("seed", range(4))
def test_it_agrees_with_the_active_set_method(seed):
    rng, size, rows = np.random.default_rng(seed), 45, 20
    gradient, curvature = rng.uniform(0, 1, size), rng.uniform(0.5, 2, size)
    slopes = rng.normal(-0.3, 1, (rows, size)).astype(np.float32)
    excess, low, high = rng.uniform(-1, 0.2, rows), np.full(size, -0.3), np.full(size, 0.2)
    expected = QuadraticProgram(np.diag(curvature), gradient, slopes).solve(excess, low, high)
    program = Separable(gradient, curvature, low, high, slopes, excess, np.full(rows, 100.0))
    multipliers = np.zeros(rows)
    assert solve_separable(program, multipliers, 2000, 1e-6) == pytest.approx(
        expected.step, abs=1e-4
    )
    assert multipliers == pytest.approx(expected.multipliers, abs=1e-3)


def test_a_row_that_cannot_be_kept_costs_its_price():
    one, multipliers = np.ones(1), np.zeros(1)
    program = Separable(one, one, -one, one, -np.ones((1, 1), np.float32), 5 * one, 7 * one)
    assert solve_separable(program, multipliers, 50, 1e-6) == 1
    assert multipliers == 7
