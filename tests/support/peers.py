"""The same analyses by other tools, written as their users would write them."""

import os
from collections.abc import Iterable
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from angeltruss import Problem
from angeltruss.trusses.geometry import areas_of, coordinates_of
from angeltruss.trusses.model import CHECKS, LoadCase
from angeltruss.trusses.units import force_factor, mass_factor

if __package__:  # as the benchmarks import it
    from .capacities import compression_capacity, group_areas, member_lengths, member_slenderness
else:  # the tests have this folder on their path
    from capacities import compression_capacity, group_areas, member_lengths, member_slenderness

OPENSEES_HINT = "needs `make .venv/with-opensees` and Debian's libblas3 and liblapack3"


@cache
def import_opensees() -> Any:
    """The module, or None. Without its system libraries it raises RuntimeError."""
    try:
        ops = import_module("openseespy.opensees")
    except (ImportError, RuntimeError):
        return None
    ops.logFile(os.devnull, "-noEcho")  # it warns at length whenever a path ends at a limit point
    return ops


class Truss(NamedTuple):
    """One design, as OpenSees is told it."""

    nodes: list[tuple[int, list[float]]]
    areas: Any
    compression: Any
    gravity: Any  # (nodes, dimensions): its own weight as loads, where a case asks for it


def _numbered(vectors: Any) -> list[tuple[int, list[float]]]:
    return list(enumerate(vectors.tolist(), 1))


def _acting(loads: Any) -> list[tuple[int, list[float]]]:
    return [(node, force) for node, force in _numbered(loads) if any(force)]


class OpenSees:
    """Builds a model per design and load case, and raises the load in equal steps.

    The load factor is interpolated in the step where a limit is passed. Where Newton's method
    fails, it is that of the step before.

    It suits every kind of variable, rule and load, but neither frequency limits nor an
    imperfection. Its nonlinear bar has engineering strain, whatever the problem's, and it tests
    no stability: load steps may jump a critical point.
    """

    def __init__(self, problem: Problem, steps: int | None = None) -> None:
        if not self.suits(problem):
            raise ValueError(f"{problem.name} does not suit OpenSees")
        self.problem, self.ops = problem, import_opensees()
        self.linear = problem.analysis.kind == "linear" and problem.material.yield_stress is None
        self.steps = steps or (1 if self.linear else 10)
        self.nodes = _numbered(problem.coordinates)
        self.supports = _acting(problem.fixed)
        self.ends = (problem.members + 1).tolist()
        self.cases = [(case, _acting(case.loads)) for case in problem.load_cases]
        self.weighs = any(case.self_weight for case in problem.load_cases)
        if self.weighs:
            self.half_density = problem.material.density * force_factor(problem.units) / 2
        limits = problem.limits
        self.tension = limits.tension[problem.member_groups]
        self.watched = np.flatnonzero(np.isfinite(limits.displacement).any(axis=1))
        rules = limits.buckling or limits.group_buckling or limits.slenderness
        self.on_stress = rules or np.isfinite([limits.tension, limits.compression]).any()
        self.linear_stresses: list[Any] = []  # of the design in hand, by case that checks strength

    @staticmethod
    def suits(problem: Problem) -> bool:
        return not (problem.limits.frequencies or problem.imperfection)

    def __call__(self, designs: Any) -> Any:
        problem, factors = self.problem, []
        slenderness = member_slenderness(problem, designs) if problem.limits.slenderness else None
        for row, truss in enumerate(self.trusses(designs)):
            self.linear_stresses.clear()
            factor = min(self.follow(truss, case, loads) for case, loads in self.cases)
            if slenderness is not None and factor > 0:
                factor = min(factor, self.allowed_by_slenderness(truss, slenderness[row]))
            factors.append(factor)
        return np.array(factors)

    def trusses(self, designs: Any) -> Iterable[Truss]:
        problem = self.problem
        areas = group_areas(problem, designs)[:, problem.member_groups]
        nodes = [self.nodes] * len(areas)
        if problem.shape:
            nodes = [_numbered(points) for points in coordinates_of(problem, designs)]
        gravity = [None] * len(areas)
        if self.weighs:
            halves = self.half_density * areas * member_lengths(problem, designs)
            gravity = np.zeros((len(areas), *problem.fixed.shape))
            for ends in problem.members.T:
                np.subtract.at(gravity, (slice(None), ends, -1), halves)
        return map(Truss, nodes, areas, compression_capacity(problem, designs), gravity)

    def follow(self, truss: Truss, case: LoadCase, loads: Any) -> float:
        self.build(truss, case, loads, self.linear)
        before = 0.0
        for step in range(self.steps):
            if self.ops.analyze(1):
                return step / self.steps
            ratio = self.worst_ratio(truss, case)
            if ratio > 1 + 1e-9:
                return (step + (1 - before) / (ratio - before)) / self.steps
            before = ratio
        return 1.0

    def stresses(self, areas: Any) -> Any:
        ops = self.ops
        return np.array([ops.basicForce(m + 1)[0] for m in range(len(areas))]) / areas

    def worst_ratio(self, truss: Truss, case: LoadCase) -> float:
        ops, worst = self.ops, 0.0
        if self.on_stress and "strength" in case.checks:
            stresses = self.stresses(truss.areas)
            worst = np.maximum(stresses / self.tension, -stresses / truss.compression).max()
            if self.linear:
                self.linear_stresses.append(stresses)
        if len(self.watched) and "displacement" in case.checks:
            moved = np.abs([ops.nodeDisp(node + 1) for node in self.watched.tolist()])
            worst = max(worst, (moved / self.problem.limits.displacement[self.watched]).max())
        return worst

    def allowed_by_slenderness(self, truss: Truss, slenderness: Any) -> float:
        """Runs linear analyses of its own only where a member's sign matters, and is not known."""
        limits = self.problem.limits.slenderness
        if slenderness.max() <= min(limits.compression, limits.tension):
            return 1.0
        if not self.linear:
            for case, loads in self.cases:
                if "strength" in case.checks:
                    self.build(truss, case, loads, linear=True)
                    self.ops.analyze(1)
                    self.linear_stresses.append(self.stresses(truss.areas))
        if not self.linear_stresses:
            return 1.0
        stresses = np.array(self.linear_stresses)
        compressed = (stresses < -1e-6 * np.abs(stresses).max(axis=1, keepdims=True)).any(axis=0)
        ratio = (slenderness / np.where(compressed, limits.compression, limits.tension)).max()
        return 1 / ratio if ratio > 1 + 1e-9 else 1.0

    def build(self, truss: Truss, case: LoadCase, loads: Any, linear: bool) -> None:
        ops, material, dimensions = self.ops, self.problem.material, len(self.nodes[0][1])
        if case.self_weight:
            loads = _acting(case.loads + case.self_weight * truss.gravity)
        ops.wipe()
        ops.model("basic", "-ndm", dimensions, "-ndf", dimensions)
        for node, point in truss.nodes:
            ops.node(node, *point)
        for node, fixed in self.supports:
            ops.fix(node, *map(int, fixed))
        if linear or material.yield_stress is None:
            ops.uniaxialMaterial("Elastic", 1, material.modulus)
        else:
            kinematic = material.modulus * material.hardening / (1 - material.hardening)
            ops.uniaxialMaterial(
                "Hardening", 1, material.modulus, material.yield_stress, 0.0, kinematic
            )
        element = "Truss" if linear or self.problem.analysis.kind == "linear" else "corotTruss"
        for member, (ends, area) in enumerate(zip(self.ends, truss.areas.tolist(), strict=True), 1):
            ops.element(element, member, *ends, area, 1)
        ops.timeSeries("Linear", 1)
        ops.pattern("Plain", 1, 1)
        for node, force in loads:
            ops.load(node, *force)
        ops.system("ProfileSPD")
        ops.numberer("RCM")
        ops.constraints("Plain")
        ops.integrator("LoadControl", 1 / self.steps)
        if not linear:
            ops.test("NormDispIncr", 1e-8, 25)
        ops.algorithm("Linear" if linear else "Newton")
        ops.analysis("Static")


class OpenSeesModes:
    """One design's model with its masses. Calling it passes the arguments to `eigen`."""

    def __init__(self, problem: Problem, design: Any) -> None:
        self.ops = ops = import_opensees()
        factor, axes = mass_factor(problem.units), problem.fixed.shape[1]
        ops.wipe()
        ops.model("basic", "-ndm", axes, "-ndf", axes)
        for node, point in enumerate(coordinates_of(problem, design).tolist()):
            ops.node(node + 1, *point)
            if problem.fixed[node].any():
                ops.fix(node + 1, *map(int, problem.fixed[node]))
            if problem.mass.nodes is not None:
                ops.mass(node + 1, *[factor * problem.mass.nodes[node]] * axes)
        ops.uniaxialMaterial("Elastic", 1, problem.material.modulus)
        areas = areas_of(problem, design)[problem.member_groups].tolist()
        matrix = "-cMass", int(problem.mass.matrix == "consistent")
        for member, (ends, area) in enumerate(zip(problem.members + 1, areas, strict=True), 1):
            per_length = factor * problem.material.density * area
            ops.element("Truss", member, *ends.tolist(), area, 1, "-rho", per_length, *matrix)

    def __call__(self, *arguments: Any) -> Any:
        """The frequencies in Hz."""
        return np.sqrt(self.ops.eigen(*arguments)) / (2 * np.pi)


def has_plain_cases(problem: Problem) -> bool:
    """Whether it has elastic bars on fixed nodes, under fixed loads that check everything."""
    limits, cases = problem.limits, problem.load_cases
    return (
        problem.material.yield_stress is None
        and not (problem.shape or limits.slenderness or limits.frequencies)
        and all(not case.self_weight and set(case.checks) == set(CHECKS) for case in cases)
    )


class StackedNumpy:
    """Linear analysis of all designs by one `numpy.linalg.solve`.

    It suits linear elastic problems on fixed nodes, with any catalogs and buckling rules, whose
    cases have fixed loads and check everything, and that limit no slenderness or frequency.
    """

    def __init__(self, problem: Problem) -> None:
        if not self.suits(problem):
            raise ValueError(f"{problem.name} does not suit StackedNumpy")
        self.problem = problem
        count, free = len(problem.members), ~problem.fixed
        strain = np.zeros((count, *free.shape))
        slopes = problem.spans / problem.lengths[:, None] ** 2
        strain[np.arange(count), problem.members[:, 0]] = -slopes
        strain[np.arange(count), problem.members[:, 1]] = slopes
        self.stress = problem.material.modulus * strain[:, free]
        scaled = strain[:, free] * problem.lengths[:, None]
        masks = problem.member_groups == np.arange(problem.group_count)[:, None]
        self.unit_stiffness = np.array([scaled[mask].T @ self.stress[mask] for mask in masks])
        self.loads = np.array([case.loads[free] for case in problem.load_cases]).T

    @staticmethod
    def suits(problem: Problem) -> bool:
        return problem.analysis.kind == "linear" and has_plain_cases(problem)

    def __call__(self, designs: Any) -> Any:
        problem, limits = self.problem, self.problem.limits
        stiffness = np.tensordot(group_areas(problem, designs), self.unit_stiffness, 1)
        displacements = np.linalg.solve(stiffness, self.loads).transpose(0, 2, 1)
        stresses = np.tensordot(displacements, self.stress, (2, 1))
        compression = limits.compression[problem.member_groups]
        if limits.buckling or limits.group_buckling:
            compression = compression_capacity(problem, designs[:, None])
        ratios = (
            stresses / limits.tension[problem.member_groups],
            stresses / -compression,
            np.abs(displacements) / limits.displacement[~problem.fixed],
        )
        return 1 / np.max([ratio.max(axis=(1, 2), initial=1) for ratio in ratios], axis=0)
