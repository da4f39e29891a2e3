"""The tolerance for success, wherever it is set and wherever it counts."""

from dataclasses import replace

import numpy as np
import pytest
from problem_tables import mixed, roof, roof_table
from stored_studies import store
from studying import write_study

import angeltruss as at
from angeltruss.cli.main import main
from angeltruss.formats.problem.writer import dump_problem
from angeltruss.results.store.folder import StudyFolder
from angeltruss.trusses.model import AreaRange, BestKnown


def test_it_is_wider_where_a_variable_is_continuous_unless_the_problem_says(tmp_path):
    assert (roof().success_tolerance, mixed().success_tolerance) == (1e-5, 1e-4)
    strict = roof(best_known=roof_table()["best_known"] | {"tolerance": 0})
    (tmp_path / "strict.toml").write_text(dump_problem(strict), encoding="utf-8")
    assert at.load_problem(tmp_path / "strict.toml").success_tolerance == 0


def test_rate_ert_ecdf_and_verdict_follow_the_one_given_on_reading(tmp_path):
    strict = store(tmp_path, {"p": {"ga": [[150, 100.05], [150, 100.04], [150, 100.06]]}})
    loose = at.read_study(tmp_path, success_tolerance=1e-3)
    assert list(strict.summary().loc[0, ["success_rate", "ert"]]) == [0, np.inf]
    assert list(loose.summary().loc[0, ["success_rate", "ert"]]) == [1, 2]
    assert [study.attainment()["share"].max() for study in (strict, loose)] == [0.9, 1]
    assert "0.05% above the best known" in strict.verdict()
    assert "is the best known, to within 0.1%" in loose.verdict()


def test_reading_overrules_the_study_file_and_that_the_problem(tmp_path, capsys):
    problem = replace(at.load_problem("classic-10"), best_known=BestKnown(5490.738, tolerance=0.02))
    (tmp_path / "own.toml").write_text(dump_problem(problem))
    out = tmp_path / "out"
    for setting, expected in ((None, 0.02), (0.5, 0.5), (None, 0.02)):
        study = write_study(tmp_path, problems="own.toml", seeds=1, success_tolerance=setting)
        assert at.run_study(study, out, jobs=1).success_tolerances == {"classic-10": expected}
        assert at.read_study(out, success_tolerance=0).success_tolerances == {"classic-10": 0}
    assert main(["compare", str(out), "--format", "markdown", "--success-tolerance", "3e-3"]) == 0
    assert "to within 0.3%" in capsys.readouterr().out.replace("\\", "")
    assert main(["report", str(out), "--success-tolerance", "3e-3"]) == 0
    assert "to within 0.3%" in (out / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("tolerance", [-1e-3, 1, np.nan, "tight", True])
def test_one_that_is_no_share_is_refused(tmp_path, tolerance):
    with pytest.raises(at.ProblemError, match=r"best_known\.tolerance"):
        roof(best_known={"weight": 1, "tolerance": tolerance})
    with pytest.raises(at.ProblemError, match="success_tolerance"):
        at.run_study(write_study(tmp_path, success_tolerance=tolerance), tmp_path / "out")
    store(tmp_path / "stored", {"p": {"ga": [100]}})
    with pytest.raises(at.ProblemError, match="from 0 to below 1"):
        at.read_study(tmp_path / "stored", success_tolerance=tolerance)


def test_the_verdict_tells_of_a_continuous_win_that_is_within_it(tmp_path):
    noise = 1e-6 * np.arange(8)
    study = store(tmp_path, {"p": {"ga": [*(100 + noise)], "aco": [*(100.001 + noise)]}})
    continuous = replace(study.problems["p"], catalog=AreaRange(1, 36))
    StudyFolder(tmp_path).problem_file(study.manifest.problems[0]).write_text(
        dump_problem(continuous)
    )
    verdict = at.read_study(tmp_path).verdict()
    assert "ga beats aco (median 0.001% lighter" in verdict
    assert "In 1 of 1 win the medians lie within the tolerance for success, 0.01%" in verdict
