"""Every number of a stored study as a DataFrame, worked out when first asked for."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..formats.destinations import user_path
from ..trusses.errors import ProblemError, located, warn
from ..trusses.model import Designs, Integers, Problem
from ..trusses.sections import find_design
from .choices import Budget, check_choice, check_option, choose_budget, chosen
from .statistics import comparison, convergence
from .statistics.comparable_runs import tabulate, taken_together, under_budget
from .statistics.summary import summarize
from .statistics.sweeps import sweep_medians, swept_parameters
from .statistics.targets import Target, checked_tolerance
from .store.folder import StoredProblem, StudyFolder
from .store.migration import StoredProblems
from .store.reader import Log, read_runs
from .store.schema import evaluations_schema

WEIGHT_BINS, LOAD_FACTOR_BINS = 120, 50
DESIGN_ROWS = ("best", "mean", "std", "worst", "analyses", "largest ratio", "feasible")

MISSING_COLUMNS = {"problem": "object", "budget": "Int64", "variant": "object", "seed": "int64"}


class StudyData:
    """What figures and the report show. It reads the folder, and neither draws nor writes."""

    def __init__(
        self, folder: str | PathLike[str], *, success_tolerance: float | None = None
    ) -> None:
        self.path = user_path(folder).absolute()
        self._folder = StudyFolder(self.path)
        self.manifest = StudyFolder(user_path(folder)).read_manifest()
        self._tolerance = self.manifest.success_tolerance
        if success_tolerance is not None:
            self._tolerance = checked_tolerance(success_tolerance)
        self._copies = StoredProblems(self._folder, self.manifest)
        self._logs: dict[str, Log] = {}
        self._improvements: dict[str, pd.DataFrame] = {}
        self.name = self.manifest.name

    @property
    def runs(self) -> pd.DataFrame:
        """A row per finished run, with a column per parameter."""
        return self._runs.copy()

    @cached_property
    def problems(self) -> dict[str, Problem]:
        """The study's own copy of each problem, by name."""
        return {stored.name: self._copies.read(stored) for stored in self.manifest.problems}

    @property
    def success_tolerances(self) -> dict[str, float]:
        """By problem: the one given on reading, or else the study file's, or else its own."""
        return {
            name: problem.success_tolerance if self._tolerance is None else self._tolerance
            for name, problem in self.problems.items()
        }

    def evaluations(self, problem: str, columns: Sequence[str] | None = None) -> pd.DataFrame:
        """A row per logged design of the finished runs. Name `columns` to save memory."""
        log = self._log(problem)
        return log.read(chosen("column", columns, log.schema.names))

    def missing(self) -> pd.DataFrame:
        """A row per run that the study file asks for and that has not finished."""
        seeds, finished = self.manifest.plan.seeds, set(self._runs["run_id"])
        rows: list[tuple[object, ...]] = [
            (cell.problem.name, cell.budget, cell.variant.label, seed)
            for cell in self.manifest.cells()
            for seed, run_id in zip(seeds, cell.run_ids(seeds), strict=True)
            if run_id not in finished
        ]
        return tabulate(rows, MISSING_COLUMNS)

    def summary(self) -> pd.DataFrame:
        """A row per problem, budget and variant: final weights, success rate and ERT.

        `median`, its interval and `gap` count a run that found nothing feasible as infinitely
        heavy. `best`, `mean`, `std` and `worst` describe the feasible runs, whose share is
        `feasible`.
        """
        return self._summary.copy()

    def compare(self, against: str | None = None) -> pd.DataFrame:
        """A row per problem, budget and pair of variants: Mann-Whitney's test, Holm, and A12.

        `against` names a control. Only its pairs are then tested and corrected for, with it as
        `a`. `sign` is "+" where it beats `b`, "-" where `b` beats it, and otherwise "=";
        `wins`, `ties` and `losses` count those over the problems, for that `b` and budget.
        """
        if against is None:
            return self._pairs.copy()
        tests = comparison.with_signs(comparison.compare_pairs(self._runs, self.variant(against)))
        joint = self.across_problems(tests)["budget"]
        for sign, name in comparison.TOTALS.items():
            signs = (tests["sign"] == sign).groupby([joint, tests["b"]], dropna=False)
            tests[name] = signs.transform("sum")
        return tests

    def variant(self, name: str) -> str:
        """The label of the variant that has this label, or that is the only one of this method."""
        labels = [variant.label for variant in self.manifest.variants]
        own = [variant.label for variant in self.manifest.variants if variant.method == name]
        if name not in labels and len(own) == 1:
            return own[0]
        check_choice("variant", name, labels)
        return name

    def across_problems(self, frame: pd.DataFrame) -> pd.DataFrame:
        """`frame` with the `budget` by which its rows are ranked and counted across problems.

        That is 0 for the problems that have budgets of their own, each under its largest, and
        with them for all others if the study has but one budget.
        """
        plan = self.manifest.plan
        joining = plan.problems if plan.own_budgets and len(plan.budgets) == 1 else ()
        largest = {
            problem: max(plan.budgets_of(problem), key=lambda budget: budget or 0)
            for problem in (*plan.own_budgets, *joining)
        }
        return taken_together(frame, largest)

    def ranks(self) -> pd.DataFrame:
        """A row per budget and variant: its rank by median weight, averaged over the problems."""
        return comparison.mean_ranks(self.across_problems(self._runs))

    def friedman(self) -> pd.DataFrame:
        """Friedman's test and the critical difference, per budget with three problems or more."""
        return self._friedman.copy()

    def best_runs(self) -> pd.DataFrame:
        """Each problem's run with the lightest feasible design, or else the highest λ."""
        return _best_by("problem", self._runs).reset_index(drop=True)

    def best_design(
        self, problem: str, variant: str | None = None, *, budget: Budget | Literal["any"] = "any"
    ) -> Designs:
        """The lightest feasible design, or else the strongest, as the row that `analyze` takes.

        It is the best of all runs on the problem, or of those of one `variant` or `budget`.
        """
        return self._design_of(self.best_run(problem, variant, budget=budget))

    def best_run(
        self, problem: str, variant: str | None = None, *, budget: Budget | Literal["any"] = "any"
    ) -> dict[Hashable, Any]:
        """The row of `runs` whose design `best_design` gives."""
        runs = self._finished(problem, budget)
        if variant is not None:
            variant = self.variant(variant)
            check_choice(f"runs on {problem} of", variant, list(runs["variant"].unique()))
            runs = runs[runs["variant"] == variant]
        return _best_by("problem", runs).iloc[0].to_dict()

    def designs(
        self, problem: str, *, budget: Budget = "largest", variants: Sequence[str] | None = None
    ) -> pd.DataFrame:
        """A column for each variant's best design, and a row for each area and shape value.

        Below those stand `best`, `mean`, `std` and `worst` of the variant's feasible runs, the
        `analyses` that the best run took to find its design, that design's `largest ratio`, and
        the share of runs that are `feasible`. The ratios take an analysis each, which loads Numba.
        """
        from ..analysis.ratios import ratios

        runs, truss = self._finished(problem, budget), self.problems[problem]
        best = _best_by("variant", runs).set_index("variant")
        summary = summarize(runs, {}).set_index("variant")
        columns = {}
        for name in chosen("variant", variants, list(best.index)):
            run, numbers = best.loc[name].to_dict(), summary.loc[name].to_dict()
            design = self._design_of(run)
            numbers["analyses"] = run["found_at"]
            numbers["largest ratio"] = ratios(truss, design)["ratio"].max()
            columns[name] = [*truss.variables.values(design), *map(numbers.get, DESIGN_ROWS)]
        uses = Counter([*truss.variables.names, *DESIGN_ROWS])
        names = [
            name + f" (variable {number})" * (uses[name] > 1)
            for number, name in enumerate(truss.variables.names, start=1)
        ]
        return pd.DataFrame(columns, pd.Index([*names, *DESIGN_ROWS], name="variable"), dtype=float)

    def improvements(self, problem: str) -> pd.DataFrame:
        """`run_id`, `evaluation` and `weight` of each feasible design that was its run's best."""
        if problem not in self._improvements:
            self._improvements[problem] = self._read_improvements(problem)
        return self._improvements[problem].copy()

    def convergence(self, problem: str, scale: str = "log") -> pd.DataFrame:
        """Quartiles and the mean of the best weight so far, by budget, variant and analyses spent.

        The checkpoints are evenly spaced on a `scale` that is "log" or "linear".
        """
        check_option("scale", scale, ("log", "linear"))
        runs, improvements = self._runs_on(problem), self.improvements(problem)
        return convergence.convergence_curves(runs, improvements, scale)

    def attainment(self, problem: str | None = None) -> pd.DataFrame:
        """The share of targets reached, by budget, variant and analyses spent.

        Without a `problem`, it is the mean over the problems that every variant has run on.
        Ten targets lie 0 to 50% above the best known weight or, without one, the lightest found.
        """
        runs = self.across_problems(self._runs) if problem is None else self._runs_on(problem)
        lightest = runs.groupby("problem")["best_weight"].min().dropna()
        tolerances = self.success_tolerances
        found = {str(name): Target(w, tolerances[str(name)]) for name, w in lightest.items()}
        improvements = {name: self.improvements(name) for name in runs["problem"].unique()}
        return convergence.attainment_curves(runs, improvements, found | self._targets)

    def sweep(self, method: str, parameters: Sequence[str] | None = None) -> pd.DataFrame:
        """The median weight by problem, budget and the values of a method's swept parameters.

        Runs that differ only in a parameter left out of `parameters` are pooled.
        """
        swept = swept_parameters(self._runs)
        check_choice("swept method", method, list(swept))
        names = chosen("swept parameter", parameters, swept[method])
        return sweep_medians(self._runs[self._runs["method"] == method], names)

    def landscape(self, problem: str) -> pd.DataFrame:
        """The logged designs, counted in cells of weight and load factor."""
        return self._log(problem).landscape(WEIGHT_BINS, LOAD_FACTOR_BINS)

    def count_distinct_logs(self, problem: str, run_ids: Integers) -> int:
        """How many of these runs differ in the weights and load factors that they logged."""
        return replace(self._log(problem), run_ids=run_ids).count_distinct()

    def check_outside(self, file: Path) -> None:
        """Refuse to write where the study is stored."""
        folder = StudyFolder(self.path.resolve())
        stored = [folder.manifest, folder.study_file, folder.runs]
        stored += [folder.path / "evaluations", folder.path / "problems"]
        if any(map(file.resolve().is_relative_to, stored)):
            with located(str(file)):
                raise ProblemError("this place belongs to the stored study; write somewhere else")

    @cached_property
    def _runs(self) -> pd.DataFrame:
        return read_runs(self._copies)

    @cached_property
    def _pairs(self) -> pd.DataFrame:
        return comparison.compare_pairs(self._runs)

    @cached_property
    def _friedman(self) -> pd.DataFrame:
        return comparison.friedman_tests(self.across_problems(self._runs))

    @cached_property
    def _targets(self) -> dict[str, Target]:
        return {
            name: Target(best.weight, tolerance)
            for name, tolerance in self.success_tolerances.items()
            if (best := self.problems[name].best_known)
        }

    @cached_property
    def _summary(self) -> pd.DataFrame:
        reached_at = pd.Series(np.nan, index=self._runs.index)
        for problem, target in self._targets.items():
            runs, heaviest = self._runs_on(problem), target.heaviest()
            if runs["best_weight"].min() <= heaviest:
                times = convergence.first_reached(runs, self.improvements(problem), heaviest)
                reached_at.loc[runs.index] = times
        return summarize(self._runs.assign(reached_at=reached_at), self._targets)

    def _stored(self, problem: str) -> StoredProblem:
        problems = {stored.name: stored for stored in self.manifest.problems}
        check_choice("problem", problem, list(problems))
        return problems[problem]

    def _runs_on(self, problem: str) -> pd.DataFrame:
        return self._runs[self._runs["problem"] == self._stored(problem).name]

    def _finished(self, problem: str, budget: Budget | Literal["any"]) -> pd.DataFrame:
        check_choice("runs on the problem", problem, list(self._runs["problem"].unique()))
        runs = self._runs_on(problem)
        return runs if budget == "any" else under_budget(runs, choose_budget(runs, budget))

    def _design_of(self, run: dict[Hashable, Any]) -> Designs:
        problem, design = run["problem"], run["best_design"]
        truss = self.problems[problem]
        if design is None and not truss.variables.integer.any():  # spares reading the log
            design = run["best_values"]
        if design is None:  # its values cannot tell two sections of one area apart
            columns = list(self._stored(problem).layout.columns)
            design = self._log(problem).row(run["run_id"], run["found_at"], columns)
        if design is None:
            values, groups = run["best_values"].tolist(), truss.group_count
            with located(f"{self._log(problem).folder}: the best run has no log; restore it"):
                design = find_design(truss, values[:groups], values[groups:])
        return truss.variables.check_one(design)

    def _log(self, problem: str) -> Log:
        stored = self._stored(problem)
        if problem not in self._logs:  # kept, so that it warns of a copied file once
            schema, runs = evaluations_schema(stored.layout), self._runs_on(problem)
            folder = self._folder.evaluations(stored)
            self._logs[problem] = Log(folder, schema, runs["run_id"].to_numpy())
        return self._logs[problem]

    def _read_improvements(self, problem: str) -> pd.DataFrame:
        log, runs = self._log(problem), self._runs_on(problem)
        logged = log.improvements()
        unlogged = runs[runs["feasible"] & ~runs["run_id"].isin(logged["run_id"])]
        if len(unlogged):
            warn(
                f"{log.folder}: {len(unlogged):,} finished runs have no log, so ERT and the "
                "curves see only their final designs; restore the folder"
            )
            finals = unlogged[["run_id", "found_at", "best_weight"]]
            logged = pd.concat([logged, finals.set_axis(logged.columns, axis="columns")])
        return logged.sort_values(["run_id", "evaluation"], ignore_index=True)


def _best_by(column: str, runs: pd.DataFrame) -> pd.DataFrame:
    """For each value of the column, the run with the highest λ, then the lightest and earliest."""
    order = ["best_load_factor", "best_weight", "found_at"]
    return (
        runs.sort_values(order, ascending=[False, True, True]).drop_duplicates(column).sort_index()
    )
