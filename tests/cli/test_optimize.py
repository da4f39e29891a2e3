import json
import re
from dataclasses import replace
from pathlib import Path

import pytest
from problem_tables import MIXED
from studying import SAMPLER, assert_same_rows, write_study

import angeltruss as at
from angeltruss.cli.main import main
from angeltruss.formats.problem.writer import dump_problem
from angeltruss.trusses.model import BestKnown, Catalog

REFERENCE = Path(__file__).parents[1] / "data" / "reference"


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def small(tmp_path):
    """A problem of 3¹⁰ designs."""
    problem = at.load_problem("classic-10")
    catalog = Catalog(problem.catalog.areas[[0, 30, 41]])
    Path("small.toml").write_text(dump_problem(replace(problem, catalog=catalog, best_known=None)))
    return "small.toml"


def optimize(line):
    return main(["optimize", *line.split()])


def test_json_is_the_run_that_python_gives(capsys):
    line = "classic-10 --method ga --seed 4 --budget 1e3 --set population=20 Swap=.3 --json"
    assert optimize(line) == 0
    record = json.loads(capsys.readouterr().out)
    best = at.optimize("classic-10", "ga", seed=4, budget=1000, population=20, swap=0.3).best
    areas = at.load_problem("classic-10").catalog.areas[best.design].tolist()
    found = [record[key] for key in ("weight", "load_factor", "governing", "areas", "evaluations")]
    assert found == [best.weight, best.load_factor, best.governing, areas, 1000]


def test_a_run_with_no_feasible_design_says_what_it_found(capsys):
    assert main(["optimize", str(REFERENCE / "ten-bar-euler.toml"), "--budget", "53"]) == 0
    printed = capsys.readouterr().out
    assert "no feasible design found" in printed
    assert "not feasible: buckling governs" in printed


def test_out_stores_the_study_of_one_that_its_own_file_describes(tmp_path):
    assert optimize("classic-10 --seed 5 --budget 200 --set population=10 --out one") == 0
    assert list(at.read_study("one").runs["seed"]) == [5]
    at.run_study("one/study.toml", "again")
    assert_same_rows(tmp_path / "one", tmp_path / "again")


def test_single_runs_gather_in_one_folder_each_once():
    for seed in (1, 2, 1):
        assert optimize(f"classic-10 --seed {seed} --budget 20 --out some") == 0
    study = at.read_study("some")
    assert (list(study.runs["seed"]), len(study.evaluations("classic-10"))) == ([1, 2], 40)


def test_a_users_method_is_found_in_the_current_folder(tmp_path, capsys):
    write_study(tmp_path)
    assert optimize(f"classic-10 --method {SAMPLER} --budget 9 --set fault=none --json") == 0
    assert json.loads(capsys.readouterr().out)["parameters"]["fault"] == "none"


def test_exact_says_what_it_does_and_then_what_it_proved(small, capsys):
    assert optimize(f"{small} --method exact") == 0
    result, progress = capsys.readouterr()
    assert "searching boxes of sections" in progress
    assert "proven" in result
    assert "proven" not in progress


def test_exact_cut_short_claims_no_proof(small, capsys):
    assert optimize(f"{small} --method exact --budget 20 --set guided_budget=10") == 0
    assert "proven" not in "".join(capsys.readouterr())


def test_exact_cut_short_prints_and_stores_its_gap(capfd):
    assert optimize("classic-25 --method exact --budget 300 --set guided_budget=30 --out one") == 0
    study = at.read_study("one")
    [(bound, weight)] = study.runs[["lower_bound", "best_weight"]].to_numpy()
    printed = re.search(r"lower bound  (\S+) lb \(a gap of (\S+)%\)", capfd.readouterr().out)
    assert bound - 1e-4 < float(printed[1]) <= bound < 484.854
    assert 0 <= float(printed[2]) - 100 * (1 - bound / weight) < 0.1
    assert f"no feasible design is lighter than {printed[1]} lb" in study.verdict()


def test_a_report_tells_a_proven_optimum_from_a_best_known_weight():
    for name, word in (("classic-10", "proven optimum"), ("classic-52", "best known")):
        assert optimize(f"{name} --method guided --budget 60 --out {name}-run") == 0
        study = at.read_study(f"{name}-run")
        assert f"the {word}" in study.verdict()
        assert study.runs["lower_bound"].isna().all()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("absent.toml", "absent.toml"),
        ("classic-10 --method angle", 'did you mean "angel"'),
        ("classic-10 --set population", "write KEY=VALUE"),
        ("classic-10 --set population=many", "population must be a whole number"),
        ("classic-10 --set swap=0.1 swap=0.2", "twice"),
        ("classic-10 --set mutation=2", "mutation must be a number from 0 to 1"),
        ("classic-10 --budget 0", "budget must be"),
        ("size-10 --method exact", "has a continuous area"),
        ("classic-10 --seed -1", "seed must be"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(tmp_path, capsys, line, message):
    assert optimize(f"{line} --out one") == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("problem", ["size-10", "shape-18", "mixed.toml"])
def test_the_printed_design_is_the_very_design_when_typed_into_analyze(problem, capsys):
    Path("mixed.toml").write_text(MIXED, encoding="utf-8")
    line = f"{problem} --method random --budget 200"
    assert optimize(f"{line} --json") == 0
    found = json.loads(capsys.readouterr().out)
    assert optimize(f"{line} --out one") == 0
    rows = [row.split() for row in capsys.readouterr().out.splitlines()]
    flags = [
        w for name, *words in rows if name in ("areas", "shape") for w in (f"--{name}", *words)
    ]
    assert main(["analyze", problem, "--json", *flags]) == 0
    again = json.loads(capsys.readouterr().out)
    for key in ("design", "areas", "shape", "variables", "weight", "load_factor"):
        assert again[key] == found[key]
    assert list(at.read_study("one").runs["best_values"][0]) == found["areas"] + found["shape"]


def test_equal_to_the_best_known_follows_the_problems_tolerance(capsys):
    problem, weight = at.load_problem("size-10"), at.optimize("size-10", budget=300).best.weight
    for tolerance, verdict in ((None, "(equal to the best known, to"), (1e-5, "0.005% above")):
        best = BestKnown(weight / 1.00005, tolerance=tolerance)
        Path("own.toml").write_text(dump_problem(replace(problem, best_known=best)))
        assert optimize("own.toml --budget 300") == 0
        assert verdict in capsys.readouterr().out


def test_the_row_is_printed_too_where_sections_share_an_area(capsys):
    Path("twins.toml").write_text(MIXED.replace("[0.003, 0.001, 0.002]", "[0.002, 0.002, 0.002]"))
    assert optimize("twins.toml --budget 100") == 0
    fields = dict(line.split(maxsplit=1) for line in capsys.readouterr().out.splitlines())
    assert main(["analyze", "twins.toml", "--design", *fields["design"].split()]) == 0
    assert fields["weight"] in capsys.readouterr().out


def test_the_design_is_printed_by_group_name_and_section(capsys):
    Path("mixed.toml").write_text(MIXED, encoding="utf-8")
    assert optimize("mixed.toml --budget 100 --json") == 0
    found = json.loads(capsys.readouterr().out)
    assert optimize("mixed.toml --budget 100") == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert f"group 1 rafters: {found['sections'][0]}" in lines
    assert any(line.startswith(f"group 2 {found['areas'][1]}") for line in lines)


@pytest.mark.parametrize(
    ("flags", "hinted"), [([], True), (["--method", "angel"], False), (["--json"], False)]
)
def test_whoever_chose_no_method_is_told_of_guided(capsys, flags, hinted):
    assert main(["optimize", "classic-10", "--budget", "300", *flags]) == 0
    printed = capsys.readouterr()
    assert "guided" not in printed.out
    assert printed.err.startswith("hint: --method guided ") == hinted


def test_the_best_known_weight_needs_no_hint(capsys, tmp_path):
    known = replace(at.load_problem("classic-10"), best_known=BestKnown(1e6))
    at.save_problem(known, tmp_path / "easy.toml")
    assert main(["optimize", str(tmp_path / "easy.toml")]) == 0
    assert "guided" not in capsys.readouterr().err
