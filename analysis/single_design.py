"""One design in full: what governs it, where, and how hard each member works."""

import numpy as np
from numpy.typing import ArrayLike

from ..formats.problem.reader import load_problem
from ..kernels.codes import GOVERNING_NAMES, TOLERANCE, Governing
from ..kernels.findings import Findings
from ..trusses.errors import warn
from ..trusses.geometry import coordinates_of, lengths_of, radii_of
from ..trusses.model import AXES, Designs, Floats, Integers, Problem
from ..trusses.response import BuiltShape, DesignAnalysis
from .compiled.problem import compiled_problem
from .forces import forces_and_reactions

BEYOND_USE = 0.2  # a node's displacement, over the size of the truss

_APART_FROM_PATHS = (Governing.FREQUENCY, Governing.SLENDERNESS)


def analyze(problem: Problem, design: ArrayLike) -> DesignAnalysis:
    """Analyse one design, given as a row with an entry for each variable."""
    problem = load_problem(problem)
    analysis = _analyse(problem, design)
    _warn_of_deformation(problem, analysis)
    return analysis


def warn_if_deformed(problem: Problem, design: ArrayLike) -> None:
    """Warn if a design passes for feasible only because nothing limits its displacements."""
    _warn_of_deformation(problem, _analyse(problem, design))


def _warn_of_deformation(problem: Problem, analysis: DesignAnalysis) -> None:
    moves = np.linalg.norm(analysis.displacements, axis=2)
    size = float(np.ptp(coordinates_of(problem, analysis.design), axis=0).max())
    if moves.max(initial=0) <= BEYOND_USE * size:
        return
    case, node = _first_peak(moves)
    unit = f" {problem.units.length}".rstrip()
    warn(
        f"{problem.name}: the result is deformed beyond use: node {problem.nodes[node]} moves "
        f'{moves[case, node]:.3g}{unit} in load case "{problem.load_cases[case].name}", on a '
        f"truss of size {size:.3g}{unit}; add or tighten limits.displacement, as in "
        f"displacement = {{ limit = {size / 250:.2g} }}"
    )


def _analyse(problem: Problem, design: ArrayLike) -> DesignAnalysis:
    designs, compiled = problem.variables.check_one(design)[None], compiled_problem(problem)
    found = compiled.analyse(designs, states=True)
    load_factor, governing = float(found.load_factor[0]), GOVERNING_NAMES[found.governing[0]]
    paths = _Paths(problem, designs, found)
    hertz, shapes = _vibrate(problem, designs)
    slenderness = found.slenderness[0] if len(found.slenderness) else np.empty(0)

    path = member = node = direction = mode = None
    if governing == "tension":
        path, member = _first_peak(paths.ratios)
    elif governing in ("compression", "buckling"):
        path, member = _first_peak(-paths.ratios)
    elif governing == "displacement":
        path, node, axis = _first_peak(paths.sways)
        direction = AXES[axis]
    elif governing == "slenderness":
        (member,) = _first_peak(slenderness)
    elif governing == "frequency":
        limits = problem.limits.frequencies
        allowed = np.array([limit.allows(hertz[limit.mode - 1]) for limit in limits])
        mode = limits[_first_peak(1 / allowed)[0]].mode
    elif governing not in ("none", "mechanism") and problem.load_cases:
        path = int(np.argmin(compiled.analyse(designs, states=True, survey=1.0).ends[0]))

    shown, otherwise = paths.worst_by_case(path), problem.material.yield_stress or np.nan
    stresses, resistances = paths.stresses[shown], paths.resistances[shown]
    built = paths.imperfections(shown)
    offsets = np.array([shape.offsets for shape in built]) if built else 0.0
    forces, reactions = forces_and_reactions(
        problem, designs[0], load_factor, stresses, paths.displacements[shown], offsets
    )
    return DesignAnalysis(
        design=tuple(designs[0].tolist()),
        weight=float(found.weight[0]),
        load_factor=load_factor,
        governing=governing,
        load_case=None if path is None else int(paths.cases[path]),
        member=member,
        node=node,
        direction=direction,
        stresses=stresses,
        utilisation=np.abs(stresses) / np.where(np.isfinite(resistances), resistances, otherwise),
        displacements=paths.displacements[shown],
        mode=mode,
        frequencies=hertz,
        mode_shapes=shapes,
        resistances=resistances,
        slenderness=lengths_of(problem, designs[0])
        / radii_of(problem, designs[0])[problem.member_groups],
        slenderness_ratios=slenderness,
        imperfections=built,
        forces=forces,
        reactions=reactions,
    )


class _Paths:
    """One design's state on each of its paths, at its load factor."""

    def __init__(self, problem: Problem, designs: Designs, found: Findings) -> None:
        self._problem, self._designs = problem, designs
        compiled, load_factor = compiled_problem(problem), float(found.load_factor[0])
        loading, self.cases = compiled.structure.loading, compiled.structure.paths.case.array
        if found.governing[0] in _APART_FROM_PATHS and not compiled.linear:  # they went further
            found = compiled.analyse(designs, states=True, survey=load_factor)
        scale = load_factor if compiled.linear else 1.0
        stresses = scale * found.stresses[0]
        displacements = scale * found.displacements[0][:, compiled.numbers]  # -1 is the spare one
        if load_factor == 0:  # there is no solution, and what the kernels left may be NaN
            stresses, displacements = np.zeros_like(stresses), np.zeros_like(displacements)
        self.stresses, self.displacements = stresses, displacements

        limits, groups = problem.limits, problem.member_groups
        compression = np.minimum(limits.compression[groups], compiled.buckling_stresses(designs)[0])
        self.resistances = np.where(stresses > 0, limits.tension[groups], compression)
        self.resistances[loading.strength.array[self.cases] == 0] = np.inf
        self.ratios = stresses / self.resistances
        self.sways = np.abs(displacements) / limits.displacement
        self.sways[loading.displacement.array[self.cases] == 0] = 0.0

    def worst_by_case(self, governing: int | None) -> Integers:
        """For each load case, the path that governs, or else the one nearest to a limit."""
        demands = np.maximum(np.abs(self.ratios).max(axis=1), self.sways.max(axis=(1, 2)))
        if not demands.any():
            demands = np.abs(self.displacements).max(axis=(1, 2))
        if governing is not None:
            demands[governing] = np.inf
        cases = len(self._problem.load_cases)
        by_case = demands.reshape(cases, -1 if cases else 1)
        return np.asarray(by_case.argmax(axis=1) + by_case.shape[1] * np.arange(cases))

    def imperfections(self, chosen: Integers) -> tuple[BuiltShape, ...]:
        problem, compiled = self._problem, compiled_problem(self._problem)
        if problem.imperfection is None:
            return ()
        modes = np.nan_to_num(compiled.statics.find_modes(self._designs)[0])
        modes = modes.reshape(len(modes), -1, 3)[..., : problem.fixed.shape[1]]
        paths, shapes = compiled.structure.paths, []
        for column, sign in zip(paths.column.array[chosen], paths.sign.array[chosen], strict=True):
            offsets = sign * modes[column]
            mode = int(column) % problem.imperfection.modes + 1 if offsets.any() else None
            shapes.append(BuiltShape(mode, int(sign) if mode else 0, offsets + 0.0))
        return tuple(shapes)


def _vibrate(problem: Problem, designs: Designs) -> tuple[Floats, Floats]:
    if not problem.limits.frequencies:
        return np.empty(0), np.empty((0, *problem.fixed.shape))
    compiled, count = compiled_problem(problem), problem.limits.frequencies[-1].mode
    hertz, vectors = compiled.spectrum.lowest(designs, count, shapes=True)
    shapes = vectors[0][:, compiled.numbers]
    furthest = np.linalg.norm(shapes, axis=2).max(axis=1)
    return hertz[0], shapes / np.where(furthest > 0, furthest, 1.0)[:, None, None]


def _first_peak(ratios: Floats) -> list[int]:
    return list(map(int, np.argwhere(ratios >= ratios.max() * (1 - TOLERANCE))[0]))
