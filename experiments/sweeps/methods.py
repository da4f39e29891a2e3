"""One [[methods]] table: a grid of parameter values, a sample at each point, and a label."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any
from unicodedata import category

from ...formats.validation import fold_key, shown
from ...results.store.folder import Scale, canonical_json
from ...search.parameters import takes_parameter
from ...search.registry import MethodSpec, find_method, with_source
from ...trusses.errors import ProblemError, warn
from ..optimization import resolve_any_case
from .fields import Grid
from .sampling import Sample

LONGEST_LABEL = 200

_OF_THE_STUDY = ("problems", "seeds", "budget", "log", "success_tolerance")


def is_method(entry: object) -> bool:
    return isinstance(entry, str) or callable(entry)


class MethodSweep:
    def __init__(self, entry: Mapping[str, Any], folder: Path) -> None:
        """A "module:name" is looked for in `folder` first."""
        rest, self._folder = dict(entry), folder
        names = [key for key in entry if fold_key(key) == "name"]
        if len(names) != 1 or not is_method(entry[names[0]]):
            raise ProblemError('give it one name, as in name = "angel"')
        self.method = rest.pop(names[0])
        label, sample = self._take("label", rest), self._take("sample", rest)
        self.label = None if label is None else _checked_label(label)
        self._sample = None if sample is None else Sample(sample)
        for key in rest:
            if fold_key(key) in _OF_THE_STUDY:
                raise ProblemError(
                    f"{key} applies to the whole study; move it above the first [[methods]]"
                )
            if self._sample and key in self._sample.spans:
                raise ProblemError(f"{key} has both a value and a range to sample; keep one")
        self._grid = Grid(rest)
        self.size = self._grid.size * (self._sample.count if self._sample else 1)

    def expand(self, place: str) -> list[MethodSpec]:
        """Its variants. `place` is for warnings."""
        if self._sample is None:
            return with_source([self._resolve(point) for point in self._grid])
        for corner in self._sample.ends():  # a sample may miss an impossible stretch by luck
            self._resolve(next(iter(self._grid)) | corner)
        points = self._sample.points()
        variants = with_source([self._resolve(one | more) for one in self._grid for more in points])
        for key, span in self._sample.spans.items():
            is_real = isinstance(variants[0].parameters[_as_declared(key, variants[0])], float)
            if span.is_whole and is_real:
                warn(
                    f"{place}: sample.{key} has two whole numbers, and so gives only whole ones; "
                    f"for fractions too, write {[float(end) for end in span.range]}"
                )
        if (distinct := len(set(map(canonical_json, points)))) < len(points):
            warn(f"{place}: only {distinct:,} of the sample's {len(points):,} points differ")
        return variants

    def scales(self, variant: MethodSpec) -> dict[str, Scale]:
        """Of the parameters that are sampled."""
        scales = self._sample.scales if self._sample else {}
        return {_as_declared(key, variant): scale for key, scale in scales.items()}

    def _resolve(self, parameters: Mapping[str, Any]) -> MethodSpec:
        return resolve_any_case(self.method, parameters, self._folder)

    def _take(self, word: str, table: dict[str, Any]) -> object:
        """Remove and return a key of ours. A method's parameter of that name goes before it."""
        keys = [key for key in table if fold_key(key) == word]
        if not keys or takes_parameter(method := find_method(self.method, self._folder)[1], word):
            return None
        keys = [key for key in keys if not takes_parameter(method, key)]
        if len(keys) > 1:
            raise ProblemError(f'"{keys[0]}" and "{keys[1]}" are one setting; keep one')
        return table.pop(keys[0]) if keys else None


def _as_declared(key: str, variant: MethodSpec) -> str:
    return key if key in variant.parameters else fold_key(key)


def _checked_label(label: object) -> str | None:
    if not isinstance(label, str):
        raise ProblemError(f"label must be text in quotes, not {shown(label)}")
    words = " ".join(label.split())
    if len(words) > LONGEST_LABEL or any(category(letter) in ("Cc", "Cs") for letter in words):
        raise ProblemError(
            f"label must be at most {LONGEST_LABEL} characters of plain text, not {shown(label)}"
        )
    return words or None
