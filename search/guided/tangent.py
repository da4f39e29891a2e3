"""A model at one design: every constraint's slopes, and the curvature of the Lagrangian."""

from collections import deque
from typing import NamedTuple

import numpy as np

from ...trusses.model import Floats, Integers
from ..method import Steps
from .samples import Sample
from .slopes import SlopeProvider, excess_of, excess_per_ratio

_AREA_CURVATURE = 1.5  # per share of the weight; a statically determinate truss has 1 to 2
_SHAPE_CURVATURE = 0.02
_LEAST_SHARE = 1e-4
_ROWS = 1500  # the constraints nearest to their limits
_CUTS_PER_VARIABLE = 4
_REGULAR = 1e-4  # the most that a capacity's logarithm may stray from a straight line
_JUMP = 2.0  # a change of a mode's slopes, per unit of step


class Plane(NamedTuple):
    """Slopes at one design, with a row for each free variable."""

    at: Sample
    rows: Integers  # the constraints
    cost: Floats
    excess: Floats  # (variables, rows)
    powers: Floats  # (rows,) of its own area, that each capacity is taken to follow


class Tangent:
    """Steps and slopes run over the provider's free variables alone."""

    plane: Plane
    hessian: Floats

    def __init__(self, provider: SlopeProvider) -> None:
        self.provider, self.samples = provider, provider.samples
        self.free, self.is_area = provider.free, provider.is_area
        self.kinked = np.flatnonzero(self.samples.constraints.kinked)
        self.multipliers = np.zeros(len(provider.owner))
        self._natural: Floats | None = None  # the diagonal that the Hessian would start from
        self._cuts: deque[tuple[int, Floats, float, Floats]] = deque(
            maxlen=_CUTS_PER_VARIABLE * len(self.free)
        )

    @property
    def centre(self) -> Sample:
        return self.plane.at

    def excess(self, sample: Sample) -> Floats:
        """Of every constraint."""
        return excess_of(sample.ratios * self.samples.credit(sample.design))

    def probe(self, at: Sample) -> Steps[Plane]:
        """Take the slopes there. A kinked constraint leaves a cut behind."""
        provider, kinked = self.provider, self.samples.constraints.kinked
        kept = kinked | (self.multipliers > 0)
        rows = provider.screening.nearest(at.ratios, _ROWS, _ROWS, _ROWS, kept)
        *_, cost, slopes, _ = yield from provider.at(at, rows)
        powers = provider.powers(at, rows) + self._listed_powers(at, rows)
        provider.add_own(slopes, rows, -powers * at.ratios[rows])
        credit = self.samples.credit(at.design)[rows]
        slopes *= credit * excess_per_ratio(at.ratios[rows] * credit)
        for column in kinked[rows].nonzero()[0].tolist():
            if slopes[:, column].any():
                k = int(rows[column])
                self._cuts.append(
                    (k, at.place[self.free], self.excess(at)[k], slopes[:, column].copy())
                )
        return Plane(at, rows, cost, slopes, powers)

    def _listed_powers(self, at: Sample, rows: Integers) -> Floats:
        """Secants of the credited capacities, to the next section."""
        scales, (group, capacity, _) = self.samples.scales, self.samples.constraints
        powers = np.zeros(len(rows))
        if len(tabled := self.provider.tabled(rows)):
            groups, entries = group[rows[tabled]], scales.probes(at.place)
            credited = np.maximum.accumulate(capacity[rows[tabled]], axis=1)
            here, there = (
                credited[np.arange(len(tabled)), design[groups].astype(np.intp)]
                for design in (at.design, entries)
            )
            run = (scales.place(entries) - at.place)[groups]
            powers[tabled] = np.log(there / here) / np.where(run == 0, np.inf, run)
        return powers

    def move(self, to: Sample) -> Steps[None]:
        """Take slopes there, and learn the curvature from their change."""
        plane = yield from self.probe(to)
        shares = np.maximum(plane.cost, _LEAST_SHARE)
        natural = np.where(self.is_area, _AREA_CURVATURE * shares, _SHAPE_CURVATURE)
        if self._natural is None:
            self.hessian = np.diag(natural)
        else:
            growth = np.sqrt(natural / self._natural)
            self.hessian = self.hessian * np.outer(growth, growth)
            step = (to.place - self.centre.place)[self.free]
            kinked = self.samples.constraints.kinked
            (pull, modes), (old_pull, old_modes) = (
                (
                    each.cost + each.excess @ self.multipliers[each.rows],
                    each.excess[:, kinked[each.rows]],
                )
                for each in (plane, self.plane)
            )
            # Slopes jump where another mode takes over, and that is no curvature.
            jumps = np.linalg.norm(modes - old_modes, axis=0) > _JUMP * np.linalg.norm(step)
            if not self.multipliers[self.kinked[jumps]].any():
                self._learn(step, pull - old_pull, natural)
        self.plane, self._natural = plane, natural

    def _learn(self, step: Floats, change: Floats, natural: Floats) -> None:
        """The BFGS update, with Powell's damping."""
        expected = self.hessian @ step
        stiffness, met = step @ expected, step @ change
        if not stiffness > 1e-14:
            return
        if met < 0.2 * stiffness:
            share = 0.8 * stiffness / (stiffness - met)
            change = share * change + (1 - share) * expected
        self.hessian += np.outer(change, change) / (step @ change)
        self.hessian -= np.outer(expected, expected) / stiffness
        spectrum = np.linalg.eigvalsh(self.hessian / np.sqrt(np.outer(natural, natural)))
        if not 1e-4 < spectrum[0] <= spectrum[-1] < 1e5:
            self.hessian = np.diag(natural)

    def estimate(self, sample: Sample, place: Floats) -> tuple[float, float]:
        """The cost and the largest excess at a place near the sample."""
        if sample.load_factor == 0:
            return np.inf, np.inf
        gap, excess = (place - sample.place)[self.free], self.excess(sample)
        excess[self.plane.rows] += gap @ self.plane.excess
        cost = sample.cost + gap @ (self.plane.cost + self.hessian @ gap / 2)
        return float(cost), float(excess.max(initial=0.0))

    def irregularities(
        self, columns: Integers, sections: Integers, steps: Floats
    ) -> tuple[Integers, Integers, Floats]:
        """The rows whose capacity leaves a straight line over some sections of its group.

        `sections` and the `steps` to them have a row for each of these free variables. With each
        row found come its group's row, and what each section adds to the predicted excess.
        """
        constraints, groups, plane = self.samples.constraints, self.free[columns], self.plane
        owner, rows = np.nonzero(groups[:, None] == constraints.group[plane.rows])
        capacity, each = np.log(constraints.capacity[plane.rows[rows]]), np.arange(len(rows))
        credited = np.maximum.accumulate(capacity, axis=1)
        here = credited[each, self.centre.design[groups[owner]].astype(np.intp)]
        loss = here[:, None] - capacity[each[:, None], sections[owner]]
        loss += plane.powers[rows, None] * steps[owner]
        irregular = np.abs(loss).max(axis=1) > _REGULAR
        return rows[irregular], owner[irregular], loss[irregular]

    def rows(self) -> tuple[Floats, Floats, Integers]:
        """Each row's slopes; its excess at the centre; and the constraint that it models."""
        centre, at_centre = self.centre, self.excess(self.centre)
        rows, excess = [self.plane.excess.T], [at_centre[self.plane.rows]]
        owners = self.plane.rows.tolist()
        for k, place, level, slopes in self._cuts:
            # A mode's load factor is linear in the areas, exactly so for a collapse mechanism.
            step = centre.place[self.free] - place
            growth = np.where(self.is_area, np.exp(step), 1.0)
            strength = 1 - slopes @ np.where(self.is_area, growth - 1, step)
            if strength > 0.1:
                # No mode is weaker than the centre, so a cut that says so is off by as much.
                error = abs(at_centre[k] - level + np.log(strength))
                rows.append((slopes * growth / strength)[None])
                excess.append(np.array([at_centre[k] - error]))
                owners.append(k)
        return np.vstack(rows), np.concatenate(excess), np.array(owners, np.int64)
