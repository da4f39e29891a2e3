import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from studying import assert_same_rows, snapshot, write_study

import angeltruss as at
from angeltruss.cli.main import main
from angeltruss.experiments.study_file import read_study_file

LIMIT = "limits.displacement.limit"
SWEEP = {"source": "size-10", "load_scale": [0.5, 1], "set": {LIMIT: [2, 4]}}


def problems_of(*entries):
    return read_study_file({"problems": entries, "seeds": 1, "methods": "random"}).problems


def run(folder, *entries, **settings):
    path = write_study(folder, problems=list(entries), **{"methods": ["random"]} | settings)
    return at.run_study(path, folder / "out", jobs=1, progress=False)


def test_each_combination_is_a_problem_with_columns_of_its_keys(tmp_path):
    study = run(tmp_path, SWEEP, "classic-10")
    rows = study.runs.drop_duplicates("problem")[["problem", "load_scale", LIMIT]]
    assert rows[:4].to_numpy().tolist() == [
        [f"size-10 load_scale={scale} {LIMIT}={limit}", scale, limit]
        for scale in (0.5, 1)
        for limit in (2, 4)
    ]
    assert rows.iloc[4].isna().tolist() == [False, True, True]
    assert [problem.base for problem in study.manifest.problems] == ["size-10"] * 4 + [None]


def test_a_linear_truss_carries_loads_and_limits_in_proportion():
    design = [[1.0] * 10]  # so slender that the displacements govern
    original = at.evaluate(at.load_problem("size-10"), design).load_factor[0]
    factors = [at.evaluate(problem, design).load_factor[0] for problem in problems_of(SWEEP)]
    assert factors == pytest.approx([original * gain for gain in (2, 4, 1, 2)], rel=1e-9)


def test_self_weight_is_a_load_too():
    entry = {"source": "size-10", "load_scale": 3, "set": {"load_cases.self_weight": 1.35}}
    [problem] = problems_of(entry)
    assert problem.load_cases[0].self_weight == pytest.approx(4.05)


def test_only_an_unchanged_problem_keeps_its_best_known_weight(tmp_path):
    gaps = run(tmp_path, SWEEP, budget=200).summary()["gap"]
    assert gaps.notna().tolist() == [False, False, True, False]
    own = {"source": "size-10", "load_scale": 2, "set": {"best_known": {"weight": 9000}}}
    study = run(tmp_path / "own", own)
    assert [problem.best_known.weight for problem in study.problems.values()] == [9000]


def test_a_tolerance_can_be_set_on_the_best_known_weight():
    [problem] = problems_of({"source": "size-10", "set": {"best_known.tolerance": 0.01}})
    assert (problem.best_known.weight, problem.best_known.tolerance) == (5060.854, 0.01)


@pytest.mark.parametrize(
    ("change", "read", "expected"),
    [
        ({"Material": {"Modulus": 2e4}}, lambda p: p.material.modulus, 2e4),
        ({"groups.3.tension": 75}, lambda p: p.limits.tension[1:4].tolist(), [25, 75, 25]),
        ({"groups.tension": 75}, lambda p: set(p.limits.tension), {75}),
        ({"nodes.1.y": 300}, lambda p: p.coordinates[0].tolist(), [720, 300]),
        ({"load_cases.case 1.loads.2.1": 5}, lambda p: p.load_cases[0].loads[1, 0], 5),
        ({"catalog.range": [[1, 50]]}, lambda p: p.catalog.greatest, 50),
        ({"limits.tension": "9.0"}, lambda p: p.name, "size-10 limits.tension=9"),
        ({"analysis.kind": "nonlinear"}, lambda p: p.name, "size-10 analysis.kind=nonlinear"),
        (
            {"name": "A", "limits.tension": [9], "material.density": 1},
            lambda p: p.name,
            "A limits.tension=9",
        ),
    ],
)
def test_any_key_of_the_file_can_be_set(change, read, expected):
    original = at.load_problem("size-10")
    for source in ("size-10", original):
        [problem] = problems_of({"source": source, "set": change})
        assert read(problem) == expected
    assert original == at.load_problem("size-10")


def test_a_change_without_effect_is_pointed_out():
    change = {"groups.tension": 30, "limits.tension": [10, 20]}
    with pytest.warns(at.ProblemWarning, match="problem 1: .* have the same mechanics"):
        problems_of({"source": "size-10", "set": change})


def test_a_source_that_was_changed_by_replace_has_no_target():
    problem = at.load_problem("size-10")
    softer = replace(problem, material=replace(problem.material, modulus=5000))
    assert problems_of({"source": softer, "load_scale": 1})[0].best_known is None


def test_a_longer_list_renames_no_problem(tmp_path):
    first = run(tmp_path, {"source": "size-10", "load_scale": 2.0}).runs
    second = run(tmp_path, {"source": "size-10", "load_scale": [2, 3]}).runs
    pd.testing.assert_frame_equal(second[: len(first)], first)
    assert len(second) == 2 * len(first)


def test_a_budget_of_its_own_gives_the_runs_that_the_studys_would(tmp_path, capsys):
    entries = {"source": "size-10", "budget": 70}, "classic-10"
    study = run(tmp_path, *entries, budget=[20, 40], methods=["random", "ga"])
    spent = study.runs.groupby("problem", sort=False)["evaluations"].unique().map(list)
    assert spent.to_dict() == {"size-10": [70], "classic-10": [20, 40]}
    assert (study.missing().empty, study.manifest.plan.runs) == (True, 18)
    plain = run(tmp_path / "plain", "size-10", budget=70, methods=["random", "ga"]).runs
    assert np.array_equal(plain["run_id"], study.runs["run_id"][:6])

    assert (
        main(["run", str(tmp_path / "study.toml"), "--dry-run", "--out", str(tmp_path / "new")])
        == 0
    )
    printed = capsys.readouterr().out
    assert "18 (2 problems × 2 variants × their budgets × 3 seeds)" in printed
    assert re.search(r"analyses +780\n", printed)


OWN = {"source": "size-10", "budget": [20, 70]}, {"source": "classic-25", "budget": 50}


@pytest.mark.parametrize(
    ("budget", "groups"),
    [(30, {0: 3, 20: 1}), (None, {0: 3, 20: 1}), ([20, 30], {0: 2, 20: 2, 30: 1})],
)
def test_problems_with_budgets_of_their_own_are_ranked_together(tmp_path, budget, groups):
    study = run(tmp_path, *OWN, "classic-10", budget=budget, methods=["random", "ga"])
    assert dict(study.ranks()[["budget", "problems"]].to_numpy()) == groups
    assert set(study.attainment()["budget"]) == set(groups)
    assert list(study.friedman()["budget"]) == [0] * (groups[0] == 3)
    totals = study.compare("ga").query("problem == 'classic-25'")[["wins", "ties", "losses"]]
    assert totals.to_numpy().sum() == groups[0]
    assert "Across problems, each problem's own budget" in study.verdict()
    assert "classic-25, budget 50" in study.verdict()


def test_the_file_stored_for_a_dict_asks_for_the_same_runs(tmp_path):
    methods = [{"name": "ga", "label": "GA", "sample": {"count": 2, "swap": [0.1, 0.2]}}]
    settings = {"problems": [SWEEP | {"budget": 30}], "seeds": 1, "methods": methods}
    first = at.run_study(settings, tmp_path / "a", jobs=1, progress=False)
    at.run_study(first.path / "study.toml", tmp_path / "b", jobs=1, progress=False)
    assert_same_rows(tmp_path / "a", tmp_path / "b")
    before = snapshot(first.path)
    at.run_study(first.path / "study.toml", first.path, jobs=1, progress=False)
    assert snapshot(first.path) == before


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"load_scales": 2}, 'load_scales is not a setting; did you mean "load_scale"?'),
        ({"load_scale": []}, "load_scale is empty"),
        ({"load_scale": [1, 0]}, "load_scale, entry 2 must be greater than 0"),
        ({"load_scale": 2, "source": "freq-10"}, "has no loads to scale"),
        ({"budget": 0}, "budget must be at least 1"),
        ({"source": "size-11"}, "there is no such file or bundled problem"),
        ({"source": 3}, "a problem is a dict, a name, a path or a Problem, not int"),
        ({"set": 3}, "set must be a table"),
        ({"set": {LIMIT: []}}, f"{LIMIT} is an empty list"),
        ({"set": {LIMIT: [1, -1]}}, f"size-10 {LIMIT}=-1: {LIMIT} must be greater than 0"),
        ({"set": {LIMIT: float("nan")}}, f"set.{LIMIT} must be a finite number"),
        ({"set": {"limits.tensoin": 1}}, 'limits.tensoin is not a setting; did you mean "tension"'),
        ({"set": {"groups.11.tension": 1}}, 'there is no entry "11"; the list has 1 to 10'),
        ({"set": {"limits.tension.x": 1}}, 'set.limits.tension.x: there is no "x" in 25.0'),
        ({"set": {"nodes.7.x": 1}}, "nodes.7"),
        ({"set": {"supports.5": "x", "supports.6": "x"}}, "without stretching a member"),
        ({"set": {"a.b": 1, "A": {"b": 2}}}, "set has a.b twice"),
        ({"set": {"load_scale": 2}}, "put it beside source"),
        ({"set": {"name": ["a", "b"]}}, "set.name must be text in quotes"),
    ],
)
def test_a_bad_sweep_is_refused_with_its_entry(tmp_path, entry, message):
    with pytest.raises(at.ProblemError, match=rf"study\.toml: problem 2: .*{re.escape(message)}"):
        run(tmp_path, "ten-bar", {"source": "size-10"} | entry)
    assert not (tmp_path / "out").exists()


def test_a_sweep_that_is_too_large_is_refused_unexpanded():
    values = list(range(1, 200))
    with pytest.raises(at.ProblemError, match="limit of 10,000 problems"):
        problems_of({"source": "size-10", "load_scale": values, "set": {LIMIT: values}})
