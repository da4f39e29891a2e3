"""The dense Hessian of a design, and its eigenvalues, at any state."""

import numpy as np
from numpy.typing import ArrayLike

from ...formats.problem.reader import load_problem
from ...trusses.errors import ProblemError
from ...trusses.model import Floats, Problem
from .deformed_truss import DeformedTruss


def hessian(problem: Problem, design: ArrayLike, displacements: ArrayLike | None = None) -> Floats:
    """The tangent stiffness at (nodes, dimensions) displacements; by default, unloaded.

    Rows and columns are the free directions, node by node: `~problem.fixed`, flattened.
    A plastic bar counts as strained there directly, without ever unloading.
    """
    problem = load_problem(problem)
    truss = DeformedTruss(problem, design)
    if displacements is not None:
        truss.displace(_check_displacements(problem, displacements))
    return np.asarray(truss.hessian().toarray())


def eigenvalues(
    problem: Problem, design: ArrayLike, displacements: ArrayLike | None = None
) -> Floats:
    """The eigenvalues of `hessian`, in ascending order; the state is stable if all are positive."""
    return np.asarray(np.linalg.eigvalsh(hessian(problem, design, displacements)), dtype=float)


def _check_displacements(problem: Problem, displacements: ArrayLike) -> Floats:
    shape = problem.coordinates.shape
    try:
        values = np.asarray(displacements, dtype=float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.shape != shape or not np.isfinite(values).all():
        raise ProblemError(
            f"{problem.name}: displacements must be finite numbers in the shape {shape}, "
            "a row per node"
        )
    if (moved := np.argwhere(problem.fixed & (values != 0))).size:
        raise ProblemError(
            f"{problem.name}: node {problem.nodes[moved[0, 0]]} is displaced in a fixed direction"
        )
    return values
