"""Load factors from independent analyses, and the designs in the paper's tables."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from random_trusses import REFERENCE, reference_problem

import angeltruss as at
from angeltruss.formats.problem.reader import bundled_problems

LIBRARY = pd.read_csv(REFERENCE / "library-designs.csv", dtype={"design": str})
ROWS = pd.read_csv(REFERENCE / "load-factors.csv", dtype={"design": str}).fillna({"strain": ""})


@pytest.mark.parametrize(("name", "strain"), ROWS.groupby(["problem", "strain"]).groups)
def test_reference_load_factors(name, strain):
    rows = ROWS[(ROWS.problem == name) & (ROWS.strain == strain)]
    designs = np.array([design.split() for design in rows.design], dtype=int)
    result = at.evaluate(reference_problem(name, strain), designs)
    assert result.weight == approx(rows.weight.to_numpy(), rel=1e-9)
    assert (abs(result.load_factor / rows.load_factor - 1) <= rows.tolerance).all()
    assert list(result.governing) == list(rows.governing)
    assert list(result.feasible) == list(rows.load_factor == 1)


@pytest.mark.parametrize("name", sorted(set(LIBRARY.problem) & set(bundled_problems())))
def test_the_librarys_designs(name):
    rows = LIBRARY[LIBRARY.problem == name]
    result = at.evaluate(name, np.array([design.split() for design in rows.design], dtype=float))
    assert result.weight == approx(rows.weight.to_numpy(), rel=1e-9)
    assert (abs(result.load_factor / rows.load_factor - 1) <= rows.tolerance).all()
    assert list(result.governing) == list(rows.governing)


def test_the_papers_sixty_designs():
    feasible = feasible_in_tension = 0
    for name, rows in pd.read_csv(REFERENCE / "paper-designs.csv").groupby("problem"):
        problem = at.load_problem(name)
        areas = np.array([areas.split() for areas in rows.areas], dtype=float)
        designs = np.searchsorted(problem.catalog.areas, areas)
        result = at.evaluate(problem, designs)
        assert result.weight == approx(rows.weight.to_numpy(), abs=0.001)
        feasible += result.feasible.sum()
        limits = replace(problem.limits, compression=np.full(problem.group_count, np.inf))
        feasible_in_tension += at.evaluate(replace(problem, limits=limits), designs).feasible.sum()
    assert (feasible, feasible_in_tension) == (42, 60)
