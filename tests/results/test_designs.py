"""The table of designs, any variant's design, and the comparison against a control."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.stats import mannwhitneyu
from searching import cantilever, mixture
from stored_studies import NONE, store

import angeltruss as at
from angeltruss.cli.main import main
from angeltruss.formats.design_text import readable
from angeltruss.results.report.designs import designs_table
from angeltruss.results.statistics.comparable_runs import ProblemAndBudget


def run_study(folder, problem, methods=("jaya", "random"), budget=(40, 200)):
    settings = {"problems": [problem], "methods": methods, "seeds": 3, "budget": budget}
    return at.run_study(settings, folder, jobs=1, progress=False)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return run_study(tmp_path_factory.mktemp("designs"), mixture(0, name="mixed"))


@pytest.mark.parametrize("budget", [40, 200])
def test_a_column_is_the_best_of_the_variants_lone_runs(study, budget):
    problem, table = study.problems["mixed"], study.designs("mixed", budget=budget)
    assert list(table.columns) == ["jaya", "random"]
    for method, column in table.items():
        runs = [at.optimize(problem, method, seed=seed, budget=budget) for seed in range(3)]
        runs = sorted((run for run in runs if run.best.feasible), key=lambda run: run.best.weight)
        best, weights = runs[0].best, [run.best.weight for run in runs]
        assert column[list(problem.variables.names)].tolist() == best.values.tolist()
        spread = [weights[0], np.mean(weights), np.std(weights, ddof=1), weights[-1]]
        assert column[["best", "mean", "std", "worst"]].tolist() == approx(spread)
        assert column["analyses"] == runs[0].found_at
        assert column["largest ratio"] == at.ratios(problem, best.design)["ratio"].max() <= 1
        assert study.best_design("mixed", method, budget=budget).tolist() == best.design.tolist()


def test_a_variant_is_picked_beside_from(study, tmp_path, capsys):
    at.save_problem(study.problems["mixed"], file := tmp_path / "mixed.toml")
    command, weights = ["analyze", str(file), "--json"], {}
    for variant in "jaya", "random":
        assert main([*command, "--from", str(study.path), "--variant", variant]) == 0
        (printed := tmp_path / "design.json").write_text(capsys.readouterr().out)
        weights[variant] = json.loads(printed.read_text())["weight"]
    assert weights == approx(study.designs("mixed").loc["best"].to_dict())
    for flags, cure in [
        (["--from", str(study.path), "--variant", "ga"], "it has 'jaya' and 'random'"),
        (["--from", str(printed), "--variant", "jaya"], "leave --variant out"),
        (["--variant", "jaya"], "give its folder with --from"),
    ]:
        assert main([*command, *flags]) == 2
        assert cure in capsys.readouterr().err


def test_a_design_that_is_not_feasible_is_printed_as_such(tmp_path):
    study = store(tmp_path, {"roof": {"ga": [110, NONE, 120], "aco": [NONE] * 3}})
    table = designs_table(study, ProblemAndBudget("roof", 10), short=True)
    footer = {name: cells for name, *cells in table.footer}
    assert footer["best (lb)"] == ["110.0000", "infeasible"]
    assert footer["mean (lb)"] == ["115.0000", "–"]
    assert footer["feasible runs"] == ["67%", "0%"]


def test_a_short_table_keeps_its_summary_and_a_group_may_be_called_best(tmp_path, monkeypatch):
    monkeypatch.setattr("angeltruss.results.report.designs.MOST_VARIABLES", 1)
    problem = replace(cantilever(0, groups=3), name="few", group_names=("best", "b", "c"))
    study, scope = run_study(tmp_path, problem, ["random"], 20), ProblemAndBudget("few", 20)
    short, full = (designs_table(study, scope, short=short) for short in (True, False))
    assert [row[0] for row in short.rows] == ["best (variable 1)", "2 more"]
    assert (len(full.rows), short.footer) == (3, full.footer)


@pytest.mark.parametrize(
    ("values", "texts"),
    [
        ([30.52183749, 0.1000000002], ["30.5218", "0.1000"]),
        ([22.9, 1.62, 7.777999999999999 - 0.008], ["22.90", "1.62", "7.77"]),
        ([20000.123, 0.0123456], ["20000.1230", "0.0123"]),
        ([0.0], ["0"]),
    ],
)
def test_areas_for_reading_have_the_digits_that_matter(values, texts):
    assert readable(values, least_digits=3) == texts


def test_holm_corrects_for_the_tests_of_the_control_alone(tmp_path):
    rng = np.random.default_rng(0)
    levels = {"aco": 103, "mine": 102, "ga": 100, "pso": 110}
    runs = {name: list(level + rng.normal(size=9)) for name, level in levels.items()}
    runs["de"] = [weight + 1e-3 for weight in runs["mine"]]
    study = store(tmp_path, {"roof": runs, "dome": runs, "mast": {"ga": [1, 2], "de": [3, 4]}})
    tests = study.compare(against="mine")
    assert list(tests["problem"]) == ["roof"] * 4 + ["dome"] * 4
    assert set(tests["a"]) == {"mine"}
    roof = tests[:4].sort_values("p_value", kind="stable")
    exact = [mannwhitneyu(runs["mine"], runs[rival], method="exact").pvalue for rival in roof["b"]]
    assert list(roof["p_value"]) == approx(exact)
    assert list(roof["p_holm"]) == approx(np.maximum.accumulate(np.multiply(exact, [4, 3, 2, 1])))
    totals = tests[:4].set_index("b").loc[["pso", "de", "ga"], ["sign", "wins", "ties", "losses"]]
    assert totals.to_numpy().tolist() == [["+", 2, 0, 0], ["=", 0, 2, 0], ["-", 0, 0, 2]]
    assert "mine has no runs here" in study.verdict(against="mine")
