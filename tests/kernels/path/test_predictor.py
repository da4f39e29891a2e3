import numpy as np
import pytest
from naive import NaiveTruss
from numpy.polynomial.polynomial import polyval
from pytest import approx
from random_trusses import random_truss

from angeltruss.analysis.paths.deformed_truss import DeformedTruss
from angeltruss.kernels import single_steps


class Segment:
    """The first segment of a random truss, judged by the naive internal force."""

    def __init__(self, strain):
        problem = random_truss(3, load=1.0, cases=1, analysis={"strain": strain})
        design = np.arange(problem.group_count)
        self.truss, self.naive = DeformedTruss(problem, design), NaiveTruss(problem, design)
        self.load = problem.load_cases[0].loads[~problem.fixed]
        self.truss.apply(0)
        self.lanes = self.truss.structure, self.truss.work
        self.order, self.reach, _ = single_steps.expand(*self.lanes, 1.0, np.inf)

    def imbalance(self, load_factor, displacement):
        residual = load_factor * self.load - self.naive.respond(displacement)[0]
        return np.linalg.norm(residual) / np.linalg.norm(load_factor * self.load)

    def truncated(self, order, s):
        series = self.truss.work.segment
        return self.imbalance(
            polyval(s, series.load_factor.array[: order + 1, 0]),
            polyval(s, series.displacement.array[self.truss.equations, : order + 1, 0].T),
        )

    def visited(self, s, balance):
        assert single_steps.visit(*self.lanes, 2, s, balance) == 0
        load_factor = self.truss.work.state.load_factor[0][0]
        return self.imbalance(load_factor, self.truss.displacements[self.truss.free])


@pytest.mark.parametrize("strain", ["green", "engineering"])
@pytest.mark.parametrize("order", range(1, 7))
def test_each_order_gains_a_power_of_the_step(strain, order):
    segment = Segment(strain)
    long, short = (segment.truncated(order, segment.reach / parts) for parts in (4, 8))
    assert np.log2(long / short) == approx(order, abs=0.2)  # relative to a load that grows as s


@pytest.mark.parametrize("strain", ["green", "engineering"])
def test_the_whole_series_is_in_balance_as_far_as_it_claims(strain):
    segment = Segment(strain)
    assert segment.truncated(segment.order, segment.reach) < 1e-8


@pytest.mark.parametrize("strain", ["green", "engineering"])
def test_the_corrector_repairs_a_poor_prediction(strain):
    segment = Segment(strain)
    assert segment.visited(segment.reach / 10, balance=False) > 1e-6
    assert segment.visited(segment.reach / 10, balance=True) < 1e-8
