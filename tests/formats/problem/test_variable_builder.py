import re
import tomllib
from dataclasses import replace
from math import nan

import pytest
from problem_tables import assert_reads_back, edited, mixed, mixed_table, roof, roof_table

from angeltruss import ProblemError, ProblemWarning, load_problem
from angeltruss.formats.problem.reader import problem_from_table
from angeltruss.formats.problem.writer import dump_problem
from angeltruss.trusses.fingerprint import fingerprint
from angeltruss.trusses.model import AreaRange, ShapeVariable
from angeltruss.trusses.weighing import Weigher

RISE, SPAN = 'shape variable "rise": ', 'shape variable "span": '


def mixed_with(place, value):
    return problem_from_table(edited(place, value, mixed_table()), "mixed.toml")


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        ("shape.0.start", 5, RISE + "start is 5, outside its range, which runs from 0 to 4"),
        ("shape.0.start", nan, RISE + "start must be a finite number"),
        ("shape.0.moves.tip", [0, 1], RISE + "there is no node tip"),
        ("shape.0.moves.top", [0, 0, 1], RISE + "moves.top needs 2 components"),
        ("shape.0.range", [4, 0], RISE + "range: give [least, greatest]; 4 is not below 0"),
        ("shape.0.range", [4], RISE + "range: give two numbers"),
        ("shape.0.name", None, "shape variable 1: name is missing"),
        ("shape.1.step", 0, SPAN + "step must be greater than 0"),
        ("shape.1.step", 1, SPAN + "step is 1, longer than its range"),
        ("shape.1.step", 1e-12, SPAN + "step is 1e-12, too fine"),
        ("shape.1.name", "rise", 'shape variable 1 and shape variable 2 are both named "rise"'),
        ("groups.1.name", "span", 'group 2 and shape variable 2 are both named "span"'),
        ("groups.1.catalog", "tube", 'group 2: there is no catalog "tube"; did you mean "tubes"?'),
        ("groups.1.area", 1, "group 2: give either area or catalog"),
        ("catalog", None, "group 4: its catalog is missing"),
        ("catalog.radius", {"coefficient": 1, "exponent": 1}, "catalog: radius belongs to a range"),
        ("catalog.range", [1, 2], "catalog: give either range, or sections"),
        ("catalogs.any.range", [0, 1], "catalogs.any.range, entry 1 must be greater than 0"),
        ("catalogs.any.range", [2, 1], "catalogs.any.range: give [least, greatest]"),
        ("catalogs.any.radius.exponent", 55, "catalogs.any: radius: at the area 0.0001"),
        ("catalogs.tubes", {"file": "no.csv"}, "catalogs.tubes.file: no.csv: there is no such"),
        (
            "limits.buckling",
            {"rule": "aisc-asd", "yield_stress": 1},
            'limits.buckling: the rule "aisc-asd" needs radii of gyration; give group 3 a catalog',
        ),
        ("best_known", {"weight": 1, "shape": [1, 8]}, "best_known: shape goes with areas"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_an_error_names_the_variable_or_the_place(place, value, message):
    with pytest.raises(ProblemError, match=re.escape(f"mixed.toml: {message}")):
        mixed_with(place, value)


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        ("groups.1.catalog", "Tubes", "no group uses catalogs.any"),
        ("groups.3.area", 0.001, "no group uses catalog;"),
        ("shape.0.moves.top", [0, 0], 'nothing is moved by shape variable "rise"'),
    ],
)
def test_what_has_no_effect_is_warned_of(place, value, message):
    with pytest.warns(ProblemWarning, match=message):
        mixed_with(place, value)


def test_too_many_moves_are_refused_before_they_are_built():
    nodes = mixed_table()["nodes"] | {str(node): [node, 9] for node in range(1000)}
    with pytest.raises(ProblemError, match="6,000 shape variables times 1,004 nodes exceed"):
        mixed(nodes=nodes, shape=mixed_table()["shape"] * 3000)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"group_catalogs": ("any",)}, "one entry for each group"),
        ({"group_catalogs": ("Any", None, None, None)}, 'did you mean "any"'),
        ({"group_catalogs": (-1, None, None, None)}, "area must be greater than 0"),
        ({"catalog": None}, "group 4: its catalog is missing"),
        ({"catalog": AreaRange(1, 2, 0.5)}, "catalog.radius.exponent is missing"),
        ({"shape": [ShapeVariable("x", 0, 1, 0, [[1, 0]])]}, "moves needs the shape"),
        ({"shape": [ShapeVariable("x", 0, 1, 0, [[1, 0]] * 4, 0)]}, "step must be greater"),
    ],
)
def test_variables_set_in_python_are_checked_like_a_file(changes, message):
    with pytest.raises(ProblemError, match=message):
        load_problem(replace(mixed(), **changes))


def test_the_best_known_design_is_a_whole_row_and_reads_back():
    row = (2, 0.1 / 30, 0, 1, 1 / 3, 6)
    weight = float(Weigher(mixed()).weigh(row))
    problem = mixed(best_known={"weight": weight, "design": list(row)})
    assert problem.best_known.design == row
    assert tomllib.loads(dump_problem(problem))["best_known"]["shape"] == [1 / 3, 7.7 + 6 * 0.1]
    assert_reads_back(problem)


def test_it_holds_integers_where_all_variables_are_discrete():
    shape = {"name": "h", "range": [1, 5], "step": 1e-5, "start": 3, "moves": {"Ridge": [0, 1]}}
    problem = roof(shape=shape)
    assert repr(problem.best_known.design) == "(2, 1, 200000)"
    assert_reads_back(problem)


@pytest.mark.parametrize(
    ("place", "value", "parts"),
    [
        ("shape", None, ["nodes"]),
        ("shape.0.range", [0, 5], ["nodes"]),
        ("shape.0.start", 2, ["nodes"]),
        ("shape.0.step", 1, ["nodes"]),
        ("shape.0.moves.top", [0, 2], ["nodes"]),
        ("groups.2.area", 0.0006, ["catalog"]),
        ("catalogs.any.range", [1e-4, 0.02], ["catalog"]),
        ("catalogs.any.radius.exponent", 0.6, ["catalog"]),
        ("shape.0.name", "height", []),
        ("groups.0.name", "chords", []),
    ],
)
def test_the_fingerprint_changes_in_a_part_that_every_study_holds(place, value, parts):
    before, after = fingerprint(mixed()), fingerprint(mixed_with(place, value))
    assert list(after) == list(fingerprint(roof()))
    assert [part for part in before if before[part] != after[part]] == parts


def test_naming_a_catalog_leaves_the_fingerprint_alone():
    table = roof_table()
    groups = [group | {"catalog": name} for group, name in zip(table["groups"], "ab", strict=True)]
    named = roof(catalog=None, catalogs=dict.fromkeys("ab", table["catalog"]), groups=groups)
    assert fingerprint(named) == fingerprint(roof())
