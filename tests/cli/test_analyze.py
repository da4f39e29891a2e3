import json
import re
from collections import Counter

import pytest
import tomli_w
from problem_tables import DATA, MIXED, roof_table

from angeltruss import load_problem
from angeltruss.analysis.single_design import analyze
from angeltruss.cli.design.columns import scale_for
from angeltruss.cli.design.plotting import telling_path
from angeltruss.cli.main import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main(["analyze", *map(str, arguments)])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def write_roof(tmp_path):
    """The roof, elastic on rigid geometry: snow puts 50 kN in each rafter and 40 kN in the tie."""

    def write_roof(**changes):
        plain = {"analysis": {"kind": "linear"}, "material": {"modulus": 2e11, "density": 7850}}
        text = tomli_w.dumps(roof_table(**plain, best_known=None, **changes))
        (tmp_path / "roof.toml").write_text(text, encoding="utf-8")
        return "roof.toml"

    return write_roof


def strict_json(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


def test_the_best_known_design_is_the_default(run):
    status, out, err = run("ten-bar", "--json")
    record = strict_json(out)
    assert (status, record["load_factor"], record["governing"]) == (0, 1, "none")
    assert record["weight"] == pytest.approx(2128.057, abs=1e-3)
    assert record["areas"] == [7, 2, 12, 4, 1, 2, 12, 4, 4, 2]
    assert "best known" in err
    assert run("ten-bar", "--json", "--areas", *record["areas"])[1] == out
    assert run("ten-bar", "--json", "--design", *record["design"])[1] == out


def test_the_governing_member_and_the_stresses_are_those_of_statics(run, write_roof):
    file = write_roof(limits={"tension": 2e7}, name="[bold]roof")
    status, out, _ = run(file, "--areas", "middle", "narrow")
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert status == 0
    assert lines[:4] == [
        "problem [bold]roof",
        "weight 219.8 kg",
        "load factor 0.5 (not feasible)",
        'governing tension in member [left, right] of group 2, load case "snow"',
    ]
    assert "2 [left, right] snow 20.000 20.000 20.000 400 1.000" in lines
    assert "force (kN) resistance (kN) stress (MPa)" in lines[10]
    assert "reactions, at 0.5 of the load" in lines
    assert {"snow left 0.000 15.000", "snow right 15.000", "snow (all loads) 0.000 -30.000"} < {
        *lines
    }
    assert lines[-1] == "3 [left, right] 2 20.000 5.000"


def test_the_json_holds_forces_reactions_and_displacements_in_the_problem_s_units(run, write_roof):
    record = strict_json(run(write_roof(), "--areas", 0.002, 0.002, "--json")[1])
    snow = record["load_cases"][0]
    assert (snow["name"], record["members"][2]) == ("snow", ["left", "right"])
    assert snow["forces"] == pytest.approx([-5e4, -5e4, 4e4])
    assert snow["reactions"]["right"] == pytest.approx([0, 3e4])
    assert snow["displacements"]["right"] == pytest.approx([8e-4, 0])


def test_a_large_truss_lists_its_members_only_on_request_and_then_repeats_the_verdict(run):
    brief, full = (run("classic-72", *flags)[1].splitlines() for flags in ([], ["--full"]))
    assert len(brief) < 50
    assert "--full" in brief[-1]
    assert full[-4].split()[0] == "72"
    assert full[-2:] == full[2:4]


@pytest.mark.parametrize(
    ("number", "unit", "title", "cell"),
    [
        (-87111959, "N/m²", "x (MPa)", "-87.112"),
        (0.0034, "m", "x (mm)", "3.4000"),
        (25000, "lbf/in²", "x (ksi)", "25.000"),
        (355, "N/mm²", "x (N/mm²)", "355.00"),
        (-87111959, "", "x (1e6)", "-87.112"),
        (2e-5, "ell", "x (1e-6 ell)", "20.000"),
    ],
)
def test_numbers_take_a_unit_in_which_they_are_readable(number, unit, title, cell):
    assert scale_for([number, 0], unit).column("x", [number]) == {title: [cell]}


def test_labels_name_the_nodes_or_number_the_members(run, write_roof, tmp_path):
    def labels(*choice):
        run(write_roof(), "--design", 3, 3, "--plot", "a.svg", *choice)
        return Counter(re.findall("<!-- (.*) -->", (tmp_path / "a.svg").read_text("utf-8")))

    plain = labels()
    assert set(labels("--labels", "members") - plain) == {"1", "2", "3"}
    assert set(labels("--labels") - plain) == {"1", "2", "3", *roof_table()["nodes"]}


def test_the_governing_node_is_named(run, write_roof):
    limit = {"limit": 1e-4, "nodes": ["right"]}
    _, out, _ = run(write_roof(limits={"displacement": limit}), "--areas", 0.002, 0.002)
    assert 'displacement at node right along x, load case "snow"' in out
    assert "0.125 (not feasible)" in out  # the tie lengthens by 40e3 × 8 / (2e11 × 0.002) = 8e-4


@pytest.mark.parametrize(
    ("name", "load_factor"), [("load-on-support", 0.9479950324), ("overload", 0.0009479950324)]
)
@pytest.mark.filterwarnings("default::angeltruss.ProblemWarning")
def test_faulty_files_that_can_be_analysed(run, name, load_factor):
    _, out, err = run(DATA / "faults" / f"{name}.toml", "--areas", 1, "--json")
    record = strict_json(out)
    assert record["load_factor"] == pytest.approx(load_factor, rel=1e-8)
    assert record["governing"] == "limit_point"
    assert record["groups"][0]["utilisation"] is None
    assert ("straight into the support" in err) == (name == "load-on-support")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "roof.toml has no best known design; give --areas"),
        ("--areas 0.002", "--areas: a design needs one section for each group: 2, not 1"),
        ("--areas 0.002 0.0025", "group 2: the catalog has no area 0.0025; the nearest are"),
        ("--areas 0.001 0.002", '--areas: group 1: 0.001 is ambiguous: it may be "wide"'),
        ("--design 0 -1", "--design: group 2: index -1 is outside the catalog"),
        ("--design 0 0 --plot a.jpg", "a.jpg: a figure's name must end in .pdf, .svg or .png"),
        ("--design 0 0 --plot no/a.png", "there is no folder no"),
        ("--design 0 0 --plot a.png --load-case snoe", 'did you mean "snow"?'),
        ("--design 0 0 --labels", "give --plot"),
        ("--design 0 0 --load-case snow", "give --plot too"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(run, write_roof, tmp_path, arguments, message):
    status, out, err = run(write_roof(), *arguments.split())
    assert (status, out) == (2, "")
    assert message in err
    assert [path.name for path in tmp_path.iterdir()] == ["roof.toml"]


def test_the_plot_shows_the_chosen_load_case_and_leaves_the_json_alone(run, write_roof, tmp_path):
    _, out, _ = run(write_roof(), "--design", 3, 3, "--json", "--plot", "a.svg", "--load-case", 2)
    assert strict_json(out)["feasible"] is True
    assert 'load case "wind"' in (tmp_path / "a.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "kinds"), [("arch", ["limit_point"] * 2), ("pyramid", ["bifurcation"])]
)
def test_the_drawn_path_goes_beyond_its_critical_points(name, kinds):
    problem = load_problem(DATA / "reference" / f"{name}.toml")
    path = telling_path(problem, analyze(problem, [0]), 0)
    assert [point.kind for point in path.critical_points] == kinds
    assert path.critical_points[-1].index < len(path.load_factors) - 1


@pytest.fixture
def mixed_file(tmp_path):
    (tmp_path / "mixed.toml").write_text(MIXED, encoding="utf-8")
    return "mixed.toml"


AREAS = ("--areas", "M", 0.00123, 0.0005, 0.002)


def test_areas_with_a_shape_are_a_design_with_floats(run, mixed_file):
    _, out, _ = run(mixed_file, *AREAS, "--shape", 2.5, 7.9, "--json")
    record = strict_json(out)
    assert record["design"] == [1, 0.00123, 0, 1, 2.5, 2]
    assert record["areas"] == [0.002, 0.00123, 0.0005, 0.002]
    assert record["shape"] == pytest.approx([2.5, 7.9])
    assert [(g["group_name"], g["name"]) for g in record["groups"][:2]] == [
        ("rafters", "M"),
        (None, None),
    ]
    assert run(mixed_file, "--json", "--design", *record["design"])[1] == out
    rows = [line.split()[:4] for line in run(mixed_file, *AREAS)[1].splitlines()]
    assert ["1", "rafters", "M", "0.00200"] in rows
    assert ["rise", "3", "0", "to"] in rows


def test_a_shape_alone_takes_the_best_known_areas_and_may_be_negative(run):
    best = strict_json(run("shape-15", "--json")[1])
    shape = [*best["shape"][:-3], "-1e-05", *best["shape"][-2:]]
    record = strict_json(run("shape-15", "--json", "--shape", *shape)[1])
    assert (record["areas"], record["shape"][-3]) == (best["areas"], -1e-5)


def test_a_mechanism_is_no_error_and_is_drawn(run, mixed_file, tmp_path):
    status, out, _ = run(mixed_file, *AREAS, "--shape", 0, 8, "--plot", "flat.svg")
    assert status == 0
    assert "0 (not feasible)" in out
    assert "mechanism" in out
    assert (tmp_path / "flat.svg").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ((*AREAS, "--shape", 5, 8), '"rise": 5 is outside its range'),
        ((*AREAS, "--shape", "nan", 8), '"rise": nan is not a number'),
        ((*AREAS, "--shape", 3, 8.05), '"span": 8.05 is not on a step'),
        ((*AREAS, "--shape", 3), "(rise and span): 2, not 1"),
        (("--areas", "M", 0.5, 0.0005, 0.002), "group 2: 0.5 is outside its range"),
        (("--design", 0.5, 0.001, 0, 0, 3, 0), '("rafters"): index 0.5 is not a whole number'),
        (("--design", 0, 0.001, 0, 0, 3, 0, "--shape", 3, 8), "--design includes the shape"),
        (("--shape", 3, 8), "give --areas"),
    ],
)
def test_a_bad_entry_names_its_variable(run, mixed_file, flags, message):
    status, out, err = run(mixed_file, *flags)
    assert (status, out) == (2, "")
    assert message in err


def test_a_group_is_shown_with_its_force_resistance_and_slenderness(capsys):
    assert main(["analyze", "eurocode-roof", "--json"]) == 0
    groups = json.loads(capsys.readouterr().out)["groups"]
    for group in groups:
        assert group["force"] == pytest.approx(group["stress"] * group["area"])
        assert abs(group["force"]) / group["resistance"] == pytest.approx(group["utilisation"])
        assert group["load_case"] != "service"  # which checks no strength
        assert group["slenderness"] <= group["slenderness_limit"]
    assert {group["slenderness_limit"] for group in groups} <= {180, 300}


@pytest.mark.filterwarnings("default::angeltruss.ProblemWarning")
def test_a_design_near_instability_gets_a_caution_whose_flags_work(capsys, tmp_path):
    assert main(["analyze", "lattice-dome"]) == 0
    flags = capsys.readouterr().err.split("the design with ")[1].split()
    more = ["--samples", "10", "--json", "--plot", str(tmp_path / "sensitivity.svg")]
    assert main(["analyze", "lattice-dome", *flags, *more]) == 0
    printed = capsys.readouterr()
    small, large = json.loads(printed.out)["sensitivity"]
    assert large["mode"] < small["mode"] < small["random_lowest"] < 1
    assert (tmp_path / "sensitivity.svg").exists()


@pytest.mark.parametrize("name", ["classic-10", "ten-bar"])
def test_a_design_far_from_instability_gets_none(name, capsys):
    assert main(["analyze", name]) == 0
    assert "imperfection" not in capsys.readouterr().err


def test_the_mode_and_sign_that_govern_are_named(capsys):
    assert main(["analyze", "imperfect-dome", "--design", *"5" * 10]) == 0
    printed = capsys.readouterr()
    assert "0.02 m; buckling mode 1 governs, with the " in printed.out
    assert "imperfection" not in printed.err


def test_it_says_which_columns_and_unit_a_section_table_gave(run, write_roof, tmp_path):
    (tmp_path / "ipe.csv").write_text("Size,A_cm2,iy_cm,iz_cm\nIPE 80,7.64,3.24,1.05")
    roof = write_roof(catalog={"file": "ipe.csv"})
    taken = (
        'ipe.csv: area "A_cm2"; radius the least of "iy_cm" and "iz_cm"; name "Size"; '
        "unit cm, converted to m"
    )
    assert f"catalog      {taken}\n" in run(roof, "--design", 0, 0)[1]
    record = strict_json(run(roof, "--design", 0, 0, "--json")[1])
    assert (record["section_tables"], record["areas"]) == ({"catalog": taken}, [7.64e-4] * 2)
