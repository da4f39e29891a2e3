"""Which of a study's runs a figure shows."""

from ...trusses.errors import ProblemError
from ..choices import Budget, check_choice, choose_budget
from ..statistics.comparable_runs import ProblemAndBudget
from ..study_data import StudyData


def choose_problem(study: StudyData, problem: str | None) -> str:
    """By default the first that has finished runs."""
    finished = list(study.runs["problem"].unique())
    if not finished:
        raise ProblemError(f"{study.path}: no run has finished, so there is nothing to draw")
    if problem is None:
        return str(finished[0])
    check_choice("runs on the problem", problem, finished)
    return problem


def choose_problem_and_budget(
    study: StudyData, problem: str | None, budget: Budget
) -> ProblemAndBudget:
    name, runs = choose_problem(study, problem), study.runs
    return ProblemAndBudget(name, choose_budget(runs[runs["problem"] == name], budget))
