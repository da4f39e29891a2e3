"""Writing where a user asks, without ever replacing a file of another kind."""

import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ..trusses.errors import ProblemError, located

OPENING_BYTES = 2**16


class FileKind(NamedTuple):
    """Something that we write. It is known by its content, since a name proves nothing."""

    name: str
    opening: re.Pattern[bytes]  # matches the start of every such file, of any release
    has_checksum: bool = False  # for a kind that users build on: it shows that nobody has


def user_path(path: str | os.PathLike[str]) -> Path:
    """With `~` spelt out. Unlike pathlib's way, this leaves the `~` of an unknown user alone."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def check_destination(file: Path, kind: FileKind) -> None:
    """Refuse a place that cannot or must not be written. Call it before any long work."""
    with _writing(file):
        if file.is_dir():
            raise ProblemError("this is a folder; name a file")
        target = Path(os.path.realpath(file))
        nearest = next(parent for parent in target.parents if parent.exists())
        if not nearest.is_dir() or not os.access(file if file.exists() else nearest, os.W_OK):
            raise ProblemError(f"cannot be written in {nearest}; write somewhere else")
        if file.is_file():
            with file.open("rb") as existing:
                opening = existing.read(OPENING_BYTES)
            if opening and not kind.opening.match(opening):
                raise ProblemError(
                    f"this file is not an earlier {kind.name}, so it is kept; "
                    "choose another name, or remove it first"
                )
            if opening and kind.has_checksum and not _is_unedited(file.read_bytes()):
                raise ProblemError(
                    f"this {kind.name} was edited after it was written, so it is kept; "
                    "choose another name, or remove it first"
                )


def write_file(file: Path, content: bytes, kind: FileKind) -> None:
    """Write `file`, and any folders that it needs."""
    check_destination(file, kind)
    with _writing(file):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content)


def checksum(rest: bytes) -> str:
    """For a file's first line, of all that follows it."""
    return f"checksum {zlib.crc32(rest):08x}"


def _is_unedited(content: bytes) -> bool:
    first_line, _, rest = content.partition(b"\n")
    return first_line.removesuffix(b")").endswith(checksum(rest).encode())


@contextmanager
def _writing(file: Path) -> Iterator[None]:
    with located(str(file)):
        try:
            yield
        except OSError as error:
            raise ProblemError(f"cannot be written: {error.strerror}") from None
