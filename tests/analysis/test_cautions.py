"""What a second look at a design finds, and that the cure which it names works."""

import json
import tomllib
from dataclasses import replace

import pytest
from pytest import approx
from random_trusses import FAULTS

import angeltruss as at
from angeltruss.cli.main import main

CLOSE_MODES = [3, 1162.6520485624978, 0, 343.8513804149224, 0]


def table_of(name):
    return tomllib.loads((FAULTS / f"{name}.toml").read_text())


def caution(table, design, words):
    """The analysis, which must have one caution with these words, and warn of it."""
    with pytest.warns(at.ProblemWarning) as caught:
        analysis = at.analyze(at.load_problem(table), design)
    (found,) = (sentence for sentence in analysis.cautions if words in sentence)
    assert any(found in str(warning.message) for warning in caught)
    return analysis


def test_a_linear_mast_that_buckles_as_a_whole():
    table = table_of("linear-mast")
    found = caution(table, [36, 0], "as a whole at 0.577 times")
    assert (found.load_factor, found.buckling_factor) == (1.0, approx(0.577, abs=5e-4))
    table["analysis"]["kind"] = "nonlinear"
    assert at.evaluate(table, [36, 0]).load_factor[0] < 0.577


def test_only_a_steel_code_asks_for_ten_times_the_load():
    table = table_of("linear-mast")
    assert 1 < caution(table, [80, 20], "below 10").buckling_factor < 10
    table["limits"]["buckling"] = {"rule": "euler"}
    assert not at.analyze(table, [80, 20]).cautions


def test_a_harmful_mode_just_above_a_harmless_one():
    table = table_of("close-modes")
    assert caution(table, CLOSE_MODES, "0.458; set imperfection.modes = 3").feasible
    table["imperfection"]["modes"] = 3
    covered = at.analyze(table, CLOSE_MODES)
    assert (covered.load_factor, covered.cautions) == (approx(0.458, abs=5e-4), ())


def test_ties_that_yield_far_where_nothing_limits_their_sag():
    table = table_of("plastic-sag")
    assert caution(table, [843.516], 'in load case "uls", which checks no displacement').feasible
    table["load_cases"][0]["checks"].append("displacement")
    found = at.analyze(table, [843.516])
    assert (found.governing, found.cautions) == ("displacement", ())


def test_a_slender_tube_counts_only_in_compression():
    table = table_of("slender-tube")
    design = [at.load_problem(table).catalog.names.index("HSS9X9X1/8")]
    assert caution(table, design, "HSS9X9X1/8 in group 1, with b/t = 74.4 for 33.7").feasible
    table["load_cases"][0]["loads"]["b"] = [0, 125]
    assert not at.analyze(table, design).cautions


def test_a_mast_bent_over_by_more_than_its_height():
    mast = at.load_problem(FAULTS / "mast-without-limits.toml")
    assert caution(mast, [0] * mast.group_count, "deformed beyond use").feasible


def test_a_perfect_dome_at_its_critical_point():
    dome = at.load_problem("lattice-dome")
    caution(dome, dome.best_known.design, "loses its stability at 1 times")
    linear = replace(dome, analysis=replace(dome.analysis, kind="linear"))
    assert not at.analyze(linear, dome.best_known.design).cautions


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["ten-bar", "size-18", "eurocode-roof", "freq-10"])
def test_an_ordinary_design_gets_none(name):
    problem = at.load_problem(name)
    assert at.analyze(problem, problem.best_known.design).cautions == ()


def test_commands_list_them_and_the_report_shows_them(tmp_path, capsys):
    file, out = str(FAULTS / "slender-tube.toml"), str(tmp_path / "out")
    assert main(["optimize", file, "--method", "exact", "--json", "--out", out]) == 0
    printed = capsys.readouterr()
    (sentence,) = json.loads(printed.out)["cautions"]
    assert printed.err.count(sentence) == 1
    assert main(["analyze", file, "--from", out, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["cautions"] == [sentence]
    assert "HSS9X9X1/8 in group 1" in at.read_study(out).write_report().read_text()
