from dataclasses import replace

import numpy as np
import pytest

import angeltruss as at
from angeltruss.formats.problem.writer import dump_problem


class Heaviest(at.Method):
    def __init__(self, space, rng, below=0):
        super().__init__(space, rng)
        self.section = space.sections - 1 - below

    def ask(self):
        return np.full((1, self.space.groups), self.section)


def test_a_problem_is_a_name_a_path_or_a_problem(tmp_path):
    problem, path = at.load_problem("classic-10"), tmp_path / "copy.toml"
    path.write_text(dump_problem(problem))
    sources = ["classic-10", path, str(path), problem]
    first, *others = (at.optimize(source, "ga", seed=3, budget=150) for source in sources)
    assert all(run.evaluations.equals(first.evaluations) for run in others)


def test_a_method_may_be_a_class_with_parameters():
    run = at.optimize("classic-10", Heaviest, budget=2, below=1)
    assert list(run.best.design) == [40] * 10
    assert (run.analyses, run.parameters) == (2, {"below": 1})


def test_the_number_of_jobs_changes_nothing(monkeypatch):
    monkeypatch.setattr("angeltruss.analysis.compiled.batches.THREADED_SECONDS", 0)
    one, two = (at.optimize("classic-25", "aco", budget=300, jobs=jobs) for jobs in (1, 2))
    assert one.evaluations.equals(two.evaluations)


@pytest.mark.parametrize("options", [{"seed": -1}, {"budget": 0}, {"jobs": 0}, {"populaton": 5}])
def test_a_bad_argument_is_named(options):
    with pytest.raises(at.ProblemError, match=next(iter(options))):
        at.optimize("classic-10", **options)


def test_a_best_design_that_is_deformed_beyond_use_is_warned_of():
    soft = at.load_problem("classic-10")
    free = replace(soft.limits, displacement=np.full_like(soft.coordinates, np.inf))
    soft = replace(soft, limits=free, material=replace(soft.material, modulus=1e4))
    with pytest.warns(at.ProblemWarning, match="deformed beyond use"):
        at.optimize(soft, budget=200)
