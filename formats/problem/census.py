"""Refuse a model that is far too large before parsing it, which takes a second for 2 MB."""

import re

from ...trusses.errors import ProblemError
from ..text import STRINGS_AND_COMMENTS
from .schema import MAX_MEMBERS, MAX_NODES

_WORTH_COUNTING = 2_000_000  # characters

# A pair within a list of lists; `members` alone has such lists in their thousands.
_MEMBER = re.compile(r"[\[,]\s*+\[\s*+\w++\s*+,\s*+\w++[\s,]*+\]")
_NODES_HEADER = re.compile(r"^[ \t]*\[[ \t]*nodes[ \t]*\]", flags=re.MULTILINE | re.IGNORECASE)
_NEXT_HEADER = re.compile(r"\n[ \t]*\[")


def check_counts(text: str) -> None:
    """Counts only what is surely a node or a member; the schema counts again, and exactly."""
    if len(text) < _WORTH_COUNTING:
        return
    code = STRINGS_AND_COMMENTS.sub(lambda found: "" if found[0][0] == "#" else "_", text)
    if header := _NODES_HEADER.search(code):
        end = _NEXT_HEADER.search(code, header.end())
        if (nodes := code.count("=", header.end(), end.start() if end else None)) > MAX_NODES:
            raise ProblemError(f"there are {nodes:,} nodes; the limit is {MAX_NODES:,}")
    if (members := sum(1 for _ in _MEMBER.finditer(code))) > MAX_MEMBERS:
        raise ProblemError(f"there are {members:,} members; the limit is {MAX_MEMBERS:,}")
