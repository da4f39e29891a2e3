from dataclasses import replace
from math import sqrt

import numpy as np
import pytest
from problem_tables import mixed

from angeltruss import load_problem
from angeltruss.trusses.geometry import coordinates_of, lengths_of, typed_in
from angeltruss.trusses.model import AreaRange, ShapeVariable
from angeltruss.trusses.weighing import Weigher

ROW = [2, 0.0036, 0, 1, 2.5, 5]


def test_nodes_move_in_proportion():
    expected = [[0, 0], [8.2, 0], [4.1, 2.5], [4, 0]]
    assert coordinates_of(mixed(), ROW) == pytest.approx(np.array(expected))


@pytest.fixture(scope="module")
def dome():
    problem, rng = load_problem("lattice-dome"), np.random.default_rng(0)
    moves = rng.normal(size=(3, *problem.coordinates.shape))
    shape = [ShapeVariable(f"s{at}", -0.1, 0.1, 0.01, move) for at, move in enumerate(moves)]
    problem = replace(problem, catalog=AreaRange(1e-4, 1e-2, 0.8, 0.55), shape=shape)
    return problem, rng.uniform(problem.variables.lower, problem.variables.upper, (2, 4, 13))


def test_weights_are_added_in_the_order_of_a_plain_loop(dome):
    problem, designs = dome
    for design, found in zip(designs[1], Weigher(problem).weigh(designs)[1], strict=True):
        points, sums, weight = problem.coordinates, [0.0] * 10, 0.0
        for variable, value in zip(problem.shape, design[10:], strict=True):
            points = points + variable.moves * (value - variable.start)
        for group, (first, second) in zip(problem.member_groups, problem.members, strict=True):
            dx, dy, dz = points[second] - points[first]
            sums[group] += sqrt((dx * dx + dy * dy) + dz * dz)
        for area, length in zip(design[:10], sums, strict=True):
            weight += area * (problem.material.density * length)
        assert found == weight


def test_a_design_typed_in_keeps_its_bits(dome):
    for problem, design in [(mixed(), ROW), (dome[0], dome[1][0, 0])]:
        fixed, zeros = load_problem(typed_in(problem, design)), [0] * problem.group_count
        assert fixed.variables.upper.tolist() == zeros
        assert np.array_equal(fixed.lengths, lengths_of(problem, design))
        assert Weigher(fixed).weigh(zeros) == Weigher(problem).weigh(design)
