"""The exported script, run in OpenSeesPy."""

import ast
import runpy
import sys
from dataclasses import replace

import numpy as np
import pytest
from peers import OPENSEES_HINT, import_opensees
from problem_tables import DATA, roof, roof_table
from pytest import approx

import angeltruss as at
from angeltruss.formats.exporters.formats import export
from angeltruss.trusses.model import Analysis

ODD = "a'''b\"\"\"c\\\n{data}\u2028é"

needs_opensees = pytest.mark.skipif(import_opensees() is None, reason=f"OpenSeesPy {OPENSEES_HINT}")


@pytest.fixture
def repeat(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["check.py"])

    def repeat(problem, design):
        analysis = at.analyze(problem, design)
        export(problem, analysis, tmp_path / "check.py")
        return analysis, runpy.run_path(str(tmp_path / "check.py"))

    return repeat


def assert_agree(problem, analysis, script, tolerance):
    supports = problem.fixed.any(axis=1)
    assert len(script["results"]) == len(problem.load_cases)
    for case, result in enumerate(script["results"].values()):
        assert result["load_factor"] == analysis.load_factor
        for key, ours in (
            ("displacements", analysis.displacements[case]),
            ("forces", analysis.forces[case]),
            ("reactions", analysis.reactions[case, supports]),
        ):
            theirs = np.array(list(result[key].values()))
            assert theirs == approx(ours, rel=0, abs=tolerance * np.abs(ours).max())


@needs_opensees
@pytest.mark.parametrize("name", ["classic-72", "classic-200", "shape-25", "eurocode-roof"])
def test_linear_analyses_agree(repeat, name):
    problem = at.load_problem(name)
    for design in (problem.best_known.design, problem.variables.lower):
        assert_agree(problem, *repeat(problem, design), 1e-9)


@needs_opensees
@pytest.mark.parametrize("kind", ["linear", "nonlinear"])
def test_hardening_bars_agree(repeat, kind):
    problem = at.load_problem("ten-bar")
    material = replace(problem.material, yield_stress=15000.0, hardening=0.3)
    problem = replace(problem, analysis=Analysis(kind, "engineering"), material=material)
    analysis, script = repeat(problem, problem.best_known.design)
    assert np.abs(analysis.stresses).max() > 20000
    assert_agree(problem, analysis, script, 1e-6)


@needs_opensees
def test_an_imperfect_dome_is_built_in_its_governing_shape(repeat):
    dome = replace(at.load_problem("imperfect-dome"), analysis=Analysis(strain="engineering"))
    analysis, script = repeat(dome, dome.variables.upper)
    assert analysis.feasible
    assert any(shape.mode for shape in analysis.imperfections)
    assert_agree(dome, analysis, script, 1e-6)


@needs_opensees
def test_the_script_stops_at_a_limit_point_and_says_so(repeat, tmp_path, capsys):
    arch = replace(
        at.load_problem(DATA / "reference" / "arch.toml"), analysis=Analysis(strain="engineering")
    )
    analysis = at.analyze(arch, [0])
    export(arch, replace(analysis, load_factor=1.0), tmp_path / "beyond.py")
    (result,) = runpy.run_path(str(tmp_path / "beyond.py"))["results"].values()
    assert analysis.governing == "limit_point"
    assert result["load_factor"] == approx(analysis.load_factor, rel=1e-6)
    assert "no stable state beyond" in capsys.readouterr().out


@needs_opensees
@pytest.mark.parametrize("name", ["freq-37", "freq-120", "freq-600"])
def test_frequencies_agree(repeat, name):
    problem = at.load_problem(name)
    analysis, script = repeat(problem, problem.best_known.design)
    assert script["frequencies"] == approx(analysis.frequencies, rel=1e-8)


@needs_opensees
def test_the_report_shows_a_difference_that_there_is(repeat, tmp_path, capsys):
    problem = at.load_problem("classic-10")
    analysis = at.analyze(problem, problem.best_known.design)
    export(problem, replace(analysis, forces=0.99 * analysis.forces), tmp_path / "wrong.py")
    runpy.run_path(str(tmp_path / "wrong.py"))
    assert "forces 1.0e-02" in capsys.readouterr().out


def test_names_stay_text(tmp_path):
    table = roof_table(name=ODD, units={"length": ODD})
    table["groups"][0]["name"] = table["load_cases"][0]["name"] = ODD
    problem = roof(**table)
    export(problem, at.analyze(problem, [3, 3]), tmp_path / "odd.py")
    tree = ast.parse((tmp_path / "odd.py").read_bytes())
    texts = [node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)]
    assert texts.count(ODD) == 5  # the case has its loads and its results
