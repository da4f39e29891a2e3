"""`frequencies` against closed forms, dense eigenvalues, the library and OpenSees."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from generated import STEEL, build, dome, sample_designs, tower
from peers import OPENSEES_HINT, OpenSeesModes, import_opensees
from pytest import approx
from random_trusses import REFERENCE, random_truss
from scipy.linalg import eigh
from scipy.spatial.transform import Rotation
from vibrating import naive_frequencies, naive_matrices, vibrating

import angeltruss as at
from angeltruss.analysis.compiled import batches
from angeltruss.formats.problem.reader import problem_from_table

pytestmark = pytest.mark.filterwarnings("ignore:random-")  # stubby, and their members cross

LIBRARY = pd.read_csv(REFERENCE / "library-designs.csv", dtype={"design": str})
LIBRARY = LIBRARY[LIBRARY.problem.str.startswith("freq-")]


def bar(metre=1.0, newton=1.0, kilogram=1.0, units=("m", "N", "kg"), matrix="consistent"):
    """2 m of steel, 1 cm² thick, with 50 kg at its sliding end."""
    return problem_from_table(
        {
            "name": "bar",
            "units": dict(zip(("length", "force", "weight"), units, strict=True)),
            "material": {
                "modulus": 2.1e11 * newton / metre**2,
                "density": 7850 * kilogram / metre**3,
            },
            "nodes": {"foot": [0, 0], "end": [2 * metre, 0]},
            "supports": {"foot": "xy", "end": "y"},
            "groups": [{"members": [["foot", "end"]], "area": 1e-4 * metre**2}],
            "limits": {"frequencies": [{"mode": 1, "min": 100}]},
            "mass": {"nodes": {"end": 50 * kilogram}, "matrix": matrix},
        }
    )


@pytest.mark.parametrize(("matrix", "share"), [("consistent", 1 / 3), ("lumped", 1 / 2)])
@pytest.mark.parametrize(
    "system",
    [
        (1, 1, 1, ("m", "N", "kg")),
        (1000, 1, 1, ("mm", "N", "kg")),
        (1 / 0.0254, 1 / 4448.2216152605, 1 / 0.45359237, ("in", "kip", "lb")),
        (100, 1e-3, 9.80665e-3, ("cm", "kN", "kN")),
    ],
)
def test_a_bar_with_an_end_mass_has_the_closed_form_frequency_in_any_units(system, matrix, share):
    hertz = np.sqrt(2.1e11 * 1e-4 / 2 / (50 + share * 7850 * 1e-4 * 2)) / (2 * np.pi)
    problem = bar(*system, matrix)
    assert at.frequencies(problem, [[0]], 1) == approx(np.array([[hertz]]), rel=1e-13)
    assert at.evaluate(problem, [[0]]).load_factor[0] == approx((hertz / 100) ** 2, rel=1e-13)


@pytest.mark.parametrize("name", sorted(set(LIBRARY.problem)))
def test_the_librarys_frequencies(name):
    rows = LIBRARY[LIBRARY.problem == name]
    designs, expected = (
        np.array([row.split() for row in column], dtype=float)
        for column in (rows.design, rows.frequencies)
    )
    assert at.frequencies(name, designs, 6) == approx(expected, rel=1e-8)


@pytest.mark.parametrize("seed", range(24))
def test_every_frequency_of_a_random_truss(seed):
    rng, truss = np.random.default_rng(seed), random_truss(seed, lattice=seed % 3 == 0)
    masses = 10 ** rng.uniform(-2, 6, len(truss.nodes)) * (rng.random(len(truss.nodes)) < 0.4)
    problem = vibrating(truss, masses=masses, matrix=("consistent", "lumped")[seed // 2 % 2])
    designs = sample_designs(problem, 5, seed)
    expected = naive_frequencies(problem, designs)
    assert at.frequencies(problem, designs, expected.shape[1]) == approx(expected, rel=1e-6)
    assert at.frequencies(problem, designs, 1) == approx(expected[:, :1], rel=1e-9)


def twins(count, flaw):
    """Separate tripods, alike but for `flaw`: each frequency comes `count` or 2 `count` times."""
    angles = 2 * np.pi * np.arange(3) / 3
    tripod = np.vstack([np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]), [0, 0, 2]])
    heights = 1 + flaw * np.random.default_rng(count).random(count)
    points = np.vstack([tripod * [1, 1, h] + [4 * k, 0, 0] for k, h in enumerate(heights)])
    legs = [(4 * k + foot, 4 * k + 3) for k in range(count) for foot in range(3)]
    loads = np.zeros_like(points)
    loads[3, 2] = -1
    return vibrating(build("tripods", points, [foot for foot, _ in legs], [legs], [loads]))


@pytest.mark.parametrize("flaw", [0, 1e-10, 1e-8, 1e-6, 1e-4, 1e-2])
@pytest.mark.parametrize("count", [3, 40])
def test_no_copy_of_a_repeated_or_nearly_repeated_frequency_is_missed(count, flaw):
    problem = twins(count, flaw)
    expected = naive_frequencies(problem, [[0]])[:, :9]
    assert at.frequencies(problem, [[0]], 9) == approx(expected, rel=1e-8)


@pytest.mark.parametrize("flaw", [0, 1e-7, 1e-3])
def test_a_symmetric_dome_has_the_same_frequencies_however_it_is_turned(flaw):
    problem = vibrating(dome(4, flaw=flaw), masses=100.0)
    designs = sample_designs(problem, 3)
    expected = naive_frequencies(problem, designs)[:, :30]
    turned = Rotation.from_rotvec([0.3, -1.1, 0.7]).apply(problem.coordinates.copy())
    for points in (problem.coordinates, turned):
        found = at.frequencies(replace(problem, coordinates=points), designs, 30)
        assert found == approx(expected, rel=1e-8)


def test_a_slender_mast_keeps_its_digits():
    """Turning it changes all its round-off, which in K alone would reach the sixth digit."""
    problem = vibrating(tower(400))
    turned = Rotation.from_rotvec([0.3, -1.1, 0.7]).apply(problem.coordinates.copy())
    upright = at.frequencies(problem, [[0] * 4], 3)
    assert at.frequencies(replace(problem, coordinates=turned), [[0] * 4], 3) == approx(
        upright, rel=1e-7
    )
    per_length = STEEL["density"] * 0.001 * (8 + 5 * np.sqrt(2))
    beam = 1.87510407**2 * np.sqrt(STEEL["modulus"] * 0.001 / per_length) / 400**2 / (2 * np.pi)
    assert upright[0, 0] == approx(beam, rel=1e-3)


def folding_roof():
    """Its ridge can sink into line with the eaves, and slide into one of them."""
    return problem_from_table(
        {
            "name": "roof",
            "units": {"length": "m", "force": "N", "weight": "kg"},
            "material": STEEL,
            "nodes": {"left": [0, 0], "right": [4, 2], "ridge": [2, 2]},
            "supports": {"left": "xy", "right": "xy"},
            "groups": [{"members": [["left", "ridge"], ["right", "ridge"]], "area": 1e-3}],
            "shape": [
                {"name": "x", "range": [0, 3], "start": 2, "moves": {"ridge": [1, 0]}},
                {"name": "y", "range": [0, 3], "start": 2, "moves": {"ridge": [0, 1]}},
            ],
            "limits": {"frequencies": [{"mode": 2, "max": 5000}]},
        }
    )


def test_a_mechanism_has_a_frequency_of_zero_and_no_load_factor():
    problem, designs = folding_roof(), [[0, 0.6, 0.3], [0, 0, 0], [0, 2, 2]]
    hertz = at.frequencies(problem, designs, 2)
    elastic = np.sqrt(eigh(*naive_matrices(problem, designs[0]))[0][1]) / (2 * np.pi)
    assert hertz[:2] == approx(np.array([[0, elastic], [0, 0]]), rel=1e-9)
    assert hertz[2:] == approx(naive_frequencies(problem, designs[2:]), rel=1e-9)
    result = at.evaluate(problem, designs)
    assert list(result.governing) == ["mechanism", "mechanism", "none"]
    assert list(result.load_factor) == [0, 0, 1]
    assert not at.analyze(problem, designs[1]).mode_shapes.any()


@pytest.mark.parametrize("name", ["freq-52", "freq-120"])
def test_bits_do_not_depend_on_the_batch_or_the_jobs(name, monkeypatch):
    designs = sample_designs(at.load_problem(name), 40)
    together = at.frequencies(name, designs, 7)
    alone = [at.frequencies(name, [design], 7)[0] for design in designs[:20]]
    assert np.array_equal(alone, together[:20])
    monkeypatch.setattr(batches, "THREADED_SECONDS", 0.0)
    assert np.array_equal(at.frequencies(name, designs[::-1], 7, jobs=2), together[::-1])


@pytest.mark.parametrize(
    ("count", "message"),
    [(9, "freq-10: there is no mode 9"), (0, "count is 0"), (2.0, "count is 2.0")],
)
def test_a_count_that_makes_no_sense_is_refused(count, message):
    with pytest.raises(at.ProblemError, match=message):
        at.frequencies("freq-10", [[0.001] * 10], count)


def test_units_are_needed_but_designs_are_not():
    with pytest.raises(at.ProblemError, match=r"tower-2: units\.length is missing"):
        at.frequencies(tower(2), [[0] * 4], 1)
    assert at.frequencies("freq-10", [], 3).shape == (0, 3)


@pytest.mark.skipif(import_opensees() is None, reason=f"OpenSeesPy {OPENSEES_HINT}")
@pytest.mark.parametrize("matrix", ["consistent", "lumped"])
@pytest.mark.parametrize("name", ["freq-10", "freq-37", "freq-72"])
def test_opensees_agrees(name, matrix):
    problem = at.load_problem(name)
    problem = replace(problem, mass=replace(problem.mass, matrix=matrix))
    designs = sample_designs(problem, 3)
    expected = [OpenSeesModes(problem, design)("-fullGenLapack", 6) for design in designs]
    assert at.frequencies(problem, designs, 6) == approx(np.array(expected), rel=1e-8)
