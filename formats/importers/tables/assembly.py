"""A truss from the records of its tables."""

import re
from unicodedata import normalize

import numpy as np

from ....trusses.model import AXES, Floats
from ...validation import shown
from ..draft import Bar, Case, Draft, Stuff, refusal
from .columns import Record, Table
from .vocabulary import plain

_FIXED = {"1", "true", "t", "yes", "y", "x", "fixed", "fix", "restrained"}
_FREE = {"0", "false", "no", "n", "free", "-", ""}
# A formatted 0 or 1. With three zeros it may be a spring of a thousand.
_FORMATTED = re.compile(r"^([01])(?:[.,]00?)?(?:e[-+]?0+)?$")
_PINNED = {"pinned", "pin", "fixed", "hinge", "hinged"}
_KEYS = ("member", "group", "section", "material")  # each may lead to a later one


class _FirstSpellings:
    """Rows for `Snow`, `snow` and `snow.` are one load case, under the name that came first."""

    def __init__(self) -> None:
        self._first: dict[str, str] = {}

    def of(self, name: str) -> str:
        return self._first.setdefault(normalize("NFKC", name).casefold().rstrip("."), name)


def assemble(tables: dict[str, list[Table]], draft: Draft) -> None:
    for table in tables["nodes"]:
        table.need("node", "x", "y")
        axes = AXES if any(record.numbers.get("z") for record in table.records) else AXES[:2]
        for record in table.records:
            for axis in axes:
                record.need(axis)
            draft.add_node(record.place, record.label("node"), _vector(record, ""))
    _add_members(tables, draft)
    for table in tables["supports"]:
        table.need("node")
        if not _add_supports(table, draft) and table.records:
            raise refusal(table.place, "no direction is fixed; write 1 for fixed and 0 for free")
    for table in tables["nodes"]:
        _add_supports(table, draft)
    _add_loads(tables, draft)


def _vector(record: Record, stem: str) -> Floats:
    return np.array([record.numbers.get(stem + axis, 0.0) for axis in AXES])


def _add_members(tables: dict[str, list[Table]], draft: Draft) -> None:
    members = [record for table in tables["members"] for record in table.records]
    for table in tables["members"]:
        table.need("start", "end")
    used = {role for table in tables["members"] for role in table.roles}
    lookups: list[tuple[str, Table, dict[str, Record]]] = []
    for table in tables["sections"] + tables["materials"]:
        lookups.append(_lookup(table, used))
        used |= table.roles
    lookups.sort(key=lambda lookup: (*_KEYS, "").index(lookup[0]))
    groups = _FirstSpellings()
    for member in members:
        record = Record(member.place, dict(member.texts), dict(member.numbers))
        for key, table, entries in lookups:
            if key and key not in record.texts:
                continue
            if (name := record.label(key) if key else "") not in entries:
                raise refusal(member.place, f"{key} {name} is not in {table.name}; add it there")
            _merge(record, entries[name])
        group = next((record.label(r) for r in ("group", "section") if r in record.texts), "")
        value = record.numbers.get
        material = Stuff(member.place, value("modulus"), value("density"))
        ends = record.label("start"), record.label("end")
        draft.add_bar(Bar(member.place, ends, groups.of(group), value("area"), material))


def _lookup(table: Table, used: set[str]) -> tuple[str, Table, dict[str, Record]]:
    """The role by which members refer to a table's rows, and the rows. A lone row serves all."""
    own = next((role for role in (*_KEYS[:3], "name", "material") if role in table.roles), "")
    key = own
    if own == "name":
        is_by_member = not plain(table.name).endswith(("section", "sections", "groups"))
        choices = ("section", "group", *["member"] * is_by_member)
        key = next((role for role in choices if role in used), "")
    if key not in used:
        if len(table.records) == 1 and own != "member":
            return "", table, {"": table.records[0]}
        raise refusal(
            table.place,
            "no member refers to these rows; give both tables a column member, section or material",
        )
    entries: dict[str, Record] = {}
    for record in table.records:
        if own in record.texts and entries.setdefault(record.label(own), record) is not record:
            raise refusal(record.place, f"{key} {record.label(own)} is given twice; keep one")
    return key, table, entries


def _merge(record: Record, other: Record) -> None:
    for role, value in other.numbers.items():
        if abs(record.numbers.setdefault(role, value) - value) > 1e-12 * abs(value):
            raise refusal(other.place, f"the {role} differs from that for {record.place}; keep one")
    for role, text in other.texts.items():
        record.texts.setdefault(role, text)


def _add_supports(table: Table, draft: Draft) -> bool:
    """Whether any direction is fixed. Rx is a rotation beside other columns, else a restraint."""
    stems = [stem for stem in ("hold ", "fix ") if {stem + axis for axis in AXES} & table.roles]
    words = [role for role in ("directions", "type") if role in table.roles]
    fixes_any = False
    for record in table.records:
        axes = {
            axis
            for axis, letter in enumerate(AXES)
            for stem in stems or ["r"]
            if _is_fixed(record, stem + letter)
        }
        if words and not axes:
            axes = _named_axes(record, words[0])
        draft.hold(record.place, record.label("node"), axes)
        fixes_any |= bool(axes)
    return fixes_any


def _is_fixed(record: Record, role: str) -> bool:
    typed = record.texts.get(role, "")
    text = _FORMATTED.sub(r"\1", normalize("NFKC", typed).casefold())
    if text not in _FIXED | _FREE:
        raise refusal(
            record.place,
            f"a direction is 1 (fixed) or 0 (free), not {shown(typed)}; "
            "springs and enforced displacements are not supported",
        )
    return text in _FIXED


def _named_axes(record: Record, role: str) -> set[int]:
    word = plain(text := record.texts.get(role, ""))
    if word in _PINNED:
        return {0, 1, 2}
    if word in ("", "free", "none"):
        return set()
    if not set(word.replace("u", "")) <= set(AXES):
        raise refusal(
            record.place, f'give the fixed directions, such as "xy" or "pinned", not {shown(text)}'
        )
    return {axis for axis, letter in enumerate(AXES) if letter in word}


def _add_loads(tables: dict[str, list[Table]], draft: Draft) -> None:
    forces = {"fx", "fy", "fz"}
    loaded = [table for table in tables["nodes"] if table.roles & forces] + tables["loads"]
    cases: dict[str, Case] = {}
    names = _FirstSpellings()
    for table in loaded:
        table.need("node", *["fy"] * (not table.roles & forces))
        has_cases = any("case" in record.texts for record in table.records)
        for record in table.records:
            if not record.numbers:
                raise refusal(record.place, "this row has no force; fill it in, or remove it")
            name = record.label("case") if has_cases else table.name if len(loaded) > 1 else "1"
            name = names.of(name)
            draft.point(record.place, node := record.label("node"))
            cases.setdefault(name, Case(record.place, name)).add(node, _vector(record, "f"))
    if len(loaded) > 1:
        draft.notes.append("of several tables of loads, each that names no case is a load case")
    for case in cases.values():
        draft.add_case(case)
