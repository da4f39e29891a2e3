"""Load factors against OpenSees, whose corotational bar uses engineering strain."""

from dataclasses import replace

import pytest
from generated import sample_designs
from peers import OPENSEES_HINT, OpenSees, import_opensees
from pytest import approx
from random_trusses import reference_problem

import angeltruss as at

pytestmark = pytest.mark.skipif(import_opensees() is None, reason=f"OpenSeesPy {OPENSEES_HINT}")


@pytest.mark.parametrize(
    ("name", "steps", "tolerance"),
    [
        ("classic-47", 1, 1e-9),
        ("classic-72", 1, 1e-9),
        ("ten-bar", 500, 1e-6),
        ("twenty-five-bar", 500, 1e-6),
        ("ten-bar-plastic", 2000, 1e-4),
    ],
)
def test_load_factors_agree(name, steps, tolerance):
    problem = reference_problem(name, "engineering")
    designs = sample_designs(problem, 12)
    result = at.evaluate(problem, designs)
    assert not result.feasible.all()
    assert result.load_factor == approx(OpenSees(problem, steps)(designs), rel=tolerance)


@pytest.mark.parametrize("kind", ["linear", "nonlinear"])
def test_a_hardening_tower_agrees(kind):
    problem = reference_problem("twenty-five-bar", "engineering")
    problem = replace(
        problem,
        analysis=replace(problem.analysis, kind=kind),
        material=replace(problem.material, yield_stress=15000.0, hardening=0.3),
    )
    designs = sample_designs(problem, 8)
    expected = OpenSees(problem, 2000)(designs)
    assert at.evaluate(problem, designs).load_factor == approx(expected, rel=1e-4)
