"""The arrays that a problem is made of."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..variables import frozen

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

AXES = "xyz"

# Products of a few such numbers neither overflow nor underflow.
LARGEST = 1e40
SMALLEST = 1e-40


def freeze(holder: object, **dtypes: DTypeLike) -> None:
    """Give these fields of a frozen dataclass read-only copies."""
    for name, dtype in dtypes.items():
        if (values := getattr(holder, name)) is not None:
            object.__setattr__(holder, name, frozen(values, dtype))


def same_values(a: object, b: object) -> bool:
    """Equality that looks into dataclasses, mappings, sequences and arrays."""
    if is_dataclass(a) and type(a) is type(b):
        names = (entry.name for entry in fields(a) if entry.compare)
        return all(same_values(getattr(a, name), getattr(b, name)) for name in names)
    if isinstance(a, Mapping) and isinstance(b, Mapping):
        return a.keys() == b.keys() and all(same_values(a[key], b[key]) for key in a)
    if isinstance(a, tuple | list) and isinstance(b, tuple | list):
        return len(a) == len(b) and all(map(same_values, a, b))
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return np.array_equal(np.asarray(a), np.asarray(b))
    return a == b
