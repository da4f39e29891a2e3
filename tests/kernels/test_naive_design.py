"""The plain analyses that the kernels are held to, against values known from elsewhere."""

from dataclasses import replace
from math import pi, sqrt

import numpy as np
import pandas as pd
import pytest
from capacities import buckling_stress, compression_capacity
from naive_design import naive_buckling_modes, naive_verdict
from peers import OPENSEES_HINT, OpenSees, StackedNumpy, import_opensees
from problem_tables import edited, mixed_table
from pytest import approx
from random_trusses import REFERENCE, reference_problem

from angeltruss.formats.problem.reader import problem_from_table
from angeltruss.trusses.model import Buckling, Imperfection

LIBRARY = pd.read_csv(REFERENCE / "library-designs.csv", dtype={"design": str})
needs_opensees = pytest.mark.skipif(import_opensees() is None, reason=f"OpenSeesPy {OPENSEES_HINT}")


def library(name, chosen=slice(None)):
    """The problem without frequency limits, and the designs that these do not govern."""
    problem = reference_problem(name)
    problem = replace(problem, limits=replace(problem.limits, frequencies=()))
    rows = LIBRARY[(LIBRARY.problem == name) & (LIBRARY.governing != "frequency")].iloc[chosen]
    designs = np.array([design.split() for design in rows.design], dtype=float)
    return problem, designs.astype(problem.variables.dtype), rows


@pytest.mark.parametrize(
    ("curve", "chi"), [("a0", 0.7253), ("a", 0.6656), ("b", 0.5970), ("c", 0.5399), ("d", 0.4671)]
)
def test_the_curves_of_en_1993(curve, chi):
    rule = Buckling("en-1993", yield_stress=355, curve=curve, partial_factor=1.1, length_factor=0.5)
    slenderness = np.array([1, 0.19]) * pi * sqrt(210_000 / 355) / 0.5
    assert buckling_stress(rule, 210_000, slenderness) * 1.1 / 355 == approx([chi, 1], abs=5e-5)


@pytest.mark.parametrize(("method", "stresses"), [("lrfd", [21.66, 5.65]), ("asd", [14.41, 3.76])])
def test_the_stresses_of_aisc_360(method, stresses):
    rule = Buckling("aisc-360", yield_stress=50, method=method)
    assert buckling_stress(rule, 29_000, np.array([100, 200])) == approx(stresses, abs=5e-3)


def test_each_group_has_its_own_rule_section_and_length():
    table = edited("groups.0.buckling", {"rule": "euler", "length_factor": 2}, mixed_table())
    euler = pi**2 * 2.1e11
    rafter = euler * (0.02 / (2 * sqrt(32))) ** 2
    expected = [
        rafter,
        rafter,
        euler * (0.01 / 4) ** 2,
        2 * 2.1e11 * 0.0005 / 16,
        2 * 2.1e11 * 0.002 / 16,
    ]
    assert compression_capacity(problem_from_table(table), [0, 4e-4, 0, 1, 4, 3]) == approx(
        expected
    )


@pytest.mark.parametrize(
    ("name", "chosen"),
    [("eurocode-roof", slice(None)), ("aisc-tower", [0, 8]), ("imperfect-dome", [1])],
)
def test_the_naive_verdict_meets_the_reference(name, chosen):
    problem, designs, rows = library(name, chosen)
    factors, causes = zip(*(naive_verdict(problem, design) for design in designs), strict=True)
    assert factors == approx(rows.load_factor.to_numpy(), rel=1e-6)
    assert list(causes) == list(rows.governing)


def propped_column():
    """A column of height 2, held at the top by a tie of stiffness 1: it sways at a load of 2."""
    return problem_from_table(
        {
            "material": {"modulus": 1e4, "density": 1},
            "nodes": {"foot": [0, 0], "top": [0, 2], "wall": [100, 2]},
            "supports": {"foot": "xy", "wall": "xy"},
            "groups": [
                {"members": [["foot", "top"]], "area": 10},
                {"members": [["top", "wall"]], "area": 0.01},
            ],
            "load_cases": [{"loads": {"top": [0, -4]}}],
        }
    )


def test_a_propped_column_sways_first_and_is_crushed_to_nothing_second():
    factors, modes = naive_buckling_modes(propped_column(), [0, 0], case=0, count=3)
    assert factors == approx([2 / 4, 1e4 * 10 / 4])
    assert np.abs(modes[:, 1]) == approx(np.eye(2))


def test_an_imperfection_is_the_worse_of_the_mode_typed_in_with_either_sign():
    perfect, lean = propped_column(), np.array([[0, 0], [0.01, 0], [0, 0]])
    typed = [replace(perfect, coordinates=perfect.coordinates + s * lean) for s in (1, -1)]
    ends = [naive_verdict(problem, [0, 0]) for problem in typed]
    assert naive_verdict(perfect, [0, 0], offsets=lean) == ends[0]
    found = naive_verdict(replace(perfect, imperfection=Imperfection(0.01)), [0, 0])
    assert found == (approx(min(ends)[0]), "limit_point")


def test_a_flattened_roof_is_a_mechanism():
    problem = problem_from_table(mixed_table())
    assert naive_verdict(problem, [0, 4e-4, 0, 1, 0, 3]) == (0, "mechanism")


@needs_opensees
@pytest.mark.parametrize(
    ("name", "steps"),
    [("eurocode-roof", 1), ("shape-18", 1), ("shape-25", 1), ("size-120", 1), ("aisc-tower", 200)],
)
def test_opensees_meets_the_reference(name, steps):
    problem, designs, rows = library(name, [0, 8, 9] if steps > 1 else slice(None))
    assert OpenSees(problem, steps)(designs) == approx(rows.load_factor.to_numpy(), rel=1e-6)


@pytest.mark.parametrize("name", ["size-18", "size-120"])
def test_stacked_numpy_meets_the_reference(name):
    problem, designs, rows = library(name)
    assert StackedNumpy(problem)(designs) == approx(rows.load_factor.to_numpy(), rel=1e-6)


@pytest.mark.parametrize(
    ("peer", "name"), [(OpenSees, "imperfect-dome"), (StackedNumpy, "shape-18")]
)
def test_a_peer_refuses_what_it_would_get_wrong(peer, name):
    with pytest.raises(ValueError, match="does not suit"):
        peer(reference_problem(name))
