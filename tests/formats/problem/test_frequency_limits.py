import re
from dataclasses import replace
from math import inf, nan

import pytest
from problem_tables import assert_reads_back, edited, roof, roof_table

from angeltruss import ProblemError, ProblemWarning, load_problem
from angeltruss.formats.problem.reader import problem_from_table
from angeltruss.trusses.fingerprint import fingerprint
from angeltruss.trusses.model import FrequencyLimit, Mass

LIMITS = "limits.frequencies"


def vibrating(place="name", value="vibrating"):
    limits = [{"mode": 3, "max": 90}, {"mode": 1, "min": 7, "max": 30}, {"mode": 1, "min": 10}]
    table = roof_table(limits={"frequencies": limits}, mass={"nodes": {"ridge": 50}})
    del table["load_cases"], table["groups"][0]["compression"]
    return problem_from_table(edited(place, value, table), "roof.toml")


def test_limits_are_merged_and_sorted_and_need_no_load_case():
    problem = vibrating()
    assert problem.limits.frequencies == (FrequencyLimit(1, 10, 30), FrequencyLimit(3, 0, 90))
    assert (problem.mass.nodes.tolist(), problem.mass.matrix) == ([0, 0, 50], "consistent")
    assert problem.load_cases == ()


def test_so_are_limits_set_in_python():
    limits = [FrequencyLimit(2, 5), FrequencyLimit(1, greatest=4), FrequencyLimit(2, 6)]
    merged = replace(roof().limits, frequencies=limits).frequencies
    assert merged == (FrequencyLimit(1, 0, 4), FrequencyLimit(2, 6, inf))


@pytest.mark.parametrize(
    ("place", "value"),
    [
        ("mass", None),
        ("mass.matrix", "Lumped"),
        ("mass.nodes", {"left": 0}),
        (LIMITS, {"mode": 2, "min": 1 / 3}),
        ("load_cases", roof_table()["load_cases"]),
    ],
)
def test_a_dump_reads_back_bit_for_bit(place, value):
    assert_reads_back(vibrating(place, value))


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        (f"{LIMITS}.0.mode", 4, f"{LIMITS}: there is no mode 4"),
        (f"{LIMITS}.0.mode", 0, f"{LIMITS}, entry 1, mode must be at least 1"),
        (f"{LIMITS}.0.max", None, f"{LIMITS}, entry 1: mode 3 has no limit"),
        (f"{LIMITS}.0.max", -1, f"{LIMITS}, entry 1, max must be greater than 0"),
        (f"{LIMITS}.0.min", 91, f"{LIMITS}: the min of mode 3, 91 Hz, is above the max of mode 3"),
        (f"{LIMITS}.2.min", 31, f"{LIMITS}: the min of mode 1, 31 Hz, is above the max of mode 1"),
        (f"{LIMITS}.0.max", 5, f"{LIMITS}: the min of mode 1, 10 Hz, is above the max of mode 3"),
        (LIMITS, [], "load_cases is missing; give a load case, or limits.frequencies"),
        ("units", None, f"{LIMITS}: units.length is missing"),
        ("units.weight", "stone", f'{LIMITS}: units.weight: "stone" is not a unit'),
        ("mass.nodes.ridge", -1, "mass.nodes.ridge must be at least 0"),
        ("mass.nodes.9", 1, "mass.nodes: there is no node 9"),
        ("mass.matrix", "diagonal", 'mass.matrix must be "consistent" or "lumped"'),
    ],
)
def test_an_error_names_the_place_and_the_cause(place, value, message):
    with pytest.raises(ProblemError, match=re.escape(f"roof.toml: {message}")):
        vibrating(place, value)


@pytest.mark.parametrize("place", ["limits.compression", "groups.1.compression"])
def test_a_stress_limit_without_loads_is_warned_of(place):
    with pytest.warns(ProblemWarning, match="nothing is checked against compression"):
        vibrating(place, 1e8)


@pytest.mark.parametrize(
    ("mass", "message"),
    [
        (Mass([1, 2]), "one entry for each node"),
        (Mass([0, 0, nan]), "mass.nodes.Ridge must be a finite number"),
        (Mass(matrix="Lumped"), "in lower case"),
    ],
)
def test_masses_set_in_python_are_checked_like_a_file(mass, message):
    with pytest.raises(ProblemError, match=message):
        load_problem(replace(vibrating(), mass=mass))


@pytest.mark.parametrize(
    ("place", "value", "parts"),
    [
        (f"{LIMITS}.0.max", 91, ["limits"]),
        (f"{LIMITS}.0.mode", 2, ["limits"]),
        ("mass.nodes.ridge", 51, ["mass"]),
        ("mass.matrix", "lumped", ["mass"]),
        ("units.length", "mm", ["mass"]),
        ("units.length", "metres", []),
        ("mass.nodes.left", 5, []),
    ],
)
def test_the_fingerprint_holds_all_that_frequencies_depend_on(place, value, parts):
    before, after = fingerprint(vibrating()), fingerprint(vibrating(place, value))
    assert [part for part in before if before[part] != after[part]] == parts


def test_a_first_frequency_limit_changes_a_part_that_every_study_holds():
    before = fingerprint(roof())
    after = fingerprint(problem_from_table(edited(LIMITS, {"mode": 1, "min": 7})))
    assert [part for part in before if before[part] != after[part]] == ["limits"]
