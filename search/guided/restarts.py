"""Descents on a model of the constraints, restarted from near good designs."""

from dataclasses import dataclass
from typing import ClassVar

from ...analysis.evaluation import Detail
from ...trusses.variables import Variables
from ..method import Script, Steps
from ..solvers.active_set import nearest_point
from ..solvers.branching import nearest_choice
from ..space import SearchSpace
from .descent import SectionSearch
from .mixed import MixedSearch
from .surrogate import compile_model

_BUDGET_PER_VARIABLE = 100
_NEAR, _FAR = 0.2, 0.45  # the share of the groups that a restart changes
# Whether a mixed restart is near the best design, and whether it is relaxed. Relaxing tends to lead
# back to one optimum between sections, and the best sections may lie far from that.
_RESTARTS = (False, True), (True, False), (False, False)
_FADING = 0.6  # of the annealing's length, with each descent that brings no gain


@dataclass
class Guided(Script):
    """Each analysis gives every constraint's ratio, and a model of those chooses the next."""

    default_budget: ClassVar[int | None] = 2_000
    revision: ClassVar[int] = 2

    detail = Detail.RATIOS

    @classmethod
    def default_budget_for(cls, variables: Variables) -> int | None:
        if cls.default_budget is None:
            return None
        return max(cls.default_budget, _BUDGET_PER_VARIABLE * len(variables))

    @classmethod
    def compile_for(cls, variables: Variables) -> None:
        super().compile_for(variables)
        if variables.integer[: variables.groups].any():
            compile_model()
        if not _only_sections(variables):
            nearest_point()
            if variables.integer.any():
                nearest_choice()

    def search(self) -> Steps[None]:
        yield from self.choose_sections() if _only_sections(self.space) else self.vary_everything()

    def vary_everything(self) -> Steps[None]:
        search = MixedSearch(self.space, self.rng)
        self.generation = 1
        yield from search.descend(search.first_design(), relaxed=True)
        # The kinds share the analyses equally, since some descents are far longer than others.
        spent = [search.samples.analyses] + [0] * (len(_RESTARTS) - 1)
        while True:
            self.generation += 1
            kind, before = spent.index(min(spent)), search.samples.analyses
            near, relaxed = _RESTARTS[kind]
            yield from search.descend(search.next_design(near), relaxed)
            spent[kind] += search.samples.analyses - before

    def choose_sections(self) -> Steps[None]:
        assert self.space.constraints is not None
        sizing = self.space.sizing(self.space.lower)
        search = SectionSearch(sizing, self.space.constraints, self.rng)
        model, self.generation = search.model, 1
        latest = yield from search.descend(sizing.sections - 1, bold=False)
        while not search.exhausted:
            self.generation += 1
            model.cuts.thin(self.rng)
            roam = self.rng.random() < 0.5
            start = search.kick(latest, _FAR) if roam else search.kick(search.archive.best, _NEAR)
            best = search.archive.best
            latest = yield from search.descend(start, bold=self.generation % 2 == 0)
            # Most of a run comes after its last gain, and most of its time goes into annealing,
            # unless paths are followed: then analyses take it, and good steps save them.
            fades = search.archive.best is best and not len(model.kinked)
            model.effort = model.effort * _FADING if fades else 1.0


def _only_sections(variables: Variables | SearchSpace) -> bool:
    return bool(variables.integer.all()) and len(variables.integer) == variables.groups
