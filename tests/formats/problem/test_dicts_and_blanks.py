import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from problem_tables import MIXED, ROOF, bits, edited, roof, roof_table

import angeltruss as at
from angeltruss.formats.problem.layout import toml_text

ARCH = {
    "material": {"modulus": np.float32(2e5), "density": np.int64(8)},
    "catalog": {"areas": np.array([2, 1]), "names": np.array(["big", "small"])},
    "nodes": np.array([[0, 0], [40, 3], [80, 0]]),
    "supports": {np.int64(0): "pinned", 2: ("x", "y")},
    "groups": ({"members": np.array([[0, 1], [1, 2]])},),
    "load_cases": [{"loads": {1: np.array([0, -1.5])}}],
}


def test_a_dict_is_read_as_its_file_is():
    assert bits(at.load_problem(roof_table())) == bits(roof())


def test_arrays_stand_for_lists_and_name_the_nodes_from_zero():
    arch = at.load_problem(ARCH)
    assert arch.nodes == ("0", "1", "2")
    assert arch.catalog.names == ("small", "big")
    assert arch.fixed.tolist() == [[True, True], [False, False], [True, True]]
    assert arch.load_cases[0].loads[1].tolist() == [0, -1.5]
    assert isinstance(ARCH["nodes"], np.ndarray)


def test_a_dict_finds_its_catalog_in_the_folder(tmp_path):
    (tmp_path / "bars.csv").write_text("area\n3\n4\n")
    arch = at.load_problem(ARCH | {"catalog": {"file": Path("bars.csv")}}, folder=tmp_path)
    assert arch.catalog.areas.tolist() == [3, 4]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"nodes": np.zeros((3, 4))}, "nodes.0 needs two or three coordinates"),
        ({"nodes": np.full((3, 2), np.nan)}, "nodes.0, entry 1 must be a finite number"),
        ({"supports": {0: "xy", "0": "y"}}, "0 is a key both as a number and as text"),
        ({"supports": {0: "roller"}}, 'supports.0: .*"pinned" holds them all'),
    ],
)
def test_faults_in_a_dict_are_named(change, message):
    with pytest.raises(at.ProblemError, match=message):
        at.load_problem(ARCH | change)


def test_pinned_holds_all_three_directions_in_space():
    table = tomllib.loads(toml_text({"supports": dict.fromkeys("023", " Pinned")}))
    table["nodes"] = [[0, 0, 0], [40, 10, 30], [80, 0, 0], [40, 60, 0]]
    table["groups"] = {"members": [[0, 1], [2, 1], [3, 1]]}
    table["load_cases"] = {"loads": {1: [0, 0, -1]}}
    assert at.load_problem(ARCH | table).fixed.sum(axis=1).tolist() == [3, 0, 3, 3]


@pytest.mark.parametrize("earlier", ["", ROOF, MIXED, f"\ufeff# mine\r\n{ROOF}"])
def test_a_saved_problem_replaces_a_problem_file(tmp_path, earlier):
    file = tmp_path / "roof.toml"
    file.write_text(earlier, encoding="utf-8")
    for problem in (roof(), at.load_problem(ARCH)):
        at.save_problem(problem, file)
        assert bits(at.load_problem(file)) == bits(problem)


@pytest.mark.parametrize(
    "other",
    ['problems = ["ten-bar"]\n', "name,area\na,1\n", f"# Notes\nMy roof:\n{ROOF}", "modulus = 3\n"],
)
def test_it_replaces_no_other_file(tmp_path, other):
    (file := tmp_path / "mine.toml").write_text(other, encoding="utf-8")
    with pytest.raises(at.ProblemError, match="not an earlier problem file"):
        at.save_problem(roof(), file)
    assert file.read_text(encoding="utf-8") == other


def test_a_faulty_problem_is_not_saved(tmp_path):
    faulty = replace(roof(), material=replace(roof().material, modulus=-1.0))
    with pytest.raises(at.ProblemError, match="modulus"):
        at.save_problem(faulty, tmp_path / "roof.toml")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("key", "place"),
    [
        ("material.density", "material.density"),
        ("supports", "supports"),
        ("catalog.file", "catalog.file"),
        ("groups.1.area", "group 2, area"),
        ("load_cases.0.loads.Ridge.1", "load case 1, loads.Ridge, entry 2"),
    ],
)
def test_a_blank_is_asked_for_by_name(tmp_path, key, place):
    text = toml_text(edited(key, "?"))
    (tmp_path / "roof.toml").write_text(text, encoding="utf-8")
    with pytest.raises(at.ProblemError, match=f"roof.toml: {place} is left blank"):
        at.load_problem(tmp_path / "roof.toml")


def test_all_blanks_are_asked_for_at_once():
    with pytest.raises(at.ProblemError, match=r"material\.modulus and supports are left blank"):
        roof(material={"modulus": "?", "density": 1}, supports="?")


def test_a_question_mark_in_a_label_is_text():
    table = tomllib.loads(ROOF.replace('"left"', '"?"').replace("left =", '"?" ='))
    problem = at.load_problem(table | {"name": "?", "units": {"force": "?"}})
    assert (problem.name, problem.nodes[0], problem.units.force) == ("?", "?", "?")


VALUES = st.recursive(
    st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text(max_size=60),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=12,
)


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(st.dictionaries(st.text(max_size=3), VALUES, max_size=4))
def test_any_table_is_laid_out_as_toml_that_reads_back(table):
    assert tomllib.loads(toml_text(table)) == table
