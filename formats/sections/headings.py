"""What the headings of a section table say: the quantity, its unit, and any scale."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import Literal, NamedTuple
from unicodedata import normalize

from ...trusses.errors import suggestion

_SIZES = {"mm": "0.001", "cm": "0.01", "dm": "0.1", "m": "1", "in": "0.0254", "ft": "0.3048"}
METRES = {unit: Fraction(size) for unit, size in _SIZES.items()}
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

_TITLES = {
    "area": "area",
    "areas": "area",
    "radius": "radius",
    "radii": "radius",
    "radius of gyration": "radius",
    "name": "name",
    "names": "name",
}
_HEADING = re.compile(
    rf"(?P<title>{'|'.join(_TITLES)})"
    r"(?P<note>[ ,/]*[(\[]?(?:mm|cm|m|in|ft)(?:\^?2)?[)\]]?| ?[(\[][^()\[\]]*[)\]])?"
)
# Words in a heading's note that leave its meaning as it is.
_HARMLESS = re.compile(
    r"in|of|an?|ag|[rik]|[ri]?min|minimum|least|gyration|rg|gross|nominal|cross|section(?:al)?"
)
_OTHER_RADIUS = re.compile(
    r"\b(?:root|fillet|toe|corner|bend|outer|inner|outside|inside|external|internal|polar|r[12o])\b"
)
_OTHER_AREA = re.compile(r"\b(?:surface|paint\w*|shear)\b|/ ?(?:m|t|ft)[)\]]?$")
_PART_OF_AREA = re.compile(r"\b(?:net|eff\w*|web|flange|flow|inside|internal|per|outside)\b")
_AREA = re.compile(
    r"(?:(?:gross|nominal|total|cross|x|section(?:al)?|steel|metal|of|the|ag?|in) )*"
    r"(?:(?:cross)?(?:section(?:al)?)?[aá]rea|csa|aire|(?:querschnitts?)?fläche|querschnitt"
    r"|площадь(?: поперечного)?(?: сечения)?|截面面积|截面积|断面積)"
    r"(?: (?:gross|cross|section|of|the|ag?|f|in|de|la|sección))*"
)
_NAME = re.compile(
    r"name|label|designa|désigna|nomenclature|bezeichnung|profil|perfil|section|shape|size|serial"
)
_GYRATION = re.compile(r"gyr|giration|de giro|trägheitsradi|радиус инерции|回转半径|惯性半径")
_MOMENT = re.compile(
    r"(?:second|2nd) (?:area )?moment|moment.* iner[tc]i[ae]|^inertia|trägheitsmoment"
    r"|момент инерции|惯性矩"
)
_NOT_BENDING = re.compile(
    r"torsion|warping|product|sectorial|\b[ij] ?(?:xy|yz|zy|uv|[tpo])\b|\br ?t ?s?\b"
)
_AXIS = (
    r"(?P<axis>(?P<letter>[xyzuvηξζ])(?: ?(?P=letter))?[0o]?|min(?:or|imum)?|max(?:imum)?|major"
    r"|weak|strong|least|11|22|33)"
)
_LONGEST = 400  # characters; anything longer is prose

Bending = Literal["radius", "moment", "unsure"]


class Measure(NamedTuple):
    """How a column's numbers are stated."""

    unit: str  # of length; empty if none is stated
    power: int | None
    scale: float | None  # 1 if none is stated; None if the one stated is not plain
    words: str  # the rest of the heading

    def unknown_words(self) -> list[str]:
        return [word for word in self.words.split() if not _HARMLESS.fullmatch(word)]


@lru_cache(maxsize=4096)
def measure_of(text: str) -> Measure:
    text, unit, power, scale = _plain(text[:_LONGEST]), "", None, 1.0
    # The unit may follow a sign of multiplication at once, as in 100xmm2.
    if found := _UNIT.search(text := re.sub(r"(?<=\d)x", " ", text)):
        unit = next(unit for unit in METRES if found[unit])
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


def title_of(heading: str) -> str | None:
    """`area`, `radius` or `name`, if the column is one of those."""
    if not (found := _match(heading)):
        return None
    title, note = _TITLES[found["title"]], (found["note"] or "").strip(" ,/([])")
    other = {"area": _OTHER_AREA, "radius": _OTHER_RADIUS}.get(title)
    return None if other and other.search(note) else title


def note_of(heading: str) -> str:
    """What follows the title, such as `(mm²)`."""
    return (found["note"] or "") if (found := _match(heading)) else ""


def is_unit(text: str) -> bool:
    measure = measure_of(text)
    return bool(measure.unit) and not measure.words


def is_axis(text: str) -> bool:
    """Whether this only says which axis the heading above it is about."""
    words = re.sub(r"\b(?:axis|axes|about|achse)\b", "", measure_of(text).words).strip()
    return bool(re.fullmatch(rf"(?:[ri] ?)?{_AXIS}(?: (?:major|minor))?", words))


def changes_the_meaning(text: str) -> bool:
    """As `Root` does above `radius`, or `Surface` above `area`."""
    return bool(_OTHER_RADIUS.search(_plain(text)) or _OTHER_AREA.search(_plain(text)))


class Heading(NamedTuple):
    """A column's heading, which may take several rows."""

    column: int
    parts: tuple[str, ...]  # from the top down
    title: str | None = None  # `area`, `radius` or `name`, if it is plainly headed so

    @property
    def text(self) -> str:
        return " ".join(" ".join(self.parts).split())

    @property
    def measure(self) -> Measure:
        return measure_of("; ".join(reversed(self.parts)))  # the lowest unit is the column's own

    @property
    def words(self) -> str:
        return " ".join(filter(None, (measure_of(part).words for part in self.parts)))

    @property
    def area_rank(self) -> int:
        """How surely this is the section's area, from 0. A bare `A` may be a leg's length."""
        if self.title == "area":
            return 3
        power, whole = self.measure.power, _plain(self.text[:_LONGEST])
        if power not in (None, 1, 2) or _OTHER_AREA.search(whole) or _PART_OF_AREA.search(whole):
            return 0
        phrases = [self.words, *(measure_of(part).words for part in self.parts)]
        if any(map(_AREA.fullmatch, phrases)) and not _MOMENT.search(self.words):
            return 2
        if {"a", "ag", "a g"} & set(phrases) or (power == 2 and "ax" in phrases):
            return {2: 2, None: 1}.get(power, 0)
        return 0

    @property
    def name_rank(self) -> int:
        if self.title == "name":
            return 3
        return 2 if re.search("name|label", self.words) else int(bool(_NAME.search(self.words)))

    @property
    def axis(self) -> str:
        """Such as `y` or `min`; empty if none is named."""
        found = list(re.finditer(rf"\b[rij]?{_AXIS}\b", self.words))
        for axis in found:
            if axis["axis"].startswith(("min", "weak", "least")):
                return "min"
        if not found:
            return ""
        return re.sub(r"(\D) ?\1", r"\1", found[0]["axis"])

    @property
    def bending(self) -> Bending | None:
        """Whether the column holds a radius of gyration or a second moment of area.

        Some are `unsure`: a bare `r` is a fillet in many tables, and without a unit `iy` is either.
        """
        words, power = self.words, self.measure.power
        if _OTHER_RADIUS.search(words) or _NOT_BENDING.search(words):
            return None
        if _GYRATION.search(words):
            return "radius" if power in (None, 1) else None
        if _MOMENT.search(words):
            return "moment" if power in (None, 1, 4) else None
        return next(filter(None, (_symbol(part, power) for part in reversed(self.parts))), None)


def _symbol(text: str, power: int | None) -> Bending | None:
    words = measure_of(text).words
    if re.match(rf"r ?(?:{_AXIS}|g)\b", words):
        return "radius" if power in (None, 1) else None
    if re.match(rf"i(?: ?(?:{_AXIS}|[12])\b|$)", words):
        if power is None:
            return "moment" if text.startswith("I") and not text[1:].isupper() else "unsure"
        return "radius" if power == 1 else "moment" if power == 4 else None
    if power == 4 and re.fullmatch(r"j ?[xy]0?", words):
        return "moment"
    is_radius = words == "r" or suggestion(words.partition(" ")[0], ["radius"])
    return "unsure" if is_radius and power in (None, 1) else None


def _match(heading: str) -> re.Match[str] | None:
    return _HEADING.fullmatch(_plain(heading[:_LONGEST]).lstrip("# "))


def _plain(text: str) -> str:
    text = normalize("NFKC", _SUPERSCRIPTS.sub(r"^\g<0>", text))
    return " ".join(text.casefold().replace("_", " ").replace("−", "-").split())
