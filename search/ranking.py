"""What makes one design better than another: a higher load factor, then a lower weight."""

import numpy as np

from ..kernels.simd.jit import inlined, lane_kernel
from ..trusses.model import Floats, Integers


def beats(load_factor: float, weight: float, other_load_factor: float, other_weight: float) -> bool:
    if load_factor == other_load_factor:
        return weight < other_weight
    return load_factor > other_load_factor


_beats = inlined(beats)


class BestSoFar:
    """The load factor and weight of the best design that it has seen."""

    def __init__(self) -> None:
        self.load_factor = -np.inf
        self.weight = np.inf

    @property
    def feasible_weight(self) -> float:
        """The weight of the lightest feasible design; infinite until there is one."""
        return self.weight if self.load_factor == 1.0 else np.inf

    def update(self, load_factor: Floats, weight: Floats) -> Integers:
        """Take in a batch, and return the rows that each beat all before them."""
        rows = np.empty(len(weight), np.int64)
        count, self.load_factor, self.weight = _find_new_bests(
            load_factor, weight, self.load_factor, self.weight, rows
        )
        return rows[:count]


@lane_kernel
def _find_new_bests(
    load_factor: Floats, weight: Floats, highest: float, lightest: float, rows: Integers
) -> tuple[int, float, float]:
    count = 0
    for row in range(len(weight)):
        if _beats(load_factor[row], weight[row], highest, lightest):
            highest, lightest = load_factor[row], weight[row]
            rows[count] = row
            count += 1
    return count, highest, lightest
