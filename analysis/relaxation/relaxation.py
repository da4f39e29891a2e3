"""What a proof may know of a problem: tables by group and section, with no bar in them."""

from functools import cached_property

import numpy as np
from scipy.linalg import eigh

from ...kernels.layout.structure import is_linear_elastic
from ...trusses.model import Floats, Integers, Problem
from ...trusses.weighing import Weigher
from ..compiled.problem import CompiledProblem
from .bars import read_bars
from .elastic_cuts import Cuts, Numerics, find_cuts
from .plastic_design import PlasticDesign

__all__ = ["Cuts", "Relaxation", "can_relax"]

_MOST_FREEDOMS = 1_500  # for cuts on boxes, which keep square matrices
_FEWEST_CUTS, _MOST_CUTS = 8, 48  # elastic ones for a box; between these, one for each group
_MOST_UNKNOWNS = 12_000  # forces and sections, for plastic design; 100,000 take minutes


def can_relax(problem: Problem) -> bool:
    """Whether the cuts hold. Limits that they pass over, as on frequencies, only rule out more."""
    is_as_drawn = not problem.shape and problem.imperfection is None
    is_loaded = bool(problem.load_cases) and not problem.fixed.all()
    return is_linear_elastic(problem) and is_as_drawn and is_loaded and problem.variables.discrete


class Relaxation:
    """Cuts: tables whose entries at a design's sections sum to 0 or less if it is feasible."""

    def __init__(self, compiled: CompiledProblem) -> None:
        self._bars = bars = read_bars(compiled)
        unit_weights = Weigher(compiled.problem).at_start
        last = compiled.problem.variables.upper[:, None]
        listed = np.arange(bars.areas.shape[1]) <= last
        self._weights = np.where(listed, bars.areas * unit_weights[:, None], np.inf)

    @cached_property
    def general_cuts(self) -> Floats:
        """(cuts, groups, sections), for all designs. Weight plus their sum is a good bound."""
        barred, weights = self._bars.barred, self._weights
        cuts = self._plastic.cuts() if self._plastic else []
        cuts.append(weights[np.isfinite(weights)].sum() * barred)
        useful = [cut for cut in cuts if cut.any() and np.isfinite(cut).all()]
        return np.reshape(useful, (-1, *barred.shape))

    @cached_property
    def solvers_bound(self) -> float:
        """A weight that no feasible design is below, if a solver is believed. It takes seconds."""
        return self._plastic.least_weight() if self._plastic else 0.0

    @cached_property
    def most_cuts(self) -> int:
        """Of a box."""
        return len(self.general_cuts) + min(max(len(self._weights), _FEWEST_CUTS), _MOST_CUTS)

    @cached_property
    def operations(self) -> float:
        """About how many the cuts of one box take; infinite if there are none to be had."""
        bars = self._bars
        (groups, _), (cases, freedoms) = bars.areas.shape, bars.loads.shape
        if freedoms > _MOST_FREEDOMS:
            return np.inf
        heights = np.arange(1, freedoms + 1) - self._first
        per_cut = groups * (heights.sum() + groups * freedoms) + (100 + 5 * cases) * len(bars.group)
        return float(4 * heights @ heights + self.most_cuts * per_cut)

    def cuts(self, lows: Integers, highs: Integers) -> Cuts:
        """For boxes, each given by its groups' first and last sections."""
        (boxes, groups), width = lows.shape, int((highs - lows).max(initial=0)) + 1
        shape = boxes, self.most_cuts, groups
        cuts = Cuts(np.empty(boxes, np.int64), np.empty((*shape, width)), np.zeros(shape))
        find_cuts(self._bars, self._numerics, self._scaled_cuts, lows, highs, cuts)
        return cuts

    def compile(self) -> None:
        lows, nothing = np.empty((0, 1), np.int64), np.empty((0, 0, 0))
        cuts = Cuts(lows.ravel(), nothing[None], nothing)
        find_cuts(self._bars, Numerics(self._first, 0.0, np.empty(0)), nothing, lows, lows, cuts)

    @cached_property
    def _scaled_cuts(self) -> Floats:
        general = self.general_cuts
        return np.asarray(general / np.abs(general).max(axis=(1, 2), keepdims=True))

    @cached_property
    def _plastic(self) -> PlasticDesign | None:
        bars, weights = self._bars, self._weights
        forces = len(bars.group) * bars.strength.sum()
        is_within_reach = forces + np.isfinite(weights).sum() <= _MOST_UNKNOWNS
        return PlasticDesign(bars, weights) if forces and is_within_reach else None

    @cached_property
    def _first(self) -> Integers:
        equations = self._bars.equations
        first = np.arange(len(self._bars.leeway) + 1)
        np.minimum.at(first, equations, equations.min(axis=1, keepdims=True))
        return first[:-1]

    @cached_property
    def _numerics(self) -> Numerics:
        bars = self._bars
        matrix = bars.stiffness_matrix(np.ones(len(bars.areas))).toarray()
        scale = 1 / np.sqrt(matrix.diagonal())
        values, vectors = eigh(matrix * scale * scale[:, None])
        values = np.maximum(values, np.finfo(float).eps ** 2)
        stretches = bars.equilibrium().T @ (vectors * scale[:, None])
        redundancy = 1 - bars.stiffness * (stretches**2 / values).sum(axis=1)
        # Both only steer, and rounding them keeps LAPACK's last bits out of a run.
        error = 2.0 ** np.ceil(np.log2(32 * np.finfo(float).eps * values[-1] / values[0]))
        return Numerics(self._first, float(error), np.maximum(redundancy.round(3), 1e-3))
