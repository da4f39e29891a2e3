import numpy as np
import pytest
from generated import build
from searching import search

import angeltruss as at

# A statically determinate bracket: the bars carry P and −√2 P, over the lengths 1 and √2.
POINTS, BARS, LOAD = [[0, 0], [0, -1], [1, 0]], [[[0, 2]], [[1, 2]]], [[[0, 0], [0, 0], [0, -6]]]
SETTINGS = {"analysis": {"kind": "linear"}, "material": {"modulus": 100.0, "density": 1.0}}


def bracket(catalog, **limits):
    return build("bracket", POINTS, [0, 1], BARS, LOAD, catalog=catalog, limits=limits, **SETTINGS)


def test_every_bar_ends_at_its_limit():
    buckling = {"rule": "euler", "coefficient": 0.01}
    run = search(bracket({"range": [0.1, 50]}, tension=3, buckling=buckling), "fsd")
    assert run.best.values == pytest.approx([2, np.sqrt(6 * np.sqrt(2) * 2)])
    assert (run.analyses, run.best.feasible) == (2, True)


def test_a_displacement_is_met_with_the_least_weight():
    limit = {"limit": 0.1, "directions": "y"}
    best = search(bracket({"range": [0.1, 50]}, displacement=limit), "fsd").best
    assert best.feasible
    assert best.weight == pytest.approx(
        6 * (1 + 2) ** 2 / (100 * 0.1), rel=1e-5
    )  # P (Σ n L)² / E δ


def test_it_passes_over_a_larger_section_that_buckles_sooner():
    catalog = {"areas": [1, 2, 3, 4, 5], "radii": [0.01, 0.01, 0.2, 0.01, 0.3]}
    run = search(bracket(catalog, tension=1.6, buckling={"rule": "euler"}), "fsd")
    assert run.best.design.tolist() == [3, 2]


@pytest.mark.parametrize("name", ["classic-72", "size-120", "ten-bar", "grid-800-g29"])
def test_it_ends_feasible_and_within_a_few_per_cent(name):
    best = search(name, "fsd").best
    assert best.feasible
    assert best.weight < 1.06 * at.load_problem(name).best_known.weight


@pytest.mark.parametrize(
    ("name", "cause"), [("shape-18", "is a shape variable"), ("freq-10", "limits frequencies")]
)
def test_other_problems_are_refused_before_any_run(name, cause, tmp_path):
    with pytest.raises(at.ProblemError, match=f"fsd: .*{cause}; use guided"):
        at.optimize(name, "fsd")
    study = {"name": "refused", "problems": ["size-10", name], "methods": ["fsd"], "seeds": 1}
    with pytest.raises(at.ProblemError, match=cause):
        at.run_study(study, tmp_path / "out", jobs=1, progress=False)
    assert not (tmp_path / "out").exists()
