"""The loads and supports that a Nastran model's subcases select."""

import numpy as np

from ...problem.schema import MAX_LOAD_CASES
from ...validation import shown
from ..draft import Case, Draft, Held, refusal
from .bulk import Bulk
from .cards import Card
from .control import Subcase

LOADS = ("FORCE", "FORCE1", "GRAV")
SUPPORTS = ("SPC", "SPC1")


def translations(card: Card, index: int) -> set[int]:
    """The axes among components such as 12456. Pin-ended bars do not feel the rotations."""
    text = card.text(index)
    if text != "0" and not set(text) <= set("123456"):
        raise refusal(card.place, f"components are digits from 1 to 6, not {shown(text)}")
    return {int(digit) - 1 for digit in text if digit in "123"}


def implied_subcases(bulk: Bulk, draft: Draft) -> list[Subcase]:
    """Without case control: a case for each load set that no other combines."""
    parts = {card.whole(at + 1) for card in bulk.all("LOAD") for at in card.filled(2, 2)}
    loads = {n: cards for n, cards in bulk.sets("LOAD", *LOADS).items() if n not in parts}
    parts = {card.whole(at) for card in bulk.all("SPCADD") for at in card.filled(1)}
    sets = bulk.sets("SPCADD", *SUPPORTS)
    supports = [(cards[0].place, n) for n, cards in sets.items() if n not in parts]
    if len(supports) > 1:
        raise refusal(supports[1][0], "there are several sets of supports; select one by SPC =")
    common = {"SPC": supports[0]} if supports else {}
    if loads:
        draft.notes.append("there is no case control, so each load set is a load case")
    return [
        Subcase(cards[0].place, number, sets=common | {"LOAD": (cards[0].place, number)})
        for number, cards in loads.items()
    ] or [Subcase("", sets=common, is_static=False)]


def add_subcases(bulk: Bulk, subcases: list[Subcase], draft: Draft, mass_factor: float) -> None:
    if len(subcases) > MAX_LOAD_CASES:
        raise refusal(subcases[-1].place, f"the limit is {MAX_LOAD_CASES} load cases")
    loaded = [subcase for subcase in subcases if subcase.is_static or "LOAD" in subcase.sets]
    singles: list[Case] = []
    for subcase in loaded:
        name = subcase.names.get("LABE") or subcase.names.get("SUBT") or str(subcase.number)
        if name in (case.name for case in draft.cases):
            name = f"{name} ({subcase.number})"
        case = Case(subcase.place, name)
        if subcase.factors is not None:
            _combine(case, subcase.factors, singles, draft)
        else:
            if "LOAD" in subcase.sets:
                _add_loads(bulk, *subcase.sets["LOAD"], draft, case)
            case.gravity *= mass_factor
            singles.append(case)
        draft.add_case(case)
    if any(subcase.place and not subcase.is_static for subcase in subcases):
        draft.notes.append("the model's frequency or buckling analysis is left out")

    supported = [each for each in loaded if "LOAD" in each.sets and each.factors is None]
    first, *others = supported or subcases
    held = _held(bulk, first, draft)
    for other in others:
        if other.sets.get("SPC") != first.sets.get("SPC") and _held(bulk, other, draft) != held:
            raise refusal(
                other.place,
                f"SUBCASE {other.number} has other supports (SPC) than SUBCASE {first.number}; "
                "a problem has one set, so import them separately",
            )
    if "SPC" not in first.sets and (unused := bulk.all(*SUPPORTS)):
        draft.notes.append(f"{unused[0].place} is left out, as the case control selects no SPC")
    for node, axis in held:
        draft.hold(first.place, node, [axis])


def _combine(case: Case, factors: list[float], singles: list[Case], draft: Draft) -> None:
    if not factors or len(factors) != len(singles) or draft.kind == "nonlinear":
        raise refusal(
            case.place,
            "SUBCOM needs a linear solution, and a SUBSEQ with a factor for each SUBCASE before it",
        )
    for factor, single in zip(factors, singles, strict=True):
        case.gravity += factor * single.gravity
        for node, force in single.loads.items():
            case.add(node, factor * force)


def _add_loads(bulk: Bulk, place: str, number: int, draft: Draft, case: Case) -> None:
    factors = {number: 1.0}
    if number in bulk.sets("LOAD"):
        card = bulk.one(place, number, "LOAD", *LOADS)
        place, factors = card.place, {}
        for at in card.filled(2, 2):
            if (part := card.whole(at + 1)) in factors or part in bulk.sets("LOAD"):
                raise refusal(place, f"set {part} is repeated, or is itself a LOAD; correct it")
            factors[part] = card.real(1, None) * card.real(at, None)
    for part, factor in factors.items():
        for card in bulk.some(place, part, *LOADS):
            if card.name == "GRAV":
                case.gravity += factor * card.real(2, None) * bulk.direction(card, 1, 3)
                continue
            draft.point(card.place, node := card.node(1))
            if card.name == "FORCE":
                case.add(node, factor * card.real(3, None) * bulk.direction(card, 2, 4))
                continue
            start, end = (draft.point(card.place, card.node(index)) for index in (3, 4))
            if draft.kind != "linear" or not (length := np.linalg.norm(end - start)):
                raise refusal(
                    card.place, "it needs two distinct points and a linear solution; use FORCE"
                )
            case.add(node, factor * card.real(2, None) * (end - start) / length)


def _held(bulk: Bulk, subcase: Subcase, draft: Draft) -> Held:
    if "SPC" not in subcase.sets:
        return set()
    place, number = subcase.sets["SPC"]
    if not bulk.all("SPCADD", *SUPPORTS) and draft.supports:
        draft.notes.append(f"{place}: there is no set {number}, so only the GRIDs' supports hold")
        return set()
    parts = {number: place}
    if unions := bulk.sets("SPCADD").get(number):
        parts = {card.whole(at): card.place for card in unions for at in card.filled(1)}
        if number in bulk.sets(*SUPPORTS):
            raise refusal(unions[0].place, f"set {number} is defined twice; renumber one")
    held: Held = set()
    for part, place in parts.items():
        for card in bulk.some(place, part, *SUPPORTS):
            held |= _single(card, draft) if card.name == "SPC" else _listed(card, draft)
    return held


def _single(card: Card, draft: Draft) -> Held:
    held: Held = set()
    for at in card.filled(1, 3):
        draft.point(card.place, node := card.node(at))
        if card.real(at + 2):
            raise refusal(card.place, "an enforced displacement is not supported; make it zero")
        held |= {(node, axis) for axis in translations(card, at + 1)}
    return held


def _listed(card: Card, draft: Draft) -> Held:
    nodes: list[str] = []
    indices = card.filled(2)
    for position, at in enumerate(indices):
        words = [card.text(index) for index in indices[max(position - 1, 0) : position + 2]]
        if card.text(at) == "THRU" and len(words) == 3:  # a range may have gaps
            span = range(card.whole(indices[position - 1]), card.whole(indices[position + 1]) + 1)
            if not span:
                raise refusal(card.place, "THRU runs backwards; give the lower number first")
            numbers = span if span.stop - span.start < len(draft.nodes) else map(int, draft.nodes)
            nodes += [str(n) for n in numbers if n in span and str(n) in draft.nodes]
        elif "THRU" not in words or card.text(at) == "THRU":
            draft.point(card.place, card.node(at))
            nodes.append(card.node(at))
    return {(node, axis) for axis in translations(card, 1) for node in nodes}
