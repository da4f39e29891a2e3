"""Matrices over a truss's free directions, for the one-off checks that need no kernel."""

from typing import Any

import numpy as np

from .model import Floats, Problem


def assemble(problem: Problem, blocks: Floats, dense: bool) -> Any:
    """Each member resists the relative motion of its ends with its block, (members, axes, axes).

    A sparse matrix keeps its zeros. Without them, the directions of a node look unrelated in
    a grid along the axes, and choosing the order of elimination takes minutes.
    """
    free = ~problem.fixed
    size = int(free.sum())
    numbers = np.where(free, free.cumsum().reshape(free.shape) - 1, -1)[problem.members]
    signs = np.array([[1.0, -1.0], [-1.0, 1.0]])[:, None, :, None]
    rows, columns, values = np.broadcast_arrays(
        numbers[:, :, :, None, None], numbers[:, None, None], signs * blocks[:, None, :, None]
    )
    kept = (rows >= 0) & (columns >= 0)
    rows, columns, values = rows[kept], columns[kept], values[kept]
    if dense:
        return np.bincount(rows * size + columns, values, size * size).reshape(size, size)
    from scipy.sparse import csc_array

    return csc_array((values, (rows, columns)), shape=(size, size))


def factorise(matrix: Any) -> Any:
    """SciPy's factors of a sparse, symmetric matrix, with the pivots on its diagonal."""
    from scipy.sparse.linalg import splu

    return splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})


def is_positive_definite(matrix: Any) -> bool:
    try:
        if isinstance(matrix, np.ndarray):
            np.linalg.cholesky(matrix)
            return True
        factors = factorise(matrix)
    except (np.linalg.LinAlgError, RuntimeError):  # the latter for a pivot of zero
        return False
    return bool((factors.perm_r == factors.perm_c).all() and (factors.U.diagonal() > 0).all())
