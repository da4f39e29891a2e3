"""What `analyze` and `trace` say of one design."""

from dataclasses import dataclass, field

import numpy as np

from .model import Floats


@dataclass(frozen=True, eq=False)
class BuiltShape:
    """The shape in which an imperfect truss fares worst under one load case."""

    mode: int | None  # its buckling mode, from 1; None if the perfect truss fares worst
    sign: int  # 1 or -1, or 0 for the perfect truss
    offsets: Floats  # (nodes, dimensions), from the truss as drawn


@dataclass(frozen=True, eq=False)
class DesignAnalysis:
    """A design at its load factor. The five places are None where they do not apply."""

    design: tuple[float, ...]  # ints where all variables are discrete
    weight: float
    load_factor: float
    governing: str
    load_case: int | None
    member: int | None
    node: int | None
    direction: str | None
    stresses: Floats  # (load cases, members)
    utilisation: Floats  # stress over its limit, or else over the yield stress; NaN with neither
    displacements: Floats  # (load cases, nodes, dimensions)
    mode: int | None = None  # from 1: the one whose frequency limit governs
    # Up to the highest mode with a limit: Hz, and shapes whose furthest node moves by 1.
    frequencies: Floats = field(default_factory=lambda: np.empty(0))
    mode_shapes: Floats = field(default_factory=lambda: np.empty((0, 0, 0)))
    # (load cases, members): the stress that a member may carry in its sense; infinite if unchecked.
    resistances: Floats = field(default_factory=lambda: np.empty((0, 0)))
    slenderness: Floats = field(default_factory=lambda: np.empty(0))  # L/r; NaN without a radius
    slenderness_ratios: Floats = field(default_factory=lambda: np.empty(0))  # over its limit
    imperfections: tuple[BuiltShape, ...] = ()  # by load case; the states here are theirs
    forces: Floats = field(default_factory=lambda: np.empty((0, 0)))  # axial; tension is positive
    # (load cases, nodes, dimensions): what the supports exert on the truss; 0 where it is free.
    reactions: Floats = field(default_factory=lambda: np.empty((0, 0, 0)))
    # The lowest μ > 0 of (K + μ G) φ = 0 in any load case; infinite if none, and NaN if λ is 0.
    buckling_factor: float = np.inf
    cautions: tuple[str, ...] = ()  # what the problem's checks are blind to, a sentence each

    @property
    def feasible(self) -> bool:
        return self.load_factor == 1.0


@dataclass(frozen=True, eq=False)
class CriticalPoint:
    load_factor: float
    kind: str  # "limit_point", "bifurcation" or "collapse"
    multiplicity: int  # how many eigenvalues cross zero together
    mode: Floats  # (nodes, dimensions), of unit length; one of them if there are several
    index: int  # its row in the path


@dataclass(frozen=True, eq=False)
class EquilibriumPath:
    """A row per point, from the unloaded state on."""

    load_factors: Floats
    displacements: Floats  # (points, nodes, dimensions)
    stresses: Floats  # (points, members)
    eigenvalues: Floats  # ascending: all of them, or in a large truss the few nearest zero
    critical_points: tuple[CriticalPoint, ...]
    end: str  # "load_factor", "displacement", "steps", "collapse" or "not_converged"
