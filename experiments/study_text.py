"""A study file for a folder that had none: that of a dict, a merger or a stage of tuning."""

from pathlib import Path
from typing import Any

import tomli_w

from ..formats.problem.layout import filled
from ..results.store.folder import Manifest, StudyFolder, Variant


def study_text(manifest: Manifest, description: str = "") -> str:
    """It asks for the manifest's plan, and names the folder's own copies of the problems."""
    plan, seeds = manifest.plan, manifest.plan.seeds
    files = {p.name: StudyFolder(Path()).problem_file(p).as_posix() for p in manifest.problems}
    problems: list[Any] = []
    for name in plan.problems:
        own = plan.own_budgets.get(name, (None,))
        problems += [files[name]] * (None in own)
        if budgets := _one_or_more(own):
            problems.append({"source": files[name], "budget": budgets})
    settings = filled(
        name=manifest.name,
        description=description,
        problems=problems,
        seeds=len(seeds) if seeds == range(len(seeds)) else list(seeds),
        budget=_one_or_more(plan.budgets),
        log=None if manifest.log == "all" else manifest.log,
        success_tolerance=manifest.success_tolerance,
        methods=[method_table(variant) for variant in manifest.planned_variants()],
    )
    return tomli_w.dumps(settings)


def method_table(variant: Variant) -> dict[str, Any]:
    """The [[methods]] table that stands for this variant alone."""
    parameters = {
        key: [value] if isinstance(value, list) else value  # a bare list would be swept
        for key, value in variant.parameters.items()
        if not _holds_none(value)
    }
    return filled(name=variant.method, label=variant.given_label) | parameters


def _one_or_more(budgets: tuple[int | None, ...]) -> int | list[int]:
    numbers = [budget for budget in budgets if budget is not None]
    return numbers[0] if len(numbers) == 1 else numbers


def _holds_none(value: Any) -> bool:
    """TOML has no way to write it."""
    if isinstance(value, dict | list):
        return any(map(_holds_none, value.values() if isinstance(value, dict) else value))
    return value is None
