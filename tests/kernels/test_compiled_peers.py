"""Solvers that share no code with the kernels agree with them, as the benchmarks rely on."""

import numpy as np
import pytest
from compiled_peers import PlainNumba, SparseScipy
from generated import dome, sample_designs
from pytest import approx

import angeltruss as at


@pytest.mark.parametrize(
    ("peer", "name"),
    [(PlainNumba, "classic-47"), (PlainNumba, "twenty-five-bar"), (SparseScipy, "classic-72")],
)
def test_a_peer_finds_the_same_load_factors(peer, name):
    problem = at.load_problem(name)
    designs = sample_designs(problem, 20)
    assert peer(problem)(designs) == approx(at.evaluate(problem, designs).load_factor, rel=1e-7)


def test_one_design_of_a_large_truss_has_the_same_bits_in_one_lane(monkeypatch):
    monkeypatch.setattr("angeltruss.analysis.compiled.statics.LARGE_ENTRIES", 0)
    problem = dome(3, snow=30, flaw=1e-3)
    designs = sample_designs(problem, 5)
    together = at.evaluate(problem, designs)
    assert "limit_point" in together.governing
    alone = [at.evaluate(problem, design).load_factor[0] for design in designs]
    assert np.array_equal(together.load_factor, alone)
