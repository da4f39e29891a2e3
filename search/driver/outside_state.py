"""Notices a method that keeps state outside its runs, through which they could disturb each other.

It follows what the method's code names: globals, class attributes, closures and defaults.
Other people's libraries are left out, and so is the far end of anything large.
"""

import os
import pickle
import random
import sys
import warnings
import zlib
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from importlib import import_module
from itertools import chain, islice
from types import CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from ..registry import MethodSpec

_MOST_ENTRIES = 1_000  # of a container
_MOST_NUMBERS = 100_000  # of an array
_MOST_OBJECTS = 20_000

_PLAIN = (bool, int, float, complex, str, bytes, type(None))
_GENERATORS = (np.random.Generator, np.random.RandomState, np.random.BitGenerator, random.Random)
_NEVER_OWN = sys.stdlib_module_names | {__name__.partition(".")[0]}


class Survey(NamedTuple):
    root: object
    marks: list[object]
    objects: dict[int, object]  # held, so that no new one can take the `id` of an old one


class OutsideState:
    def __init__(self, spec: MethodSpec) -> None:
        definition = spec.definition()
        self._package = str(definition.__module__).partition(".")[0]
        self._unseen = set(spec.sources) - {definition.__module__}
        self._surveys = [self._survey(definition)]
        self._survey_new_modules()

    def has_changed(self) -> bool:
        self._survey_new_modules()
        return any(self._survey(first.root).marks != first.marks for first in self._surveys)

    def _survey_new_modules(self) -> None:
        """No global leads to a module that is imported inside a function."""
        for name in [name for name in self._unseen if name in sys.modules]:
            self._unseen.remove(name)
            self._surveys.append(self._survey(sys.modules.get(name)))

    def _survey(self, root: object) -> Survey:
        # A `with` block around `evaluate` may have replaced any of the process's settings.
        marks: list[object] = [sys.stdout, sys.stderr, id(warnings.filters)]
        with suppress(OSError):
            marks.append(os.getcwd())  # noqa: PTH109
        marks.append(_compiled_generators())
        waiting, seen = deque([root]), dict[int, object]()
        while waiting and len(marks) < _MOST_OBJECTS:
            found = waiting.popleft()
            if type(found) in _PLAIN:
                marks.append(found)
                continue
            marks.append(id(found))
            if id(found) not in seen:
                seen[id(found)] = found
                with suppress(Exception):  # a user's object may refuse anything
                    marks.append(_contents(found))
                    waiting.extend(self._parts(found))
        return Survey(root, marks, seen)

    def _parts(self, found: Any) -> Iterable[object]:
        if isinstance(found, dict):
            return chain.from_iterable(islice(found.items(), _MOST_ENTRIES))
        if isinstance(found, list | tuple | set | deque):
            return islice(found, _MOST_ENTRIES)
        if isinstance(found, MethodType):
            return found.__func__, found.__self__
        if isinstance(found, classmethod | staticmethod):
            return [found.__func__]
        if isinstance(found, property):
            return found.fget, found.fset
        if isinstance(found, partial):
            return found.func, found.args, found.keywords
        if isinstance(found, FunctionType):
            return _reach(found, with_globals=self._is_own(found.__module__))
        if isinstance(found, ModuleType):
            return _attributes(found) if self._is_own(found.__name__) else ()
        if isinstance(found, type):
            return [*found.__bases__, *_attributes(found)] if self._is_own(found.__module__) else ()
        if isinstance(found, SimpleNamespace) or self._is_own(type(found).__module__):
            return type(found), *_attributes(found)
        return ()

    def _is_own(self, module: str) -> bool:
        package = module.partition(".")[0]
        if package in _NEVER_OWN:
            return False
        file = getattr(sys.modules.get(package), "__file__", None) or ""
        return package == self._package or not ("site-packages" in file or "dist-packages" in file)


def _compiled_generators() -> object:
    """In compiled code, `numpy.random` and `random` draw on states that are Numba's own."""
    with suppress(ImportError, AttributeError):  # they are not public
        helpers = import_module("numba._helperlib")
        states = helpers.rnd_get_np_state_ptr(), helpers.rnd_get_py_state_ptr()
        return [helpers.rnd_get_state(state) for state in states]
    return None


def _contents(found: object) -> object:
    """What can change in an object while its parts stay the same."""
    if isinstance(found, np.ndarray):
        return found.shape, zlib.crc32(found.flat[:_MOST_NUMBERS].tobytes())
    if isinstance(found, _GENERATORS):
        return pickle.dumps(found)
    return len(found) if isinstance(found, dict | list | set | deque) else None


def _attributes(owner: object) -> list[object]:
    """Python itself adds some with two underscores, as when it copies an instance or warns."""
    return [
        value
        for name, value in vars(owner).items()
        if not name.startswith("__") or isinstance(value, FunctionType)
    ]


def _reach(function: FunctionType, with_globals: bool) -> Iterator[object]:
    """Another library's function may be a decorator's, which holds the method's own."""
    if not with_globals:
        yield getattr(function, "__wrapped__", None)
        return
    yield from (function.__defaults__, function.__kwdefaults__, *_attributes(function))
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # it is still empty
            yield cell.cell_contents
    names = function.__globals__
    yield from (names[name] for name in _names(function.__code__) if name in names)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
