"""Seeded linear problems that are small enough to enumerate, with every kind of static limit."""

from dataclasses import replace

import numpy as np
from generated import tower
from random_trusses import random_truss

from angeltruss.analysis.evaluation import Detail
from angeltruss.analysis.evaluator import Evaluator
from angeltruss.trusses.model import CHECKS, Buckling, Catalog, Slenderness

STRESS = 0.05
RULES = [
    Buckling("euler", length_factor=1.5),
    Buckling("aisc-asd", yield_stress=2 * STRESS),
    Buckling("en-1993", yield_stress=STRESS, curve="c", partial_factor=1.1),
    Buckling("aisc-360", yield_stress=STRESS, method="asd"),
    None,
]


def provable(seed):
    """Its loads bring a random design to the edge of the tolerance, or are too much for any."""
    rng = np.random.default_rng([seed, 26])
    settings = {
        "analysis": {"kind": "linear"},
        "units": {"length": "m", "force": "kN", "weight": "t"},
        "material": {"modulus": 1.0, "density": 1e-3},
    }
    if seed % 5:
        problem = random_truss(seed, cases=1 + seed % 3, lattice=seed % 5 == 1, **settings)
    else:  # symmetric, in part or in full
        problem = tower(1, wind=rng.choice([0, 0.2]), **settings)
    problem = _with_limits(_with_catalogs(problem, rng), rng)
    cases = [
        replace(
            case,
            self_weight=rng.choice([0, 0, 0.05, 0.5]),
            checks=[CHECKS, CHECKS, CHECKS[:1], CHECKS[1:]][rng.integers(4)],
        )
        for case in problem.load_cases
    ]
    problem = replace(problem, load_cases=tuple(cases))
    loaded = Evaluator(replace(problem, limits=replace(problem.limits, slenderness=None)))
    worst = loaded([rng.integers(problem.variables.upper + 1)], Detail.RATIOS).ratios.max(initial=0)
    scale = (1 + 9e-10) / worst if worst > 1e-6 else 1.0
    scale *= 30 if seed % 13 == 0 else 1
    cases = [replace(c, loads=scale * c.loads, self_weight=scale * c.self_weight) for c in cases]
    return replace(problem, load_cases=tuple(cases))


def _with_catalogs(problem, rng):
    """Up to five groups. Radii are shuffled, so that a larger section may buckle sooner."""
    members = len(problem.members)
    groups = problem.member_groups
    if problem.name.startswith("random"):
        groups = np.arange(members) * min(members, 5) // members
    count = groups[-1] + 1
    sections = round(2500 ** (1 / count))
    catalogs = {}
    for name in "ab":
        areas = np.sort(rng.choice([3, 30]) ** rng.random(sections + (name == "a"))).round(1)
        catalogs[name] = Catalog(areas, rng.uniform(0.08, 0.3, len(areas)))
    catalogs["c"] = Catalog(np.linspace(1, 9, sections))
    choices = ["a", "b", "c", "c", 2.5] if rng.random() < 0.4 else ["a", "b"]
    chosen = [choices[k] for k in rng.integers(len(choices), size=count)]
    unlimited = np.full(count, np.inf)
    return replace(
        problem,
        member_groups=groups,
        catalog=None,
        catalogs={name: catalogs[name] for name in catalogs if name in chosen},
        group_catalogs=chosen,
        limits=replace(problem.limits, tension=unlimited, compression=unlimited),
    )


def _with_limits(problem, rng):
    count = problem.group_count
    radii = [problem.catalog_of(group).has_radii for group in range(count)]
    rules = [RULES[rng.integers(5) if has else rng.choice([0, 4])] for has in radii]
    tension, compression = STRESS * rng.choice([1, 1, 1.5, np.inf], (2, count))
    longest = problem.lengths.max()
    slenderness = Slenderness(*longest * rng.permutation([5, rng.choice([8, np.inf])]))
    limits = replace(
        problem.limits,
        tension=tension,
        compression=compression,
        displacement=np.full(problem.fixed.shape, rng.choice([0.03, 0.1, 0.3, np.inf])),
        group_buckling=tuple(rules) if rng.random() < 0.7 else (),
        slenderness=slenderness if all(radii) and rng.random() < 0.5 else None,
    )
    return replace(problem, limits=limits)
