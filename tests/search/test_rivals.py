"""What every real-coded method and every peer must do."""

import subprocess
import sys
from functools import cache

import numpy as np
import pytest
from pytest import approx
from searching import cantilever, mixture, search

import angeltruss as at
from angeltruss.search.box import Box
from angeltruss.search.registry import resolve_method
from angeltruss.search.space import SearchSpace

METHODS = ["acor", "angel-r", "slsqp", "pymoo:ga", "pymoo:de", "pymoo:pso", "pymoo:cmaes"]
METHODS += ["jaya", "tlbo", "niapy:GreyWolfOptimizer", "niapy:ParticleSwarmAlgorithm"]
KINDS = {
    "discrete": lambda **changes: cantilever(0, **changes),
    "continuous": lambda **changes: cantilever(0, catalog={"range": [0.2, 4]}, **changes),
    "mixed": lambda **changes: mixture(0, **changes),
}


@cache
def problem_of(kind, hopeless=False):
    return KINDS[kind](**({"limits": {"tension": 1e-6}} if hopeless else {}))


@pytest.fixture(params=METHODS)
def method(request):
    if ":" in request.param:
        pytest.importorskip(request.param.partition(":")[0], reason="needs its extra")
    return request.param


@pytest.mark.parametrize("kind", KINDS)
def test_it_keeps_its_budget_and_repeats_with_or_without_a_feasible_design(method, kind):
    problem = problem_of(kind)
    if method == "slsqp" and kind != "continuous":
        with pytest.raises(at.ProblemError, match="slsqp: it needs continuous variables"):
            search(problem, method)
        return
    for budget in 1, 7, 53:
        assert search(problem, method, budget=budget).analyses == budget
    run, again, other = (search(problem, method, budget=153, seed=s) for s in (0, 0, 1))
    assert run.evaluations.equals(again.evaluations)
    assert not np.array_equal(run.log.designs, other.log.designs)
    hopeless = search(problem_of(kind, hopeless=True), method, budget=253)
    assert (hopeless.analyses, hopeless.best.feasible) == (253, False)


def test_it_spends_its_budget_where_there_is_no_choice(method):
    problem = cantilever(0, groups=1, catalog={"areas": [1.0]})
    assert search(problem, method, budget=153).analyses == 153


def test_it_beats_random_sampling(method):
    peer, baseline = (search("size-10", name, budget=1500) for name in (method, "random"))
    assert peer.best.feasible
    assert peer.best.weight < 0.92 * baseline.best.weight


@pytest.mark.parametrize("name", ["slsqp", "angel-r"])
def test_slopes_lead_to_the_best_known_design(name):
    problem = at.load_problem("size-25")
    best = search(problem, name, budget=600).best
    assert best.feasible
    assert best.weight == approx(problem.best_known.weight, rel=1e-4)


def test_slsqp_asks_for_its_probes_at_once():
    asked = []
    search("size-10", "slsqp", budget=12, progress=lambda report: asked.append(report.analyses))
    assert asked[:3] == [0, 1, 11]


def test_every_section_gets_an_equal_share_of_the_box():
    box = Box(SearchSpace(np.arange(1.0, 5), np.ones((1, 4))))
    points = np.array([[0], [0.24], [0.26], [0.74], [0.76], [1]])
    assert box.designs(points).ravel().tolist() == [0, 0, 1, 2, 3, 3]
    assert box.points(np.array([[0], [3]])).ravel().tolist() == [0.125, 0.875]


def test_niapy_leaves_the_set_up_of_logging_alone():
    pytest.importorskip("niapy", reason="needs the niapy extra")
    script = (
        "import logging; from angeltruss.search.registry import resolve_method\n"
        "resolve_method('niapy:gwo', {}); print(logging.root.handlers)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


def test_niapy_is_checked_before_any_run():
    pytest.importorskip("niapy", reason="needs the niapy extra")
    spec = resolve_method("NiaPy:gwo", {"population_size": 9})
    assert spec.name == "niapy:GreyWolfOptimizer"
    assert spec.parameters["population_size"] == 9
    with pytest.raises(at.ProblemError, match='did you mean "GreyWolfOptimizer"'):
        resolve_method("niapy:GrayWolfOptimizer", {})
    with pytest.raises(at.ProblemError, match='did you mean "population_size"'):
        resolve_method("niapy:GWO", {"population": 9})


def test_niapy_offers_no_parameter_without_effect():
    pytest.importorskip("niapy", reason="needs the niapy extra")
    name = "niapy:OppositionVelocityClampingParticleSwarmOptimization"
    with pytest.raises(at.ProblemError, match=r"it takes .*w_min") as refusal:
        resolve_method(name, {"nothing": 1})
    assert "w" not in str(refusal.value).replace(",", "").split()
    with pytest.warns(at.ProblemWarning, match="w has no effect"):
        resolve_method(name, {"w": 0.1})


def niapy_designs(name, **parameters):
    """All that it proposes under one stream, whatever its parameters."""
    from angeltruss.search.peers.niapy_methods import niapy_function

    seen = []

    def spy(evaluate, space, rng):
        def recorded(designs):
            seen.append(np.ravel(designs).tolist())
            return evaluate(designs, at.Detail.VIOLATION)

        niapy_function(name)(recorded, space, np.random.default_rng(0), **parameters)

    search(problem_of("continuous"), spy, budget=120)
    return seen


def test_niapy_parameters_count_as_without_effect_by_the_designs_proposed():
    pytest.importorskip("niapy", reason="needs the niapy extra")
    name = "OppositionVelocityClampingParticleSwarmOptimization"
    assert niapy_designs(name, w=0.1) == niapy_designs(name) != niapy_designs(name, c1=0.1)
    bats = "ParameterFreeBatAlgorithm"
    few, usual = niapy_designs(bats, population_size=9), niapy_designs(bats)
    assert few[:9] == usual[:9]
    assert few[9] != usual[9]


@pytest.mark.parametrize("name", ["MothFlameOptimizer", "RandomSearch", "SimulatedAnnealing"])
def test_niapy_spends_the_budget_however_an_algorithm_counts_its_iterations(name):
    pytest.importorskip("niapy", reason="needs the niapy extra")
    assert search(problem_of("discrete"), f"niapy:{name}", budget=253).analyses == 253
