"""Run a study, or the runs of it that are still missing, and compare its methods."""

import argparse

from ..trusses.errors import ProblemError
from .options import INCOMPLETE, jobs
from .stopping import stopping_promptly


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "study",
        metavar="STUDY",
        help="a TOML file, or paper, paper-budgets, classics, continuous, shapes or frequencies",
    )
    parser.add_argument("--out", metavar="DIR", help="where to store it (default: out/<name>)")
    parser.add_argument(
        "--jobs", type=jobs, metavar="J", help="worker processes (default: one per core)"
    )
    parser.add_argument(
        "--backend",
        type=str.lower,
        choices=("processes", "dask"),
        default="processes",
        help="dask starts a local cluster, unless given a scheduler (default: processes)",
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler, tcp://HOST:PORT")
    parser.add_argument(
        "--redo",
        action="append",
        default=[],
        metavar="METHOD",
        help="do this method's runs again, and move the stored ones aside; may be repeated",
    )
    parser.add_argument(
        "--dry-run",
        action="store_true",
        help="check the study, print its runs, analyses and disk use at most, and write nothing",
    )


def execute(arguments: argparse.Namespace) -> int:
    if arguments.scheduler is not None and arguments.backend != "dask":
        raise ProblemError("--scheduler needs --backend dask")
    again = "run again without --redo" if arguments.redo else "run again"
    with stopping_promptly(f"interrupted; finished runs are kept, so {again} to resume"):
        return _dry_run(arguments) if arguments.dry_run else _run(arguments)


def _run(arguments: argparse.Namespace) -> int:
    from ..experiments.errors import StudyError
    from ..experiments.runner import run_study
    from .comparison import print_summary
    from .printing import say

    options = {name: getattr(arguments, name) for name in ("jobs", "backend", "scheduler", "redo")}
    try:
        study = run_study(arguments.study, arguments.out, **options)
    except StudyError as error:
        if error.failures and error.folder:
            from ..results.study import read_study

            print_summary(read_study(error.folder))
        say(f"error: {error}", stderr=True)
        return INCOMPLETE
    print_summary(study)
    return 0


def _dry_run(arguments: argparse.Namespace) -> int:
    from rich.filesize import decimal

    from ..experiments.forecast import forecast_study
    from ..experiments.planning import plan_study
    from ..experiments.study_file import read_study_file
    from ..formats.wording import counted
    from ..results.store.parts import survey
    from ..trusses.errors import listing, warn
    from .printing import print_fields

    study = read_study_file(arguments.study)
    plan = plan_study(study, arguments.out, arguments.redo)
    for doubt in plan.doubts():
        warn(f"{plan.folder.path}: {doubt}")
    if plan.stored:
        for parts in (plan.folder.runs, *map(plan.folder.evaluations, plan.stored.problems)):
            survey(parts)  # warns of copies
    forecast = forecast_study(plan)
    grid = " × ".join(map(counted, study.shape, ("problem", "variant", "budget", "seed")))
    analyses = f"{'' if forecast.analyses_are_exact else 'about '}{forecast.analyses:,}"
    if forecast.open_ended:
        analyses += f", and as many as {listing(forecast.open_ended)} may need"
    fields = {
        "study": study.name,
        "folder": plan.folder.path,
        "runs": f"{len(plan.ids):,} ({grid})",
    }
    if len(plan.missing) < len(plan.ids):
        fields["missing"] = f"{len(plan.missing):,}; the figures below are for these"
    print_fields(fields | {"analyses": analyses, "disk": f"up to {decimal(forecast.disk_bytes)}"})
    return 0
