from dataclasses import replace

import numpy as np
import pytest
from generated import tower
from provable import provable
from searching import REFERENCE, cantilever, every_design, mixture

import angeltruss as at
from angeltruss.analysis.evaluator import Evaluator

LINEAR = {"analysis": {"kind": "linear"}}


def sums(relaxation, low, high, designs):
    """(cuts, designs)"""
    cuts = relaxation.cuts(low[None], high[None])
    return cuts.tables[0, : cuts.counts[0]][:, np.arange(len(low)), designs - low].sum(axis=-1)


@pytest.mark.parametrize("first_seed", range(0, 60, 30))
def test_each_cut_holds_at_every_feasible_design_of_its_box(first_seed):
    infeasible = ruled_out = 0
    for seed in range(first_seed, first_seed + 30):
        problem, rng = provable(seed), np.random.default_rng(seed)
        relaxation, everything = Evaluator(problem).relaxation, every_design(problem)
        designs, last = everything.designs, problem.variables.upper.astype(np.int64)
        for inside in rng.choice(designs, 20):
            below, above = rng.integers(rng.choice([2, 3, 9]), size=(2, len(last)))
            low, high = np.maximum(inside - below, 0), np.minimum(inside + above, last)
            within = ((low <= designs) & (designs <= high)).all(axis=1)
            broken = ~(sums(relaxation, low, high, designs[within]) <= 0).all(axis=0)
            assert not broken[everything.feasible[within]].any(), seed
            infeasible += (~everything.feasible[within]).sum()
            ruled_out += broken.sum()
    assert ruled_out > infeasible / 2


@pytest.mark.parametrize("self_weight", [0, 40])
@pytest.mark.parametrize("seed", range(10))
def test_a_cut_spares_a_design_that_is_just_at_its_limit(seed, self_weight):
    """Only there does a cut that is slightly wrong show."""
    units = {"length": "m", "force": "kN", "weight": "t"}
    limits = [{"tension": 4, "compression": 3}, {"displacement": {"limit": 0.02}}][seed % 2]
    problem = cantilever(seed, groups=10, sections=30, units=units, limits=limits, **LINEAR)
    rng, case = np.random.default_rng(seed), problem.load_cases[0]
    design = rng.integers(30, size=10)

    def loaded(scale):
        heavy = replace(case, loads=scale * case.loads, self_weight=scale * self_weight / 1000)
        return replace(problem, load_cases=(heavy,))

    problem = loaded((1 + 9e-10) / at.ratios(loaded(1), design).ratio.max())
    assert at.evaluate(problem, [design]).feasible
    relaxation = Evaluator(problem).relaxation
    for _ in range(200):
        below, above = rng.integers(rng.choice([2, 6, 30]), size=(2, 10)) * (rng.random(10) < 0.5)
        low, high = np.maximum(design - below, 0), np.minimum(design + above, 29)
        assert (sums(relaxation, low, high, design[None]) <= 0).all()
    assert sums(relaxation, design, design, design[None]).max() > -1e-6


def test_plastic_design_is_exact_where_statics_alone_gives_the_forces():
    problem = cantilever(3, groups=4, sections=9, limits={"tension": 4, "compression": 3}, **LINEAR)
    nodes = {tuple(ends): k for k, ends in enumerate(problem.members.tolist())}
    kept = np.delete(np.arange(10), [nodes[0, 3], nodes[2, 5]])
    problem = replace(problem, members=problem.members[kept], member_groups=np.arange(8) // 2)
    everything = every_design(problem)
    lightest = everything.weight[everything.feasible].min()
    assert 1 - 2e-4 < Evaluator(problem).relaxation.solvers_bound / lightest < 1


def test_a_truss_too_slender_to_analyse_well_gets_no_cuts_of_its_own():
    problem = tower(100, catalog={"areas": [1e-4, 1e4]}, limits={"tension": 1e-3}, **LINEAR)
    relaxation, low = Evaluator(problem).relaxation, np.zeros((1, problem.group_count), np.int64)
    general = len(relaxation.general_cuts)
    assert relaxation.cuts(low, low + 1).counts[0] == general < relaxation.cuts(low, low).counts[0]


@pytest.mark.parametrize(
    "problem",
    [
        cantilever(0),
        cantilever(0, material={"modulus": 2000, "density": 1, "yield_stress": 3}, **LINEAR),
        mixture(0, areas=("rods",) * 5, **LINEAR),
        mixture(0, shape=[], **LINEAR),
        REFERENCE / "ten-bar-collapse.toml",
    ],
)
def test_there_are_no_cuts_where_they_would_not_hold(problem):
    assert Evaluator(at.load_problem(problem)).relaxation is None
