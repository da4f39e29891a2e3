"""Keeping the rows that `select` asks for."""

import re
from collections.abc import Sequence
from unicodedata import normalize

from ...trusses.errors import ProblemError, suggestion
from ..wording import quoted


def matches(cells: Sequence[str], wanted: Sequence[str]) -> list[bool]:
    """Which cells hold one of these values. A value that none holds is taken for a slip."""
    plain = [_plain(cell) for cell in cells]
    present, values = set(plain), {_plain(value): value for value in wanted}
    for key, value in values.items():
        if key not in present:
            known = list(dict.fromkeys(filter(None, cells)))
            cure = suggestion(value, known[:5000]) or f"; there are {quoted(known) or 'none'}"
            raise ProblemError(f'no row has "{value}"{cure}')
    return [cell in values for cell in plain]


def _plain(text: str) -> str:
    """What `SHS 40 × 40 × 3,0` and `shs40x40x3` have in common."""
    text = "".join(normalize("NFKC", text[:400]).casefold().replace("×", "x").split())
    return re.sub(r"(?<=\d)[.,](\d+)", lambda found: f".{found[1]}".rstrip("0").rstrip("."), text)
