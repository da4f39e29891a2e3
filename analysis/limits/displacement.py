"""Limits on how far a node moves along an axis."""

from functools import cached_property

import numpy as np

from ...kernels.codes import Governing
from ...trusses.model import Designs, Floats, Integers
from ..evaluation import Constraints
from .kind import Limit, Place, Response, by_column, constant, first_peak, on_paths
from .states import DesignState, Survey


class Displacement(Limit):
    """A column for each limited displacement, and then one for its negative."""

    causes = (Governing.DISPLACEMENT,)

    def columns(self) -> tuple[Place, Constraints] | None:
        if not (len(self._paths) and self.compiled.structure.bounds.displacements):
            return None
        limited = np.isfinite(self.problem.limits.displacement) & ~self.problem.fixed
        nodes, axes = np.tile(np.nonzero(limited), 2)
        place = Place(node=nodes, direction=axes)
        return on_paths(self._paths, place, constant(np.abs(self._capacities)))

    def ratios(self, survey: Survey) -> Floats:
        return by_column(survey.displacements(self._equations) / self._capacities, self._paths)

    def slopes(self, design: Designs, columns: Integers, ratios: Floats) -> Response:
        own = columns % len(self._equations)
        return Response(len(self.problem.members) + self._equations[own], 1 / self._capacities[own])

    def locate(self, state: DesignState, cause: Governing) -> Place:
        path, node, axis = first_peak(self._sways(state))
        return Place(path, node=node, direction=axis)

    def nearness(self, state: DesignState) -> Floats:
        return np.asarray(self._sways(state).max(axis=(1, 2)))

    def _sways(self, state: DesignState) -> Floats:
        sways, checked = np.zeros_like(state.displacements), state.displacements[self._paths]
        sways[self._paths] = np.abs(checked) / self.problem.limits.displacement
        return sways

    @cached_property
    def _paths(self) -> Integers:
        return self.paths_with("displacement")

    @cached_property
    def _equations(self) -> Integers:
        return np.tile(self.compiled.structure.bounds.equation.array, 2).astype(np.int64)

    @cached_property
    def _capacities(self) -> Floats:
        limits = 1 / self.compiled.structure.bounds.displacement.array
        return np.concatenate([limits, -limits])
