"""What a workbook shows a person, against what is saved in its cells."""

import pytest
from dialects import assert_refused, imported, loads_of
from workbooks import ods, sheet_xml, xlsx

from angeltruss import ProblemWarning

pytestmark = pytest.mark.filterwarnings("error")

SHEETS = {
    "nodes": [["node", "x", "y"], [1, 0, 0], [2, 8, 0], [3, 4, 3]],
    "members": [
        ["start", "end", "group", "A"],
        [1, 3, "top", 2],
        [2, 3, "top", 2],
        [1, 2, "tie", 2],
    ],
    "material": [["E", "density"], [1000, 1]],
    "supports": [["node", "x", "y"], [1, 1, 1], [2, 0, 1]],
    "loads": [["node", "fx", "fy"], [3, 1, -20]],
}
TWO_LOADS = [["node", "fx", "fy"], [3, 0, -20], [2, 5, ""]]


def book(hidden=(), is_stale=False, **changes):
    return {"m.xlsx": xlsx(SHEETS | changes, hidden, is_stale)}


def test_a_merged_cell_counts_in_each_of_its_rows(tmp_path):
    members = [["start", "end", "group", "A"], [1, 3, "top", 2], [2, "", "", ""], [1, 2, "tie", ""]]
    loads = [["case", "node", "fy"], ["snow", 3, -20], ["", "", -5]]
    files = book(
        members=sheet_xml(members, merged=["B2:B3", "C2:C3", "D2:D4"]),
        loads=sheet_xml(loads, merged=["A2:A3", "B2:B3"]),
    )
    problem = imported(tmp_path, files)
    assert (problem.member_groups.tolist(), problem.group_catalogs) == ([0, 0, 1], (2, 2))
    assert loads_of(problem) == [{"3": [0, -25]}]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"loads": sheet_xml(TWO_LOADS, merged=["C2:C3"])}, ["C2:C3 is merged", "each row's"]),
        ({"supports": sheet_xml([["node", "x", "y"], [1, 1]], merged=["B2:C2"])}, ["B2:C2"]),
        ({"loads": [["node", "fy"], [3, ("2*7", 0)]], "is_stale": True}, ["never calculated"]),
        ({"loads": [["case", "node", "fy"], [("A9", ""), 3, 1]]}, ["line 2, case", "no saved"]),
        (
            {"loads": [["node", "fy"], [3, "-6.000"]], "notes": [["span"], ["8,5"]]},
            ['"-6.000" is ambiguous', '"8,5" (line 2 of "notes")'],
        ),
        ({"hidden": ["nodes"]}, ["no table of nodes"]),
    ],
)
def test_what_may_be_meant_otherwise_is_refused(changes, words, tmp_path):
    assert_refused(tmp_path, book(**changes), *words)


def test_a_formula_may_be_zero_in_a_calculated_workbook(tmp_path):
    files = book(loads=[["node", "fx", "fy"], [3, ("1-1", 0), ("-2*7", -14)]])
    assert loads_of(imported(tmp_path, files)) == [{"3": [0, -14]}]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"loads": sheet_xml(SHEETS["loads"], hidden_rows=[2])}, "hidden rows are read .*: 2$"),
        ({"loads": sheet_xml(SHEETS["loads"], hidden_columns=[2])}, "hidden columns .*: B$"),
        ({"old supports": [["node", "x"], [2, 1]], "hidden": ["old supports"]}, "hidden, and left"),
        (
            {"loads": [["node", "fx", "fy"], [3, 1, ("-5*4", -20)]], "is_stale": True},
            "values of C2",
        ),
        ({"loads": [["node", "fx", "fy"], [3, 1, "-20.000"]]}, "read with a decimal point"),
        ({"Notes on loads": [["node", "fy"], [3, 99]]}, '"Notes on loads" is left out'),
        ({"notes - nodes": [["node", "x", "y"], [3, 9, 9]]}, '"notes - nodes" is left out'),
    ],
)
def test_what_a_person_may_not_see_is_named(changes, message, tmp_path):
    with pytest.warns(ProblemWarning, match=message):
        problem = imported(tmp_path, book(**changes))
    assert (problem.fixed.sum(), loads_of(problem)) == (3, [{"3": [1, -20]}])


def test_an_ods_file_tells_the_same(tmp_path):
    number = '<table:table-cell office:value-type="float" office:value="{}" {}/>'.format
    filtered = f'<table:table-row table:visibility="filter">{number(3, "") * 3}</table:table-row>'
    spanning = number(2, 'table:number-rows-spanned="3"')
    members = [["start", "end", "A"], [1, 3, spanning], [2, 3], [1, 2]]
    sheets = SHEETS | {"members": members, "loads": [*SHEETS["loads"], filtered]}
    with pytest.warns(ProblemWarning, match="hidden rows are read .*: 3$"):
        problem = imported(tmp_path, {"m.ods": ods(sheets)})
    assert (problem.group_catalogs, loads_of(problem)) == ((2,), [{"3": [4, -17]}])
    sheets["loads"] = [["node", "fx", "fy"], [3, 1, '<table:table-cell table:formula="of:=2"/>']]
    (other := tmp_path / "other").mkdir()
    assert_refused(other, {"m.ods": ods(sheets)}, "line 2, fy", "no saved value")
