"""The eigenvalues ω² of a batch of designs: counted, found by the kernel, or bisected."""

from functools import partial

import numpy as np

from ...kernels.layout.structure import build_structure
from ...kernels.simd.jit import specialise
from ...kernels.vibration.counting import Counts, count_frequencies
from ...kernels.vibration.matrices import MOST_MODES, Vibration, allocate_vibration
from ...kernels.vibration.modes import Spectra, find_frequencies
from ...trusses.model import Designs, Flags, Floats, Integers, Problem
from .batches import BatchRunner

ACCURACY = 1e-9  # of ω², relative, unless another is asked for

BRACKET = 1e-20, 1e30  # ω² in 1/s²: periods from millennia to femtoseconds
BRACKET_WIDTH = 1e-12  # relative, at the end
MAX_BISECTIONS = 80
TRUSTED_GROWTH = 1e5, 1e9  # of round-off in a count: at first, and where none better is to be had
ZERO_ALLOWANCE = 1e3  # a mechanism's eigenvalue within so many round-offs of zero is zero


class Spectrum:
    """A problem prepared for frequencies. Designs must be checked: kernels trust them."""

    def __init__(self, problem: Problem, numbers: Integers) -> None:
        structure = build_structure(problem, numbers, by_group=False)
        self.freedoms, self._groups = structure.skyline.freedoms, problem.group_count
        # Whether a count costs several times the assembly of its matrices.
        self.counts_are_dear = structure.skyline.entries > 25 * structure.members.count
        self._equations = structure.skyline.size + 1
        allocate = partial(allocate_vibration, problem, numbers, structure)
        idle = [allocate()]
        samples = structure, idle[0], np.empty((0, 0), dtype=np.int64)
        count = specialise(count_frequencies, *samples, _blank_counts(0, np.empty(0), 0.0))
        find = specialise(find_frequencies, *samples, self._blank(np.empty(0, np.int64)), 0.0, 0.0)
        self._count = BatchRunner[Vibration](partial(count, structure), allocate, idle)
        self._find = BatchRunner[Vibration](partial(find, structure), allocate, idle)

    def count(
        self, designs: Designs, shifts: Floats, allowances: Floats | float, jobs: int
    ) -> Counts:
        """How many eigenvalues lie below each shift, given per column or per design and column."""
        counts = _blank_counts(len(designs), shifts, allowances)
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
        found = self._blank(wanted, energies, shapes)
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

    def _blank(self, wanted: Integers, energies: bool = False, shapes: bool = False) -> Spectra:
        size = len(wanted), int(wanted.max(initial=1))
        return Spectra(
            wanted,
            np.empty(len(wanted), dtype=np.bool_),
            np.empty(size),
            np.empty((*size, self._groups * energies)),
            np.empty((*size, self._equations * shapes)),
        )


def _blank_counts(designs: int, shifts: Floats, allowances: Floats | float) -> Counts:
    table = np.empty((4, designs, shifts.shape[-1]))
    table[0], table[1] = shifts, allowances
    return Counts._make([*table, np.empty(designs), np.empty(designs, dtype=np.bool_)])
