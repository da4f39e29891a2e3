"""A run and its best design, as `optimize` prints them."""

from contextlib import suppress

from numpy.typing import ArrayLike

from ...formats.design_text import area_texts, section_names, shape_texts
from ...formats.wording import within_text
from ...results.statistics.targets import best_known_target, target_name
from ...search.run import Run
from ...trusses.display import bound_text
from ...trusses.errors import ProblemError
from ...trusses.model import Problem
from ...trusses.sections import find_design
from ...trusses.variables import number_text
from ..printing import load_factor_text, measure_text, print_fields
from .record import JsonObject
from .summary import MOST_GROUPS, print_section_summary


def run_record(problem: Problem, run: Run) -> JsonObject:
    best, groups = run.best, problem.group_count
    values = best.values
    return {
        "problem": problem.name,
        "method": run.method,
        "parameters": run.parameters,
        "seed": run.seed,
        "budget": run.budget,
        "weight": best.weight,
        "load_factor": best.load_factor,
        "feasible": best.feasible,
        "governing": best.governing,
        "areas": values[:groups],
        "shape": values[groups:],
        "sections": _sections(problem, run),
        "design": best.design,
        "variables": problem.variables.names,
        "evaluations": run.analyses,
        "slopes": run.slopes,
        "found_at": run.found_at,
        "seconds": run.seconds,
        "proven": run.proven,
        "lower_bound": run.lower_bound,
        "status": run.status,
    }


def print_run(problem: Problem, run: Run, full: bool = False) -> None:
    """Unless `full`, a design of many groups is summed up."""
    best, brief = run.best, problem.group_count > MOST_GROUPS and not full
    verdict = "feasible" if best.feasible else f"not feasible: {best.governing} governs"
    bound = bound_text(
        run.lower_bound, best.weight if best.feasible else None, problem.units.weight
    )
    fields = {
        "problem": problem.name,
        "method": f"{run.method}, seed {run.seed}",
        "analyses": f"{run.analyses:,} in {run.seconds:.2f} s; best at number {run.found_at:,}",
        "outcome": ""
        if best.feasible
        else "no feasible design found; this one carries the most load",
        "weight": measure_text(best.weight, problem.units.weight) + _gap(problem, run),
        "lower bound": "" if run.proven else bound,
        "load factor": f"{load_factor_text(best.load_factor)} ({verdict})",
        **({"shape": _shape(problem, run)} if brief else _whole_design(problem, run)),
        "status": run.status,
    }
    print_fields({name: value for name, value in fields.items() if value})
    if brief:
        print_section_summary(problem, best.design)


def _whole_design(problem: Problem, run: Run) -> dict[str, str]:
    design = run.best.design
    return {
        "areas": " ".join(area_texts(problem, design)),
        "shape": _shape(problem, run),
        "sections": ", ".join(name or "-" for name in _sections(problem, run) or ()),
        "design": "" if _areas_tell(problem, run) else " ".join(map(number_text, design)),
        **_named_groups(problem, design),
    }


def _shape(problem: Problem, run: Run) -> str:
    return " ".join(shape_texts(problem, run.best.design))


def _sections(problem: Problem, run: Run) -> list[str | None] | None:
    sections = section_names(problem, run.best.design)
    return sections if any(name is not None for name in sections) else None


def _named_groups(problem: Problem, design: ArrayLike) -> dict[str, str]:
    """A field for each group, as in `group 1  chords: CHS 60.3x4`; none if nothing has a name."""
    names, sections = problem.group_names, section_names(problem, design)
    if not any([*names, *sections]):
        return {}
    unit = problem.units.length and f" {problem.units.length}²"
    fields = {}
    for group, area in enumerate(area_texts(problem, design)):
        name = f"{names[group]}: " if names and names[group] else ""
        fields[f"group {group + 1}"] = name + (sections[group] or area + unit)
    return fields


def _areas_tell(problem: Problem, run: Run) -> bool:
    """Whether `analyze` takes the printed areas, which two sections or a name may share."""
    with suppress(ProblemError):
        shape = run.best.values[problem.group_count :].tolist()
        return bool(find_design(problem, area_texts(problem, run.best.design), shape))
    return False


def _gap(problem: Problem, run: Run) -> str:
    target = best_known_target(problem)
    if target is None or not run.best.feasible:
        return ""
    if target.equals(run.best.weight):
        return f" (equal to the {target_name(problem)}{within_text(target.tolerance)})"
    gap = run.best.weight / target.weight - 1
    return f" ({100 * abs(gap):.3g}% {'above' if gap > 0 else 'below'} the {target_name(problem)})"
