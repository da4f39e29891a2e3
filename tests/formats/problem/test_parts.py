import re
from dataclasses import replace
from math import inf

import pytest
from problem_tables import assert_reads_back, bits, edited, mixed_table, roof, roof_table

from angeltruss import ProblemError, ProblemWarning, load_problem
from angeltruss.formats.problem.reader import problem_from_table
from angeltruss.trusses.fingerprint import fingerprint
from angeltruss.trusses.model import Buckling, Imperfection, Slenderness, Units
from angeltruss.trusses.units import force_factor

pytestmark = pytest.mark.filterwarnings("error")

EUROCODE = {"rule": "en-1993", "yield_stress": 3.55e8, "curve": "c", "length_factor": 0.75}
AISC = {"rule": "aisc-360", "yield_stress": 3.45e8}
RULE, OWN_RULE = "limits.buckling", "groups.1.buckling"
SNOW = 'load case 1 ("snow")'


def coded_table():
    table = roof_table(
        actions={"dead": {"Ridge": [0, -1000.1]}, "snow": {"ridge": [0.3, -2000]}},
        load_cases=[
            {
                "name": "snow",
                "loads": {"Ridge": [7, -0.7]},
                "combine": {"snow": 1.5, "dead": 1.35},
                "self_weight": 1.35,
                "checks": ["strength"],
            },
            {"name": "service", "combine": {"dead": 1}},
        ],
        imperfection={"amplitude": 0.02},
    )
    table["limits"] |= {"buckling": dict(EUROCODE), "slenderness": {"compression": 180}}
    table["groups"][1]["buckling"] = dict(AISC)
    return table


def coded(place="analysis.kind", value="nonlinear"):
    return problem_from_table(edited(place, value, coded_table()), "roof.toml")


def test_a_groups_rule_replaces_the_problems_whole():
    problem = coded()
    assert problem.buckling_of(0) == Buckling(**EUROCODE)
    assert problem.buckling_of(1) == Buckling(**AISC, length_factor=1, curve=None, method="lrfd")
    assert coded(RULE, None).buckling_of(0) is None
    assert coded(OWN_RULE, None).limits.group_buckling == ()


def test_slenderness_and_imperfection_have_defaults():
    assert coded().limits.slenderness == Slenderness(180, inf)
    assert coded().imperfection == Imperfection(0.02, modes=1)


def test_a_combination_is_the_same_loads_typed_out():
    typed = [7 + 1.5 * 0.3, -0.7 + 1.5 * -2000 + 1.35 * -1000.1]
    snow, service = coded().load_cases
    assert snow.loads.tolist() == [[0, 0], [0, 0], typed]
    assert (snow.self_weight, snow.checks) == (1.35, ("strength",))
    assert (service.self_weight, service.checks) == (0, ("strength", "displacement"))


@pytest.mark.parametrize(
    ("place", "value"),
    [
        (f"{RULE}.curve", " C"),
        (f"{OWN_RULE}.method", "LRFD"),
        ("load_cases.0.checks", "Strength"),
        ("load_cases.0.checks", ["strength", "strength"]),
        ("load_cases.0.combine", {"Snow": "1.5", "DEAD": 1.35}),
        ("actions.dead.Ridge", ["0", "-1000.1"]),
    ],
)
def test_other_spellings_mean_the_same(place, value):
    assert bits(coded(place, value)) == bits(coded())


CHANGES = [
    (f"{RULE}.curve", "a0"),
    (f"{RULE}.length_factor", None),
    (f"{RULE}.partial_factor", 1.1),
    (RULE, {"rule": "euler", "length_factor": 1 / 3}),
    (RULE, None),
    (f"{OWN_RULE}.method", "asd"),
    (f"{OWN_RULE}.yield_stress", 2e8),
    (OWN_RULE, None),
    ("limits.slenderness", {"tension": 180}),
    ("limits.slenderness", None),
    ("load_cases.0.combine.snow", -1.5),
    ("load_cases.0.self_weight", None),
    ("load_cases.0.checks", []),
    ("load_cases.0.checks", ["displacement", "strength"]),
    ("load_cases.1", {"self_weight": 1}),
    ("units.force", "daN"),
    ("imperfection.amplitude", 0.01),
    ("imperfection.modes", 3),
    ("imperfection", None),
]


@pytest.mark.parametrize(("place", "value"), CHANGES)
def test_a_dump_reads_back_bit_for_bit(place, value):
    assert_reads_back(coded(place, value))


def test_every_change_shows_in_a_part_that_stored_studies_hold():
    problems = [coded(), *(coded(place, value) for place, value in CHANGES)]
    held = {tuple(fingerprint(one)[part] for part in fingerprint(roof())) for one in problems}
    assert len(held) == len(problems)


def test_the_same_mechanics_has_one_fingerprint_however_it_is_written():
    table = roof_table(actions={"snow": {"Ridge": [0, -40000]}})
    rule = table["limits"].pop("buckling") | {"length_factor": 1}
    table["groups"] = [group | {"buckling": rule} for group in table["groups"]]
    table["load_cases"][0] = {"combine": {"snow": 1.5}, "checks": ["displacement", "strength"]}
    assert fingerprint(problem_from_table(table)) == fingerprint(roof())


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        (f"{RULE}.rule", "en1993", 'or "aisc-360", not "en1993"; did you mean "en-1993"?'),
        (f"{RULE}.curve", "e", f'{RULE}.curve must be "a0", "a", "b", "c" or "d", not "e"'),
        (f"{RULE}.curve", None, f'{RULE}: the rule "en-1993" needs a curve beside it: "a0", '),
        (f"{RULE}.method", "asd", f'{RULE}: method belongs to the rule "aisc-360"; "en-1993" has'),
        (f"{RULE}.length_factor", 0, f"{RULE}.length_factor must be greater than 0"),
        (f"{OWN_RULE}.method", "lfrd", 'must be "lrfd" or "asd", not "lfrd"; did you mean "lrfd"?'),
        (f"{OWN_RULE}.curve", "a", 'group 2, buckling: curve belongs to the rule "en-1993"'),
        (f"{OWN_RULE}.yield_stress", None, 'group 2, buckling: the rule "aisc-360" needs a yield'),
        ("groups.1.area", 0.001, 'group 2, buckling: the rule "aisc-360" needs radii of gyration'),
        ("groups.0.area", 0.001, f'{RULE}: the rule "en-1993" needs radii of gyration; give group'),
        ("limits.slenderness", {}, "limits.slenderness: give compression, tension or both"),
        ("load_cases.0.combine.snwo", 1, 'there is no action "snwo"; did you mean "snow"?'),
        ("load_cases.0.combine.ice", 1, '"ice"; add [actions.ice], or choose dead or snow'),
        ("load_cases.0.combine.self_weight", 1, "give self_weight beside combine"),
        ("load_cases.0.combine.Snow", 1, f'{SNOW}: combine: the action "snow" is given twice'),
        ("load_cases.0.combine.snow", 1e39, f"{SNOW}: combine: a load of 2e+42 is too large"),
        ("load_cases.0.checks", ["strenght"], 'not "strenght"; did you mean "strength"?'),
        ("load_cases.0.self_weight", -1, "load case 1: self_weight is -1, but the weight already"),
        ("load_cases.1.combine", None, "load case 2: loads is missing; give loads, combine or"),
        ("actions.dead.top", [0, 1], "actions.dead: there is no node top"),
        ("actions.dead.Ridge", [1], "actions.dead: node Ridge needs 2 components"),
        ("units.weight", None, f"{SNOW}: self_weight: units.weight is missing"),
        ("units.force", "ton", f'{SNOW}: self_weight: units.force: "ton" is not a unit that can'),
        ("analysis.kind", "linear", "imperfection needs a nonlinear analysis"),
        ("imperfection.amplitude", 0, "imperfection.amplitude must be greater than 0"),
        ("imperfection.modes", 4, "imperfection.modes is 4, but the truss has no more modes"),
        ("imperfection.modes", 21, "imperfection.modes must be at most 20"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_an_error_names_the_place_and_the_cause(place, value, message):
    with pytest.raises(ProblemError, match=re.escape(message)):
        coded(place, value)


def test_an_imperfection_needs_a_load_case():
    table = roof_table(load_cases=None, imperfection={"amplitude": 0.1})
    with pytest.raises(ProblemError, match="imperfection needs a load case"):
        problem_from_table(edited("limits.frequencies", {"mode": 1, "min": 2}, table))


def test_a_rule_needs_radii_only_where_it_applies_but_slenderness_everywhere():
    table = edited("groups.0.buckling", EUROCODE, mixed_table())
    assert problem_from_table(table).buckling_of(2) == Buckling("euler", coefficient=2)
    with pytest.raises(ProblemError, match=r"slenderness needs radii .* give group 3 a catalog"):
        problem_from_table(edited("limits.slenderness", {"tension": 300}, table))


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        ("actions.ice", {"Ridge": [0, -1]}, "no load case uses actions.ice"),
        ("actions.snow.right", [0, -1], f"{SNOW}: the load on node right along y goes straight"),
        ("load_cases.1.combine.dead", 0, '("service") puts no load on the members'),
        ("load_cases.1.name", "snow", 'load cases 1 and 2 share the name "snow"'),
        ("load_cases.1.checks", [], 'no load case has "displacement" among its checks'),
        ("groups.0.buckling", AISC, f"{RULE} has no effect, as every group has a rule of its own"),
        (OWN_RULE, {"rule": "euler", "coefficient": 2}, "group 2, buckling.coefficient is ignored"),
        ("supports.Ridge", "y", f"{SNOW}: self_weight acts along y, the last axis, where"),
        ("imperfection.amplitude", 20, "amplitude is 20, more than the members are long"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_looks_unintended_is_warned_of(place, value, message):
    with pytest.warns(ProblemWarning) as caught:
        coded(place, value)
    assert any(message in str(warning.message) for warning in caught)


def test_a_linear_case_without_checks_is_warned_of():
    cases = [{"self_weight": 1, "checks": []}, {"self_weight": 1, "checks": "displacement"}]
    with pytest.warns(ProblemWarning) as caught:
        roof(load_cases=cases, analysis={"kind": "linear"})
    idle_case, idle_limits = (str(warning.message) for warning in caught)
    assert "load case 1 checks nothing" in idle_case
    assert "nothing is checked against tension, compression or buckling" in idle_limits


@pytest.mark.parametrize(
    ("limits", "case", "message"),
    [
        ({"group_buckling": [Buckling("euler")]}, {}, "group_buckling needs one entry for each"),
        ({"buckling": Buckling(**EUROCODE | {"curve": "C"})}, {}, "in lower case"),
        ({"buckling": Buckling("euler", partial_factor=1.1)}, {}, "partial_factor belongs to"),
        ({"slenderness": Slenderness(-1)}, {}, "slenderness.compression must be greater than 0"),
        ({}, {"checks": "Strength"}, "in lower case"),
        ({}, {"checks": ["stress"]}, 'must be "strength" or "displacement"'),
    ],
)
def test_a_problem_changed_in_python_is_held_to_the_same_rules(limits, case, message):
    problem = coded()
    cases = (replace(problem.load_cases[0], **case), problem.load_cases[1])
    with pytest.raises(ProblemError, match=message):
        load_problem(replace(problem, limits=replace(problem.limits, **limits), load_cases=cases))


@pytest.mark.parametrize(
    ("force", "weight", "factor"),
    [("N", "kg", 9.80665), ("kN", "t", 9.80665), ("kip", "lb", 0.001), ("N", "kN", 1000)],
)
def test_a_weight_becomes_a_force(force, weight, factor):
    assert force_factor(Units(force=force, weight=weight)) == factor
