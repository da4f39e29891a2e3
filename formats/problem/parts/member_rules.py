"""Buckling rules and slenderness limits."""

from collections.abc import Sequence
from dataclasses import asdict, fields, replace
from math import inf
from typing import Annotated, Any, Self, get_args

from pydantic import Field, model_validator

from ....trusses.errors import ProblemError, listing
from ....trusses.model import Catalog, Problem
from ....trusses.model.limits import Buckling, Curve, DesignMethod, Rule, Slenderness
from ...validation import ANY_CASE, Positive, TomlTable
from ..layout import filled

# Beside length_factor, which serves them all.
_KEYS_BY_RULE = {
    "euler": ("coefficient",),
    "aisc-asd": ("yield_stress",),
    "en-1993": ("yield_stress", "curve", "partial_factor"),
    "aisc-360": ("yield_stress", "method", "resistance_factor"),
}


def _either(words: Sequence[str]) -> str:
    return listing((f'"{word}"' for word in words), "or")


class BucklingTable(TomlTable):
    rule: Annotated[Rule, ANY_CASE]
    coefficient: Positive | None = None
    yield_stress: Positive | None = None
    length_factor: Positive | None = None
    curve: Annotated[Curve, ANY_CASE] | None = None
    partial_factor: Positive | None = None
    method: Annotated[DesignMethod, ANY_CASE] | None = None
    resistance_factor: Annotated[Positive, Field(le=1)] | None = None

    @model_validator(mode="after")
    def _fits_the_rule(self) -> Self:
        own = _KEYS_BY_RULE[self.rule]
        for key, value in self:
            owners = [rule for rule, keys in _KEYS_BY_RULE.items() if key in keys]
            if value is not None and owners and key not in own:
                raise ValueError(
                    f'{key} belongs to the rule {_either(owners)}; "{self.rule}" has no use for it'
                )
        if "yield_stress" in own and self.yield_stress is None:
            raise ValueError(f'the rule "{self.rule}" needs a yield_stress beside it')
        if self.method == "asd" and self.resistance_factor is not None:
            raise ValueError(
                'resistance_factor belongs to the method "lrfd"; "asd" divides by 1.67'
            )
        if "curve" in own and self.curve is None:
            raise ValueError(
                f'the rule "{self.rule}" needs a curve beside it: {_either(get_args(Curve))}'
            )
        return self

    def build(self) -> Buckling:
        return Buckling(**self.model_dump(exclude_none=True))


class SlendernessTable(TomlTable):
    compression: Positive | None = None
    tension: Positive | None = None

    @model_validator(mode="after")
    def _limits_something(self) -> Self:
        if self.compression is None and self.tension is None:
            raise ValueError("give compression, tension or both, each the greatest L/r")
        return self

    def build(self) -> Slenderness:
        return Slenderness(**self.model_dump(exclude_none=True))


def with_buckling(
    problem: Problem,
    general: BucklingTable | None,
    by_group: Sequence[BucklingTable | None],
    doubts: list[str],
) -> Problem:
    """The problem with these rules, each checked against the catalogs of the groups it serves."""

    def build(table: BucklingTable | None, place: str, groups: list[int]) -> Buckling | None:
        if table is None:
            return None
        rule, bare = table.build(), _without_radii(problem, groups)
        if not groups:
            doubts.append(f"{place} has no effect, as every group has a rule of its own")
        elif bare and rule.needs_radii:
            raise ProblemError(
                f'{place}: the rule "{rule.rule}" needs radii of gyration; '
                + _how_to_add_radii(problem, bare[0])
            )
        elif table.coefficient is None and (sources := _sources(problem, bare)):
            doubts.append(
                f"{place}: the sections count as solid round bars, as their file gives no radii "
                f"({sources[0]}); name a column in columns.radius, or give the rule a coefficient"
            )
        elif not bare and table.coefficient is not None:
            doubts.append(f"{place}.coefficient is ignored, as the catalog has radii")
            return replace(rule, coefficient=Buckling.coefficient)
        return rule

    others = [group for group, table in enumerate(by_group) if table is None]
    limits = replace(
        problem.limits,
        buckling=build(general, "limits.buckling", others),
        group_buckling=tuple(
            build(table, f"{problem.group_label(group)}, buckling", [group])
            for group, table in enumerate(by_group)
        ),
    )
    return replace(problem, limits=limits)


def check_slenderness(problem: Problem) -> None:
    if problem.limits.slenderness and (bare := _without_radii(problem, range(problem.group_count))):
        raise ProblemError(
            "limits.slenderness needs radii of gyration for every group; "
            + _how_to_add_radii(problem, bare[0])
        )


def _without_radii(problem: Problem, groups: Sequence[int]) -> list[int]:
    return [group for group in groups if not problem.catalog_of(group).has_radii]


def _sources(problem: Problem, groups: Sequence[int]) -> list[str]:
    catalogs = map(problem.catalog_of, groups)
    return [c.source for c in catalogs if isinstance(c, Catalog) and c.source]


def _how_to_add_radii(problem: Problem, group: int) -> str:
    choice = problem.group_catalogs[group] if problem.group_catalogs else None
    if isinstance(choice, float):
        return f"give {problem.group_label(group)} a catalog with radii in place of its area"
    key = "catalog" if choice is None else f"catalogs.{choice}"
    if isinstance(problem.catalog_of(group), Catalog):
        return f'add {key}.radii, or a column "radius" to the catalog\'s file'
    return f"add {key}.radius, with a coefficient and an exponent"


def buckling_entries(rule: Buckling | None) -> dict[str, Any]:
    """The keys that differ from their defaults."""
    if rule is None:
        return {}
    values = asdict(rule)
    return filled(**{f.name: values[f.name] for f in fields(rule) if values[f.name] != f.default})


def slenderness_entries(limits: Slenderness | None) -> dict[str, Any]:
    values = asdict(limits or Slenderness())
    return filled(**{key: most for key, most in values.items() if most != inf})
