"""A truss from a drawing's lines and polylines; a layer is a group."""

import logging
import re
import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...trusses.errors import ProblemError, listing, located, suggestion
from ...trusses.model import LARGEST, Floats, Integers
from ..problem.fields import MAX_MEMBERS
from ..text import read_bytes
from ..wording import quoted
from .draft import Bar, Choices, Draft, refusal

_ONE_PLACE = 1e-6  # a distance, over the mean length of the lines
_NEAR_MISS = 1e-3
_DIGITS = 12  # of the drawing's size; beyond them lies the round-off of the CAD program
_ANNOTATIONS = """
    TEXT MTEXT ATTDEF DIMENSION ARC_DIMENSION LEADER MLEADER MULTILEADER TOLERANCE HATCH SOLID POINT
    CIRCLE IMAGE WIPEOUT VIEWPORT XLINE RAY ACAD_TABLE
""".split()  # noqa: SIM905
_FITTED = 2 | 4  # a polyline's flags for a fitted curve and a spline
_EXTERNAL = 4 | 8  # a block's flags for an attached and an overlaid reference
_ESCAPE = re.compile(
    r"\\U\+(?P<unicode>[0-9A-F]{4})|\\M\+(?P<page>[1-5])(?P<bytes>[0-9A-F]{4})", flags=re.IGNORECASE
)
_CODE_PAGES = ("cp932", "cp950", "cp949", "johab", "cp936")
_UNITS = {1: "inches", 2: "feet", 4: "millimetres", 5: "centimetres", 6: "metres"}


class _Segment(NamedTuple):
    place: str
    layer: str
    ends: tuple[Any, Any]


def read_dxf(path: Path, choices: Choices) -> Draft:
    import ezdxf.filemanagement

    with located(str(path)):
        lines = _lines_by_handle(read_bytes(path))
    draft = Draft()
    logging.getLogger("ezdxf").setLevel(logging.ERROR)
    try:
        drawing = ezdxf.filemanagement.readfile(path)
        segments = list(_Selection(drawing, path, lines, choices).segments(draft))
        unit = _UNITS.get(drawing.units)
    except ProblemError:
        raise
    except Exception as error:  # a damaged drawing raises errors of any type
        cause = str(error).strip()[:200] or "it is damaged"
        raise refusal(str(path), f"cannot be read ({cause}); save it again as DXF") from None
    if unit:  # often a template's default, so no ground for converting a section table
        draft.notes.append(f"the drawing says that it is in {unit}; if so, name that in units")
    if segments:
        _join(segments, draft)
    return draft


class _Selection:
    """Which of a drawing's entities are members, and what is said of the others."""

    def __init__(self, drawing: Any, path: Path, lines: dict[str, int], choices: Choices) -> None:
        self.drawing, self.path, self.lines = drawing, path, lines
        self.skipped = {name.casefold() for name in choices.skipped_blocks}
        self.chosen = {name.casefold() for name in choices.layers}
        self.hidden = {
            _decoded(layer.dxf.name).casefold()
            for layer in drawing.layers
            if layer.is_off() or layer.is_frozen()
        }
        self.layers: dict[str, str] = {}  # as first spelt
        for layer in map(_layer, drawing.modelspace()):
            self.layers.setdefault(layer.casefold(), layer)
        self.blocks: dict[str, list[Any]] = {}
        blocks = ["*", *(_decoded(block.name) for block in drawing.blocks)]
        _check_names(path, "layer in use", choices.layers, list(self.layers.values()))
        _check_names(path, "block", choices.skipped_blocks, blocks)

    def segments(self, draft: Draft) -> Iterator[_Segment]:
        left_out, count = Counter[str](), 0
        for entity in self.drawing.modelspace():
            if what := self._left_out_as(entity):
                left_out[what] += 1
                continue
            place = self._place(entity)
            if entity.dxftype() == "INSERT":
                raise self._refusal_of_block(entity)
            for ends in pairwise(_corners(entity, place)):
                if (count := count + 1) > MAX_MEMBERS:
                    raise refusal(place, f"the limit is {MAX_MEMBERS:,} members")
                yield _Segment(place, self.layers[_layer(entity).casefold()], ends)
        if left_out:
            counts = (f"{number:,} {what}" for what, number in left_out.items())
            draft.notes.append(f"entities left out: {listing(counts, most=40)}")

    def _left_out_as(self, entity: Any) -> str | None:
        kind, layer = entity.dxftype(), _layer(entity)
        parts = self._parts(entity) if kind == "INSERT" else []
        own = {_layer(part).casefold() for part in parts} - {"0"}  # 0 stands for the block's layer
        if self.chosen and not self.chosen & {layer.casefold(), *own}:
            return f'on layer "{layer}"'
        if (not self.chosen and layer.casefold() in self.hidden) or _is_invisible(entity):
            return "hidden"
        if kind in _ANNOTATIONS:
            return str(kind)
        if not _is_known(entity):
            return f'of the unknown type {kind} on layer "{layer}"'
        if kind != "INSERT":
            return None
        name, is_external = _decoded(entity.dxf.name), bool(self._references(entity))
        if name.casefold() in self.skipped or ("*" in self.skipped and not is_external):
            return f'of the {"external reference" if is_external else "block"} "{name}"'
        return None if parts or is_external else "INSERT"

    def _parts(self, insert: Any) -> list[Any]:
        """What its block and those within it hold, but for annotations."""
        if (name := insert.dxf.name) not in self.blocks:
            self.blocks[name] = parts = []  # before descending, in case the block holds itself
            for part in insert.block():
                inner = self._parts(part) if part.dxftype() == "INSERT" else [part]
                is_external = part.dxftype() == "INSERT" and _is_external(part)
                parts += [e for e in inner if e.dxftype() not in _ANNOTATIONS]
                parts += [part] * is_external
            self.blocks[name] = list(dict.fromkeys(parts))
        return self.blocks[name]

    def _references(self, insert: Any) -> list[str]:
        inserts = (e for e in (insert, *self._parts(insert)) if e.dxftype() == "INSERT")
        return [_decoded(entity.dxf.name) for entity in inserts if _is_external(entity)]

    def _place(self, entity: Any) -> str:
        handle = entity.dxf.handle
        where = f"line {self.lines[handle]}" if handle in self.lines else f"handle {handle}"
        return f'{self.path}: {where}: {entity.dxftype()} on layer "{_layer(entity)}"'

    def _refusal_of_block(self, insert: Any) -> ProblemError:
        name = _decoded(insert.dxf.name)
        if references := self._references(insert):
            return refusal(
                self._place(insert),
                f"the external reference {quoted(references)} keeps its lines in another file; "
                f"bind and explode it, or leave it out with --skip-block {shlex.quote(name)}",
            )
        inserts = (e for e in self.drawing.modelspace().query("INSERT") if not self._left_out_as(e))
        names = dict.fromkeys(_decoded(e.dxf.name) for e in inserts if not self._references(e))
        options = " ".join(f"--skip-block {shlex.quote(name)}" for name in islice(names, 20))
        return refusal(
            self._place(insert),
            f'the block "{name}" holds lines; if they are members, explode it. Leave symbols out '
            f"with {options}, or choose among the layers {quoted(self.layers.values())} "
            "with --layer",
        )


def _check_names(path: Path, noun: str, typed: Sequence[str], known: list[str]) -> None:
    for name in typed:
        if name.casefold() not in map(str.casefold, known):
            cure = suggestion(name, known) or f"; there are {quoted(known) or 'none'}"
            raise refusal(str(path), f'there is no {noun} "{name}"{cure}')


def _is_known(entity: Any) -> bool:
    """Programs add types of their own, of which ezdxf keeps only the tags."""
    return not hasattr(entity, "xtags") and entity.dxftype() != "ACAD_PROXY_ENTITY"


def _is_invisible(entity: Any) -> bool:
    return bool(entity.dxf.is_supported("invisible") and entity.dxf.get("invisible", 0))


def _is_external(insert: Any) -> bool:
    return bool(insert.block().block.dxf.flags & _EXTERNAL)


def _layer(entity: Any) -> str:
    if entity.dxf.is_supported("layer"):
        return _decoded(entity.dxf.layer)
    return _decoded(
        entity.graphic_properties().get("layer", "0") if hasattr(entity, "xtags") else "0"
    )


def _decoded(name: str) -> str:
    """Older drawings spell out the letters that their code page lacks."""

    def letter(found: re.Match[str]) -> str:
        if found["unicode"]:
            return chr(int(found["unicode"], 16))
        codec = _CODE_PAGES[int(found["page"]) - 1]
        return bytes.fromhex(found["bytes"]).decode(codec, errors="replace")

    return _ESCAPE.sub(letter, name).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _lines_by_handle(content: bytes) -> dict[str, int]:
    """Where each entity's name stands in a text file, which ezdxf does not record."""
    lines = re.split(r"\r*\n|\r", content.decode("latin-1"))
    found, start = {}, 0
    for index in range(0, len(lines) - 1, 2):
        if (code := lines[index].strip()) == "0":
            start = index + 2
        elif code == "5":
            found[lines[index + 1].strip().upper()] = start
    return found


def _corners(entity: Any, place: str) -> list[Any]:
    """In world coordinates."""
    kind = entity.dxftype()
    if kind == "LINE":
        return [entity.dxf.start, entity.dxf.end]
    if kind == "LWPOLYLINE" and not entity.has_arc:
        corners = list(entity.vertices_in_wcs())
    elif (
        kind == "POLYLINE"
        and (entity.is_2d_polyline or entity.is_3d_polyline)
        and not entity.has_arc
        and not entity.dxf.flags & _FITTED
    ):
        corners = list(entity.points_in_wcs())
    else:
        raise refusal(
            place,
            "only straight lines and polylines are members; redraw it with straight lines, "
            "turn its layer off, or choose the others with --layer",
        )
    return corners + corners[:1] if entity.is_closed else corners


def _join(segments: list[_Segment], draft: Draft) -> None:
    """Number the ends in the order drawn, with one number for those at one place."""
    points = np.array([tuple(end) for segment in segments for end in segment.ends])
    for index in np.flatnonzero(~(np.abs(points) <= LARGEST).all(axis=1))[:1]:
        raise refusal(segments[index // 2].place, f"a coordinate is no number below {LARGEST:g}")
    length = float(np.linalg.norm(points[1::2] - points[::2], axis=1).mean())
    if length < 1 / LARGEST:
        return
    digits = _DIGITS - int(np.log10(np.ptp(points, axis=0).max()))
    points = np.array([[round(value, digits) for value in point] for point in points.tolist()])
    firsts = _firsts(points, _ONE_PLACE * length)
    names: dict[int, str] = {}
    layers: dict[frozenset[int], str] = {}
    for segment, pair in zip(segments, firsts.reshape(-1, 2).tolist(), strict=True):
        if layers.get(ends := frozenset(pair), segment.layer) != segment.layer:
            raise refusal(segment.place, f'it repeats a line of layer "{layers[ends]}"; delete one')
        if len(ends) == 2 and ends not in layers:
            layers[ends] = segment.layer
            first, second = (names.setdefault(end, str(len(names) + 1)) for end in pair)
            draft.add_node(segment.place, first, points[pair[0]])
            draft.add_node(segment.place, second, points[pair[1]])
            draft.add_bar(Bar(segment.place, (first, second), segment.layer))
    if spare := len(segments) - len(draft.bars):
        draft.notes.append(f"lines left out as repeated or of zero length: {spare:,}")
    if names:
        nearest = _firsts(np.array(list(draft.nodes.values())), _NEAR_MISS * length)
        misses = [f"{other + 1} with {n + 1}" for n, other in enumerate(nearest) if other != n]
        if misses:
            draft.notes.append(f"nodes that nearly meet are not joined: {listing(misses, most=5)}")


def _firsts(points: Floats, reach: float) -> Integers:
    """For each point, the first one within `reach` that has not itself joined another."""
    from scipy.spatial import KDTree

    tree, firsts = KDTree(points), np.full(len(points), -1)
    for index, point in enumerate(points):
        if firsts[index] < 0:
            near = np.array(tree.query_ball_point(point, reach))
            firsts[near[firsts[near] < 0]] = index
    return firsts
