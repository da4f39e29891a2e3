"""What variants, and the problems of a sweep, are called."""

import json
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from ..results.store.folder import Variant
from ..trusses.errors import ProblemError, printable


def with_values(name: str, values: Mapping[str, Any]) -> str:
    return " ".join([name, *(f"{key}={_spelt(value)}" for key, value in values.items())])


def labelled(variants: Sequence[Variant], firm: int) -> tuple[Variant, ...]:
    """Each with a label that sets it apart. Beyond the first `firm`, given labels may give way."""
    result = _labelled(variants)
    counts = Counter(variant.label for variant in result)
    if len(counts) < len(result):
        result = _labelled(
            [
                v.model_copy(update={"given_label": None})
                if place >= firm and counts[v.label] > 1
                else v
                for place, v in enumerate(result)
            ]
        )
    methods: dict[str, str] = {}
    for variant in result:
        if variant.label in methods:
            raise ProblemError(
                printable(
                    f"variants of {methods[variant.label]} and of {variant.method} would both be "
                    f'called "{variant.label}"; give one of them another label'
                )
            )
        methods[variant.label] = variant.method
    return result


def _labelled(variants: Sequence[Variant]) -> tuple[Variant, ...]:
    families = defaultdict(list)  # under None, all of a method's variants
    for variant in variants:
        for given in {None, variant.given_label}:
            families[variant.method, given].append(variant.parameters)
    differing = {family: _differing(tables) for family, tables in families.items()}

    def named(variant: Variant) -> Variant:
        swept, telling = (
            {k: v for k, v in variant.parameters.items() if k in differing[variant.method, given]}
            for given in (None, variant.given_label)
        )
        label = with_values(variant.given_label or variant.method, telling)
        return variant.model_copy(update={"label": label, "swept": swept})

    return tuple(map(named, variants))


def _differing(tables: Sequence[dict[str, Any]]) -> set[str]:
    """The keys whose values are not the same in all tables."""
    spellings = [{(key, _spelt(value)) for key, value in table.items()} for table in tables]
    return {key for key, _ in set.union(*spellings) - set.intersection(*spellings)}


def _spelt(value: Any) -> str:
    """A value as JSON, but a plain word without its quotes."""
    if isinstance(value, str) and value.isidentifier() and value not in ("true", "false", "null"):
        return value
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), sort_keys=True)
