"""Text from bytes that are not Unicode, and so do not say how they were saved."""

import re
from contextlib import suppress

from ..trusses.errors import ProblemError

# The detector's answers that a few words can support, and Python's widest codec for each.
_EASTERN = {
    "windows-1251": "cp1251",
    "KOI8-U": "koi8-u",
    "IBM866": "cp866",
    "gb18030": "gb18030",
    "Big5": "cp950",
    "Shift_JIS": "cp932",
    "EUC-JP": "euc-jp",
    "EUC-KR": "cp949",
}
_AMPLE = 20  # different letters; with fewer, the detector mixes up Chinese, Japanese and Korean
_SAMPLE = 100_000  # bytes that the detector is shown

_SIGNS = "\xa0Øøµºª°¹²³×÷±·–—‘’‚“”„«»€£§½¼¾…•©®™¡¿‰´"
_ALPHABETS = (
    "äöüßé",  # German
    "àâæçéèêëîïôœùûüÿ",  # French
    "áéíñóúü",  # Spanish
    "áàâãçéêíóôõú",  # Portuguese
    "àèéìòù",  # Italian
    "åäöæøé",  # Scandinavian
    "áðéíóúýþæö",  # Icelandic
)
_SHORT_WORDS = "àáèéíóåÀÈÉ"

# What another code page, or UTF-8 with a stray byte, looks like in Windows-1252.
_GARBLED = re.compile(r"[^\x00-\x7f]{4,20}|[ÂÃ][\xa0-\xbf]")
# Pairs that nobody types, but that one Chinese or Japanese character may look like.
_ODD_PAIR = re.compile(r"[–—‘’„•…‰][À-ÖÙ-Þ](?!\w)|(?<!\w)[À-ÖÙ-Þ][¡-¿×÷]|[•…‰]\\")
_FOREIGN_WORD = re.compile(r"(?<![A-Za-z\x80-\uffff])[^\x00-\x7f]{1,3}(?![A-Za-z\x80-\uffff])")


def decode_code_page(content: bytes) -> tuple[str, str | None]:
    """The text and, where its code page is not certain, a doubt to warn of.

    Whatever makes sense in Windows-1252 is read so, whichever else it might be.
    """
    from chardetng_py import detect  # type: ignore[import-untyped]

    lines = (line for line in content.splitlines() if not line.isascii())
    sample = b"\n".join(dict.fromkeys(lines))[:_SAMPLE]
    guess = detect(sample)
    western = _decoded(content, "cp1252")
    other = None if _is_damaged_utf8(sample) else _decoded(content, _EASTERN.get(guess, guess))
    letters = {letter for letter in set(other or "") if letter.isalpha() and not letter.isascii()}

    if other and not (western and _is_one_language(western)):
        is_latin = all(letter < "\u0370" for letter in letters)
        if len(letters) >= _AMPLE and not is_latin:
            return other, None
        # Other scripts come as runs of high bytes; an accent stands alone among plain letters.
        if guess in _EASTERN and (not western or re.search(rb"[\x80-\xff]{2}|\x83.\x83", sample)):
            return other, _doubt(f"{guess}, a guess", other)
    if western is None:
        raise ProblemError(
            f"line {_first_foreign_line(content)} is not UTF-8, and its code page cannot be told; "
            "save the file as UTF-8"
        )
    if garbled := _GARBLED.search(western) or _ODD_PAIR.search(western):
        return western, _doubt("Windows-1252", garbled[0])
    odd = {letter for letter in set(western) if not _is_one_language(letter)}
    odd |= set("".join(_FOREIGN_WORD.findall(western))) - {*_SIGNS, *_SHORT_WORDS}
    if other and not _is_one_language(western):
        odd |= set(western) - {*other, *_SIGNS}
    return western, _doubt("Windows-1252", western, odd) if odd else None


def _decoded(content: bytes, codec: str) -> str | None:
    with suppress(UnicodeDecodeError, LookupError):
        return content.decode(codec)
    return None


def _is_damaged_utf8(content: bytes) -> bool:
    text = content.decode("utf-8", errors="replace")
    return 4 * text.count("\ufffd") < len(re.findall(r"[^\x00-\x7f]", text))


def _is_one_language(text: str) -> bool:
    letters = {letter.lower() for letter in set(text) - set(_SIGNS) if not letter.isascii()}
    return any(letters <= set(alphabet) for alphabet in _ALPHABETS)


def _first_foreign_line(content: bytes) -> int:
    lines = enumerate(content.splitlines(), start=1)
    return next(number for number, line in lines if _decoded(line, "utf-8") is None)


def _doubt(code_page: str, text: str, odd: set[str] | None = None) -> str:
    """Shows the first word with a letter in doubt, for the user to judge."""
    start = min(map(text.index, odd or (letter for letter in set(text) if not letter.isascii())))
    before = re.split(r"\W", text[max(start - 10, 0) : start])[-1]
    word = before + re.split(r"""[ \t\r\n"',;]""", text[start : start + 20])[0]
    return f'read as {code_page}, which gives "{word}"; if that is wrong, save the file as UTF-8'
