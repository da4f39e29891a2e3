import numpy as np
import pytest
from dialects import assert_refused, imported, loads_of
from pytest import approx

from angeltruss import ProblemWarning

# An import tells what it leaves out; the tests of those notes catch their own.
pytestmark = pytest.mark.filterwarnings("ignore::angeltruss.ProblemWarning")

MESH = """\
*NODE
1, 0, 0
2, 8, 0
3, 4, 3
*ELEMENT, TYPE=T3D2, ELSET=BARS
1, 1, 3
2, 2, 3
*SOLID SECTION, ELSET=BARS, MATERIAL=M
2.
"""
MATERIAL = "*MATERIAL, NAME=M\n*ELASTIC\n1000, .3\n*DENSITY\n.5\n"
MODEL = f"{MESH}{MATERIAL}*BOUNDARY\n1, PINNED\n2, 1, 3\n"  # 17 lines
DOWN = "*CLOAD\n3, 2, -20\n"
SIDE = "*CLOAD\n3, 1, 4\n"
WEIGHT = "*DLOAD\nBARS, GRAV, 10, 0, -1, 0\n"
RAMP = "*AMPLITUDE, NAME=A\n0, 0, .5, 3, 1, 2, 3, 1\n"
RAMPED = DOWN.replace("CLOAD", "CLOAD, AMPLITUDE=A")


def step(loads=DOWN, options="", procedure="STATIC"):
    return f"*STEP{options}\n*{procedure}\n{loads}*END STEP\n"


def deck(*steps, change=("", "")):
    return {"m.inp": MODEL.replace(*change) + "".join(steps or [step()])}


def test_a_step_keeps_earlier_loads_unless_it_replaces_them(tmp_path):
    later = ["*CLOAD\n3, 1, 1\n3, 1, 2\n", "*CLOAD\n3, 2, -5\n", "*CLOAD, OP=NEW\n3, 1, 7\n"]
    problem = imported(tmp_path, deck(step(), *map(step, later)))
    assert [case["3"] for case in loads_of(problem)] == [[0, -20], [3, -20], [3, -5], [7, 0]]
    assert problem.analysis.kind == "linear"


def test_nlgeom_stays_on(tmp_path):
    problem = imported(tmp_path, deck(step(options=", NLGEOM"), step()))
    assert (problem.analysis.kind, len(problem.load_cases)) == ("nonlinear", 2)


def test_a_perturbation_has_only_its_own_loads(tmp_path):
    cases = "*CLOAD\n3, 1, 1\n*LOAD CASE, NAME=a\n*CLOAD\n3, 2, 4\n*END LOAD CASE\n"
    cases += "*LOAD CASE, NAME=b\n*END LOAD CASE\n"
    problem = imported(tmp_path, deck(step(), step(cases, ", PERTURBATION")))
    assert [case["3"] for case in loads_of(problem)] == [[0, -20], [1, 4], [1, 0]]


def test_a_node_counts_once_in_a_set_of_sets(tmp_path):
    sets = '*NSET, NSET=A, GENERATE\n3, 9, 2\n*NSET, NSET="top, all"\nA, 3\n'
    with pytest.warns(ProblemWarning, match="repeats node 3.*CalculiX loads it each time"):
        problem = imported(tmp_path, deck(sets, step('*CLOAD\n"Top, All", 2, -1\n')))
    assert loads_of(problem) == [{"3": [0, -1]}]


@pytest.mark.parametrize(("name", "held"), [("XSYMM", [True, False]), ("XASYMM", [False, True])])
def test_named_boundaries(name, held, tmp_path):
    assert imported(tmp_path, deck(f"3, {name}\n", step())).fixed[2].tolist() == held


def test_gravity_is_half_of_each_bars_weight_at_each_end(tmp_path):
    problem = imported(tmp_path, deck(step("*DLOAD\nBARS, GRAV, 10, 0, -1, 0\n")))
    assert loads_of(problem) == [{"3": [0, -10 * 0.5 * 2 * 5]}]


# As CalculiX 2.23 carries loads over, against the rules of Abaqus.
@pytest.mark.parametrize(
    ("steps", "keyword"),
    [
        ([step(WEIGHT), step(WEIGHT.replace("0, -1", "1, 0"))], "*DLOAD"),
        ([step(WEIGHT), step(SIDE, ", PERTURBATION")], "*DLOAD"),
        ([step(WEIGHT), step("", procedure="BUCKLE"), step(SIDE)], "*DLOAD"),
        ([step(procedure="BUCKLE"), step(SIDE)], "*CLOAD"),
        ([step(options=", PERTURBATION"), step(SIDE)], "*CLOAD"),
        ([step(), step("", ", PERTURBATION", "FREQUENCY"), step(SIDE)], "*CLOAD"),
        ([step("*BOUNDARY\n3, 1\n", procedure="BUCKLE"), step()], "*BOUNDARY"),
    ],
)
def test_a_step_on_which_the_solvers_differ_is_refused(steps, keyword, tmp_path):
    assert_refused(tmp_path, deck(*steps), keyword, "depends on the solver", "OP=NEW")


@pytest.mark.parametrize(
    ("steps", "last"),
    [
        ([step(WEIGHT), step(WEIGHT.replace("10", "20"))], [0, -100]),
        ([step(WEIGHT), step("*DLOAD, OP=NEW\nBARS, GRAV, 10, 1, 0, 0\n")], [50, 0]),
        ([step(procedure="BUCKLE"), step(SIDE.replace("CLOAD", "CLOAD, OP=NEW"))], [4, 0]),
        ([step(), step("", procedure="FREQUENCY"), step(SIDE)], [4, -20]),
    ],
)
def test_one_on_which_they_agree_is_read(steps, last, tmp_path):
    assert loads_of(imported(tmp_path, deck(*steps)))[-1] == {"3": last}


def test_a_deck_that_only_abaqus_runs_is_read_its_way(tmp_path):
    cases = f"*LOAD CASE, NAME=a\n{DOWN}*END LOAD CASE\n"
    files = deck(step(cases, ", PERTURBATION"), step(procedure="BUCKLE"), step(SIDE))
    with pytest.warns(ProblemWarning, match="depends on the solver.*read as in Abaqus"):
        assert loads_of(imported(tmp_path, files))[-1] == {"3": [4, 0]}


@pytest.mark.parametrize(("period", "factor"), [("", 2), (".1, 2.\n", 1.5), ("1, 9\n", 1)])
def test_an_amplitude_counts_with_its_value_at_the_end_of_the_step(period, factor, tmp_path):
    with pytest.warns(ProblemWarning, match=f"final value, {factor}, though it passes through 3"):
        problem = imported(tmp_path, deck(RAMP, step(period + RAMPED), step(SIDE)))
    assert loads_of(problem) == [{"3": [0, -20 * factor]}, {"3": [4, -20 * factor]}]


def test_the_loads_of_riks_are_said_to_be_a_reference(tmp_path):
    with pytest.warns(ProblemWarning, match="line 19: .STATIC: RIKS scales its loads"):
        imported(tmp_path, deck(step(options=", NLGEOM", procedure="STATIC, RIKS")))


@pytest.mark.parametrize("name", ["m.dat", "m.txt"])
def test_a_deck_is_known_by_its_content(name, tmp_path):
    assert loads_of(imported(tmp_path, {name: deck()["m.inp"]})) == [{"3": [0, -20]}]


def test_instances_are_shifted_and_then_turned(tmp_path):
    text = f"*PART, NAME=P\n{MESH}*NSET, NSET=FEET\n1, 2\n*END PART\n*ASSEMBLY\n"
    text += "*INSTANCE, NAME=A, PART=P\n*END INSTANCE\n*INSTANCE, NAME=B, PART=P\n"
    text += f"20, 0, 0\n0, 0, 0, 0, 0, 1, 90\n*END INSTANCE\n*END ASSEMBLY\n{MATERIAL}"
    text += "*BOUNDARY\nA.FEET, PINNED\nB.FEET, PINNED\n" + step("*CLOAD\nB.3, 1, 1\n")
    problem = imported(tmp_path, {"m.inp": text})
    assert problem.coordinates[3:] == approx(np.array([[0, 20], [0, 28], [-3, 24]]))
    assert loads_of(problem) == [{"B.3": [1, 0]}]


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (deck(change=("T3D2", "B31")), ["line 5: *ELEMENT: TYPE=B31"]),
        (deck("*ELEMENT, TYPE=SPRINGA\n9, 1, 2\n"), ["line 18", "SPRINGA"]),
        (deck("*TRANSFORM, NSET=A\n"), ["line 18: *TRANSFORM"]),
        (deck("*SYSTEM\n1, 0, 0\n"), ["line 18: *SYSTEM"]),
        (deck(change=("*NODE", "*NODE, SYSTEM=C")), ["line 1: *NODE: SYSTEM=C"]),
        (deck(change=("*DENSITY", "*PLASTIC")), ["line 13: *PLASTIC"]),
        (deck(change=(".3\n", ".3, 20\n900, .3, 300\n")), ["line 11", "any temperature"]),
        (deck(step("*TEMPERATURE\n3, 20\n")), ["line 20: *TEMPERATURE"]),
        (deck(step(procedure="DYNAMIC")), ["line 19: *DYNAMIC"]),
        (deck(step("*CLOAD, AMPLITUDE=A\n")), ["line 20", "AMPLITUDE=A"]),
        (deck(step("*CLOAD\n3, 6, 1\n")), ["line 21", "not 6"]),
        (deck(step("*CLOAD\n3, 2, 1,5\n")), ["line 21", "4 values"]),
        (deck(step("*CLOAD\nTIP, 2, 1\n")), ["line 21", "no NSET"]),
        (deck(step("*DLOAD\n1, GRAV, 9, 0, 1\n")), ["line 18", "GRAV differs"]),
        (deck(step("*BOUNDARY\n3, 1, 1, .2\n")), ["line 21", "enforced"]),
        (deck(step(), step("*BOUNDARY\n3, 1\n")), ["line 23", "supports"]),
        (deck(step(), step(options=", NLGEOM=YES")), ["line 23", "NLGEOM differs"]),
        (deck(RAMP, step(RAMPED, ", PERTURBATION")), ["line 22", "final values"]),
        (deck(RAMP.replace("=A", "=A, DEFINITION=PERIODIC"), step(RAMPED)), ["line 18", "plain"]),
        (deck(RAMP.replace("=A", "=A, TIME=TOTAL TIME"), step(RAMPED)), ["goes on changing"]),
        (deck(step("*CLOAD\n3, 3, 1\n"), change=("T3D2", "T2D2")), ["line 6", "T2D2 is plane"]),
        (deck("*NSET, NSET=A, GENERATE\n1, 999999999999\n"), ["line 19", "limit"]),
        (deck("*STEP\n*STATIC\n"), ["line 18", "*END STEP is missing"]),
    ],
)
def test_what_would_change_the_mechanics_is_refused(files, words, tmp_path):
    assert_refused(tmp_path, files, *words)
