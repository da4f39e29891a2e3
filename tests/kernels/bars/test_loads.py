"""Combinations, self-weight, the checks of a load case, and slenderness."""

from dataclasses import replace

import numpy as np
import pytest
from generated import build, sample_designs
from naive_design import naive_verdict
from pytest import approx
from random_trusses import random_design_problem

import angeltruss as at
from angeltruss.analysis.compiled import batches
from angeltruss.analysis.evaluator import Evaluator

SI = {"length": "m", "force": "N", "weight": "kg"}
KINDS = {
    "linear": {"analysis": {"kind": "linear"}},
    "green": {"analysis": {"strain": "green"}},
    "engineering": {"analysis": {"strain": "engineering"}},
}
YIELDING = {"modulus": 2.1e11, "density": 7850.0, "yield_stress": 1e9}


@pytest.mark.parametrize("kind", [*KINDS.values(), KINDS["linear"] | {"material": YIELDING}])
def test_a_hanging_bar_stretches_by_the_closed_form(kind):
    """The tip sinks by ρ g L² / 2E, however many members make up the bar."""
    bar = build(
        "bar",
        [(0, -25 * node) for node in range(5)],
        [0],
        [[(node, node + 1) for node in range(4)]],
        [],
        supports={"0": "xy"} | dict.fromkeys("1234", "x"),
        units=SI,
        load_cases=[{"self_weight": 1.35}],
        **kind,
    )
    found, weight = at.analyze(bar, [2]), 1.35 * 7850 * 9.80665
    tolerance = 1e-4 if kind is KINDS["green"] else 1e-9  # Green's strain has a square in it
    assert found.displacements[0, 4, 1] == approx(-weight * 100**2 / (2 * 2.1e11), rel=tolerance)
    assert found.stresses[0, 0] == approx(weight * 87.5, rel=tolerance)
    assert at.trace(bar, [2]).displacements[-1] == approx(found.displacements[0])


def test_a_combination_is_its_loads_typed_out():
    def arch(**settings):
        points, members = [(0, 0), (8, 0), (3, 2)], [[(0, 2)], [(1, 2)]]
        limits = {"tension": 2e8, "compression": 1e8}
        return build("arch", points, [0, 1], members, [], limits=limits, **settings)

    actions = {"dead": {"2": [0, -1e5]}, "wind": {"2": [4e4, 2e4]}}
    case = {"combine": {"dead": 1.35, "wind": 1.5}, "loads": {"2": [0, -5e4]}}
    combined, designs = arch(actions=actions, load_cases=[case]), [[0, 0], [1, 3], [2, 1]]
    typed = at.evaluate(arch(load_cases=[{"loads": {"2": [6e4, -1.55e5]}}]), designs)
    assert typed.load_factor.min() < 1
    assert at.evaluate(combined, designs).load_factor == approx(typed.load_factor, rel=1e-12)


@pytest.mark.parametrize("shape", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_made_up_designs_agree_with_the_naive_analysis(kind, shape):
    causes = set()
    for seed in range(24 if kind == "linear" else 12):
        problem = random_design_problem(seed, shape=shape, **KINDS[kind])
        (design,) = sample_designs(problem, 1, seed)
        found, expected = at.analyze(problem, design), naive_verdict(problem, design)
        assert (found.load_factor, found.governing) == (approx(expected[0]), expected[1])
        if found.governing in ("tension", "compression", "buckling"):
            assert np.nanmax(found.utilisation) == approx(1)
        causes.add(found.governing)
    assert len(causes) >= 3


@pytest.mark.parametrize("kind", KINDS)
def test_ratios_hold_what_each_case_checks_and_no_more(kind):
    for seed in range(6):
        problem = random_design_problem(seed, load=0.003, **KINDS[kind])
        result = Evaluator(problem)(sample_designs(problem, 32), at.Detail.RATIOS)
        worst = result.ratios.max(axis=1)
        assert list(worst <= 1 + 1e-9) == list(result.feasible)
        if kind == "linear":
            assert np.minimum(1, 1 / worst) == approx(result.load_factor, rel=2e-9)


@pytest.mark.parametrize("name", ["eurocode-roof", "aisc-tower", "imperfect-dome"])
def test_bits_do_not_depend_on_a_designs_company(name, monkeypatch):
    problem = replace(at.load_problem(name), best_known=None)
    designs = sample_designs(problem, 50)
    together = at.evaluate(problem, designs).load_factor.tolist()
    assert [at.evaluate(problem, row).load_factor[0] for row in designs[:20]] == together[:20]
    assert Evaluator(problem)(designs, at.Detail.USAGE).load_factor.tolist() == together
    monkeypatch.setattr(batches, "THREADED_SECONDS", 0.0)
    assert at.evaluate(problem, designs[::-1], jobs=2).load_factor.tolist() == together[::-1]
