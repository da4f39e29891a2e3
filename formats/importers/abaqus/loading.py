"""The loads and supports that a step gives, and how each solver joins them to earlier ones."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ....trusses.errors import listing
from ....trusses.model import Floats
from ...validation import shown
from ..decks import Fields
from ..draft import Held, refusal
from .keywords import Keyword, plain
from .mesh import Mesh

_HELD_AXES = {
    "ENCASTRE": (0, 1, 2),
    "PINNED": (0, 1, 2),
    "XSYMM": (0,),
    "YSYMM": (1,),
    "ZSYMM": (2,),
    "XASYMM": (1, 2),
    "YASYMM": (0, 2),
    "ZASYMM": (0, 1),
}
_BY_HAND = "give the loads their final values, without AMPLITUDE="


class Period(NamedTuple):
    """A general static step's time."""

    start: float
    length: float


@dataclass
class Loading:
    forces: dict[tuple[str, int], float] = field(default_factory=dict)  # by node and axis
    gravity: dict[tuple[str, str], Floats] = field(default_factory=dict)  # by element and label
    held: Held = field(default_factory=set)
    renews: frozenset[str] = frozenset()  # the keywords with OP=NEW

    def after(self, before: "Loading", *, in_calculix: bool = False) -> "Loading":
        """A force replaces an earlier one at its node and axis, and gravity that on its element.

        CalculiX replaces only gravity of the same label, its set and direction, and adds any other.
        """
        renewed = set() if in_calculix else {element for element, _ in self.gravity}
        gravity = {key: pull for key, pull in before.gravity.items() if key[0] not in renewed}
        return Loading(
            ({} if "CLOAD" in self.renews else before.forces) | self.forces,
            ({} if "DLOAD" in self.renews else gravity) | self.gravity,
            (set() if "BOUNDARY" in self.renews else before.held) | self.held,
        )

    @property
    def pulls(self) -> dict[str, Floats]:
        """All gravity, by element."""
        pulls: dict[str, Floats] = {}
        for (element, _), pull in self.gravity.items():
            pulls[element] = pulls.get(element, 0.0) + pull
        return pulls

    def differences(self, other: "Loading") -> list[str]:
        """The keywords whose outcome is not the same in both."""
        ours, theirs = (
            {
                "*CLOAD": {key: force for key, force in each.forces.items() if force},
                "*DLOAD": {key: pull.tolist() for key, pull in each.pulls.items() if pull.any()},
                "*BOUNDARY": each.held,
            }
            for each in (self, other)
        )
        return [name for name in ours if ours[name] != theirs[name]]


class LoadReader:
    def __init__(self, mesh: Mesh, amplitudes: Mapping[str, Keyword]) -> None:
        self.mesh, self.amplitudes = mesh, amplitudes

    def read(self, keywords: list[Keyword], period: Period | None = None) -> Loading:
        """Loads within a step add up."""
        names = ("BOUNDARY", "CLOAD", "DLOAD")
        own = Loading(renews=frozenset(name for name in names if not _keeps(keywords, name)))
        for keyword in (keyword for keyword in keywords if keyword.name in names):
            keyword.allow("OP=NEW", "OP=MOD", "TYPE=DISPLACEMENT", "AMPLITUDE")
            factor = 1.0 if keyword.name == "BOUNDARY" else self._final_value(keyword, period)
            for row in keyword.rows:
                if keyword.name == "BOUNDARY":
                    axes, nodes = _held_axes(row), self.mesh.named("NSET", row.place, row.text(0))
                    own.held.update((node, axis) for node in nodes for axis in axes)
                elif keyword.name == "CLOAD":
                    self._add_force(row, factor, own)
                else:
                    self._add_gravity(row, factor, own)
        return own

    def _add_force(self, row: Fields, factor: float, loading: Loading) -> None:
        row.check_length(3)
        axis, force = row.whole(1) - 1, factor * row.real(2)
        if axis not in (0, 1, 2):
            raise refusal(row.place, f"a truss takes forces along 1, 2 and 3, not {axis + 1}")
        nodes = self.mesh.named("NSET", row.place, row.text(0))
        for node in nodes:
            loading.forces[node, axis] = loading.forces.get((node, axis), 0.0) + force
        if repeated := [node for node, count in nodes.items() if count > 1]:
            self.mesh.draft.notes.append(
                f"{row.place}: {shown(row.text(0))} repeats node {listing(repeated, most=5)}. "
                "It is loaded once, as in Abaqus; CalculiX loads it each time"
            )

    def _add_gravity(self, row: Fields, factor: float, loading: Loading) -> None:
        if (kind := plain(row.text(1))) != "GRAV":
            raise refusal(row.place, f"{kind[:20]} is not supported; give the load by *CLOAD")
        row.check_length(6)
        direction = row.vector(3)
        if abs((size := np.linalg.norm(direction)) - 1) > 1e-3:
            raise refusal(row.place, "give the direction of GRAV as a vector of length 1")
        pull, name = factor * row.real(2) * direction / size, row.text(0)
        label = f"{plain(name)} {(direction / size).round(10) + 0.0}"
        for element in self.mesh.named("ELSET", row.place, name) if name else self.mesh.elements:
            loading.gravity[element, label] = loading.gravity.get((element, label), 0.0) + pull

    def _final_value(self, load: Keyword, period: Period | None) -> float:
        """Of the load's amplitude, at the end of its step. It keeps that in later steps."""
        if "AMPLITUDE" not in load.parameters:
            return 1.0
        if (name := load.need("AMPLITUDE")) not in self.amplitudes:
            raise refusal(load.place, f"AMPLITUDE={name[:40]} is not defined; define it")
        if period is None:
            raise refusal(load.place, f"an amplitude needs a general static step; {_BY_HAND}")
        amplitude = self.amplitudes[name]
        times, values = _table(amplitude)
        is_total = amplitude.word("TIME") == "TOTALTIME"
        start = period.start if is_total else 0.0
        final = float(np.interp(end := start + period.length, times, values))
        if is_total and (values[times > end] != final).any():
            raise refusal(load.place, f"its amplitude goes on changing after this step; {_BY_HAND}")
        note = f"{load.place}: the amplitude {name} counts with its final value, {final:g}"
        passed = [np.interp(start, times, values), *values[(times > start) & (times < end)]]
        if beyond := [value for value in passed if not min(final, 0) <= value <= max(final, 0)]:
            note += f", though it passes through {max(beyond, key=abs):g}, which may govern"
        self.mesh.draft.notes.append(note)
        return final


def _table(amplitude: Keyword) -> tuple[Floats, Floats]:
    plain_forms = ("TIME=STEPTIME", "TIME=TOTALTIME", "DEFINITION=TABULAR", "VALUE=RELATIVE")
    settings = (f"{name}={plain(value)}" for name, value in amplitude.parameters.items())
    numbers = [row.real(at) for row in amplitude.rows for at in range(len(row.fields))]
    times, values = np.array(numbers[::2]), np.array(numbers[1::2])
    is_plain = all(setting in plain_forms or setting.startswith("NAME=") for setting in settings)
    if not (is_plain and len(times) == len(values) > 0 and (np.diff(times) > 0).all()):
        raise refusal(amplitude.place, f"only a plain table of rising times is read; {_BY_HAND}")
    return times, values


def _keeps(keywords: list[Keyword], name: str) -> bool:
    """Whether what earlier steps gave under this keyword stays."""
    renewing = [(k.place, k.word("OP") == "NEW") for k in keywords if k.name == name]
    for place, is_new in renewing[1:]:
        if is_new and not renewing[0][1]:
            raise refusal(place, f"OP=NEW is ambiguous here; put it on the step's first *{name}")
    return not (renewing and renewing[0][1])


def _held_axes(row: Fields) -> tuple[int, ...]:
    row.check_length(4)
    if (name := plain(row.text(1))) in _HELD_AXES:
        return _HELD_AXES[name]
    first = row.whole(1)
    if not 1 <= first <= (last := row.whole(2, first)) <= 6:
        raise refusal(row.place, "give a first and a last degree of freedom, from 1 to 6")
    if row.real(3):
        raise refusal(row.place, "an enforced displacement is not supported; make it zero")
    return tuple(range(first - 1, min(last, 3)))
