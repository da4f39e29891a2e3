"""Studies of problems with continuous areas, several catalogs and shape."""

import numpy as np
import pytest
from problem_tables import mixed, mixed_table
from studying import assert_same_rows, write_study

import angeltruss as at
from angeltruss.cli.main import main
from angeltruss.formats.problem.writer import dump_problem
from angeltruss.results.report.designs import design_tables

PROBLEMS = ["classic-10", "size-25", "shape-25"]


def weight_by_hand(problem, values):
    areas, shape = np.split(values, [problem.group_count])
    moves = (v.moves * (value - v.start) for v, value in zip(problem.shape, shape, strict=True))
    first, second = (problem.coordinates + sum(moves))[problem.members.T]
    lengths = np.linalg.norm(second - first, axis=1)
    return problem.material.density * areas[problem.member_groups] @ lengths


def test_a_study_runs_resumes_and_reports(tmp_path):
    pytest.importorskip("pymoo")
    methods = ["angel", "ga", "random", "pymoo:de"]
    for out, seeds in (("resumed", 1), ("resumed", 2), ("straight", 2)):
        path = write_study(tmp_path, problems=PROBLEMS, methods=methods, seeds=seeds, budget=200)
        study = at.run_study(path, tmp_path / out, jobs=1)
    assert_same_rows(tmp_path / "resumed", tmp_path / "straight")

    for name, problem in study.problems.items():
        log = study.evaluations(name)
        again = at.evaluate(problem, log.filter(regex=r"^[gs]\d+$").to_numpy())
        assert len(log) == 4 * 2 * 200
        assert np.array_equal(again.load_factor, log["load_factor"])
        assert np.array_equal(again.weight, log["weight"])
        runs = study.runs.query("problem == @name and feasible")
        weights = [weight_by_hand(problem, values) for values in runs["best_values"]]
        assert weights == pytest.approx(list(runs["best_weight"]), rel=1e-12)
        assert name == "classic-10" or len(weights) == 8
    assert list(study.runs["best_design"].isna()) == list(study.runs["problem"] != "classic-10")

    page = study.write_report().read_text(encoding="utf-8")
    x4 = study.best_runs().set_index("problem")["best_values"]["shape-25"][8]
    assert f">{x4:.6f}"[:-2] in page


def test_a_cluster_stores_the_same_rows(tmp_path):
    pytest.importorskip("distributed")
    path = write_study(tmp_path, problems=PROBLEMS[1:], seeds=2)
    at.run_study(path, tmp_path / "here", jobs=1)
    at.run_study(path, tmp_path / "there", jobs=1, backend="dask")
    assert_same_rows(tmp_path / "here", tmp_path / "there")


@pytest.mark.parametrize("flags", [[], ["--dry-run"]])
def test_exact_on_an_unfit_problem_is_refused_before_anything_is_written(tmp_path, capsys, flags):
    path = write_study(tmp_path, problems=PROBLEMS, methods=["ga", "exact"])
    assert main(["run", str(path), "--out", str(tmp_path / "out"), *flags]) == 2
    assert "size-25: exact: " in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_the_best_design_tells_sections_of_one_area_apart(tmp_path):
    tubes = {"areas": [0.001, 0.001], "radii": [0.002, 0.04], "names": ["rod", "tube"]}
    problem = mixed(catalogs=mixed_table()["catalogs"] | {"tubes": tubes})
    (tmp_path / "mixed.toml").write_text(dump_problem(problem))
    study = at.run_study(write_study(tmp_path, problems="mixed.toml"), tmp_path / "out", jobs=1)
    design = study.best_design("mixed")
    assert at.analyze(problem, design).weight == study.runs["best_weight"].min()
    sections, shape = design_tables(problem, design)
    assert sections.rows[0] == ("1", "rafters", "1", "0.001", "tube")
    assert sections.rows[1] == ("2", "", "", str(design[1]), "")
    assert [(row[0], float(row[2])) for row in shape.rows] == [
        ("rise", design[4]),
        ("span", round(7.7 + design[5] / 10, 1)),
    ]
