"""Tables whose place and columns the user gives, and the refusals that lead there."""

import shlex
import warnings

import pytest
from dialects import assert_refused, imported, loads_of, write
from pytest import approx
from workbooks import xlsx

from angeltruss import ProblemWarning, load_problem
from angeltruss.cli.main import main

pytestmark = pytest.mark.filterwarnings("ignore::angeltruss.ProblemWarning")

BARE = {"p.csv": "0,0\n8,0\n4,3\n", "b.csv": "1;3;2,5;1000;1\n2;3;2,5;1000;1\n"}
MESH = [("nodes", "p", "x,y"), ("members", "b.csv", "start,end,area,modulus,density")]
HELD, LOADED = ("1,1\n1,1\n", "fix_x,fix_y"), ("0,0\n0,0\n1,-20\n", "fx,fy")
STACKED = """\
Joints,,,,Members
node,x (m),y (m),,from,to,A (cm2),E (GPa),rho (kg/m3)
A,0,0,,A,C,2,210,7850
B,8,0,,B,C,2,210,7850
C,4,3

Supports

node,fixed
A,xy

B,xy

Loads
node,fy (kN)
C,-20
"""


def model(supports=HELD, loads=LOADED):
    tables = [*MESH, ("supports", "s", supports[1]), ("loads", "f", loads[1])]
    return BARE | {"s.csv": supports[0], "f.csv": loads[0]}, tables


@pytest.mark.parametrize(
    ("supports", "loads"),
    [
        (HELD, LOADED),
        (("1,1\n1,2\n2,x\n2,Y\n", "node,axis"), ("3,1,1\n3,2,-20\n", "node,axis,force")),
        (("1,0\n2,0\n3,0\n4,0\n", "dof,skip"), ("0\n0\n0\n0\n1\n-20\n", "force")),
        (("nó,tipo\n1,pin\n2,xy\n", "node,fixed"), ("-20,6\n1,5\n", "force,dof")),
    ],
)
def test_rows_without_numbers_count_from_one(supports, loads, tmp_path):
    files, tables = model(supports, loads)
    problem = imported(tmp_path, files, tables=tables)
    assert (problem.nodes, problem.group_catalogs) == (("1", "2", "3"), (2.5,))
    assert problem.fixed.tolist() == [[True, True], [True, True], [False, False]]
    assert loads_of(problem) == [{"3": [1, -20]}]


def test_sections_without_a_key_go_with_the_members_in_turn(tmp_path):
    files, tables = model()
    tables[1] = ("members", "b!A:E", "start,end,skip,E,rho")
    files["a.csv"] = "4\n5\n"
    problem = imported(tmp_path, files, tables=[*tables, ("sections", "a", "area")])
    assert problem.group_catalogs == (4, 5)


@pytest.mark.parametrize("where", ["f", "f!A3:B", "'F'!$a$1:$b$5"])
def test_headings_give_their_units_unless_the_user_does(where, tmp_path):
    files, tables = model(loads=("Carga [N],Peso\n,kN\n0,0\n0,0\n1,-20\n", ""))
    tables[1] = ("members", "b", "start,end,area,E [MPa],density")
    for columns, load in [("fx,fy", [1, -20e3]), ("fx,fy [daN]", [1, -200])]:
        tables[-1] = ("loads", where, columns)
        problem = imported(tmp_path, files, tables=tables)
        assert (problem.units.force, loads_of(problem)) == ("N", [{"3": load}])


def test_two_ranges_of_loads_on_one_sheet_are_two_cases(tmp_path):
    files, tables = model(loads=("3,-20,-30\n", "node,fy,skip"))
    problem = imported(tmp_path, files, tables=[*tables, ("loads", "f", "node,skip,fy")])
    assert loads_of(problem) == [{"3": [0, -20]}, {"3": [0, -30]}]


def test_every_cell_outside_the_tables_is_named(tmp_path):
    files, tables = model(loads=("3,-20,7\n2,-5,7\n", ""))
    tables[-1] = ("loads", "f!A1:B1", "node,fy")
    with pytest.warns(ProblemWarning) as caught:
        imported(tmp_path, files | {"springs.csv": "3,9"}, tables=tables)
    notes = [str(warning.message).rpartition("model")[2][1:] for warning in caught]
    assert notes == ['f.csv: cells left out: A1:C2 ("7")', "springs.csv is left out"]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (("load", "f", "fx,fy"), ['did you mean "loads"']),
        (("loads", "g!A1:B2", "fx,fy"), ['no sheet or file "g"', '"f.csv"']),
        (("loads", "f!B2:A1", "fx,fy"), ["is no range of cells"]),
        (("loads", "f!D1:E3", "fx,fy"), ["these cells are empty"]),
        (("loads", "f!A1:B3", "fx"), ["has 2 columns, but 1"]),
        (("loads", "f", "fx,?"), ['"?" is no column of loads', "fy"]),
        (("loads", "f", "fx,Px"), ['two columns are given as "Px"']),
        (("loads", "f", "axis,fy"), ["either dof, or node and axis"]),
        (("loads", "f", "node,force"), ['"axis"']),
        (("loads", "f", "dof,force"), ["line 1", 'count from 1, not "0"']),
        (("loads", "f", "axis,force"), ["line 1", "an axis is 1, 2 or 3"]),
        (("loads", "gap", "fx,fy"), ["line 2 holds no data"]),
    ],
)
def test_a_faulty_option_is_refused(table, words, tmp_path):
    files, tables = model()
    files["gap.csv"] = "0,0\n\n1,2\n"
    assert_refused(tmp_path, files, *words, tables=[*tables[:-1], table])


@pytest.mark.parametrize("name", ["all in one.csv", "m.xlsx"])
def test_a_refusal_shows_options_that_import_the_model(name, tmp_path, capsys):
    rows = [line.split(",") for line in STACKED.splitlines()]
    content = xlsx({"It's!": rows}) if name == "m.xlsx" else "\n".join(map(",".join, rows))
    write(tmp_path, {name: content})
    command = ["import", str(tmp_path / "model" / name), "--out", str(tmp_path / "p.toml")]
    assert main(command) == 2
    lines = capsys.readouterr().err.splitlines()
    assert any(line.endswith("!A2:C5: node, x (m), y (m)") for line in lines)
    options = [word for line in lines if line.startswith("  --") for word in shlex.split(line)]
    with warnings.catch_warnings(action="ignore"):
        assert main(command + options) == 0
    problem = load_problem(tmp_path / "p.toml")
    assert (problem.fixed.sum(), loads_of(problem)) == (4, [{"C": [0, -20]}])
    assert problem.group_catalogs == approx((2e-4,))


def test_a_refusal_leaves_open_what_it_cannot_tell(tmp_path, capsys):
    files = {"nodes.csv": "id,x (m),y (mm),kind\n1,0,0,a\n", "bars.csv": "1,2\n2,3\n"}
    assert main(["import", str(write(tmp_path, files)), "--out", str(tmp_path / "p.toml")]) == 2
    error = capsys.readouterr().err
    assert "--table nodes 'nodes.csv!A2:D2' 'node,x,y,?'" in error
    assert "--table members 'bars.csv!A1:B2' '?,?'" in error


def test_an_option_for_another_format_is_refused(tmp_path):
    assert_refused(tmp_path, BARE, "--layer has no effect", layers=["0"])
