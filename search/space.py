"""All that a method may know before its first analysis."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.evaluation import Constraints, Roles
from ..trusses.errors import ProblemError
from ..trusses.model import Designs, Flags, Floats, Integers

if TYPE_CHECKING:
    from ..trusses.weighing import Weigher


class Sizing(NamedTuple):
    """A choice of one section for each group. Rows are filled up with infinity."""

    areas: Floats  # (groups, sections) ascending
    weights: Floats  # (groups, sections)
    sections: Integers  # (groups,) how many each has

    def areas_of(self, design: Integers) -> Floats:
        return self.areas[np.arange(len(self.areas)), design]

    def weigh(self, designs: ArrayLike) -> Floats:
        return _sum_by_group(self.weights, designs)

    def at_least(self, areas: Floats) -> Integers:
        """Each group's first section with this area or more, or else its last."""
        smaller: Integers = (self.areas < areas[:, None]).sum(axis=1)
        return np.minimum(smaller, self.sections - 1)

    def at_most(self, areas: Floats) -> Integers:
        """Each group's last section with this area or less, or else its first."""
        no_larger: Integers = (self.areas <= areas[:, None]).sum(axis=1)
        return np.maximum(no_larger - 1, 0)


@dataclass(frozen=True, eq=False)
class SearchSpace:
    """The designs that a method may ask for. Built like this, all groups share one catalog."""

    areas: Floats  # (sections,) ascending
    group_weights: Floats  # (groups, sections)
    budget: int | None = None  # the analyses that the run may spend
    constraints: Constraints | None = None  # for a method whose `detail` is `RATIOS` or `SLOPES`
    roles: Roles | None = None  # likewise

    @property
    def groups(self) -> int:
        return len(self.group_weights)

    @property
    def sections(self) -> int:
        return len(self.areas)

    @cached_property
    def lower(self) -> Floats:
        """The least value of each entry of a design: a group's, then a shape variable's."""
        return np.zeros(self.groups)

    @cached_property
    def upper(self) -> Floats:
        return np.full(self.groups, self.sections - 1.0)

    @cached_property
    def integer(self) -> Flags:
        """Which entries are indices."""
        return np.ones(self.groups, bool)

    @cached_property
    def weight_range(self) -> tuple[float, float]:
        """No design is lighter or heavier. With fixed nodes, two designs weigh just this."""
        lightest, heaviest = self.group_weights[:, [0, -1]].cumsum(axis=0)[-1]
        return float(lightest), float(heaviest)

    def values(self, designs: ArrayLike) -> Floats:
        """Each group's area, and then each shape value."""
        return np.asarray(self.areas[np.asarray(designs)])

    def weigh(self, designs: ArrayLike) -> Floats:
        """Weights with the same bits as the evaluator's. This costs no analysis."""
        return _sum_by_group(self.group_weights, designs)

    def lightness(self, weight: Floats) -> Floats:
        """The ratio in eq. 8 and 9: 1 at the light end of `weight_range`, 0 at the heavy one."""
        lightest, heaviest = self.weight_range
        if heaviest == lightest:
            return np.ones_like(weight)
        return (heaviest - weight) / (heaviest - lightest)

    def sample(self, rng: np.random.Generator, count: int) -> Designs:
        """Designs drawn uniformly."""
        return rng.integers(self.sections, size=(count, self.groups))

    def sizing(self, design: Designs) -> Sizing:
        """The sections left to choose if the design's shape and continuous areas are held."""
        areas = np.tile(self.areas, (self.groups, 1))
        return Sizing(areas, self.group_weights, np.full(self.groups, self.sections))


class MixedSpace(SearchSpace):
    """The space of a problem with several catalogs, a continuous area or a shape variable."""

    def __init__(
        self,
        weigher: "Weigher",
        budget: int | None,
        constraints: Constraints | None,
        roles: Roles | None = None,
    ) -> None:
        variables = weigher.variables
        self._weigher = weigher
        vars(self).update(  # the fields are frozen
            budget=budget,
            constraints=constraints,
            roles=roles,
            lower=variables.lower.copy(),
            upper=variables.upper.copy(),
            integer=variables.integer.copy(),
        )

    def __repr__(self) -> str:
        return f"SearchSpace({self._weigher.variables}, budget={self.budget})"

    @property
    def areas(self) -> Floats:
        _refuse("areas", "space.values(designs) for their areas")

    @property
    def group_weights(self) -> Floats:
        _refuse("group_weights", "space.weigh(designs)")

    @property
    def sections(self) -> int:
        _refuse("sections", "space.lower, space.upper and space.integer")

    @property
    def groups(self) -> int:
        return self._weigher.variables.groups

    @cached_property
    def weight_range(self) -> tuple[float, float]:
        return self._weigher.bounds()

    def values(self, designs: ArrayLike) -> Floats:
        return self._weigher.variables.values(designs)

    def weigh(self, designs: ArrayLike) -> Floats:
        return self._weigher.weigh(designs)

    def lightness(self, weight: Floats) -> Floats:
        return np.clip(super().lightness(weight), 0.0, 1.0)  # the bounds are rounded too

    def sample(self, rng: np.random.Generator, count: int) -> Designs:
        variables = self._weigher.variables
        lower, upper, integer = variables.lower, variables.upper, variables.integer
        draws = rng.uniform(lower, upper + integer, (count, len(lower)))
        designs = np.minimum(np.where(integer, np.floor(draws), draws), upper)
        return np.asarray(designs, variables.dtype)

    def sizing(self, design: Designs) -> Sizing:
        variables, groups = self._weigher.variables, self.groups
        listed = variables.integer & (np.arange(len(variables)) < groups)
        sections = np.where(listed, variables.upper + 1, 1)[:groups].astype(np.int64)
        steps = np.arange(sections.max())[:, None]
        values = variables.values(np.where(listed, np.minimum(steps, variables.upper), design))
        areas = np.where(steps < sections, values[:, :groups], np.inf).T.copy()
        # A group of no length must not turn the filling into NaN.
        unit_weights = np.maximum(self._weigher.unit_weights(values[0]), np.finfo(float).tiny)
        return Sizing(areas, areas * unit_weights[:, None], sections)


def _sum_by_group(weights: Floats, designs: ArrayLike) -> Floats:
    terms = weights[np.arange(len(weights)), np.asarray(designs)]
    return np.asarray(terms.cumsum(axis=-1)[..., -1])  # `sum` would add in another order


def _refuse(name: str, instead: str) -> NoReturn:
    raise ProblemError(
        f"space.{name} exists only where all groups share one discrete catalog and there is no "
        f"shape variable; use {instead}"
    )
