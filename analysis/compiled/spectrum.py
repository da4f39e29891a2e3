"""The eigenvalues ω² of a batch of designs: counted, found by the kernel, or bisected."""

from typing import Any

import numpy as np

from ...kernels.vibration.counting import Counts, blank_counts
from ...kernels.vibration.matrices import MOST_MODES
from ...kernels.vibration.modes import Spectra, blank_spectra
from ...trusses.model import Designs, Flags, Floats, Integers, Problem
from .batches import BatchRunner
from .pencils import prepare_pencils

ACCURACY = 1e-9  # of ω², relative, unless another is asked for

BRACKET = 1e-20, 1e30  # ω² in 1/s²: periods from millennia to femtoseconds
BRACKET_WIDTH = 1e-12  # relative, at the end
MAX_BISECTIONS = 80
TRUSTED_GROWTH = 1e5, 1e9  # of round-off in a count: at first, and where none better is to be had
ZERO_ALLOWANCE = 1e3  # a mechanism's eigenvalue within so many round-offs of zero is zero


class Spectrum:
    """A problem prepared for frequencies. Designs must be checked: kernels trust them."""

    def __init__(self, problem: Problem, numbers: Integers) -> None:
        self.pencils = prepare_pencils(problem, numbers)
        pencils: Any = self.pencils  # either kind has memory of its own kind
        self.freedoms, self._groups = int(numbers.max()) + 1, problem.group_count
        self.counts_are_dear: bool = pencils.counts_are_dear
        self._equations = self.freedoms + self.freedoms % 2 + 1
        idle = [pencils.allocate()]
        pencils.compile(idle[0])
        self._count = BatchRunner(pencils.count, pencils.allocate, idle)
        self._find = BatchRunner(pencils.find, pencils.allocate, idle)

    def count(
        self, designs: Designs, shifts: Floats, allowances: Floats | float, jobs: int
    ) -> Counts:
        """How many eigenvalues lie below each shift, given per column or per design and column."""
        counts = blank_counts(len(designs), shifts, allowances)
        self._count(designs, counts, jobs)
        return counts

    def find(
        self,
        designs: Designs,
        modes: Integers,
        jobs: int = 1,
        *,
        needed: Flags | bool = True,
        accuracy: float = ACCURACY,
        guess: float = 0.0,
        energies: bool = False,
        shapes: bool = False,
    ) -> Spectra:
        """A column for each of the `modes`, where `needed` for that design, or found on the way.

        A mechanism gets NaN, and so does a failure. A mode that had to be bisected has no shape,
        and its energies are equal. `guess` is as in `find_frequencies`.
        """
        needed = np.broadcast_to(needed, (len(designs), len(modes)))
        wanted = (needed * np.where(modes <= MOST_MODES, modes, 0)).max(axis=1)
        found = blank_spectra(wanted, self._groups * energies, self._equations * shapes)
        self._find(designs, found, jobs, accuracy, guess)
        columns = np.minimum(modes, found.squares.shape[1]) - 1
        squares = np.where(modes <= wanted[:, None], found.squares[:, columns], np.nan)
        missing = np.isnan(squares)
        rows, open_columns = np.nonzero(missing & needed & ~found.mechanism[:, None])
        if len(rows):
            squares[rows, open_columns] = self.bisect(designs[rows], modes[open_columns], jobs)
        if energies:
            found = found._replace(
                energies=np.where(missing[..., None], 1.0, found.energies[:, columns])
            )
        if shapes:
            found = found._replace(
                shapes=np.where(missing[..., None], 0.0, found.shapes[:, columns])
            )
        return found._replace(squares=squares)

    def bisect(self, designs: Designs, modes: Integers, jobs: int) -> Floats:
        """One eigenvalue of each design by counts alone, which serves any mode and a singular K."""
        low, high = (np.full(len(designs), end) for end in BRACKET)
        doubts, rows = np.zeros(len(designs)), np.arange(len(designs))
        for _ in range(MAX_BISECTIONS):
            # A count that met a tiny pivot is taken again a little aside, and trusted further.
            shifts = np.sqrt(low[rows] * high[rows])
            shifts += (high[rows] - shifts) * (shifts / high[rows]) * doubts[rows] / 64
            counts = self.count(designs[rows], shifts[:, None], 0.0, jobs)
            limit = np.minimum(TRUSTED_GROWTH[0] * (1 + doubts[rows]) ** 4, TRUSTED_GROWTH[1])
            trusted, above = counts.growth[:, 0] <= limit, counts.below[:, 0] >= modes[rows]
            high[rows] = np.where(trusted & above, shifts, high[rows])
            low[rows] = np.where(trusted & ~above, shifts, low[rows])
            doubts[rows] = np.where(trusted, doubts[rows] // 2, np.minimum(doubts[rows] + 1, 32))
            rows = rows[high[rows] > low[rows] * (1 + BRACKET_WIDTH)]
            if not len(rows):
                break
        closed = (high <= low * (1 + ACCURACY)) & (high < BRACKET[1])
        return np.where(closed, (low + high) / 2, np.nan)

    def lowest(
        self, designs: Designs, count: int, jobs: int = 1, *, shapes: bool = False
    ) -> tuple[Floats, Floats]:
        """The lowest frequencies in Hz, and their shapes over the equations.

        A mechanism has 0 for each free motion, and for every mode if a member has no length.
        """
        found = self.find(designs, np.arange(1, count + 1), jobs, shapes=shapes)
        if len(loose := np.flatnonzero(found.mechanism)):
            free = self.count(designs[loose], np.zeros(1), ZERO_ALLOWANCE, jobs).below
            rows, columns = np.nonzero(np.arange(count) >= free)
            elastic = self.bisect(designs[loose[rows]], columns + 1, jobs)
            found.squares[loose] = 0.0
            found.squares[loose[rows], columns] = np.nan_to_num(elastic)
        # Round-off may leave the copies of a repeated frequency out of order.
        return np.sqrt(np.sort(found.squares, axis=1)) / (2 * np.pi), found.shapes
