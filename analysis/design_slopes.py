"""Exact slopes of one analysed design's ratios, for the constraints that are named."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ..trusses.errors import ProblemError
from ..trusses.geometry import coordinates_of, spans
from ..trusses.model import Designs, Floats, Integers
from .compiled.adjoints import Wanted
from .evaluation import Slopes
from .limits.checklist import Checklist
from .limits.kind import Limit, Response
from .limits.states import Survey


class ExactSlopes(Slopes):
    def __init__(self, checks: Checklist, survey: Survey, row: int, ratios: Floats) -> None:
        self._checks, self._problem = checks, checks.compiled.problem
        self._design: Designs = survey.designs[row].copy()
        self._ratios: Floats = ratios[row].copy()
        if checks.compiled.adjoints:
            found = survey.found
            self._at_full_load = found.ends[row] == 1
            self._state = found.stresses[row].copy(), found.displacements[row].copy()

    def of(self, constraints: ArrayLike, dtype: DTypeLike = np.float64) -> NDArray[Any]:
        named = self._checked(constraints)
        if np.dtype(dtype) not in (np.float64, np.float32):
            raise ProblemError(f"slopes come as float64 or float32, not as {np.dtype(dtype)}")
        slopes = np.empty((len(self._design), len(named)), dtype)
        ratios, place = self._ratios[named], self._checks.columns.place
        responses = []
        for limit, own, at in self._by_limit(named):
            found = limit.slopes(self._design, own, ratios[at])
            if isinstance(found, Response):
                responses.append((found.source, place.path[named[at]], found.scale, at))
            else:
                slopes[:, at] = np.transpose(found)
        if responses:
            self._fill(slopes, Wanted(*map(np.concatenate, zip(*responses, strict=True))))

        by_area, by_length = self._powers(named) * ratios
        groups, members = self._problem.group_count, place.member[named]
        owners = self._problem.member_groups[members]  # any will do where the power is 0
        slopes[owners, np.arange(len(named))] -= by_area / self._values[owners]
        if self._problem.shape:
            slopes[groups:] -= by_length * self._lengths[1][:, members]
        return slopes.T

    def of_weight(self) -> Floats:
        problem, (lengths, growth) = self._problem, self._lengths
        by_shape = (growth * lengths * self._values[problem.member_groups]).sum(axis=1)
        by_area = np.bincount(problem.member_groups, lengths)
        return np.asarray(problem.material.density * np.append(by_area, by_shape))

    def capacity_powers(self, constraints: ArrayLike) -> Floats:
        return np.asarray(self._powers(self._checked(constraints))[0])

    def capacities(self, constraints: ArrayLike) -> Floats:
        named = self._checked(constraints)
        capacities = self._checks.columns.constraints.capacity[named]
        for limit, own, at in self._by_limit(named):
            if (found := limit.capacities(self._design, own)) is not None:
                capacities[at] = found
        return capacities

    def _fill(self, slopes: NDArray[Any], wanted: Wanted) -> None:
        if not (adjoints := self._checks.compiled.adjoints):
            slopes[:, wanted.column] = np.nan
            return
        if not (exact := self._at_full_load[wanted.path]).all():
            slopes[:, wanted.column[~exact]] = np.nan
            wanted = Wanted(*(part[exact] for part in wanted))
        adjoints.fill(slopes, wanted, self._design, *self._state)

    def _powers(self, named: Integers) -> Floats:
        return np.asarray(self._all_powers[:, named])

    @cached_property
    def _all_powers(self) -> Floats:
        limits, order, *_ = self._checks.columns
        powers, first = np.empty((2, len(order))), 0
        for limit, count in limits:
            own = powers[:, first : first + count]
            own[0], own[1] = limit.powers(self._design, np.arange(count))
            first += count
        return np.asarray(powers[:, order])

    def _by_limit(self, named: Integers) -> Iterator[tuple[Limit, Integers, Integers]]:
        """Each limit that has some of them, with its own columns and their places in `named`."""
        limits, order, *_ = self._checks.columns
        columns = order[named]
        for limit, count in limits:
            if len(at := ((columns >= 0) & (columns < count)).nonzero()[0]):
                yield limit, columns[at], at
            columns = columns - count

    def _checked(self, constraints: ArrayLike) -> Integers:
        try:
            return np.atleast_1d(np.arange(len(self._ratios))[constraints]).ravel()  # type: ignore[index]
        except IndexError as error:
            raise ProblemError(
                f"constraints are named by their columns in `ratios`, of which there are "
                f"{len(self._ratios):,}, or by a mask over them: {error}"
            ) from None

    @cached_property
    def _values(self) -> Floats:
        return self._problem.variables.values(self._design)

    @cached_property
    def _lengths(self) -> tuple[Floats, Floats]:
        """Each member's, and the slopes of their logarithms, (shape variables, members)."""
        problem, members = self._problem, self._problem.members
        if not problem.shape:
            return problem.lengths, np.empty((0, len(members)))
        vectors = spans(coordinates_of(problem, self._design), members)
        moves = np.array([variable.moves for variable in problem.shape])
        squares = np.maximum((vectors * vectors).sum(axis=1), np.finfo(float).tiny)
        growth = np.einsum("smx,mx->sm", spans(moves, members), vectors)
        return np.sqrt(squares), growth / squares


def exact_slopes(checks: Checklist, survey: Survey, ratios: Floats) -> tuple[Slopes, ...] | None:
    """`Evaluation.slopes`."""
    if not (checks.compiled.adjoints or checks.compiled.problem.limits.frequencies):
        return None
    return tuple(ExactSlopes(checks, survey, row, ratios) for row in range(len(ratios)))
