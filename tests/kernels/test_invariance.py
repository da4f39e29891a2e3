"""A load factor belongs to the truss, not to the way it was written down."""

from dataclasses import replace

import numpy as np
import pytest
from generated import sample_designs
from pytest import approx
from random_trusses import random_truss
from scipy.stats import special_ortho_group

import angeltruss as at

ELASTIC = {"modulus": 1.0, "density": 1.0}
KINDS = [
    {"analysis": {"kind": "linear"}},
    {"analysis": {"strain": "green"}},
    {"analysis": {"strain": "engineering"}},
    {"analysis": {"kind": "linear"}, "material": ELASTIC | {"yield_stress": 0.01}},
    {"material": ELASTIC | {"yield_stress": 0.01, "hardening": 0.1}},
]


def renumbered(problem, rng):
    order = rng.permutation(len(problem.nodes))
    return replace(
        problem,
        coordinates=problem.coordinates[order],
        fixed=problem.fixed[order],
        members=rng.permuted(np.argsort(order)[problem.members], axis=1),
        load_cases=tuple(replace(c, loads=c.loads[order]) for c in problem.load_cases[::-1]),
    )


def in_other_units(problem, rng):
    length, force = 10 ** rng.uniform(-6, 6, 2)
    stress, material, limits = force / length**2, problem.material, problem.limits
    return replace(
        problem,
        coordinates=length * problem.coordinates,
        catalog=replace(problem.catalog, areas=length**2 * problem.catalog.areas),
        material=replace(
            material,
            modulus=stress * material.modulus,
            yield_stress=material.yield_stress and stress * material.yield_stress,
        ),
        limits=replace(
            limits, tension=stress * limits.tension, compression=stress * limits.compression
        ),
        load_cases=tuple(replace(c, loads=force * c.loads) for c in problem.load_cases),
    )


def rotated(problem, rng):
    turn = special_ortho_group.rvs(problem.fixed.shape[1], random_state=rng)
    return replace(
        problem,
        coordinates=problem.coordinates @ turn + 10,
        load_cases=tuple(replace(c, loads=c.loads @ turn) for c in problem.load_cases),
    )


@pytest.mark.parametrize("rewrite", [renumbered, in_other_units, rotated])
@pytest.mark.parametrize("kind", KINDS)
def test_rewriting_a_truss_keeps_its_load_factors(kind, rewrite):
    limits = {
        "tension": 0.05,
        "compression": 0.04,
        "buckling": {"rule": "euler", "coefficient": 0.03},
    }
    for seed in range(12):
        problem = random_truss(seed, load=0.05, limits=limits, **kind)
        designs = sample_designs(problem, 32, seed)
        before = at.evaluate(problem, designs)
        after = at.evaluate(rewrite(problem, np.random.default_rng(seed)), designs)
        assert after.load_factor == approx(before.load_factor, rel=1e-7)
        assert list(after.governing) == list(before.governing)
