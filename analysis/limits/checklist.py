"""All the limits of a problem together: its verdict on designs, and their ratios."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...kernels.codes import HOPELESS
from ...kernels.findings import Findings
from ...trusses.model import Designs, Floats, Integers, Problem
from ..compiled.problem import compiled_problem, once_per_problem
from ..compiled.small_batches import SmallBatches
from ..compiled.statics import Statics
from ..evaluation import Constraints, Roles
from .displacement import Displacement
from .frequency import Frequency
from .kind import NOWHERE, Limit, Place
from .slenderness import Slenderness
from .stability import Stability, work_shares
from .states import Survey
from .stress import Stress

KINDS: tuple[type[Limit], ...] = (Stress, Displacement, Stability, Slenderness, Frequency)


class Columns(NamedTuple):
    """Those of `Evaluation.ratios`: path by path in the order of `KINDS`, and then all others."""

    limits: list[tuple[Limit, int]]  # those that have columns, and how many
    order: Integers  # of the limits' columns, side by side
    place: Place
    constraints: Constraints


class Checklist:
    """Designs must be checked: kernels trust them. Threads may share it."""

    def __init__(self, problem: Problem) -> None:
        self.compiled = compiled_problem(problem)
        self.limits = [kind(self.compiled) for kind in KINDS]
        self.apart = self._apart_from(self.compiled.statics)
        self.small_batches = None
        if not (self.apart or self.compiled.statics.is_large):
            self.small_batches = SmallBatches(problem.variables, self.compiled.statics)

    def judge(
        self,
        designs: Designs,
        *,
        jobs: int = 1,
        usage: bool = False,
        excess: bool = False,
        states: bool = False,
        offsets: Floats | None = None,
    ) -> Findings:
        """`CompiledProblem.analyse`, and then the limits that are apart from it."""
        compiled = self.compiled
        findings = compiled.analyse(
            designs, jobs=jobs, usage=usage, excess=excess, states=states, offsets=offsets
        )
        apart = self.apart if offsets is None else self._apart_from(compiled.offset_statics)
        for limit in apart:
            if limit is apart[0] and not compiled.problem.load_cases:  # the findings are blank
                limit.judge(designs, jobs, findings)
            else:
                other = compiled.statics.blank_findings(len(designs), usage, False, excess)
                limit.judge(designs, jobs, other)
                _merge(findings, other)
        return findings

    def _apart_from(self, statics: Statics) -> list[Limit]:
        return [limit for limit in self.limits if limit.is_apart(statics)]

    @cached_property
    def columns(self) -> Columns:
        sections = len(self.compiled.problem.variables.each_section())
        limits, places = [], [np.empty((len(Place._fields), 0), dtype=np.int64)]
        parts = [(np.empty(0, np.int64), np.empty((0, sections)), np.empty(0, np.bool_))]
        for limit in self.limits:
            if columns := limit.columns():
                place, (group, capacity, kinked) = columns
                limits.append((limit, len(group)))
                places.append(np.array([np.broadcast_to(part, len(group)) for part in place]))
                parts.append((group, np.broadcast_to(capacity, (len(group), sections)), kinked))
        every = Place(*np.hstack(places))
        order = np.lexsort([every.path, every.path == NOWHERE])
        return Columns(
            limits,
            order,
            Place(*(part[order] for part in every)),
            Constraints(*(np.concatenate(part)[order] for part in zip(*parts, strict=True))),
        )

    @cached_property
    def roles(self) -> Roles:
        (limits, order, place, _), problem = self.columns, self.compiled.problem
        kinds = self.kinds(problem.variables.each_section()[-1])
        stress = [np.full(count, isinstance(limit, Stress)) for limit, count in limits]
        groups = np.append(problem.member_groups, NOWHERE)[place.member]
        return Roles(kinds, groups, np.concatenate([np.empty(0, np.bool_), *stress])[order])

    def kinds(self, design: Designs) -> NDArray[np.object_]:
        """What each column is called for this design."""
        limits, order, *_ = self.columns
        kinds = [np.broadcast_to(limit.kinds(design), count) for limit, count in limits]
        return np.concatenate([np.empty(0, dtype=object), *kinds])[order]

    def survey(self, designs: Designs, jobs: int = 1) -> Survey:
        return Survey(self.compiled, designs, jobs)

    def ratios(self, survey: Survey) -> tuple[Floats, Floats | None]:
        """`Evaluation.ratios` and `Evaluation.mechanisms`."""
        limits, order, place, constraints = self.columns
        designs, problem = survey.designs, self.compiled.problem
        with np.errstate(all="ignore"):  # a collapsed geometry leaves any numbers behind
            parts = [limit.ratios(survey) for limit, _ in limits]
        ratios = np.hstack([np.empty((len(designs), 0)), *parts]).take(order, axis=1)
        if problem.shape and problem.load_cases and not survey.found.ends.all():
            ratios[(survey.found.ends == 0)[:, place.path] & (place.path != NOWHERE)] = HOPELESS
        if not np.isfinite(ratios).all():
            ratios = np.nan_to_num(ratios, nan=HOPELESS)
        return ratios, work_shares(survey) if len(designs) and constraints.kinked.any() else None


checklist = once_per_problem(Checklist)


def _merge(findings: Findings, other: Findings) -> None:
    """The smaller load factor governs, and names the least and the most used group."""
    findings.excess[:] += other.excess
    lower = other.load_factor < findings.load_factor
    for name in ("load_factor", "governing", "least_used", "most_used"):
        if len(getattr(findings, name)):
            np.copyto(getattr(findings, name), getattr(other, name), where=lower)
