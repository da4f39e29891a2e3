"""The best design that a run has analysed, which ANGEL rewards and improves at the end."""

from typing import Any

import numpy as np

from ...analysis.evaluation import Evaluation
from ..ranking import BestSoFar
from .local_search import columns


class Champion:
    """Batches wait until the best is wanted: ranking one costs as much as ranking many."""

    def __init__(self) -> None:
        self._best = BestSoFar()
        self._unranked: list[Evaluation] = []

    def note(self, trusses: Evaluation) -> None:
        self._unranked.append(trusses)

    def truss(self) -> Evaluation:
        self._rank()
        batch, row = self._place
        kept: list[Any] = [None if c is None else c[row : row + 1] for c in columns(batch)]
        return Evaluation(*kept)

    def feasible_weight(self) -> float:
        self._rank()
        return self._best.feasible_weight

    def _rank(self) -> None:
        batches, self._unranked = self._unranked, []
        if not batches:
            return
        load_factor = np.concatenate([batch.load_factor for batch in batches])
        rows = self._best.update(load_factor, np.concatenate([batch.weight for batch in batches]))
        if len(rows):
            row = int(rows[-1])
            for batch in batches:
                if row < len(batch.weight):
                    self._place = batch, row
                    return
                row -= len(batch.weight)
