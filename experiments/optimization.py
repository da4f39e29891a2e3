"""One run of one method."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, Literal

from ..analysis.evaluator import Evaluator
from ..analysis.single_design import analyze
from ..formats.problem.reader import load_problem
from ..formats.validation import fold_key
from ..search.driver.active_run import Progress
from ..search.driver.turns import run_search
from ..search.registry import Definition, MethodSpec, resolve_method
from ..search.run import Run
from ..trusses.errors import ProblemError, warn
from ..trusses.fingerprint import doubt_of_target
from ..trusses.model import Problem


def optimize(
    problem: Problem | str | os.PathLike[str],
    method: str | Definition = "angel",
    *,
    seed: int = 0,
    budget: int | None = None,
    jobs: int | None = None,
    log: Literal["all", "improvements"] = "all",
    progress: bool = False,
    **parameters: Any,
) -> Run:
    """Search for the lightest feasible design. With a study's values, this repeats its run.

    `method` is a name, a subclass of `Method`, a function of `(evaluate, space, rng)`, or either
    of those as "module:name" with the module in the current folder or installed. Further keywords
    are its parameters. Without a `budget` of analyses the method's own applies. `jobs` threads,
    by default one per core, share any batch of designs that is large enough to gain from it; the
    result does not depend on their number.
    """
    spec = resolve_method(method, parameters, Path.cwd())
    problem = load_problem(problem)
    if doubt := doubt_of_target(problem):
        warn(doubt)
    run = run_once(problem, spec, seed, budget, jobs, log, progress)
    analyze(problem, run.best.design)  # warns of its cautions
    return run


def resolve_any_case(method: str, parameters: Mapping[str, Any], folder: Path) -> MethodSpec:
    """Names are tried as written first, since a user's method may have an `F` or a `CR`."""
    folded = {fold_key(key): value for key, value in parameters.items()}
    try:
        return resolve_method(method, parameters, folder)
    except ProblemError as error:
        if folded.keys() == parameters.keys() or len(folded) < len(parameters):
            raise
        as_written = error
    try:
        return resolve_method(method, folded, folder)
    except ProblemError as error:
        raise as_written if "is not a parameter" in str(error) else error from None


def run_once(
    problem: Problem,
    method: MethodSpec,
    seed: int,
    budget: int | None,
    jobs: int | None,
    log: Literal["all", "improvements"],
    progress: bool,
) -> Run:
    evaluator = Evaluator(problem, jobs=-1 if jobs is None else jobs)
    with _shown_progress() if progress else nullcontext() as show:
        return run_search(evaluator, method, seed=seed, budget=budget, log=log, progress=show)


@contextmanager
def _shown_progress() -> Iterator[Callable[[Progress], None]]:
    from .progress_bar import ProgressBar

    said = ""

    def show(report: Progress) -> None:
        nonlocal said
        if report.status != said and report.analyses != report.total:
            bar.say(said := report.status)
        bar.update(report.analyses, report.total)

    with ProgressBar("analyses") as bar:
        yield show
