"""Limits on a member's length over its radius of gyration."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ...kernels.codes import Governing
from ...kernels.findings import Findings
from ...trusses.geometry import lengths_of, radii_of
from ...trusses.model import Analysis, Designs, Floats, Integers, Limits, Material
from ..compiled.statics import Statics
from ..evaluation import Constraints
from .kind import Limit, Place, Powers, by_section, first_peak
from .states import DesignState, Survey


class Slenderness(Limit):
    """A column for each member: the length over the limit, against the radius."""

    causes = (Governing.SLENDERNESS,)

    def is_apart(self, statics: Statics) -> bool:
        return statics.structure.bounds.on_slenderness and not statics.linear

    def judge(self, designs: Designs, jobs: int, findings: Findings) -> None:
        self._linear(designs, findings, jobs, 0.0)

    def columns(self) -> tuple[Place, Constraints] | None:
        if not self.compiled.structure.bounds.on_slenderness:
            return None
        groups = self.problem.member_groups
        radii = radii_of(self.problem, self.problem.variables.each_section())[:, groups]
        return Place(member=np.arange(len(groups))), by_section(groups, radii.T)

    def ratios(self, survey: Survey) -> Floats:
        if self.compiled.linear:
            return survey.found.slenderness
        found = self._linear.blank_findings(len(survey.designs), usage=False, states=True)
        self.judge(survey.designs, survey.jobs, found)
        return found.slenderness

    def slopes(self, design: Designs, columns: Integers, ratios: Floats) -> float:
        return 0.0

    def powers(self, design: Designs, columns: Integers) -> Powers:
        groups = self.problem.member_groups[columns]
        return Powers(self.compiled.structure.sections.radius_exponent.array[groups], -1.0)

    def locate(self, state: DesignState, cause: Governing) -> Place:
        return Place(member=first_peak(self._of_one(state))[0])

    def describe(self, state: DesignState, paths: Integers) -> dict[str, Any]:
        problem, design = self.problem, state.designs[0]
        radii = radii_of(problem, design)[problem.member_groups]
        limited = self.compiled.structure.bounds.on_slenderness
        return {
            "slenderness": lengths_of(problem, design) / radii,
            "slenderness_ratios": self._of_one(state) if limited else np.empty(0),
        }

    def _of_one(self, state: DesignState) -> Floats:
        return np.asarray(self.ratios(Survey(self.compiled, state.designs, 1))[0])

    @cached_property
    def _linear(self) -> Statics:
        """A linear elastic analysis tells which members are struts, whatever the problem's is."""
        problem, limits = self.problem, self.problem.limits
        any_stress = np.full_like(limits.tension, np.inf)
        any_sway = np.full_like(limits.displacement, np.inf)
        linear = replace(
            problem,
            analysis=Analysis("linear"),
            material=Material(problem.material.modulus, problem.material.density),
            limits=Limits(any_stress, any_stress, any_sway, slenderness=limits.slenderness),
            imperfection=None,
        )
        return Statics(linear, self.compiled.numbers)
