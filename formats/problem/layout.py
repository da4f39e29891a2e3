"""Tables as TOML that people can read and edit: a node to a line."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import tomli_w

from ...trusses.model import AXES, Flags

WIDTH = 100

Entries = dict[str, Any]


class Noted(NamedTuple):
    """A value or a table, with a comment at the end of its first line."""

    value: Any
    comment: str


def toml_text(table: Mapping[str, Any]) -> str:
    """`table` holds Python's own numbers, text, lists and dicts, each of which may be `Noted`."""
    return "\n".join(_lines(table, "")).lstrip("\n") + "\n"


def filled(**entries: Any) -> Entries:
    """The entries that say something, with NumPy's numbers as Python's."""
    plain = {key: v.item() if isinstance(v, np.generic) else v for key, v in entries.items()}
    return {key: value for key, value in plain.items() if value not in (None, "", [], {})}


def axis_names(flags: Flags) -> str:
    return "".join(AXES[axis] for axis in np.flatnonzero(flags))


def node_reference(name: str) -> int | str:
    """A node as people write it in a list: a plain number goes without quotes."""
    return int(name) if re.fullmatch(r"0|[1-9][0-9]{0,8}", name) else name


def _lines(table: Mapping[str, Any], prefix: str) -> Iterator[str]:
    for key, noted in sorted(table.items(), key=lambda item: _is_section(item[1])):
        value, comment = noted if isinstance(noted, Noted) else (noted, "")
        name, ending = prefix + _key(key), comment and f"  # {comment}"
        if not _is_section(value):
            yield from _assignment(_key(key), value, ending)
            continue
        for entry in value if isinstance(value, list) else [value]:
            if isinstance(value, list):
                yield f"\n[[{name}]]{ending}"
            elif not all(map(_is_section, entry.values())):
                yield f"\n[{name}]{ending}"
            yield from _lines(entry, f"{name}.")


def _is_section(value: object) -> bool:
    value = value.value if isinstance(value, Noted) else value
    entries = value if isinstance(value, list) else [value]
    return bool(value) and all(isinstance(entry, Mapping) for entry in entries)


def _assignment(key: str, value: object, ending: str) -> Iterator[str]:
    line = f"{key} = {_inline(value)}"
    if isinstance(value, list) and len(line) > WIDTH:
        yield f"{key} = [{ending}"
        line = "   "
        for entry in map(_inline, value):
            if line.strip() and len(line) + len(entry) + 2 > WIDTH:
                yield line
                line = "   "
            line += f" {entry},"
        yield from (line, "]")
    else:
        yield line + ending


def _inline(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return str(value)
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{_key(key)} = {_inline(v)}' for key, v in value.items())}}}"
    return _string(value)


def _key(key: object) -> str:
    return str(key) if re.fullmatch(r"[A-Za-z0-9_-]+", str(key)) else _string(str(key))


@lru_cache(maxsize=4096)
def _string(text: str) -> str:
    return tomli_w.dumps({"v": text}).removeprefix("v = ").removesuffix("\n")
