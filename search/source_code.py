"""The text of a user's method, by which a study tells its versions apart."""

import dis
import hashlib
import inspect
import json
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

from .local_modules import Sources, collect_sources

_CONSTANTS = (bool, int, float, str)


def source_hash(texts: Mapping[str, str]) -> str | None:
    if not texts:
        return None
    return hashlib.sha256(json.dumps(texts, sort_keys=True).encode()).hexdigest()[:16]


def source_texts(method: Any, sources: Sources) -> dict[str, str]:
    """By module: the method's own, and what that imports from beside it. Empty if none is found.

    A script or notebook also holds the study and much else, so of that only the method counts.
    """
    if not sources:
        if method.__module__ != "__main__" and "<locals>" not in method.__qualname__:
            sources = _imported_sources(method.__module__)
        if not sources and (text := "\n".join(_definitions(method, method.__module__, set()))):
            return {"definitions": text}
    return {module: source.text for module, source in sources.items()}


def _imported_sources(name: str) -> Sources:
    file = getattr(sys.modules.get(name), "__file__", None)
    with suppress(OSError, SyntaxError, ValueError, ImportError, IndexError):
        if file:
            folder = Path(file).parents[name.count(".") + (Path(file).stem == "__init__")]
            installed = folder.name in ("site-packages", "dist-packages")
            return collect_sources(name, folder, name.partition(".")[0] if installed else None)
    return {}


def _definitions(found: Any, module: str, seen: set[int]) -> Iterator[str]:
    """A function or class of the module, with those that it names, and their constants."""
    found = inspect.unwrap(getattr(found, "fget", found)) if _is_code(found) else None
    found = getattr(found, "__func__", found)
    if id(found) in seen or getattr(found, "__module__", None) != module:
        return
    seen.add(id(found))
    named: dict[str, Any] = {}
    if isinstance(found, type):  # in a notebook, only its methods know their text
        yield f"# class {found.__qualname__}\n"
        named = {base.__name__: base for base in found.__bases__} | dict(vars(found))
    elif isinstance(found, FunctionType):
        with suppress(OSError):
            yield inspect.getsource(found)
        named = _named_by(found)
    for name, value in named.items():
        if type(value) not in _CONSTANTS:
            yield from _definitions(value, module, seen)
        elif not name.startswith("__"):
            yield f"{name} = {value!r}\n"


def _is_code(value: object) -> bool:
    return callable(value) or isinstance(value, classmethod | property)


def _named_by(function: FunctionType) -> dict[str, Any]:
    """The globals and enclosing variables that it reads and does not set."""
    scope = dict(function.__globals__)
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # it is still empty
            scope[name] = cell.cell_contents
    steps = list(_instructions(function.__code__))
    written = {step.argval for step in steps if step.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    read = (step.argval for step in steps if step.opname == "LOAD_GLOBAL")
    names = [*read, *function.__code__.co_freevars]
    return {name: scope[name] for name in names if name in scope and name not in written}


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)
