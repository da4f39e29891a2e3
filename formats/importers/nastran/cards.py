"""A Nastran file's sections, and its bulk data as cards in small, large or free fields."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ...validation import shown
from ..decks import Deck, Fields, Line
from ..draft import refusal

_INCLUDE = re.compile(r"\s*INCLUDE\b[\s,]*(.*)", re.IGNORECASE)
_MOST_NAME_LINES = 20


@dataclass
class Card(Fields):
    """`fields` are the data, from 0 and eight to a line, without name and continuation marks."""

    name: str
    cramped: set[int] = field(default_factory=set)  # fixed fields that touch a neighbour's text

    def node(self, index: int) -> str:
        return str(self.whole(index))

    def real(self, index: int, default: float | None = 0.0) -> float:
        text = self.text(index)
        if index in self.cramped and "." not in text:
            raise refusal(
                self._at(index),
                f"{shown(text)} has no decimal point and touches another field; align the columns",
            )
        return super().real(index, default)

    def filled(self, start: int, step: int = 1) -> list[int]:
        """Where the entries of `step` fields begin, from `start` on, but for empty ones."""
        indices = range(start, len(self.fields), step)
        return [index for index in indices if any(self.fields[index : index + step])]

    def _at(self, index: int) -> str:
        return f"{self.place}, field {index % 8 + 2}"


class Sections(NamedTuple):
    executive: list[Line]
    case_control: list[Line]
    cards: list[Card]
    is_cut_short: bool


def read_sections(path: Path) -> Sections:
    deck = Deck(path)
    lines = _expanded(deck, deck.lines())
    executive: list[Line] | None = None
    control: list[Line] | None = None
    current: list[Line] = []
    has_end = False
    for line in lines:
        words = line.text[:80].upper().split()
        if has_end := words[0].startswith("ENDDATA"):
            break
        if words[0] == "CEND" and executive is None and control is None:
            executive, current = current, []
        elif words[0] != "BEGIN":
            current.append(line)
        elif words[1:] != ["BULK"]:
            raise refusal(line.place, f"{shown(line.text)} is not supported; give one BEGIN BULK")
        elif control is None:
            control, current = current, []
    if executive is not None and control is None:
        raise refusal(str(path), "BEGIN BULK is missing after the case control; add it")
    is_cut_short = control is not None and not has_end
    return Sections(executive or [], control or [], _cards(current), is_cut_short)


def _expanded(deck: Deck, lines: Iterator[Line]) -> Iterator[Line]:
    """Without comments, and with the lines of included files in place."""
    for line in lines:
        if found := _INCLUDE.match(line.text):
            yield from _expanded(deck, deck.include(line, _file_name(found[1], lines)))
        elif (text := line.text.partition("$")[0].rstrip()) and not text.startswith(("#", "//")):
            yield line._replace(text=text)


def _file_name(text: str, lines: Iterator[Line]) -> str:
    """A name in quotes may run over several lines."""
    if not text.startswith(("'", '"')):
        return text.partition("$")[0].strip()
    quote, name = text[0], text[1:]
    for _ in range(_MOST_NAME_LINES):
        if quote in name or (more := next(lines, None)) is None:
            break
        name += more.text.strip()
    return name.partition(quote)[0].strip()


def _cards(lines: list[Line]) -> list[Card]:
    cards: list[Card] = []
    awaited: dict[str, Card] = {}  # by the mark that its continuation will bear
    card, mark = None, ""
    for line in lines:
        start = line.text.expandtabs(8)[:8].partition(",")[0].strip().upper()
        if card and card.name == "DEQATN" and start[:1] in "+*" and start[1:] not in awaited:
            continue
        if start == "DEQATN":  # the commas of an equation separate no fields
            cards.append(card := Card(f"{line.place}: {start}", [], start))
            continue
        head, fields, cramped, next_mark = _split(line)
        if head[:1] not in ("", "+", "*"):
            name = head.removesuffix("*").strip()
            cards.append(card := Card(f"{line.place}: {name[:20]}", [], name))
        elif (label := head[1:].strip()) in awaited:
            card = awaited.pop(label)
        elif card is None or (label and mark):
            raise refusal(line.place, "this line continues no entry; put it after its parent")
        else:
            awaited.pop(mark, None)
        if "*" not in head:  # a large-field line may have left half a line open
            card.fields += [""] * (-len(card.fields) % 8)
        card.cramped.update(len(card.fields) + index for index in cramped)
        card.fields += fields
        if mark := next_mark.lstrip("+*").strip():
            awaited[mark] = card
    return cards


def _split(line: Line) -> tuple[str, list[str], list[int], str]:
    """A line's first field, its data, which of those are cramped, and its continuation mark."""
    text = line.text.upper()
    if "," in text[:72]:
        head, *fields = (part.strip() for part in text.split(","))
        count, mark = 4 if "*" in head else 8, ""
        if len(fields) == count + 1 and not re.match(r"[-.\d]", fields[-1]):
            mark = fields.pop()
        elif len(fields) > count and re.match(r"\*|\+(?![\d.])|\+\d+$|$", fields[count]):
            if any(fields[count + 1 :]):
                raise refusal(line.place, "data follow the continuation field; break the line")
            fields, mark = fields[:count], fields[count]
        return head, fields + [""] * (-len(fields) % count if fields else count), [], mark
    text = text.expandtabs(8).ljust(80)
    head = text[:8].strip()
    width = 16 if "*" in head else 8
    starts = range(8, 72, width)
    cramped = [
        index
        for index, start in enumerate(starts)
        if (index and " " not in text[start - 1 : start + 1] and text[start + width - 1] == " ")
        or (text[start] == " " and re.fullmatch(r"\S[\d.]", text[start + width - 1 :][:2]))
    ]
    return head, [text[at : at + width].strip() for at in starts], cramped, text[72:80].strip()
