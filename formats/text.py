"""Text and TOML from files, however they were saved."""

import codecs
import re
import tomllib
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

from ..trusses.errors import ProblemError, located, warn
from .code_pages import decode_code_page

MAX_FILE_BYTES = 32 * 2**20

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

STRINGS_AND_COMMENTS = re.compile(
    r'"""(?:[^"\\]|\\[\s\S]|"(?!""))*+"{3,5}|"(?:[^"\\\n]|\\.)*+"|'
    r"'''(?:[^']|'(?!''))*+'{3,5}|'[^'\n]*+'|#.*"
)
_INVISIBLE = "\u200b\u2060\ufeff"
_SPACES = "\xa0\u2000-\u200a\u202f\u205f\u3000"
_ODD_SPACE = re.compile(f"[{_SPACES}{_INVISIBLE}]")
# In a list, the same space might stand for a forgotten comma.
_SPACED_THOUSANDS = rf"=[ {_SPACES}]*[-+]?[1-9]\d{{0,2}}(?:[{_SPACES}]\d{{3}})+(?!\d)"
_FENCE = re.compile(r"(?:`{3,}|~{3,})[^`\n]*")

# What a line that TOML refuses may hold, and the cure.
_CURES = {
    r"[“”„‘’]": 'use straight quotes (")',
    r"[−–—]\s*\d": "write a minus sign as a plain hyphen (-)",
    r"^\s*(?:```|~~~)": "keep only what stands between the Markdown fences",
    r"[^\S \t]": "replace the invisible character by a plain space",
    r'"[^"]*\\': "write paths with / or in single quotes",
    r"=\s*[-+]?\d+,\d": "write numbers with a decimal point, and with _ between thousands",
    r"[=\[,]\s*[-+]?\d+ \d": "put a comma between numbers, and _ between thousands",
    r"(?<![\w.])\.\d|\d\.(?![\w\"'])": "write a digit on each side of a decimal point",
    r"^\s*[^\s\"'=#]*[^\x00-\x7f][^=]*=|^\s*\w+ +\w+\s*=": "put this key in quotes",
    r"[=\[,]\s*[^\W\d]\w*\s*(?:[,\]}#]|$)": "put words in quotes",
}
# `[1,62, 1,8]` is valid TOML, for four whole numbers.
_DECIMAL_COMMAS = re.compile(r"(?<![\d.,])\d+,\d+, +-?\d+,\d+(?![\d.])")


def read_text(path: str | PathLike[str]) -> str:
    """A file's text with plain line ends, however it was encoded, less any Markdown fence."""
    with located(str(path)):
        text, doubt = _decode(read_bytes(Path(path)))
    if doubt:
        warn(f"{path}: {doubt}")
    return _unfenced(re.sub(r"\r\n?", "\n", text).lstrip("\ufeff").rstrip("\x1a"))


def parse_toml(text: str, origin: str) -> dict[str, Any]:
    text = _with_plain_spaces(text)
    with located(origin):
        try:
            table = tomllib.loads(text)
        except RecursionError:
            raise ProblemError("its brackets are nested too deeply") from None
        except ValueError as error:  # also whole numbers of thousands of digits
            raise ProblemError(_explain(str(error), text)) from None
    lines = text.split("\n") if _DECIMAL_COMMAS.search(text) else []
    for number, line in enumerate(lines, start=1):
        if found := _DECIMAL_COMMAS.search(re.split(r"[#\"']", line, maxsplit=1)[0]):
            warn(
                f'{origin}: line {number}: "{found[0]}" is read as four whole numbers; '
                "if they are two, write them with a decimal point"
            )
            break
    return table


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise ProblemError("there is no such file") from None
    except IsADirectoryError:
        raise ProblemError("this is a folder; name a file") from None
    except OSError as error:
        raise ProblemError(f"cannot be read: {error.strerror}") from None
    except ValueError:
        raise ProblemError("no file can have this name") from None
    if len(content) > MAX_FILE_BYTES:
        raise ProblemError(f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MiB")
    return content


def _decode(content: bytes) -> tuple[str, str | None]:
    """The text, and any doubt about it."""
    if content.startswith(WORKBOOK_MARKS):
        raise ProblemError("this is a workbook or an archive; save it as plain text (TOML or CSV)")
    with suppress(UnicodeDecodeError):
        if "\0" not in (text := content.decode(_unicode_form(content))):
            return text, None
    if b"\0" in content or content.startswith((codecs.BOM_UTF8, *_MARKS)):
        raise ProblemError("this is not text in a known encoding; save it as UTF-8")
    return decode_code_page(content)


def _unicode_form(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    if content.count(0) * 4 > len(content):  # in UTF-16, the high byte of an ASCII letter is zero
        return "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    return "utf-8"


def _unfenced(text: str) -> str:
    """Empties a first or last line that is a fence, so that the others keep their numbers."""
    if _FENCE.fullmatch(first := text.lstrip().partition("\n")[0]):
        text = text.replace(first, "", 1)
    rest, _, last = text.rstrip().rpartition("\n")
    return f"{rest}\n" if re.fullmatch(r"\s*(?:`{3,}|~{3,})", last) else text


def _with_plain_spaces(text: str) -> str:
    """TOML without no-break and invisible spaces, but for those in its strings and comments."""

    def plain(found: re.Match[str]) -> str:
        if found["thousands"]:
            return "= " + "_".join(found[0][1:].split())
        if found["space"]:
            return "" if found[0] in _INVISIBLE else " "
        return found[0]

    if text.isascii() or not _ODD_SPACE.search(text):
        return text
    odd = f"(?P<thousands>{_SPACED_THOUSANDS})|(?P<space>{_ODD_SPACE.pattern})"
    return re.sub(f"{STRINGS_AND_COMMENTS.pattern}|{odd}", plain, text)


def _explain(complaint: str, text: str) -> str:
    """The parser's complaint, with the line that it is about and a likely cure."""
    found = re.fullmatch(r"(.*) \(at line (\d+), column (\d+)\)", complaint, flags=re.DOTALL)
    if not found:
        return f"not valid TOML: {complaint}"
    cause, number, column = found[1], int(found[2]), int(found[3])
    line = text.split("\n")[number - 1][max(column - 60, 0) : column + 40]
    cures = [cure for sign, cure in _CURES.items() if re.search(sign, line)]
    if cause.startswith(("Cannot overwrite", "Cannot declare", "Duplicate")):
        cures = ["this key or table is given twice"]
    return "; ".join([f"line {number}, column {column}: {cause} in `{line.strip()}`", *cures[:1]])
