import warnings
from dataclasses import replace

import numpy as np
import pytest
from problem_tables import DATA, assert_reads_back, bits, roof, roof_table

from angeltruss import load_problem, save_problem
from angeltruss.formats.problem.reader import bundled_problems, problem_from_table
from angeltruss.trusses.fingerprint import fingerprint


@pytest.mark.parametrize("source", [*bundled_problems(), *sorted(DATA.glob("reference/*.toml"))])
def test_a_saved_problem_reads_back_bit_for_bit(source, tmp_path):
    save_problem(problem := load_problem(source), tmp_path / "saved.toml")
    with warnings.catch_warnings():
        if source in bundled_problems():  # only a copy is checked for mechanisms and the like
            warnings.simplefilter("error")
        if source == "tower-942":
            warnings.filterwarnings("ignore", ".*listed twice.* and 13 more$")
        saved = load_problem(tmp_path / "saved.toml")
    assert bits(saved) == bits(problem)
    assert saved == problem
    assert saved in {problem}


def test_so_does_one_with_odd_names_and_uneven_limits():
    problem = roof()
    limits = replace(
        problem.limits,
        tension=[np.inf, 0.1 + 0.2],
        displacement=[[np.inf, np.inf], [1 / 3, np.inf], [1 / 3, 2.0]],
    )
    assert_reads_back(replace(problem, name='"\x1b\n$', nodes=("07", "7", "a.b ²"), limits=limits))


def test_labels_are_no_part_of_the_fingerprint():
    catalog = roof_table()["catalog"] | {"names": list("abcd")}
    relabelled = roof(name="b", description="c", units=None, best_known=None, catalog=catalog)
    assert fingerprint(replace(relabelled, nodes=("1", "2", "3"))) == fingerprint(roof())
    assert relabelled != roof()


@pytest.mark.parametrize(
    ("part", "key", "value"),
    [
        ("analysis", "strain", "green"),
        ("material", "hardening", 0.03),
        ("catalog", "radii", [1, 1, 1, 1]),
        ("limits", "buckling", {"rule": "euler"}),
        ("limits", "displacement", {"limit": 0.01}),
        ("nodes", "Ridge", [4, np.nextafter(3, 4)]),
        ("supports", "right", "xy"),
        ("groups", 1, {"members": [["left", "right"], ["left", "Ridge"]]}),
        ("load_cases", 1, {"loads": {"Ridge": [1, 0]}}),
    ],
)
@pytest.mark.filterwarnings("ignore:.*listed twice")
def test_the_fingerprint_names_the_part_that_changed(part, key, value):
    table = roof_table(best_known=None)
    table[part][key] = value
    before, after = fingerprint(roof()), fingerprint(problem_from_table(table))
    assert [name for name in before if before[name] != after[name]] == [part]
    assert problem_from_table(table) != roof(best_known=None) == roof(best_known=None)


def test_the_fingerprint_is_the_one_that_stored_studies_hold():
    assert fingerprint(roof()) == {
        "analysis": "f593e07d161034c9",
        "material": "4286006e7f60304f",
        "catalog": "f86d4c31b6b7ed1a",
        "limits": "446fe7b098a07e7d",
        "nodes": "7a0b8a5c0869c678",
        "supports": "dfe6ccc99bcc8453",
        "groups": "e331a0c3a46e4a9c",
        "load_cases": "70e4098789b90573",
    }
