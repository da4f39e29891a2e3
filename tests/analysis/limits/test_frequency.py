"""What frequency limits allow, alone and beside load cases."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from generated import dome, sample_designs, tower
from pytest import approx
from random_trusses import random_truss
from vibrating import naive_frequencies, naive_load_factors, naive_matrices, vibrating

import angeltruss as at
from angeltruss.analysis.compiled import batches
from angeltruss.analysis.compiled.problem import compiled_problem
from angeltruss.analysis.compiled.spectrum import Spectrum
from angeltruss.analysis.evaluator import Evaluator
from angeltruss.kernels.algebra.pencil import SAFE_GROWTH

pytestmark = pytest.mark.filterwarnings("ignore:random-")  # stubby, and their members cross


@pytest.mark.parametrize("seed", range(12))
def test_least_and_greatest_frequencies_of_a_random_truss(seed):
    truss = vibrating(random_truss(seed), masses=3.0, load_cases=())
    designs = sample_designs(truss, 24, seed)
    low, high = np.quantile(naive_frequencies(truss, designs), [0.25, 0.75], axis=0)
    limits = (1, low[0]), (2, 0, high[1]), (4, min(low[3], high[3]), high[3])
    problem = vibrating(truss, *limits[seed % 3 :], masses=3.0)
    result, expected = at.evaluate(problem, designs), naive_load_factors(problem, designs)
    assert result.load_factor == approx(expected, rel=1e-9)
    assert list(result.governing) == list(np.where(expected < 1, "frequency", "none"))
    assert (expected < 1).any()


def test_a_high_mode_may_be_limited():
    truss = vibrating(dome(3), load_cases=())
    designs = sample_designs(truss, 6)
    problem = vibrating(truss, (40, np.median(naive_frequencies(truss, designs)[:, 39])))
    result = Evaluator(problem)(designs, at.Detail.USAGE)
    assert result.load_factor == approx(naive_load_factors(problem, designs), rel=1e-9)
    assert result.feasible.sum() == 3


@pytest.mark.parametrize("flaw", [0, 1e-8])
@pytest.mark.parametrize("mode", [1, 2, 3, 4])
def test_the_tolerance_holds_at_repeated_frequencies(mode, flaw):
    truss, designs = vibrating(dome(3, flaw=flaw), load_cases=()), [[0, 1, 2, 3]]
    hertz = naive_frequencies(truss, designs)[0, mode - 1]
    for excess, feasible in ((0.9e-9, True), (1.1e-9, False)):
        factor = np.sqrt(1 + excess)
        for limit in ((mode, hertz * factor), (mode, 0, hertz / factor)):
            assert at.evaluate(vibrating(truss, limit), designs).feasible[0] == feasible


def test_a_limit_that_makes_a_pivot_vanish_is_still_judged_rightly():
    """With all other directions held, the first equation's frequency is the limit."""
    truss, designs = vibrating(random_truss(3), load_cases=()), np.array([[0, 1, 2, 3]])
    stiffness, mass = naive_matrices(truss, designs[0])
    compiled = compiled_problem(truss)
    first = compiled.numbers[~truss.fixed].argmin()
    square = stiffness[first, first] / mass[first, first]
    assert compiled.spectrum.count(designs, np.array([square]), 0.0, 1).growth > SAFE_GROWTH
    for mode in range(1, len(mass) + 1):
        problem = vibrating(truss, (mode, np.sqrt(square * (1 + 1e-9)) / (2 * np.pi)))
        expected = naive_load_factors(problem, designs)
        assert at.evaluate(problem, designs).load_factor == approx(expected, rel=1e-9)


def test_a_solver_that_fails_reports_no_design_as_feasible(monkeypatch):
    problem = replace(at.load_problem("freq-10"))
    designs = sample_designs(problem, 40)
    expected = at.evaluate(problem, designs)
    spectrum = compiled_problem(problem).spectrum

    def give_up(designs, spectra, *settings):
        spectra.squares[:], spectra.mechanism[:] = np.nan, False

    monkeypatch.setattr(spectrum, "_find", give_up)
    assert at.evaluate(problem, designs).load_factor == approx(expected.load_factor, rel=1e-10)
    monkeypatch.setattr(Spectrum, "bisect", lambda *arguments: np.nan)
    result = at.evaluate(problem, designs)
    assert list(result.governing) == list(np.where(expected.feasible, "none", "not_converged"))
    assert list(result.load_factor) == list(expected.feasible)


@pytest.mark.parametrize("kind", ["linear", "nonlinear"])
def test_the_smallest_load_factor_governs(kind):
    static = tower(4, weight=0.02, wind=0.1, analysis={"kind": kind}, limits={"compression": 1.8e8})
    designs = sample_designs(static, 40)
    limit = 1, np.quantile(naive_frequencies(vibrating(static), designs)[:, 0], 0.6)
    problem = vibrating(static, limit)
    loaded, shaken = at.evaluate(static, designs), naive_load_factors(problem, designs)
    result = at.evaluate(problem, designs)
    assert result.load_factor == approx(np.minimum(loaded.load_factor, shaken), rel=1e-9)
    assert set(result.governing) == {"none", "compression", "frequency"}
    assert np.array_equal(result.governing == "frequency", shaken < loaded.load_factor)

    design = designs[np.argmax(result.governing == "frequency")]
    analysis = at.analyze(problem, design)
    path = at.trace(problem, design, load_factor=analysis.load_factor)
    assert (analysis.mode, analysis.load_case) == (1, None)
    assert analysis.stresses[0] == approx(path.stresses[-1], rel=1e-6, abs=1)


@pytest.mark.parametrize("name", ["freq-10", "freq-52", "freq-120"])
def test_bits_do_not_depend_on_the_batch_the_detail_or_the_jobs(name, monkeypatch):
    problem = at.load_problem(name)
    designs = np.vstack([problem.best_known.design, sample_designs(problem, 70)])
    together = at.evaluate(problem, designs).load_factor.tolist()
    assert [at.evaluate(problem, [row]).load_factor[0] for row in designs[:30]] == together[:30]
    for detail in at.Detail:
        assert Evaluator(problem)(designs, detail).load_factor.tolist() == together
    monkeypatch.setattr(batches, "THREADED_SECONDS", 0.0)
    assert at.evaluate(problem, designs[::-1], jobs=2).load_factor.tolist() == together[::-1]


def test_ratios_reach_above_a_least_frequency_and_below_a_greatest():
    problem = vibrating(tower(3), (1, 20), (2, 30), (8, 0, 900), load_cases=())
    designs = sample_designs(problem, 5)
    hertz = naive_frequencies(problem, designs)
    expected = np.hstack([[20, 30, 30, 30, 30, 30] / hertz[:, :6], hertz[:, 3:8] / 900]) ** 2
    ratios = Evaluator(problem)(designs, at.Detail.RATIOS).ratios
    assert np.sort(ratios) == approx(np.sort(expected), rel=1e-9)


def test_designs_far_below_the_limits_of_a_large_dome():
    """They fall below the solver's first shift, and the lower limit's count is skipped."""
    problem = at.load_problem("freq-600")
    designs = np.outer([0.2, 0.9, 1.2], problem.best_known.design).clip(1e-4)
    expected = naive_load_factors(problem, designs)
    assert at.evaluate(problem, designs).load_factor == approx(expected, rel=1e-7)
    assert expected[0] < 0.5 < expected[1] < expected[2] == 1


def test_the_most_used_group_is_the_best_buy_of_frequency():
    problem = vibrating(tower(3), (1, 1000), masses=1e6, load_cases=())
    design = np.array([1, 1, 1, 1])
    result = Evaluator(problem)(np.vstack([design, design + np.eye(4, dtype=int)]), at.Detail.USAGE)
    gain = (result.load_factor[1:] - result.load_factor[0]) / (result.weight[1:] - result.weight[0])
    assert (result.least_used[0], result.most_used[0]) == (gain.argmin(), gain.argmax())


def test_analyze_gives_modes_that_solve_the_eigenproblem():
    problem = at.load_problem("freq-52")
    design = sample_designs(problem, 1)[0]
    analysis, (stiffness, mass) = at.analyze(problem, design), naive_matrices(problem, design)
    assert (analysis.governing, analysis.mode) == ("frequency", 2)
    assert np.linalg.norm(analysis.mode_shapes, axis=2).max(axis=1) == approx([1, 1])
    for hertz, shape in zip(analysis.frequencies, analysis.mode_shapes, strict=True):
        force = stiffness @ shape[~problem.fixed]
        inertia = (2 * np.pi * hertz) ** 2 * mass @ shape[~problem.fixed]
        assert force == approx(inertia, abs=1e-7 * abs(force).max())
    assert at.hessian(problem, design) == approx(stiffness, abs=1e-12 * stiffness.max())
    with pytest.raises(at.ProblemError, match="no load case to follow"):
        at.trace(problem, design)


@pytest.mark.parametrize(
    ("name", "absent"),
    [("classic-10", ("vibration", "lanczos", "spectrum")), ("freq-10", ("kernels.linear",))],
)
def test_a_problem_loads_only_the_kernels_that_it_needs(name, absent):
    code = (
        f"import sys, angeltruss as at; problem = at.load_problem({name!r}); "
        "at.analyze(problem, problem.best_known.design); print(*sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    loaded = [module for module in done.stdout.split() if module.startswith("angeltruss")]
    assert "angeltruss.analysis.compiled.batches" in loaded
    assert not [module for module in loaded if any(part in module for part in absent)]
