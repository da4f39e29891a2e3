"""Symmetry is found about any axis, and only where everything repeats."""

from dataclasses import replace

import numpy as np
import pytest
from cyclic_trusses import cyclic_truss

import angeltruss as at
from angeltruss.trusses.symmetry import find_symmetry


def order_of(problem):
    symmetry = find_symmetry(problem)
    return symmetry and symmetry.order


@pytest.mark.parametrize("plane", [False, True])
@pytest.mark.parametrize("order", [3, 4, 7, 12])
def test_the_order_is_found_at_any_angle_and_in_any_numbering(order, plane):
    for seed in range(4):
        assert order_of(cyclic_truss(seed, order, plane=plane, shape=seed % 2)) == order


def test_the_large_domes_repeat():
    domes = map(at.load_problem, ("freq-600", "freq-1180", "freq-1410", "freq-200"))
    assert list(map(order_of, domes)) == [24, 20, 30, None]


def test_one_node_mass_support_group_or_move_out_of_pattern_breaks_it():
    problem = cyclic_truss(0, 6, shape=True)
    node = problem.members[-8, 0]
    one = (np.arange(len(problem.nodes)) == node)[:, None]
    groups, (swell,) = problem.member_groups.copy(), problem.shape
    groups[np.searchsorted(groups, 3)] = 2
    assert order_of(replace(problem, coordinates=problem.coordinates + 1e-12 * one)) == 6
    for change in (
        {"coordinates": problem.coordinates + 1e-8 * one},
        {"mass": replace(problem.mass, nodes=problem.mass.nodes + 1e-6 * one[:, 0])},
        {"fixed": problem.fixed | one},
        {"member_groups": groups},
        {"shape": [replace(swell, moves=swell.moves + 1e-6 * one)]},
    ):
        assert order_of(replace(problem, **change)) is None


def test_masses_on_every_other_node_halve_the_order():
    problem = cyclic_truss(0, 8)
    symmetry, masses = find_symmetry(problem), problem.mass.nodes.copy()
    masses[symmetry.orbits(symmetry.nodes)[::2, problem.members[-3, 0]]] += 1
    assert order_of(replace(problem, mass=replace(problem.mass, nodes=masses))) == 4


def test_rollers_repeat_only_along_the_axis():
    dome = at.load_problem("freq-600")
    axis = np.abs(find_symmetry(dome).frame[2]).argmax()
    for held, order in ((axis, 24), ((axis + 1) % 3, None)):
        assert order_of(replace(dome, fixed=dome.fixed | (np.arange(3) == held))) == order
