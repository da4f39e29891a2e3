"""A problem's smaller parts, one for each table of its file."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ..variables import Floats
from .arrays import freeze

Check = Literal["strength", "displacement"]

CHECKS: tuple[Check, ...] = ("strength", "displacement")
MAX_MODES = 20  # of an imperfection; each costs two more paths for every design and load case


@dataclass(frozen=True)
class Units:
    """Labels for output. Frequencies and self-weight need ones that `units.py` knows."""

    length: str = ""
    force: str = ""
    weight: str = ""


@dataclass(frozen=True)
class Analysis:
    kind: Literal["nonlinear", "linear"] = "nonlinear"
    strain: Literal["green", "engineering"] = "green"


@dataclass(frozen=True)
class Material:
    modulus: float
    density: float
    yield_stress: float | None = None
    hardening: float = 0.0  # tangent modulus over `modulus`, in [0, 1)


@dataclass(frozen=True, eq=False)
class Mass:
    """Inertia only: added masses are no part of the weight, and no load."""

    nodes: Floats | None = None  # (nodes,) in the unit of weight
    matrix: Literal["consistent", "lumped"] = "consistent"

    def __post_init__(self) -> None:
        freeze(self, nodes=np.float64)


@dataclass(frozen=True, eq=False)
class LoadCase:
    name: str
    loads: Floats  # (nodes, dimensions), with the actions that it combines
    self_weight: float = 0.0  # a factor on the design's own weight, down the last axis
    checks: tuple[Check, ...] = CHECKS  # stability always counts

    def __post_init__(self) -> None:
        freeze(self, loads=np.float64)
        checks: Iterable[str] = self.checks
        object.__setattr__(self, "checks", (checks,) if isinstance(checks, str) else tuple(checks))


@dataclass(frozen=True)
class Imperfection:
    """The truss is built in the shape of each of its lowest buckling modes, with either sign."""

    amplitude: float  # how far the node that moves furthest moves
    modes: int = 1


@dataclass(frozen=True)
class BestKnown:
    weight: float
    design: tuple[float, ...] | None = None  # a whole row; ints where all variables are discrete
    source: str = ""
    tolerance: float | None = None  # for success; None leaves it to `Problem.success_tolerance`
    # The weight and the problem's fingerprint as they were read, which `replace` carries along.
    earned: tuple[float, Mapping[str, str]] | None = field(default=None, compare=False, repr=False)
    proof: str = ""  # the `proof_stamp` of the problem and weight that `exact` has proven
