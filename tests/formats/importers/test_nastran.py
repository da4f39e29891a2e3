from math import pi

import pytest
from dialects import assert_refused, imported, loads_of
from pytest import approx

import angeltruss as at

# An import tells what it leaves out; the tests of those notes catch their own.
pytestmark = pytest.mark.filterwarnings("ignore::angeltruss.ProblemWarning")

DECK = """\
SOL 101
CEND
SPC = 1
LOAD = 2
BEGIN BULK
GRID,1,,0.,0.,0.
GRID,2,,8.,0.,0.
GRID,3,,4.,3.,0.
CROD,1,5,1,3
CROD,2,5,2,3
PROD,5,7,2.
MAT1,7,1000.,,.3,.5
SPC1,1,123,1,2
FORCE,2,3,,10.,0.,-2.,0.
ENDDATA
"""
TURNED = "CORD2R,4,,0.,0.,0.,0.,0.,1.\n,0.,1.,0.\n"  # its x is the basic y


def deck(*changes, more=""):
    text = DECK.replace("ENDDATA", f"{more}ENDDATA")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return {"m.bdf": text}


def test_a_plane_model_keeps_its_numbers_and_analysis(tmp_path):
    problem = imported(tmp_path, deck())
    assert (problem.nodes, problem.group_names) == (("1", "2", "3"), ("PROD 5",))
    assert (problem.analysis.kind, loads_of(problem)) == ("linear", [{"3": [0, -20]}])


@pytest.mark.parametrize(("more", "kind"), [("", "linear"), ("PARAM,LGDISP,1\n", "nonlinear")])
def test_large_displacements_need_lgdisp(more, kind, tmp_path):
    assert imported(tmp_path, deck(("101", "106"), more=more)).analysis.kind == kind


def test_fields_may_run_together(tmp_path):
    packed = "MAT1           7    1.+73759398.     .33  2.59-4"
    material = imported(tmp_path, deck(("MAT1,7,1000.,,.3,.5", packed))).material
    assert (material.modulus, material.density) == (1e7, 2.59e-4)


def test_a_continuation_finds_its_parent_by_its_mark(tmp_path):
    files = deck(("SPC1,1,123,1,2", "SPC1,1,123,1,,,,,,+A"), more="+A,2\n")
    assert imported(tmp_path, files).fixed.all(axis=1).tolist() == [True, True, False]


def test_a_subcase_inherits_from_above_the_first_and_not_from_the_last(tmp_path):
    control = "LOAD = 2\nSET 1 = 1,\n 2\nSUBCASE 1\nLABEL = wind\nLOAD=3\nSUBCASE 2\nDISP(PLOT)=1"
    problem = imported(tmp_path, deck(("LOAD = 2", control), more="FORCE1,3,3,5.,1,2\n"))
    assert loads_of(problem) == [{"3": [5, 0]}, {"3": [0, -20]}]
    assert [case.name for case in problem.load_cases] == ["wind", "2"]


def test_subcom_combines_the_subcases_before_it(tmp_path):
    control = "SUBCASE 1\nLOAD=2\nSET 1 = 3,\nSUBCASE 2\nLOAD=3\nSUBCOM 3\nSUBSEQ 1.5,\n-.5"
    files = deck(("LOAD = 2", f"{control}\nOUTPUT(PLOT)\nFIND SCALE"), more="FORCE,3,3,,4.,1.\n")
    assert loads_of(imported(tmp_path, files))[1:] == [{"3": [4, 0]}, {"3": [-2, -30]}]


def test_without_case_control_each_uncombined_set_is_a_case(tmp_path):
    bulk = deck(more="LOAD,9,2.,1.5,2\nFORCE,3,3,,1.,1.\n")["m.bdf"].partition("BULK\n")[2]
    assert loads_of(imported(tmp_path, {"m.bdf": bulk})) == [{"3": [0, -60]}, {"3": [1, 0]}]


def test_coordinate_systems_place_nodes_and_turn_loads(tmp_path):
    polar = "CORD2C,6,4,0.,0.,0.,0.,0.,1.\n,1.,0.,0.\n"
    changes = ("3,,4.,3.", "3,4,3.,-4."), ("2,,8.,0.", "2,6,8.,-90."), ("3,,10.", "3,4,10.")
    problem = imported(tmp_path, deck(*changes, more=TURNED + polar))
    assert problem.coordinates.tolist() == [[0, 0], [8, 0], [4, 3]]
    assert loads_of(problem) == [{"3": [20, 0]}]


def test_grdset_yields_to_a_grids_own_supports(tmp_path):
    files = deck(("SPC = 1\n", ""), ("4.,3.,0.", "4.,3.,0.,,3"), more="GRDSET,,,,,,,123\n")
    with pytest.warns(at.ProblemWarning, match="line 12: SPC1 is left out"):
        assert imported(tmp_path, files).fixed.sum(axis=1).tolist() == [2, 2, 0]


def test_tubes_conrods_and_defaults(tmp_path):
    changes = ("CROD,1,5", "CTUBE,1,"), ("CROD,2,5,2,3", "CONROD,2,2,3,7,.7"), ("1000.,,", ",100.,")
    problem = imported(tmp_path, deck(*changes, more="PTUBE,1,7,1.,.25\n"))
    assert problem.group_catalogs == approx((pi * (0.5**2 - 0.25**2), 0.7))
    assert problem.material.modulus == approx(260)


def test_an_optimisation_starts_from_its_variables(tmp_path):
    more = "DESVAR,1,A,3.\nDVPREL1,1,PROD,5,A,,,.5\n,1,.25\n"
    assert imported(tmp_path, deck(("101", "200"), more=more)).group_catalogs == (1.25,)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (deck(("LOAD = 2", "SUBCASE 1\nLOAD=2\nSUBCASE 2\nSTATSUB=1\nMETHOD=9")), "buckling"),
        (
            deck(("PROD,5", "DEQATN  1       F(A,B)=A+\n        MAX(A,B)\n PROD,5")),
            "design variables",
        ),
        (deck(more="PMASS,5,.4\nCMASS1,7,5,3,2\nGRAV,8,,1.,1.\n"), "static answer: CMASS1"),
        (deck(more="MOMENT,4,3\nMPC,4\nTEMPD,4,20.\nFREQ,1\n"), "FREQ, MOMENT, MPC and TEMPD"),
        (deck(("SPC = 1", "SPC = 1\nMPC = 4")), "MPC is left out, as the model has no such set"),
        (deck(more="CONM2,9,3,,3.,1.\n"), "offset or negative is left out"),
        (deck(more="MATS1,7,,PLASTIC\n"), "static answer: MATS1"),
        (deck(("SPC1,1,123,1,2\n", ""), ("0.,0.\nGRID", "0.,0.,,123\nGRID")), "no set 1"),
    ],
)
def test_what_cannot_change_the_static_answer_is_named_and_left_out(files, message, tmp_path):
    with pytest.warns(at.ProblemWarning, match=message):
        problem = imported(tmp_path, files)
    assert (problem.fixed.sum(), loads_of(problem)) == (4, [{"3": [0, -20]}])


@pytest.mark.parametrize(
    ("frame", "held", "fixed"),
    [
        (TURNED, "1", [False, True]),
        (TURNED, "23", [True, False]),
        ("CORD2R,4,,0.,0.,0.,0.,0.,1.\n,1.,2.,0.\n", "3456", [False, False]),
        ("CORD2C,4,,4.,0.,0.,4.,0.,1.\n,5.,0.,0.\n", "2", [True, False]),
        ("CORD2S,4,,4.,0.,0.,4.,0.,1.\n,5.,0.,0.\n", "12", [False, True]),
    ],
)
def test_a_local_support_along_the_basic_axes_is_read(frame, held, fixed, tmp_path):
    files = deck(("3.,0.", f"3.,0.,4,{held}"), more=frame)
    assert imported(tmp_path, files).fixed[2].tolist() == fixed


@pytest.mark.parametrize("name", ["m.inp", "m.txt", "deck"])
def test_a_deck_is_known_by_its_content(name, tmp_path):
    assert loads_of(imported(tmp_path, {name: DECK.encode("utf-16")})) == [{"3": [0, -20]}]


def test_gravity_pulls_on_bars_and_masses(tmp_path):
    more = "LOAD,9,1.,1.,2,1.,8\nGRAV,8,,10.,0.,-1.\nCONM2,9,3,,3.\nPARAM,WTMASS,.5\n"
    with pytest.warns(at.ProblemWarning, match="gravity .* fixed loads"):
        problem = imported(tmp_path, deck(("LOAD = 2", "LOAD = 9"), more=more))
    assert loads_of(problem) == [{"3": [0, -20 - 10 * 0.5 * (3 + 0.5 * 2 * 5)]}]


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (deck(more="CELAS2,9,1.,3,1\n"), ["line 15: CELAS2 is not supported"]),
        (deck(more="PBAR,6,7,1.\nCBAR,9,6,1,2\nRBE2,3\n"), ["line 16: CBAR", "RBE2", "line 17"]),
        (
            deck(("SPC = 1", "TEMP(LOAD) = 4"), more="TEMPD,4,9.\n"),
            ["line 3: TEMP is not supported"],
        ),
        (deck(("SPC = 1", "SUBCOM 4")), ["line 3: SUBCOM"]),
        (deck(("SOL 101", "SOL 109")), ["line 1: SOL 109"]),
        (deck(("SOL 101", "ALTER 4")), ["line 1: ALTER"]),
        (deck(("LOAD = 2", "LOAD = 3")), ["line 4: LOAD", "no FORCE"]),
        (deck(more="PARAM,INREL,-2\n"), ["line 15: PARAM: INREL"]),
        (deck(more="SPC,1,3,1,.1\n"), ["line 15: SPC", "enforced"]),
        (
            deck(("3.,0.", "3.,0.,4,1"), more=TURNED.replace(",0.,1.,0.", ",1.,1.,0.")),
            ["line 8: GRID", "askew"],
        ),
        (deck(("SPC = 1", "SPC = 1\nSTATSUB(PRELOAD) = 1")), ["line 4: STATSUB"]),
        (deck(more="CMASS2,9,1.,3,2\nGRAV,2,,1.,1.\n"), ["line 15: CMASS2"]),
        (deck(("LOAD = 2", "LOAD = 9"), more="LOAD,9,1.,1.,4\nMOMENT,4,3\n"), ["MOMENT"]),
        (deck(more="CONM2,9,3,,3.,1.\nGRAV,2,,1.,1.\n"), ["line 15: CONM2", "offset"]),
        (deck(("101", "106"), more="MATS1,7\n"), ["line 15: MATS1"]),
        (deck(("101", "200"), more="DVPREL2,1,PROD,5\n"), ["line 15: DVPREL2"]),
        (deck(("SPC = 1", "SPC = 4")), ["line 3: SPC", "no SPC or SPC1 4"]),
        (deck(("3,,10.", "3,4,10."), more=TURNED.replace("2R", "2C")), ["line 14", "rectangular"]),
        (deck(("3,,4.", "3,4,4."), more=TURNED.replace("4,,", "4,4,")), ["CORD2R", "loop"]),
        (deck(("2,5,2", "2,6,2"), more="PROD,6,8,1.\nMAT1,8,9.\n"), ["line 16", "one material"]),
        (deck(("2,5,2,3", "2,5,2,4")), ["line 10: CROD", "no node 4"]),
        (deck(more="GRID,4\nFORCE,2,4,,1.,1.\n"), ["node 4 is loaded"]),
        (deck(more="GRID,3\n"), ["line 15", "defined twice"]),
        (deck(more="GRID    4                     120.5\n"), ["line 15", "align the columns"]),
        (deck(more="=,*1,=\n"), ["line 15: = is not supported"]),
        (
            deck(("LOAD = 2", "LOAD = 2\nSUBCASE 1\nSUBCASE 2\nSPC = 3"), more="SPC1,3,1,3\n"),
            ["line 6: SUBCASE 2 has other supports"],
        ),
    ],
)
def test_what_would_change_the_mechanics_is_refused(files, words, tmp_path):
    assert_refused(tmp_path, files, *words)
