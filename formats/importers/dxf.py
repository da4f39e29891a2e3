"""A truss from a drawing's lines and polylines; a layer is a group."""

import logging
import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...trusses.errors import ProblemError, listing, located
from ...trusses.model import LARGEST, Floats, Integers
from ..problem.schema import MAX_MEMBERS
from ..text import read_bytes
from .draft import Bar, Draft, refusal

_ONE_PLACE = 1e-6  # a distance, over the mean length of the lines
_NEAR_MISS = 1e-3
_DIGITS = 12  # of the drawing's size; beyond them lies the round-off of the CAD program
_ANNOTATIONS = """
    TEXT MTEXT ATTDEF DIMENSION ARC_DIMENSION LEADER MLEADER MULTILEADER TOLERANCE HATCH SOLID POINT
    CIRCLE IMAGE WIPEOUT VIEWPORT XLINE RAY ACAD_TABLE
"""
_FITTED = 2 | 4  # a polyline's flags for a fitted curve and a spline
_UNITS = {1: "inches", 2: "feet", 4: "millimetres", 5: "centimetres", 6: "metres"}


class _Segment(NamedTuple):
    place: str
    layer: str
    ends: tuple[Any, Any]


def read_dxf(path: Path) -> Draft:
    import ezdxf.filemanagement

    with located(str(path)):
        lines = _lines_by_handle(read_bytes(path))
    draft = Draft()
    logging.getLogger("ezdxf").setLevel(logging.ERROR)
    try:
        drawing = ezdxf.filemanagement.readfile(path)
        segments = list(_segments(drawing, path, lines, draft))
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


def _segments(drawing: Any, path: Path, lines: dict[str, int], draft: Draft) -> Iterator[_Segment]:
    hidden = {
        layer.dxf.name.casefold() for layer in drawing.layers if layer.is_off() or layer.is_frozen()
    }
    left_out, count = Counter[str](), 0
    spellings: dict[str, str] = {}
    annotations = _ANNOTATIONS.split()
    for entity in drawing.modelspace():
        kind = entity.dxftype()
        layer = entity.dxf.layer if entity.dxf.is_supported("layer") else "0"
        layer = spellings.setdefault(layer.casefold(), layer)
        handle = entity.dxf.handle
        where = f"line {lines[handle]}" if handle in lines else f"handle {handle}"
        place = f'{path}: {where}: {kind} on layer "{layer}"'
        if layer.casefold() in hidden or entity.dxf.get("invisible", 0):
            left_out["hidden"] += 1
        elif kind in annotations or (
            kind == "INSERT" and all(part.dxftype() in annotations for part in entity.block())
        ):
            left_out[kind] += 1
        else:
            for ends in pairwise(_corners(entity, place)):
                if (count := count + 1) > MAX_MEMBERS:
                    raise refusal(place, f"the limit is {MAX_MEMBERS:,} members")
                yield _Segment(place, layer, ends)
    if left_out:
        counts = (f"{number:,} {kind}" for kind, number in left_out.items())
        draft.notes.append(f"entities left out: {listing(counts)}")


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
        cure = "explode the block" if kind == "INSERT" else "redraw it with straight lines"
        raise refusal(
            place, f"only straight lines and polylines are members; {cure}, or turn its layer off"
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
