"""Tables as TOML that people can read and edit: a node to a line."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

import tomli_w

WIDTH = 100


def toml_text(table: Mapping[str, Any]) -> str:
    """`table` holds Python's own numbers, text, lists and dicts."""
    return "\n".join(_lines(table, "")).lstrip("\n") + "\n"


def _lines(table: Mapping[str, Any], prefix: str) -> Iterator[str]:
    sections = {key: value for key, value in table.items() if _is_section(value)}
    for key, value in table.items():
        if key not in sections:
            yield from _assignment(toml_key(key), value)
    for key, value in sections.items():
        name = prefix + toml_key(key)
        for entry in value if isinstance(value, list) else [value]:
            if isinstance(value, list):
                yield f"\n[[{name}]]"
            elif not all(map(_is_section, entry.values())):
                yield f"\n[{name}]"
            yield from _lines(entry, f"{name}.")


def _is_section(value: object) -> bool:
    entries = value if isinstance(value, list) else [value]
    return bool(value) and all(isinstance(entry, Mapping) for entry in entries)


def _assignment(key: str, value: object) -> Iterator[str]:
    line = f"{key} = {_inline(value)}"
    if isinstance(value, list) and len(line) > WIDTH:
        yield f"{key} = ["
        line = "   "
        for entry in map(_inline, value):
            if line.strip() and len(line) + len(entry) + 2 > WIDTH:
                yield line
                line = "   "
            line += f" {entry},"
        yield from (line, "]")
    else:
        yield line


def _inline(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return str(value)
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{toml_key(key)} = {_inline(v)}' for key, v in value.items())}}}"
    return toml_string(value)


def toml_key(key: object) -> str:
    return str(key) if re.fullmatch(r"[A-Za-z0-9_-]+", str(key)) else toml_string(str(key))


@lru_cache(maxsize=4096)
def toml_string(text: str) -> str:
    return tomli_w.dumps({"v": text}).removeprefix("v = ").removesuffix("\n")
