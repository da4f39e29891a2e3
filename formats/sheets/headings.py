"""What any column's heading says: its words, its unit, and any scale."""

import re
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

from .cells import FULL_WIDTH

_SPELLINGS = {
    "mm": r"mm|millimet(?:re|er)s?|мм|毫米",
    "cm": r"cm|centimet(?:re|er)s?|см|厘米",
    "dm": r"dm",
    "m": r"m|met(?:re|er)s?|м|米",
    "in": r"in(?! (?!x ?\d)[^\W\d_])|inch(?:es)?",  # before a word, it is the preposition
    "ft": r"ft|feet|foot",
}
_LETTER = r"[^\W\d_]"
_UNIT = re.compile(
    rf"(?<!{_LETTER})(?P<square>(?:square|sq|кв)\.? ?|平方|q(?=[cm]m))?"
    rf"(?:{'|'.join(f'(?P<{unit}>{words})' for unit, words in _SPELLINGS.items())})"
    rf"(?!{_LETTER})\.?(?: ?(?:\^|\*\*)?(?P<power>[2346])(?!\d))?"
)
# A superscript that was only formatting is saved as a plain digit: 106 mm4 are 10⁶ mm⁴.
_SCALE = re.compile(
    r"(?P<sign>(?<![a-z])[x×*·/] ?)?(?<![\d.,])"
    r"(?:(?:10(?:\^|\*\*)\(?|1e\+?|10(?=-|[2-9]\b|[2-9][cm]?m))(?P<exponent>-?\d\d?)\)?"
    r"|(?P<factor>10{1,9}(?![\d.,])))"
)
_SUPERSCRIPTS = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_NOTED = re.compile(
    r"(?P<words>.*?)(?:[ _,/]*[(\[](?P<note>.*)[)\]]"
    r"|(?:[ _,/]+|(?=[mc]m|\w\w?\^?2))"
    r"(?P<unit>(?:mm|cm|m|in|ft)(?:\^?2|²)?|k?N|kips?|lbf?|[kMG]?Pa))"
)
_LONGEST = 400  # characters; anything longer is prose


class Measure(NamedTuple):
    """How a column's numbers are stated."""

    unit: str  # of length; empty if none is stated
    power: int | None
    scale: float | None  # 1 if none is stated; None if the one stated is not plain
    words: str  # the rest of the heading


@lru_cache(maxsize=4096)
def measure_of(text: str) -> Measure:
    text, unit, power, scale = plain_text(text), "", None, 1.0
    # The unit may follow a sign of multiplication at once, as in 100xmm2.
    if found := _UNIT.search(text := re.sub(r"(?<=\d)x", " ", text)):
        unit = next(unit for unit in _SPELLINGS if found[unit])
        power = 2 if found["square"] else int(found["power"] or 1)
        text = f"{text[: found.start()]} {text[found.end() :]}"
    is_plain = True
    if found := _SCALE.search(text):
        scale = float(found["factor"] or f"1e{found['exponent']}")
        is_plain = "/" not in (found["sign"] or "")
        text = f"{text[: found.start()]} {text[found.end() :]}"
    if re.search(r"(?:(?<![a-z])[x×*/] ?\d|\b10\d\b|\b0[.,]0*1\b|hundred|thousand|million)", text):
        is_plain = False
    return Measure(unit, power, scale if is_plain else None, " ".join(re.findall(r"[^\W_]+", text)))


def split_heading(heading: str) -> tuple[str, str]:
    """Its words, and the note or unit after them, as in `area (cm²)` or `Fx_kN`."""
    if not (found := _NOTED.fullmatch(heading[:_LONGEST].translate(FULL_WIDTH))):
        return heading, ""
    return found["words"], (found["note"] or found["unit"] or "").strip(" -")


def is_unit(text: str) -> bool:
    measure = measure_of(text)
    return bool(measure.unit) and not measure.words


def plain_text(text: str) -> str:
    text = normalize("NFKC", _SUPERSCRIPTS.sub(r"^\g<0>", text[:_LONGEST]))
    return " ".join(text.casefold().replace("_", " ").replace("−", "-").split())
