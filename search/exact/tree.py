"""Branch and bound on boxes of sections, the box with the lowest bound first."""

import heapq
import math

import numpy as np

from ...analysis.relaxation.relaxation import Cuts, Relaxation
from ...trusses.model import Designs
from ..space import Sizing
from .narrowing import ROUND_OFF, Boxes, Catalogs, narrow

_LISTED = 64  # a box that leaves no more designs than this has them analysed
_MOST_BOXES = 64  # in a turn; more would hear late of a lighter design
_MOST_OPEN = 2**28  # bytes
_OPEN_BYTES = 200  # of a box, beside its sections
# Effort is counted in operations, so that a run is the same on any machine.
_BOX_OPERATIONS = 1e5  # that even the smallest box takes
_TURN_OPERATIONS = 3e8  # about a tenth of a second; a tree whose boxes take more is not grown


class Tree:
    """Every feasible design that is lighter than the best is in an open box, or was handed out."""

    def __init__(self, relaxation: Relaxation, sizing: Sizing) -> None:
        self.operations = 0.0
        self.relaxation = relaxation
        self._catalogs = Catalogs(sizing.weights, np.log(sizing.areas))
        first, last = np.zeros_like(sizing.sections), sizing.sections - 1
        self._above_all = (1 + ROUND_OFF) * float(sizing.weigh(last)) or 1.0
        self._index_type = np.min_scalar_type(int(last.max()))
        self._open: list[tuple[float, bytes]] = []
        self._box_operations = self._operations_for(int(last.sum()))  # of the latest turn
        self._is_affordable = self._box_operations <= _TURN_OPERATIONS

        terms = np.concatenate([sizing.weights[None], relaxation.general_cuts])
        prices = (terms * (1 - ROUND_OFF * np.sign(terms))).sum(axis=0)
        bound = max(prices.min(axis=1).sum(), float(sizing.weigh(first)))
        self._push(Boxes(first[None], last[None], np.array([bound])), math.inf)

    @property
    def bound(self) -> float:
        """The lowest of the open boxes."""
        return self._open[0][0] if self._open else math.inf

    @property
    def can_grow(self) -> bool:
        each = _OPEN_BYTES + 2 * len(self._catalogs.weights) * self._index_type.itemsize
        return self._is_affordable and len(self._open) * each < _MOST_OPEN

    def grow(self, best: float) -> Designs:
        """Narrow some boxes whose bound is below `best`, and hand out designs to analyse.

        Each box gives the few designs that it has left, or else the one that looks best.
        """
        boxes = self._pop(best, min(_MOST_BOXES, _TURN_OPERATIONS / self._box_operations))
        count, groups = boxes.lows.shape
        parts, designs = _room(2 * count, groups), np.empty((_LISTED * count, groups), np.int64)
        cuts = self.relaxation.cuts(boxes.lows, boxes.highs)
        ceiling = min(best, self._above_all)
        kept, listed = narrow(self._catalogs, boxes, cuts, ceiling, parts, designs)
        self._push(Boxes._make(part[:kept] for part in parts), best)
        self._box_operations = self._operations_for((boxes.highs - boxes.lows).sum() / count)
        self.operations += count * self._box_operations
        return designs[:listed]

    def _operations_for(self, choices: float) -> float:
        rows = len(self._catalogs.weights) + self.relaxation.most_cuts
        return _BOX_OPERATIONS + self.relaxation.operations + rows**2 * (choices + rows)

    def _pop(self, best: float, most: float) -> Boxes:
        taken: list[tuple[float, bytes]] = []
        while self.bound < best and len(taken) < most:
            taken.append(heapq.heappop(self._open))
        bounds, packed = zip(*taken, strict=True)
        ends = np.frombuffer(b"".join(packed), self._index_type).reshape(len(taken), 2, -1)
        return Boxes(ends[:, 0].astype(np.int64), ends[:, 1].astype(np.int64), np.array(bounds))

    def _push(self, boxes: Boxes, best: float) -> None:
        ends = np.hstack([boxes.lows, boxes.highs]).astype(self._index_type)
        for bound, box in zip(boxes.bounds.tolist(), ends, strict=True):
            if bound < min(best, self._above_all):
                heapq.heappush(self._open, (bound, box.tobytes()))


def compile_tree() -> None:
    nothing, none = np.empty((0, 0)), _room(0, 0)
    cuts = Cuts(none.lows.ravel(), nothing[None, None], nothing[None])
    narrow(Catalogs(nothing, nothing), none, cuts, 1.0, none, none.lows)


def _room(boxes: int, groups: int) -> Boxes:
    lows, highs = np.empty((2, boxes, groups), np.int64)
    return Boxes(lows, highs, np.empty(boxes))
