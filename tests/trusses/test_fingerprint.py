"""What counts as a change of a problem, and what follows from one."""

import pickle
import warnings
from dataclasses import replace

import pytest

import angeltruss as at
from angeltruss.formats.problem.writer import dump_problem
from angeltruss.trusses.fingerprint import changed_parts, fingerprint, is_proven


def at_half_the_load(problem):
    cases = tuple(replace(case, loads=case.loads / 2) for case in problem.load_cases)
    return replace(problem, load_cases=cases)


def test_a_part_that_a_stored_study_lacks_is_a_change():
    problem = at.load_problem("freq-10")
    stored = {part: old for part, old in fingerprint(problem).items() if part != "mass"}
    assert changed_parts(stored, problem) == ["mass"]


def test_a_resistance_factor_is_a_change_unless_it_is_the_default():
    problem = at.load_problem("aisc-tower")
    for factor, changed in ((0.9, []), (0.85, ["limits"])):
        rule = replace(problem.limits.buckling, resistance_factor=factor)
        other = replace(problem, limits=replace(problem.limits, buckling=rule))
        assert changed_parts(fingerprint(problem), other) == changed


def test_a_changed_problem_is_not_scored_against_the_originals_target(tmp_path):
    original = at.load_problem("classic-10")
    eased = pickle.loads(pickle.dumps(at_half_the_load(original)))
    assert eased.best_known == original.best_known
    study = {"problems": [eased], "methods": ["random"], "seeds": 2, "budget": 200}
    with pytest.warns(at.ProblemWarning, match="best_known .* load_cases"):
        summary = at.run_study(study, tmp_path / "out", jobs=1, progress=False).summary()
    assert summary["success_rate"].isna().all()
    with pytest.warns(at.ProblemWarning, match="best_known"):
        at.optimize(eased, "random", budget=10)
    with pytest.warns(at.ProblemWarning, match="best_known"):
        at.save_problem(eased, tmp_path / "eased.toml")


def test_a_new_name_keeps_the_target_and_so_does_a_new_record():
    original = at.load_problem("classic-10")
    record = replace(original.best_known, weight=2800.0, design=None)
    with warnings.catch_warnings(action="error"):
        at.optimize(replace(original, name="mine"), "random", budget=10)
        at.optimize(replace(at_half_the_load(original), best_known=record), "random", budget=10)


def test_a_proof_holds_only_for_the_weight_and_mechanics_that_it_was_made_for(tmp_path):
    problem = at.load_problem("classic-10")
    path, text = tmp_path / "copy.toml", dump_problem(replace(problem, name="mine"))
    path.write_text(text)
    assert is_proven(at.load_problem(path))
    path.write_text(text.replace("25000", "30000"))
    assert not is_proven(at.load_problem(path))
    assert not is_proven(replace(problem, best_known=replace(problem.best_known, weight=5491.0)))
