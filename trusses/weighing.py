"""What designs weigh, apart from the problem, so that a search method may hold it."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .geometry import lengths, moved, spans
from .model import Floats, Problem


class Weigher:
    """Knows the variables and the members' lengths, but no name, load, limit or support.

    Sums run in the kernels' order, and give their bits.
    """

    def __init__(self, problem: Problem) -> None:
        self.variables = replace(problem, name="").variables
        self._density = problem.material.density
        self._coordinates = problem.coordinates.copy()
        self._members = problem.members.copy()
        self._member_groups = problem.member_groups.copy()
        self._shape = [replace(variable) for variable in problem.shape]
        self.at_start = self._by_group(problem.lengths)  # the unit weights in the file's geometry

    def weigh(self, designs: ArrayLike) -> Floats:
        values = self.variables.values(designs)
        return self._total(values, self.unit_weights(values))

    def unit_weights(self, values: Floats) -> Floats:
        """Each group's weight per unit of area, for rows of areas and shape values."""
        if not self._shape:
            return self.at_start
        coordinates = moved(self._coordinates, self._shape, values[..., self.variables.groups :])
        return self._by_group(lengths(spans(coordinates, self._members)))

    def bounds(self) -> tuple[float, float]:
        """Weights with the least areas and every member at its shortest, and the opposite."""
        variables = self.variables
        ends = variables.values([variables.lower, variables.upper])
        unit_weights = self.at_start
        if self._shape:
            reach = np.stack([spans(self._coordinates, self._members)] * 2)  # least and greatest
            for entry, variable in enumerate(self._shape, start=variables.groups):
                changes = ends[:, entry, None, None] - variable.start
                reach += np.sort(spans(variable.moves, self._members) * changes, axis=0)
            extremes = np.stack([np.clip(0.0, *reach), np.abs(reach).max(axis=0)])
            unit_weights = self._by_group(lengths(extremes))
        lightest, heaviest = self._total(ends, unit_weights)
        return float(lightest), float(heaviest)

    def _by_group(self, lengths: Floats) -> Floats:
        groups, rows = self.variables.groups, lengths.size // len(self._member_groups)
        bins = self._member_groups + groups * np.arange(rows)[:, None]
        sums = np.bincount(bins.ravel(), lengths.ravel(), rows * groups)
        return np.asarray(self._density * sums.reshape(*lengths.shape[:-1], groups), dtype=float)

    def _total(self, values: Floats, unit_weights: Floats) -> Floats:
        terms = values[..., : self.variables.groups] * unit_weights
        return np.asarray(terms.cumsum(axis=-1)[..., -1])
