"""A design as text: with the digits that it takes to type it in again, or those that matter."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..trusses.model import Catalog, Problem
from ..trusses.variables import number_text


def area_texts(problem: Problem, design: ArrayLike) -> list[str]:
    """A listed area is found again from twelve digits; a free one at its limit needs them all."""
    areas = problem.variables.values(design)[: problem.group_count].tolist()
    return [
        f"{area:.12g}" if listed else number_text(area)
        for area, listed in zip(areas, problem.variables.integer, strict=False)
    ]


def shape_texts(problem: Problem, design: ArrayLike) -> list[str]:
    """A value on a step is shown without the round-off of adding the steps up."""
    values = problem.variables.values(design)[problem.group_count :].tolist()
    return [
        number_text((round(value, 8 - math.floor(math.log10(v.step))) if v.step else value) + 0.0)
        for value, v in zip(values, problem.shape, strict=True)
    ]


def readable(values: ArrayLike, least_digits: int = 0) -> list[str]:
    """Numbers for reading, all with the same decimals, in a flat list.

    The largest has six digits and the smallest `least_digits`, unless all would end in zero.
    """
    numbers = np.ravel(values)
    powers = np.floor(np.log10(np.abs(numbers[numbers != 0]))).astype(int)
    decimals = max(0, 5 - powers.max()) if len(powers) else 0
    if least_digits and len(powers):
        decimals = max(decimals, least_digits - 1 - powers.min())
    while decimals and np.array_equal(numbers.round(decimals), numbers.round(decimals - 1)):
        decimals -= 1
    return [f"{number:z.{decimals}f}" for number in numbers]


def section_names(problem: Problem, design: ArrayLike) -> list[str | None]:
    """Each from its group's own catalog; None where that has no names."""
    row = problem.variables.check_one(design)
    catalogs = map(problem.catalog_of, range(problem.group_count))
    return [
        catalog.names[int(entry)] if isinstance(catalog, Catalog) and catalog.names else None
        for catalog, entry in zip(catalogs, row, strict=False)
    ]


def case_labels(problem: Problem) -> list[str]:
    """The load cases' names, as keys and headings: if two are alike, each gets its number."""
    names = [str(case.name) for case in problem.load_cases]
    if len(set(names)) == len(names):
        return names
    return [f"{number}. {name}" for number, name in enumerate(names, start=1)]
