"""The table `sample` of a method: parameter values that fill their ranges evenly."""

import hashlib
from collections.abc import Mapping
from math import exp, log
from typing import Annotated, Any, Self

import numpy as np
import scipy  # it loads `stats` on first use
from pydantic import Field, PlainValidator, model_validator

from ...formats.validation import TomlTable, fold_key, shown
from ...results.store.folder import Scale
from ...trusses.errors import ProblemError
from ...trusses.model import LARGEST, Floats, Integers
from .fields import Count

DIGITS = 4  # significant ones, so that a label can hold the whole value
_BITS = 30  # of each coordinate of a Sobol point


def _end(value: object) -> object:
    """It keeps its type, which tells whether the values are to be whole."""
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) <= LARGEST:
        raise ValueError(f"must be a finite number, not {shown(value)}")
    return value


class _Span(TomlTable):
    range: list[Annotated[int | float, PlainValidator(_end)]]
    log: Annotated[bool, Field(strict=True)] = False

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if len(self.range) != 2:
            raise ValueError("give the two ends of a range, as in [10, 200]")
        if self.range[0] >= self.range[1]:
            raise ValueError(f"the range {self.range} is empty; give the lower end first")
        if self.log and self.range[0] <= 0:
            raise ValueError(f"a logarithmic range must lie above 0, and {self.range} does not")
        return self

    @property
    def is_whole(self) -> bool:
        return all(isinstance(end, int) for end in self.range)

    def value_at(self, share: float) -> float:
        least, most = self.range
        margin = 0.5 * self.is_whole  # gives the two ends their full chance
        low, high = least - margin, most + margin
        value = low * exp(share * log(high / low)) if self.log else low + share * (high - low)
        rounded = round(value) if self.is_whole else float(f"{value:.{DIGITS}g}")
        return min(max(rounded, least), most)


class _Size(TomlTable):
    count: Count


class Sample:
    """`count` points in the ranges of some parameters."""

    def __init__(self, table: object) -> None:
        sizes = (
            [key for key in table if fold_key(key) == "count"] if isinstance(table, dict) else []
        )
        if not (isinstance(table, dict) and sizes and len(table) > len(sizes)):
            raise ProblemError(
                "sample needs a count and a range, as in sample.count = 32 and "
                "sample.population = [10, 200]"
            )
        self.count = _Size.parse({key: table[key] for key in sizes}, "sample").count
        self.spans = {
            key: _Span.parse(
                span if isinstance(span, Mapping) else {"range": span}, f"sample.{key}"
            )
            for key, span in table.items()
            if key not in sizes
        }

    @property
    def scales(self) -> dict[str, Scale]:
        return {key: "log" if span.log else "linear" for key, span in self.spans.items()}

    def ends(self) -> list[dict[str, Any]]:
        """The lowest corner of the ranges, and the highest."""
        return [{key: span.range[end] for key, span in self.spans.items()} for end in (0, 1)]

    def points(self) -> list[dict[str, Any]]:
        keys = sorted(self.spans, key=lambda key: (fold_key(key), key))
        sobol = scipy.stats.qmc.Sobol(len(keys), scramble=False, bits=_BITS)
        plain = sobol.random_base2((self.count - 1).bit_length())[: self.count]
        columns = [
            map(self.spans[key].value_at, _scrambled((column * 2**_BITS).astype(int), key).tolist())
            for key, column in zip(keys, plain.T, strict=True)
        ]
        return [dict(zip(keys, point, strict=True)) for point in zip(*columns, strict=True)]


def _scrambled(coordinates: Integers, parameter: str) -> Floats:
    """Matoušek's linear scramble with a digital shift, in (0, 1).

    Its random bits are a hash of the name: SciPy's would depend on its release, and on NumPy's.
    """
    noise = hashlib.shake_256(fold_key(parameter).encode(errors="replace")).digest(4 * _BITS + 4)
    shift, *masks = (np.frombuffer(noise, "<u4") % 2**_BITS).tolist()
    mixed = np.full_like(coordinates, shift)
    for bit, mask in enumerate(masks):  # each bit flips itself, and some of the lesser ones
        mixed ^= (coordinates >> bit & 1) * (2**bit + mask % 2**bit)
    return np.asarray((mixed + 0.5) / 2**_BITS)
