import re
import subprocess
import sys
from dataclasses import replace
from math import inf, nan

import numpy as np
import pytest
from problem_tables import DATA, ROOF, edited, roof, roof_table

from angeltruss import ProblemError, ProblemWarning, load_problem
from angeltruss.formats.problem.reader import bundled_problems, problem_from_table
from angeltruss.trusses.fingerprint import fingerprint
from angeltruss.trusses.model import Analysis, Buckling, Catalog, LoadCase, Material
from angeltruss.trusses.weighing import Weigher

pytestmark = pytest.mark.filterwarnings("error")


def test_every_table_is_read():
    problem = roof()
    assert (problem.name, problem.units.force) == ("Dach über Köln", "N")
    assert problem.analysis.strain == "engineering"
    assert problem.material == Material(2.1e11, 7850, 2.35e8, 0.02)
    assert problem.nodes == ("left", "right", "Ridge")
    assert problem.fixed.tolist() == [[True, True], [False, True], [False, False]]
    assert problem.members.tolist() == [[0, 2], [2, 1], [0, 1]]
    assert problem.member_groups.tolist() == [0, 0, 1]
    assert problem.lengths.tolist() == [5, 5, 8]
    assert problem.limits.tension.tolist() == [2e8, 2e8]
    assert problem.limits.compression.tolist() == [1e8, 1.5e8]
    assert problem.limits.displacement.tolist() == [[inf, inf], [inf, inf], [inf, 0.01]]
    assert problem.limits.buckling == Buckling("aisc-asd", yield_stress=2.35e8)
    assert [case.loads[2].tolist() for case in problem.load_cases] == [[0, -6e4], [2e4, 0]]
    assert problem.best_known.design == (2, 1)


def test_the_catalog_is_sorted_stably_with_its_radii_and_names():
    catalog = roof().catalog
    assert catalog.areas.tolist() == [0.001, 0.001, 0.002, 0.003]
    assert catalog.radii.tolist() == [0.025, 0.02, 0.03, 0.04]
    assert catalog.names == ("wide", "narrow", "middle", "Ø big")


def test_defaults():
    problem = roof(name=None, units=None, analysis=None, limits=None, best_known=None)
    assert problem.name == "roof"
    assert (problem.analysis.kind, problem.analysis.strain) == ("nonlinear", "green")
    assert problem.limits.compression.tolist() == [1e8, inf]
    assert np.isinf(problem.limits.displacement).all()


def test_of_several_displacement_limits_the_smallest_counts():
    limits = {"displacement": [{"limit": 1, "directions": "y"}, {"limit": 2}]}
    assert roof(limits=limits).limits.displacement.tolist() == [[inf, inf], [2, inf], [2, 1]]


@pytest.mark.parametrize("name", bundled_problems())
def test_a_bundled_best_design_has_its_stated_weight(name):
    problem = load_problem(name)
    assert problem.name == name
    if best := problem.best_known:  # stated to three decimals, or to seven digits
        assert Weigher(problem).weigh(best.design) == pytest.approx(best.weight, rel=5e-7, abs=1e-3)


def test_letter_case_does_not_matter(tmp_path):
    (tmp_path / "loud.toml").write_text(ROOF.upper().replace('RIDGE"', 'ridge"'), encoding="utf-8")
    assert fingerprint(load_problem(tmp_path / "loud.toml")) == fingerprint(roof())


def test_nodes_that_differ_only_in_case_stay_apart():
    table = roof_table(best_known=None)
    table["nodes"]["ridge"] = [4, 9]
    table["supports"]["ridge"] = "xy"
    assert problem_from_table(table).members[0].tolist() == [0, 2]
    table["groups"][0]["members"][0] = ["left", "RIDGE"]
    with pytest.raises(ProblemError, match="node RIDGE is ambiguous: it may be Ridge or ridge"):
        problem_from_table(table)


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        ("catalogue", {}, 'catalogue is not a setting; did you mean "catalog"?'),
        ("material.tension", 1, "material.tension is not a setting; the settings here are modulus"),
        ("material.Modulus", 1, 'material: "modulus" and "Modulus" are one setting'),
        ("material.modulus", None, "material.modulus is missing"),
        ("material.modulus", nan, "material.modulus must be a finite number, not nan"),
        ("material.modulus", "2 GPa", 'material.modulus must be a number, not "2 GPa"'),
        ("material.modulus", "1,250", 'material.modulus must be a number, not "1,250"; write it'),
        ("material.modulus", "-2", "material.modulus must be greater than 0, not -2"),
        ("material.modulus", True, "material.modulus must be a number, not true"),
        ("material.modulus", 1e300, "material.modulus: 1e+300 is too large"),
        ("material.hardening", 1, "material.hardening must be less than 1, not 1"),
        ("material.yield_stress", None, "material: hardening has no effect without yield_stress"),
        ("analysis.kind", "plastic", 'analysis.kind must be "nonlinear" or "linear"'),
        ("catalog.areas.1", -1, "catalog.areas, entry 2 must be greater than 0, not -1"),
        ("catalog.areas", [], "catalog.areas is empty"),
        ("catalog.areas", [1] * 32_768, "catalog.areas has 32,768 entries; the limit is 32,767"),
        ("catalog.radii.0", None, "catalog: there are 4 areas but 3 radii"),
        ("catalog.radii", None, 'limits.buckling: the rule "aisc-asd" needs radii'),
        ("catalog.file", "a.csv", "catalog: give either file, or areas"),
        ("catalog", {"file": "none.csv"}, "catalog.file: none.csv: there is no such file"),
        ("limits.compression", -1.0, "limits.compression must be greater than 0, not -1.0"),
        ("limits.buckling.rule", "euler", "limits.buckling: yield_stress belongs to the rule"),
        (
            "limits.buckling.yield_stress",
            None,
            'limits.buckling: the rule "aisc-asd" needs a yield',
        ),
        ("limits.displacement.node", [], "limits.displacement.node is not a setting; did you"),
        ("limits.displacement.nodes", [9], "limits.displacement: there is no node 9"),
        ("limits.displacement.directions", "z", "limits.displacement: there is no direction z"),
        ("limits.displacement", 2.0, "limits.displacement must be a table, not 2.0"),
        ("nodes.left", [0], "nodes.left needs two or three coordinates, not 1"),
        ("nodes.left", [0, 0, 0], "nodes.left has 3 coordinates, but other nodes have 2"),
        ("nodes.left.1", inf, "nodes.left, entry 2 must be a finite number, not inf"),
        ("supports.left", "xx", "supports.left: directions are x, y and z, each at most once"),
        ("supports.LEFT", "x", "supports: node left is given twice"),
        ("supports.rihgt", "x", 'supports: there is no node rihgt; did you mean "right"?'),
        ("groups.1.members.0", ["left", 17], "group 2, member [left, 17]: there is no node 17"),
        ("groups.1.members.0", ["left"], "group 2, member 1: a member joins two nodes, not 1"),
        ("groups.1.members.0", [1.5, 2], "group 2, member 1, entry 1: a node is a whole number"),
        ("groups.1.members", [], "group 2, members is empty"),
        ("groups.0.tensoin", 1, 'group 1, tensoin is not a setting; did you mean "tension"?'),
        ("load_cases", [], "load_cases is empty"),
        ("load_cases.1.loads.Ridge", [1], 'load case 2 ("wind"): loads.Ridge needs 2 components'),
        ("best_known", {"weight": 1, "design": [0, -1]}, "best_known.design: group 2: index -1"),
        ("best_known", {"weight": 1, "design": [0, 4]}, "best_known.design: group 2: index 4 is"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_an_error_names_the_place_and_the_cause(place, value, message):
    with pytest.raises(ProblemError, match=re.escape(f"roof.toml: {message}")):
        problem_from_table(edited(place, value), "roof.toml")


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        ("load_cases.0.loads.right", [5, 7], "node right along y goes straight into the support"),
        ("load_cases.0.loads", {}, "puts no load on the members"),
        ("limits.displacement.nodes", ["left"], "the limit of 0.01 has no effect"),
        ("limits.buckling", {"rule": "euler", "coefficient": 4}, "coefficient is ignored"),
        ("best_known.weight", 100, "best_known.weight is 100, but its design weighs 219.8"),
        ("best_known.areas.1", 0.001, "best_known.areas is ignored: group 2: 0.001 is ambiguous"),
    ],
)
def test_what_looks_unintended_is_warned_of(place, value, message):
    with pytest.warns(ProblemWarning, match=message):
        problem_from_table(edited(place, value))


@pytest.mark.parametrize(
    ("place", "typed", "number"),
    [
        ("material.modulus", " 2.1E11", 2.1e11),
        ("material.hardening", ".02", 0.02),
        ("material.density", "7\xa0850", 7850),
        ("load_cases.0.loads.Ridge", ["0", "−60_000"], [0, -60_000]),
        ("groups.0.compression", "1e8", 1e8),
        ("best_known", {"weight": "219.8", "design": ["2", "1"]}, {"weight": 219.8}),
    ],
)
def test_a_number_may_stand_in_quotes(place, typed, number):
    quoted, plain = (problem_from_table(edited(place, value)) for value in (typed, number))
    assert fingerprint(quoted) == fingerprint(plain)
    assert quoted.best_known.design == (2, 1)


def test_names_that_look_like_numbers_stay_text():
    catalog = {"areas": ["0.001", "0.002"], "radii": [0.02, 0.03], "names": ["010", "1e3"]}
    problem = roof(name="007", catalog=catalog, best_known=None)
    assert (problem.name, problem.catalog.names) == ("007", ("010", "1e3"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[groups]]\nmembers = [" + '[ "a#", 17 ], # [1, 2]\n' * 100_001, "100,001 members"),
        ("[Nodes]\n" + f"a = [0.{'1' * 40}, 0] # = \n" * 50_001 + "[b]\nc = 1", "50,001 nodes"),
    ],
    ids=["members", "nodes"],
)
def test_a_huge_model_is_refused_before_it_is_parsed(tmp_path, text, message):
    (tmp_path / "huge.toml").write_text(text)  # not valid TOML, so no parser saw it
    with pytest.raises(ProblemError, match=f"huge.toml: there are {message}; the limit is"):
        load_problem(tmp_path / "huge.toml")


def test_members_in_comments_and_strings_are_not_counted(tmp_path):
    pairs = "[1000, 2000], " * 100_002
    text = f"# {pairs}\n" + ROOF.replace("uses every table", pairs)
    (tmp_path / "roof.toml").write_text(text, encoding="utf-8")
    assert len(load_problem(tmp_path / "roof.toml").members) == 3


def test_too_many_members_are_refused():
    groups = [{"members": [["left", "right"]] * 50_001}] * 2
    with pytest.raises(ProblemError, match="100,002 members; the limit is 100,000"):
        roof(groups=groups)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("tenbar", 'no such file or bundled problem; did you mean "ten-bar"'),
        ("", "no such file"),
        ("a\0b", "no such file"),
        ("long" * 2000, "no such file"),
        (DATA, "this is a folder"),
        (None, "a name, a path or a Problem, not NoneType"),
    ],
    ids=lambda value: repr(value)[:12],
)
def test_what_names_no_problem_is_refused(source, message):
    with pytest.raises(ProblemError, match=message):
        load_problem(source)


def test_a_catalog_file_lies_beside_its_problem(tmp_path):
    (tmp_path / "steel").mkdir()
    (tmp_path / "steel" / "tubes.csv").write_text(
        "name,area,radius\nbig,.003,.04\nwide,.001,.025\nmiddle,.002,.03\nnarrow,.001,.02\n"
    )
    text = re.sub(
        r"\[catalog\][^L]*?\n\n", lambda _: "[catalog]\nfile = 'steel\\tubes.csv'\n", ROOF
    )
    (tmp_path / "roof.toml").write_text(text, encoding="utf-8")
    problem = load_problem("roof.toml", folder=tmp_path)
    assert problem.catalog.names[-1] == "big"
    assert fingerprint(problem) == fingerprint(roof())


def test_arrays_are_read_only_copies():
    problem = roof()
    coordinates = 2 * problem.coordinates
    larger = replace(problem, coordinates=coordinates)
    coordinates[:] = 0
    assert load_problem(larger).lengths.tolist() == [10, 10, 16]
    for array in (larger.coordinates, larger.lengths, larger.catalog.radii, larger.limits.tension):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"material": Material(np.float64(-1), 1)}, "material.modulus must be greater than 0"),
        ({"analysis": Analysis("Linear")}, "in lower case"),
        ({"catalog": Catalog([2, 1], [1, 1])}, "ascending order"),
        ({"coordinates": [[0, 0], [8, 0], [4, 0]]}, "node Ridge can move along y"),
        ({"load_cases": (LoadCase("a", [[0, 1]]),)}, "one row for each node"),
        ({"members": [[0, 2], [2, 1], [0, -1]]}, "two indices into nodes"),
        ({"member_groups": [1, 0, 0]}, "must count up from 0"),
        ({"member_groups": [0, 1, 2]}, "one entry for each group"),
    ],
)
def test_a_problem_varied_in_python_is_checked_like_a_file(changes, message):
    with pytest.raises(ProblemError, match=message):
        load_problem(replace(roof(), **changes))


def test_loading_the_bundled_problems_imports_nothing_heavy():
    script = (
        "import sys; from angeltruss.cli.main import main; main(['problems']);"
        "sys.exit(' '.join({'scipy', 'numba', 'pandas', 'matplotlib'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
