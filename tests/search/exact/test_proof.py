import re

import numpy as np
import pytest
from searching import REFERENCE, cantilever, every_design, lightest_feasible, mixture, search

from angeltruss.analysis.evaluator import Evaluator
from angeltruss.kernels.codes import Governing
from angeltruss.search.driver.turns import run_search
from angeltruss.search.exact import enumeration
from angeltruss.search.registry import resolve_method
from angeltruss.trusses.errors import ProblemError


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("guided_budget", [1, 40])
def test_it_agrees_with_plain_enumeration(seed, guided_budget, monkeypatch):
    monkeypatch.setattr(enumeration, "_BATCH_CELLS", 200)
    problem = cantilever(seed)
    run = search(problem, "exact", guided_budget=guided_budget)
    assert run.proven
    assert run.best.weight == run.lower_bound == lightest_feasible(problem)
    assert (np.diff(run.log.weight[run.log.load_factor == 1]) < 0).all()


def test_it_says_beforehand_how_many_designs_it_faces():
    problem, reports = cantilever(1), []
    run = search(problem, "exact", guided_budget=100, progress=reports.append)
    lighter = np.sum(every_design(problem).weight < run.best.weight)
    first = next(report for report in reports if report.status)
    assert first[:2] == (100, 100 + lighter)
    assert first.status.startswith(f"{lighter} designs are lighter")
    assert run.status.startswith("proven")


def test_it_says_proven_only_if_the_budget_lets_it_finish():
    problem = cantilever(1)
    needed = search(problem, "exact", guided_budget=100).analyses
    assert search(problem, "exact", guided_budget=100, budget=needed).proven
    for budget in (1, 100, needed - 1):
        run = search(problem, "exact", guided_budget=100, budget=budget)
        assert (run.analyses, run.proven) == (budget, False)
        assert "proven" not in run.status


def test_a_hopeless_list_is_not_begun():
    run = search(REFERENCE / "ten-bar-euler.toml", "exact", guided_budget=100)
    assert (run.analyses, run.proven, run.lower_bound) == (100, False, None)
    assert re.match(r"no proof: .*at least \d\.\d\de\+\d+ designs.*too many", run.status)


def test_it_proves_that_no_design_is_feasible():
    run = search(REFERENCE / "arch.toml", "exact")
    assert (run.proven, run.best.feasible) == (True, False)
    assert run.status == "proven: no design is feasible"


@pytest.mark.parametrize(("section", "proven"), [(0, False), (3, True)])
def test_a_lighter_design_without_a_verdict_spoils_the_proof(section, proven):
    class Failing(Evaluator):
        def __call__(self, designs, detail):
            told = super().__call__(designs, detail)
            failed = (told.designs == section).all(axis=1)
            told.governing_codes[failed], told.load_factor[failed] = Governing.NOT_CONVERGED, 0.1
            return told

    spec = resolve_method("exact", {"guided_budget": 1})
    assert run_search(Failing(cantilever(1)), spec, seed=0).proven is proven


@pytest.mark.parametrize("seed", range(3))
def test_it_proves_the_optimum_with_a_catalog_for_each_group(seed):
    problem = mixture(seed, areas=("tubes", "rods", 1.5, "tubes", "rods"), shape=[])
    run = search(problem, "exact", guided_budget=1)
    assert run.proven
    assert run.best.weight == lightest_feasible(problem)


@pytest.mark.parametrize(
    ("name", "cause"), [("size-10", "has a continuous area"), ("iscso-2015", "is a shape variable")]
)
def test_it_refuses_other_variables_before_any_analysis(name, cause):
    reports = []
    with pytest.raises(ProblemError, match=f"exact: .*{cause}; use guided"):
        search(name, "exact", progress=reports.append)
    assert not reports
