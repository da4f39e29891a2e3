"""From a model as it was read to what a problem file can say."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...trusses.errors import listing
from ...trusses.model import AXES, Floats
from .draft import Bar, Case, Draft, refusal

_FLAT = 1e-12  # a bar's span along an axis, over its length
_ROUND_OFF = 1e-12  # what is left of forces that cancel, over their sizes


class Group(NamedTuple):
    name: str
    area: float | None
    members: list[tuple[str, str]]


@dataclass(frozen=True)
class Settled:
    """A draft with one material, and without loose nodes or an idle third axis."""

    draft: Draft
    dimensions: int
    modulus: float | None
    density: float | None
    groups: list[Group]
    has_supports: bool  # of the model's own
    own_weights: list[dict[str, Floats]]  # by load case

    @property
    def supports(self) -> dict[str, str]:
        """The fixed directions, such as `xy`, in the order of the nodes."""
        held, axes = self.draft.supports, range(self.dimensions)
        letters = {n: "".join(AXES[axis] for axis in axes if axis in held[n]) for n in held}
        return {node: letters[node] for node in self.draft.nodes if letters.get(node)}

    @property
    def resultants(self) -> list[Floats]:
        """The sum of each load case's forces, gravity included, in the model's dimensions."""
        totals = []
        for case, weights in zip(self.draft.cases, self.own_weights, strict=True):
            forces = np.array([*case.loads.values(), *weights.values()])[:, : self.dimensions]
            total = forces.sum(axis=0)
            totals.append(np.where(abs(total) > _ROUND_OFF * abs(forces).sum(axis=0), total, 0))
        return totals

    @property
    def blanks(self) -> list[str]:
        """What the model lacks."""
        given = {
            "material.modulus": self.modulus,
            "material.density": self.density,
            "supports": self.has_supports,
            "areas": all(group.area for group in self.groups),
            "loads": self.draft.cases,
        }
        return [name for name, value in given.items() if not value]


def settle(draft: Draft, origin: str) -> Settled:
    if not draft.bars:
        raise refusal(origin, "there are no truss members in this model")
    _drop_loose_nodes(draft)
    modulus, density = (_shared(draft.bars, key) for key in ("modulus", "density"))
    own_weights = [_own_weight(draft, case, density) for case in draft.cases]
    loaded = {name: np.zeros(3, dtype=bool) for name in draft.nodes}
    for loads in [*own_weights, *(case.loads for case in draft.cases)]:
        for node, force in loads.items():
            loaded[node] |= force != 0
    stiff = _stiff_axes(draft)
    in_use = np.any([*stiff.values(), *loaded.values()], axis=0)
    has_supports = any(in_use[axis] for axes in draft.supports.values() for axis in axes)
    dimensions = 3 if in_use[2] else 2
    for axis in range(dimensions):
        if not in_use[axis] or (draft.holds_idle_axes and has_supports):
            _hold(draft, axis, [n for n in draft.nodes if not stiff[n][axis] | loaded[n][axis]])
    groups = _groups(draft.bars)
    return Settled(draft, dimensions, modulus, density, groups, has_supports, own_weights)


def _drop_loose_nodes(draft: Draft) -> None:
    joined = {end for bar in draft.bars for end in bar.ends}
    for case in draft.cases:
        case.loads = {node: force for node, force in case.loads.items() if force.any()}
        for node in sorted(case.loads.keys() - joined):
            raise refusal(case.place, f"node {node} is loaded, but no member reaches it; join it")
    if loose := [node for node in draft.nodes if node not in joined]:
        draft.notes.append(f"left out, as no member reaches them: nodes {listing(loose, most=8)}")
    for node in loose:
        del draft.nodes[node]
        draft.supports.pop(node, None)
        draft.masses.pop(node, None)


def _shared(bars: list[Bar], key: str) -> float | None:
    """The value that all bars have; None if any lacks it."""
    places = {getattr(bar.material, key): bar.material.place for bar in bars}
    given: list[float] = [value for value in places if value is not None]
    if len(given) > 1:
        raise refusal(
            places[given[1]],
            f"the {key} is {given[1]:.10g} here, but {given[0]:.10g} at {places[given[0]]}; "
            "a problem has one material, so give all members the same",
        )
    return None if None in places else given[0]


def _own_weight(draft: Draft, case: Case, density: float | None) -> dict[str, Floats]:
    """Half of each bar's weight at each end, and the weight of the added masses."""
    if not case.gravity.any():
        return {}
    masses = dict.fromkeys(draft.nodes, 0.0) | draft.masses
    for bar in draft.bars:
        if density is None or bar.area is None:
            raise refusal(case.place, "gravity needs every member's density and area; give them")
        first, second = (draft.nodes[end] for end in bar.ends)
        for end in bar.ends:
            masses[end] += density * bar.area * float(np.linalg.norm(second - first)) / 2
    draft.notes.append(
        f'gravity in "{case.name}" is written as fixed loads, for the model\'s own areas; '
        "to let it follow the design, give units and self_weight instead"
    )
    return {node: mass * case.gravity for node, mass in masses.items()}


def _stiff_axes(draft: Draft) -> dict[str, np.typing.NDArray[np.bool_]]:
    stiff = {name: np.zeros(3, dtype=bool) for name in draft.nodes}
    spans = np.abs([draft.nodes[bar.ends[1]] - draft.nodes[bar.ends[0]] for bar in draft.bars])
    for bar, axes in zip(draft.bars, spans > _FLAT * spans.max(axis=1)[:, None], strict=True):
        for end in bar.ends:
            stiff[end] |= axes
    return stiff


def _hold(draft: Draft, axis: int, nodes: list[str]) -> None:
    if free := [node for node in nodes if axis not in draft.supports.get(node, ())]:
        draft.notes.append(
            f"supports along {AXES[axis]} are added where neither a member nor a load acts that "
            f"way: nodes {listing(free, most=8)}"
        )
    for node in free:
        draft.hold("", node, [axis])


def _groups(bars: list[Bar]) -> list[Group]:
    """Bars of one name and area. A name that has several areas is numbered."""
    members: dict[tuple[str, float | None], list[tuple[str, str]]] = {}
    for bar in bars:
        members.setdefault((bar.group, bar.area), []).append(bar.ends)
    uses, seen = Counter(name for name, _ in members), Counter[str]()
    groups = []
    for (name, area), ends in members.items():
        seen[name] += 1
        is_split = name and uses[name] > 1
        groups.append(Group(f"{name} ({seen[name]})" if is_split else name, area, ends))
    return groups
