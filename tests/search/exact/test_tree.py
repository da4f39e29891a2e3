from dataclasses import replace
from itertools import count

import numpy as np
import pytest
from provable import provable
from searching import cantilever, every_design, lightest_feasible, search

import angeltruss as at
from angeltruss.analysis.evaluator import Evaluator
from angeltruss.analysis.relaxation import plastic_design
from angeltruss.analysis.relaxation.elastic_cuts import find_cuts
from angeltruss.analysis.relaxation.relaxation import Relaxation
from angeltruss.kernels.codes import Governing
from angeltruss.search.driver.turns import Interrupted, run_search
from angeltruss.search.exact import proof, tree
from angeltruss.search.exact.narrowing import narrow
from angeltruss.search.registry import resolve_method
from angeltruss.trusses.model import FrequencyLimit

LINEAR = {"analysis": {"kind": "linear"}}


@pytest.fixture
def no_listing(monkeypatch):
    """So that the cuts do the work, on problems that would be listed."""
    monkeypatch.setattr(proof, "_SHORT_LIST", 0)
    monkeypatch.setattr(tree, "_LISTED", 2)


@pytest.mark.parametrize("first_seed", range(0, 300, 100))
def test_it_agrees_with_enumeration_from_a_poor_first_design(first_seed, no_listing):
    hopeless = analyses = lighter = 0
    for seed in range(first_seed, first_seed + 100):
        problem = provable(seed)
        everything = every_design(problem)
        lightest = everything.weight[everything.feasible].min(initial=np.inf)
        method = resolve_method("exact", {"guided_budget": 1 if seed % 10 else 10})
        run = run_search(Evaluator(problem), method, seed=0)
        assert run.proven, seed
        assert (run.best.weight if run.best.feasible else np.inf) == lightest, seed
        assert run.lower_bound == (lightest if run.best.feasible else None)
        hopeless += not run.best.feasible
        analyses, lighter = analyses + run.analyses, lighter + (everything.weight < lightest).sum()
    assert 5 < hopeless < 40
    assert analyses < lighter / 5


@pytest.mark.parametrize("name", ["classic-10", "classic-25"])
def test_it_proves_the_published_weights(name):
    run = search(name, "exact", guided_budget=20)
    assert run.proven
    assert run.lower_bound == run.best.weight
    assert run.best.weight == pytest.approx(at.load_problem(name).best_known.weight, abs=1e-3)


def test_a_short_list_is_analysed_whole():
    problem = cantilever(1, **LINEAR)
    run = search(problem, "exact", guided_budget=20)
    assert run.analyses == 20 + (every_design(problem).weight < run.best.weight).sum()


def test_a_limit_that_the_cuts_pass_over_is_kept_all_the_same(no_listing):
    units = {"length": "m", "force": "kN", "weight": "t"}
    static = cantilever(2, sections=5, units=units, **LINEAR)
    best = search(static, "exact", guided_budget=1).best
    higher = FrequencyLimit(1, least=1.1 * at.frequencies(static, best.design, 1).item())
    problem = replace(static, limits=replace(static.limits, frequencies=(higher,)))
    run = search(problem, "exact", guided_budget=1)
    assert run.proven
    assert run.best.weight == lightest_feasible(problem) > best.weight


def test_the_bound_rises_with_the_budget_and_never_passes_the_optimum():
    full = search("classic-25", "exact", guided_budget=20)
    budgets = [1, 20, 100, 400, full.analyses - 1, full.analyses]
    runs = [search("classic-25", "exact", guided_budget=20, budget=budget) for budget in budgets]
    assert [run.analyses for run in runs] == budgets
    assert [run.proven for run in runs] == [False] * 5 + [True]
    bounds = [run.lower_bound for run in runs]
    assert bounds == sorted(bounds)
    assert 0 < bounds[0] < bounds[3] < bounds[-1] == full.best.weight


def test_an_interrupted_run_keeps_the_bound_that_it_has_certified(monkeypatch):
    grow, turns = tree.Tree.grow, count()

    def grow_until_ctrl_c(self, best):
        designs = grow(self, best)
        if next(turns) == 12:
            raise KeyboardInterrupt
        return designs

    monkeypatch.setattr(tree.Tree, "grow", grow_until_ctrl_c)
    with pytest.raises(Interrupted) as stop:
        search("classic-25", "exact", guided_budget=20)
    assert not stop.value.run.proven
    assert 300 < stop.value.run.lower_bound < 484.854


def test_a_tree_that_will_not_close_ends_with_the_bound_of_plastic_design(monkeypatch):
    monkeypatch.setattr(proof, "_EFFORT", 1e8)
    monkeypatch.setattr(plastic_design, "_NODES", 1)
    run = search("classic-47", "exact", guided_budget=20)
    assert not run.proven
    assert run.status.startswith("no proof")
    assert 0.95 < run.lower_bound / at.load_problem("classic-47").best_known.weight < 1


def test_a_list_finishes_what_the_tree_may_not(monkeypatch, no_listing):
    monkeypatch.setattr(proof, "_EFFORT", 1)
    problem = cantilever(1, **LINEAR)
    run = search(problem, "exact", guided_budget=1)
    assert run.proven
    assert run.lower_bound == lightest_feasible(problem)


def test_a_solver_that_overshoots_a_feasible_design_is_not_believed(monkeypatch):
    monkeypatch.setattr(Relaxation, "solvers_bound", 1e9)
    run = search("classic-25", "exact", budget=20)
    assert not run.proven
    assert run.lower_bound < run.best.weight


def test_a_lighter_design_without_a_verdict_holds_the_bound_down(no_listing):
    problem = cantilever(1, **LINEAR)
    lightest = lightest_feasible(problem)

    class Failing(Evaluator):
        def __call__(self, designs, detail):
            told = super().__call__(designs, detail)
            failed = told.weight == lightest
            told.governing_codes[failed], told.load_factor[failed] = Governing.NOT_CONVERGED, 0.1
            return told

    evaluator = Failing(problem)
    evaluator.small_batches = None
    run = run_search(evaluator, resolve_method("exact", {"guided_budget": 1}), seed=0)
    assert (run.proven, run.lower_bound) == (False, lightest)


def test_nothing_is_left_to_compile_on_a_runs_clock(no_listing):
    search(cantilever(1, **LINEAR), "exact", guided_budget=1)
    assert len(narrow.signatures) == len(find_cuts.signatures) == 1
