"""Limits on a member's stress: tension, compression and buckling."""

from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...kernels.codes import Governing
from ...kernels.layout.bounds import EULER_BY_AREA
from ...trusses.model import Designs, Flags, Floats, Integers
from ..compiled.problem import CompiledProblem
from ..evaluation import CapacityTable, Constraints
from .kind import Limit, Place, Powers, Response, by_column, by_section, first_peak, on_paths
from .states import DesignState, Survey


class _PathColumns(NamedTuple):
    """Those of one path: tension, then compression, then buckling that has columns of its own."""

    members: Integers
    struts: int  # the first column of compression
    varying: int  # the first of buckling
    constraints: Constraints


class Stress(Limit):
    """Where a member's section alone decides its buckling stress, the compression column holds the
    lower of the two limits. Elsewhere that would put a kink in it, so buckling has its own.
    """

    causes = Governing.TENSION, Governing.COMPRESSION, Governing.BUCKLING

    def columns(self) -> tuple[Place, Constraints] | None:
        if not (len(self._paths) and self.compiled.structure.bounds.on_stress):
            return None
        own = self._of_a_path
        return on_paths(self._paths, Place(member=own.members), own.constraints)

    def ratios(self, survey: Survey) -> Floats:
        stresses = survey.stresses(self._of_a_path.members)
        return by_column(stresses / self._capacities(survey.designs)[..., None, :], self._paths)

    def slopes(self, design: Designs, columns: Integers, ratios: Floats) -> Response:
        members = self._of_a_path.members
        own = columns % len(members)
        return Response(members[own], 1 / self._capacities(design[None]).ravel()[own])

    def powers(self, design: Designs, columns: Integers) -> Powers:
        structure, members = self.compiled.structure, self._of_a_path.members
        if not structure.bounds.struts.count:
            return Powers()
        own = columns % len(members)
        power = self.compiled.buckling_powers(design)[members[own]] * self._buckles(design)[own]
        groups = self.problem.member_groups[members[own]]
        by_area = structure.bounds.struts.rule.array[groups] == EULER_BY_AREA
        of_euler = np.where(by_area, 1.0, 2 * structure.sections.radius_exponent.array[groups])
        return Powers(power * of_euler, -2 * power)

    def capacities(self, design: Designs, columns: Integers) -> Floats | None:
        members, _, varying, constraints = self._of_a_path
        if not self.problem.shape or varying == len(members):
            return None
        designs, own = self._each_section.copy(), columns % len(members)
        designs[:, self.problem.group_count :] = design[self.problem.group_count :]
        capacity, moved = constraints.capacity[own], own >= varying
        capacity[moved] = self.compiled.buckling_stresses(designs).T[members[own[moved]]]
        return capacity

    def kinds(self, design: Designs) -> ArrayLike:
        kinds = np.where(self._buckles(design), "buckling", "compression").astype(object)
        kinds[: self._of_a_path.struts] = "tension"
        return np.tile(kinds, len(self._paths))

    def _buckles(self, design: Designs) -> Flags:
        """Which columns of a path have a buckling stress for their capacity."""
        members, struts, varying, _ = self._of_a_path
        limits = self.problem.limits.compression[self.problem.member_groups[members]]
        columns = np.arange(len(members))
        lower = -self._table(design[None]).ravel() != limits
        return np.asarray((columns >= varying) | ((columns >= struts) & lower))

    def locate(self, state: DesignState, cause: Governing) -> Place:
        sense = 1 if cause == Governing.TENSION else -1
        return Place(*first_peak(sense * state.stresses / self._resistances(state)))

    def nearness(self, state: DesignState) -> Floats:
        return np.asarray(np.abs(state.stresses / self._resistances(state)).max(axis=1))

    def describe(self, state: DesignState, paths: Integers) -> dict[str, Any]:
        resistances = self._resistances(state)[paths]
        otherwise = self.problem.material.yield_stress or np.nan
        measure = np.where(np.isfinite(resistances), resistances, otherwise)
        return {"resistances": resistances, "utilisation": np.abs(state.stresses[paths]) / measure}

    def _resistances(self, state: DesignState) -> Floats:
        """(paths, members): the stress that each may carry in its sense."""
        limits, groups = self.problem.limits, self.problem.member_groups
        buckling = self.compiled.buckling_stresses(state.designs)[0]
        compression = np.minimum(limits.compression[groups], buckling)
        resistances = np.full_like(state.stresses, np.inf)
        checked = state.stresses[self._paths]
        resistances[self._paths] = np.where(checked > 0, limits.tension[groups], compression)
        return resistances

    @cached_property
    def _paths(self) -> Integers:
        return self.paths_with("strength")

    @cached_property
    def _each_section(self) -> Designs:
        return self.problem.variables.each_section()

    @cached_property
    def _of_a_path(self) -> _PathColumns:
        problem, groups = self.problem, self.problem.member_groups
        drawn = CompiledProblem(replace(problem, shape=())) if problem.shape else self.compiled
        buckling = drawn.buckling_stresses(drawn.problem.variables.each_section()).T
        tabulated = problem.variables.integer[groups] & (not problem.shape)
        tension = np.broadcast_to(problem.limits.tension[groups, None], buckling.shape)
        compression = np.minimum(
            problem.limits.compression[groups, None], np.where(tabulated[:, None], buckling, np.inf)
        )
        ties = np.flatnonzero(np.isfinite(tension[:, 0]))
        struts = np.flatnonzero(np.isfinite(compression[:, 0]))
        varying = np.flatnonzero(np.isfinite(buckling[:, 0]) & ~tabulated)
        members = np.concatenate([ties, struts, varying])
        capacity = np.vstack([tension[ties], compression[struts], buckling[varying]])
        constraints = by_section(groups[members], capacity)
        return _PathColumns(members, len(ties), len(ties) + len(struts), constraints)

    @cached_property
    def _table(self) -> CapacityTable:
        _, struts, _, constraints = self._of_a_path
        signs = np.where(np.arange(len(constraints.group)) < struts, 1, -1)
        return CapacityTable(constraints._replace(capacity=signs[:, None] * constraints.capacity))

    def _capacities(self, designs: Designs) -> Floats:
        """Of one path's columns; negative in compression."""
        (members, _, varying, _), capacities = self._of_a_path, self._table(designs)
        if varying < len(members):
            capacities = np.broadcast_to(capacities, (len(designs), len(members))).copy()
            buckling = self.compiled.buckling_stresses(designs)
            capacities[:, varying:] = -buckling[:, members[varying:]]
        return capacities
