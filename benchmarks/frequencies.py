"""`evaluate` under frequency limits, on one core, beside other eigenvalue solvers.

`us` is for designs near the best known, thickened until about half of them are `broken`, that is,
break a limit. `thin_us` is for them as sampled, when most do. SciPy is given matrices that are
already assembled, and `times` is over the faster of its two solvers. OpenSeesPy's time is that of
`eigen` alone. `error` is the largest relative difference of our load factors from `eigh`'s.
"""

from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.linalg import eigh
from scipy.sparse.linalg import eigsh
from threadpoolctl import threadpool_limits

import angeltruss as at
from angeltruss.formats.problem.reader import bundled_problems
from angeltruss.trusses.geometry import areas_of, coordinates_of
from angeltruss.trusses.units import mass_factor
from tests.support.generated import sample_designs
from tests.support.peers import OpenSeesModes, import_opensees

from .measuring import best_times

MEMBERS = 300_000  # a batch has as many designs as hold this many members
PEER_DESIGNS = 3
QUICK_MEMBERS = 600  # a larger problem is left out of a quick run


def measure(quick: bool) -> pd.DataFrame:
    problems = [p for p in map(at.load_problem, bundled_problems()) if not p.load_cases]
    problems = [p for p in problems if not quick or len(p.members) <= QUICK_MEMBERS]
    with threadpool_limits(1):
        return pd.DataFrame([_compare(problem, quick) for problem in problems])


def _compare(problem: at.Problem, quick: bool) -> dict[str, Any]:
    thin = sample_designs(problem, 16 if quick else min(MEMBERS // len(problem.members), 4096))
    designs = _thickened(problem, thin)
    sample, modes = thin[: 1 if quick else PEER_DESIGNS], problem.limits.frequencies[-1].mode
    pairs = [matrices(problem, design) for design in sample]
    dense = [(stiffness.toarray(), mass.toarray()) for stiffness, mass in pairs]
    lowest = partial(eigh, eigvals_only=True, subset_by_index=[0, modes - 1], check_finite=False)
    tasks: dict[str, Callable[[], Any]] = {
        "ours": partial(at.evaluate, problem, designs),
        "thin": partial(at.evaluate, problem, thin),
        "eigh": lambda: [lowest(*pair) for pair in dense],
        "eigsh": lambda: [eigsh(k, modes, m, sigma=0, return_eigenvectors=False) for k, m in pairs],
    }
    seconds = best_times(tasks, 1 if quick else 4)
    us = {name: 1e6 * seconds[name] / len(sample if "eig" in name else thin) for name in tasks}
    scipy = min(us["eigh"], us["eigsh"])
    expected = [allowed(problem, np.sqrt(squares) / (2 * np.pi)) for squares in tasks["eigh"]()]
    row = {
        "problem": problem.name,
        "broken": np.mean(~tasks["ours"]().feasible),
        "us": us["ours"],
        "eigh_us": us["eigh"],
        "eigsh_us": us["eigsh"],
        "times": scipy / us["ours"],
        "thin_broken": np.mean(~tasks["thin"]().feasible),
        "thin_us": us["thin"],
        "thin_times": scipy / us["thin"],
        "error": np.abs(at.evaluate(problem, sample).load_factor / expected - 1).max(),
    }
    if import_opensees():
        fastest = np.fmin.reduce([_opensees_seconds(problem, design, modes) for design in sample])
        row |= {"opensees_us": 1e6 * fastest, "opensees_times": 1e6 * fastest / us["ours"]}
    return row


def _thickened(problem: at.Problem, designs: Any) -> Any:
    """The designs with all their areas raised by the factor that makes half of them feasible."""
    variables, least, most = problem.variables, 1.0, 1.5
    is_area = (np.arange(len(variables)) < variables.groups) & ~variables.integer
    for _ in range(7):
        factor = (least + most) / 2
        thick = np.minimum(designs * np.where(is_area, factor, 1.0), variables.upper)
        feasible = at.evaluate(problem, thick).feasible.mean()
        least, most = (least, factor) if feasible > 0.5 else (factor, most)
    return thick


def allowed(problem: at.Problem, hertz: Any) -> float:
    """The load factor that the limits allow a design with these frequencies."""
    least = min(limit.allows(hertz[limit.mode - 1]) for limit in problem.limits.frequencies)
    return least if least < 1 - 1e-9 else 1.0


def matrices(problem: at.Problem, design: Any) -> tuple[Any, Any]:
    """Sparse stiffness and mass over the free directions, node by node."""
    points, ends = coordinates_of(problem, design), problem.members
    areas, axes = areas_of(problem, design)[problem.member_groups], points.shape[1]
    spans = points[ends[:, 1]] - points[ends[:, 0]]
    lengths = np.linalg.norm(spans, axis=1)
    strain = np.hstack([-spans, spans]) / lengths[:, None] ** 2
    volumes = (areas * lengths)[:, None, None]
    shares = np.eye(2) / 2 if problem.mass.matrix == "lumped" else np.array([[2, 1], [1, 2]]) / 6
    freedoms = (axes * ends[:, :, None] + np.arange(axes)).reshape(len(ends), -1)
    places = np.repeat(freedoms, 2 * axes, axis=1).ravel(), np.tile(freedoms, 2 * axes).ravel()
    stiffness, mass = (
        sparse.csc_array((blocks.ravel(), places), shape=(points.size,) * 2)
        for blocks in (
            problem.material.modulus * volumes * strain[:, :, None] * strain[:, None],
            problem.material.density * volumes * np.kron(shares, np.eye(axes)),
        )
    )
    if problem.mass.nodes is not None:
        mass += sparse.diags_array(np.repeat(problem.mass.nodes, axes))
    mass *= mass_factor(problem.units)
    free = np.flatnonzero(~problem.fixed)
    stiffness, mass = (sparse.csc_array(matrix[free][:, free]) for matrix in (stiffness, mass))
    stiffness.eliminate_zeros()
    mass.eliminate_zeros()
    return stiffness, mass


def _opensees_seconds(problem: at.Problem, design: Any, modes: int) -> float:
    """NaN where its default solver fails, as it may on repeated frequencies."""
    model = OpenSeesModes(problem, design)
    began = perf_counter()
    try:
        model(modes)
    except model.ops.OpenSeesError:
        return np.nan
    return perf_counter() - began
