from dataclasses import replace

import numpy as np
import pytest
from generated import build, sample_designs
from pytest import approx
from random_trusses import reference_problem

import angeltruss as at
from angeltruss.analysis.compiled import batches
from angeltruss.analysis.evaluator import Evaluator

KINDS = [
    ("classic-47", None),
    ("twenty-five-bar", "green"),
    ("lattice-dome", "engineering"),
    ("ten-bar-plastic", None),
    ("twenty-five-bar-collapse", None),
]


@pytest.mark.parametrize(("name", "strain"), KINDS)
def test_a_designs_bits_do_not_depend_on_its_company(name, strain, monkeypatch):
    problem = reference_problem(name, strain)
    designs = sample_designs(problem, 100)
    together = at.evaluate(problem, designs).load_factor
    alone = [at.evaluate(problem, [design]).load_factor[0] for design in designs[:30]]
    assert alone == together[:30].tolist()
    assert at.evaluate(problem, designs[::-1]).load_factor.tolist() == together[::-1].tolist()
    for detail in at.Detail:
        assert Evaluator(problem)(designs, detail).load_factor.tolist() == together.tolist()
    monkeypatch.setattr(batches, "THREADED_SECONDS", 0.0)
    assert at.evaluate(problem, designs, jobs=2).load_factor.tolist() == together.tolist()


@pytest.mark.parametrize(
    ("designs", "message"),
    [
        ([[0] * 9 + [-1]], r"designs\[0, 9\] is -1, outside the catalog"),
        ([[0] * 10, [8] * 10], r"designs\[1, 0\] is 8, outside the catalog"),
        ([[0] * 9], r"shape \(n, 10\)"),
        ([[0] * 10, [0]], "differ in length"),
        ([[0.5] * 10], "integer indices"),
        ([[True] * 10], "integer indices"),
    ],
)
def test_bad_designs_are_refused(designs, message):
    with pytest.raises(at.ProblemError, match=message):
        at.evaluate(at.load_problem("ten-bar"), designs)


def test_any_integer_array_will_do():
    problem = at.load_problem("ten-bar")
    designs = sample_designs(problem, 20)
    expected = at.evaluate(problem, designs).load_factor.tolist()
    frozen = designs.copy()
    frozen.flags.writeable = False
    for form in (designs.astype(np.uint8), np.asfortranarray(designs), frozen, designs.tolist()):
        assert at.evaluate(problem, form).load_factor.tolist() == expected
    assert len(at.evaluate(problem, designs[:0]).governing) == 0


@pytest.mark.parametrize("jobs", [0, -2, 1.5, True])
def test_bad_jobs_are_refused(jobs):
    with pytest.raises(at.ProblemError, match="jobs"):
        at.evaluate(at.load_problem("ten-bar"), [[0] * 10], jobs=jobs)


@pytest.mark.parametrize("kind", ["linear", "nonlinear"])
@pytest.mark.parametrize(("excess", "expected"), [(0, 1), (5e-10, 1), (3e-9, 1 / (1 + 3e-9))])
def test_a_limit_is_kept_up_to_one_part_in_a_billion(kind, excess, expected):
    # Two bars in a V, pulled until each is 0.1% longer; the limit is that stress.
    length = 1.001 * np.sqrt(2)
    sine = np.sqrt(0.5) if kind == "linear" else np.sqrt(length**2 - 1) / length
    problem = build(
        "vee",
        [(-1, 0), (1, 0), (0, -1)],
        [0, 1],
        [[(0, 2), (1, 2)]],
        [[(0, 0), (0, 0), (0, -2 * sine * 2.1e8 * 0.001 * (1 + excess))]],
        analysis={"kind": kind, "strain": "engineering"},
        limits={"tension": 2.1e8},
    )
    result = at.evaluate(problem, [[0]])
    assert result.load_factor[0] == approx(expected, abs=1e-10)
    assert result.governing[0] == ("none" if expected == 1 else "tension")


@pytest.mark.parametrize("name", ["classic-10", "ten-bar"])
def test_a_case_without_load_changes_nothing(name):
    problem = at.load_problem(name)
    case = problem.load_cases[0]
    more = replace(problem, load_cases=(replace(case, loads=0 * case.loads), case))
    designs = sample_designs(problem, 20)
    assert np.array_equal(
        at.evaluate(more, designs).load_factor, at.evaluate(problem, designs).load_factor
    )


@pytest.mark.parametrize("name", ["classic-47", "classic-72", "lattice-dome", "ten-bar"])
def test_usage_names_the_groups_of_the_extreme_members(name):
    problem = at.load_problem(name)
    designs = sample_designs(problem, 24)
    result = Evaluator(problem)(designs, at.Detail.USAGE)
    for design, least, most in zip(designs, result.least_used, result.most_used, strict=True):
        usage = at.analyze(problem, design).utilisation.max(axis=0)
        assert usage[problem.member_groups == least].min() == approx(usage.min(), abs=1e-8)
        assert usage[problem.member_groups == most].max() == approx(usage.max(), abs=1e-8)


@pytest.mark.parametrize("name", ["classic-47", "classic-72", "lattice-dome", "ten-bar-plastic"])
def test_ratios_tell_feasible_designs_from_others(name):
    problem = reference_problem(name)
    designs = np.minimum(
        sample_designs(problem, 48) + np.arange(48)[:, None] // 8, 7 if "ten" in name else 23
    )
    result = Evaluator(problem)(designs, at.Detail.RATIOS)
    worst = result.ratios.max(axis=1)
    assert list(worst <= 1 + 1e-9) == list(result.feasible)
    if problem.analysis.kind == "linear":
        assert np.minimum(1, 1 / worst) == approx(result.load_factor, rel=2e-9)
