"""The truss that a design stands for, in NumPy. Designs may have any leading shape.

Sums run in the order that the kernels use, so that both give the same bits.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .model import AreaRange, Catalog, Floats, Integers, Problem, ShapeVariable


def areas_of(problem: Problem, designs: ArrayLike) -> Floats:
    """(..., groups)"""
    return problem.variables.values(designs)[..., : problem.group_count]


def radii_of(problem: Problem, designs: ArrayLike) -> Floats:
    """(..., groups) radii of gyration; NaN where a group's catalog has none."""
    areas = areas_of(problem, designs)
    radii = np.full(areas.shape, np.nan)
    for catalog, groups in problem.groups_by_catalog:
        if isinstance(catalog, AreaRange):
            radii[..., groups] = catalog.radii_at(areas[..., groups])
        elif catalog.radii is not None:
            radii[..., groups] = catalog.radii[np.asarray(designs)[..., groups].astype(np.intp)]
    return radii


def coordinates_of(problem: Problem, designs: ArrayLike) -> Floats:
    """(..., nodes, dimensions)"""
    values = problem.variables.values(designs)[..., problem.group_count :]
    return moved(problem.coordinates, problem.shape, values)


def lengths_of(problem: Problem, designs: ArrayLike) -> Floats:
    """(..., members)"""
    return lengths(spans(coordinates_of(problem, designs), problem.members))


def moved(coordinates: Floats, shape: Sequence[ShapeVariable], values: Floats) -> Floats:
    coordinates = np.tile(coordinates, (*values.shape[:-1], 1, 1))
    for entry, variable in enumerate(shape):
        coordinates += variable.moves * (values[..., entry, None, None] - variable.start)
    return coordinates


def spans(coordinates: Floats, members: Integers) -> Floats:
    return np.asarray(coordinates[..., members[:, 1], :] - coordinates[..., members[:, 0], :])


def lengths(vectors: Floats) -> Floats:
    return np.sqrt(np.cumsum(vectors * vectors, axis=-1)[..., -1])  # `np.sum` adds in pairs


def typed_in(problem: Problem, design: ArrayLike) -> Problem:
    """The problem with this design's coordinates and sections fixed; its one design is all zeros.

    It is not checked, and may be a mechanism.
    """
    row = problem.variables.check_one(design)
    sections = zip(areas_of(problem, row), radii_of(problem, row), strict=True)
    catalogs = {
        f"g{group}": Catalog(np.array([area]), None if np.isnan(radius) else np.array([radius]))
        for group, (area, radius) in enumerate(sections)
    }
    return replace(
        problem,
        coordinates=coordinates_of(problem, row),
        catalog=None,
        catalogs=catalogs,
        group_catalogs=tuple(catalogs),
        shape=(),
        best_known=None,
    )
