"""Made-up tables in publishers' layouts. Most hold the same two sections."""

import random
import re
import warnings
from contextlib import suppress

import numpy as np
import pytest
from problem_tables import bits, roof
from pytest import approx
from workbooks import sheet_xml, xlsx

from angeltruss import ProblemError, ProblemWarning, load_problem, save_problem
from angeltruss.formats.problem.parts.catalog import CatalogTable
from angeltruss.formats.sections.reader import read_catalog
from angeltruss.formats.sheets import workbook
from angeltruss.trusses.fingerprint import changed_parts, fingerprint

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def read(tmp_path):
    def read(content, length="mm", **keys):
        file = tmp_path / "table"
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_catalog(file, length, CatalogTable.parse({"file": "table", **keys}, "catalog"))

    return read


# P 1 has 800 mm² and a least radius of 10 mm; P 2 has 2000 mm² and 20 mm.
LAYOUTS = {
    "symbols and a row of units": """\
Designation,G,h,r,A,AL,Iy,iy,Iz,iz,It,Iw
,kg/m,mm,mm,mm2 x102,m2/m,mm4 x104,mm x10,mm4 x104,mm x10,mm4 x104,mm6 x109
P 2,15.7,160,9,20.0,0.62,720,6.00,80.0,2.00,3.6,3.9
P 1,6.28,80,5,8.00,0.33,72.0,3.00,8.00,1.00,0.7,0.1
""",
    "merged headings in three rows": """\
Rolled sections,,,,,,,
Section designation,Root radius,Radius of gyration,,Elastic modulus,,Surface area,Area of section
,r,Axis y-y,Axis z-z,Axis y-y,Axis z-z,per metre,A
,mm,cm,cm,cm3,cm3,m2,cm2
Light series,,,,,,,
P 1,5,3.00,1.00,18,3.5,0.33,8.00
P 2,9,6.00,2.00,90,19,0.62,20.0
* Check availability.,,,,,,,
""",
    "groups above the symbols": """\
,Dimensions,,Properties,About x-axis,,About y-axis,
Size,d,t,Ag,Ix,rx,Iy,ry
,mm,mm,mm²,10⁶ mm⁴,mm,10⁶ mm⁴,mm
P 1,80,4,800,0.720,30.0,0.0800,10.0
P 2,160,5,"2,000",7.20,60.0,0.800,20.0
""",
    "the same symbols under two axes": """\
,,Axis x-x,,Axis y-y,
Shape,A,I,r,I,r
,cm2,cm4,cm,cm4,cm
P 1,8,72,3,8,1
P 2,20,720,6,80,2
""",
    "words split over two rows": """\
Section,Root,Surface,Sectional,Radius of,Radius of
name,radius,area,area,gyration rx,gyration ry
,mm,m2,cm2,cm,cm
P 1,5,0.3,8,3,1
P 2,9,0.6,20,6,2
""",
    "German": """\
Profil;r [mm];Querschnittsfläche [cm²];Iy [cm⁴];Iz [cm⁴];Iyz [cm⁴];iy [cm];iz [cm]
P 1;5;8,00;72,0;8,00;0,1;3,00;1,00
P 2;9;20,0;720;80,0;0,2;6,00;2,00
""",
    "Russian": """\
Номер;R, мм;Площадь сечения, см²;Jx, см4;Jy, см4
1;2;3;4;5
P 1;5;8,0;72;8
P 2;9;20,0;720;80
""",
    "second moments in metres": """\
label\tA [m^2]\tI33 [m^4]\tI22 [m^4]\tJ [m^4]
P 1\t8.0E-4\t7.2E-7\t8.0E-8\t1E-9
P 2\t2.0E-3\t7.2E-6\t8.0E-7\t2E-9
""",
    "a leg called A": """\
Size,A (mm),B (mm),r1 (mm),Sectional area (cm2),ix (cm),iy (cm),iu (cm),iv (cm)
P 1,50,50,6,8,1.5,1.5,1.9,1.0
P 2,100,100,10,20,3,3,3.9,2.0
""",
    "blanks of every kind": """\
section,area_mm2,rx_mm,ry_mm,rz_mm,ro_mm,rts_mm,Iz_mm4
P 1,800,30,10,–,1,1,0
P 2,2000,N/A,,0.00,1,1,800000
""",
    "one axis has only a second moment": """\
section,A (cm2),rx (cm),Ix (cm4),Iy (cm4)
P 1,8,3,72,8
P 2,20,6,720,80
""",
    "both systems, with units": """\
name,area_in2,rx_in,ry_in,area_mm2,rx_mm,ry_mm
P 1,1.24,1.18,0.39,800,30,10
P 2,3.10,2.36,0.79,2000,60,20
""",
    "a header on every page": """\
Section,A,r min,Mass
,cm2,cm,kg/m
P 1,8,1,6.3
Section,A,r min,Mass
,cm2,cm,kg/m
P 2,20,2,15.7
""",
}
BLOCKS = """\
Type,Code,Label,A,rx,ry,Ix,Label,A,rx,ry,Ix / 106
T,t1,US 1,1.24,1.18,0.394,1.73,P 1,800,30,10,0.72
T,t2,US 2,3.10,2.36,0.787,17.3,P 2,2000,60,20,7.2
W,w3,US 3,10.0,4.00,1.00,160,P 3,6450,102,25.4,66.6
"""


def assert_the_two_sections(catalog):
    assert catalog.names == ("P 1", "P 2")
    assert catalog.areas.tolist() == [800, 2000]
    assert catalog.radii == approx([10, 20], rel=1e-12)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_publishers_layout_needs_no_key(read, layout):
    assert_the_two_sections(read(LAYOUTS[layout]))


def test_repeated_headings_tell_their_own_units(read):
    inches = read(BLOCKS, select={"type": "t"})
    assert inches.names == ("US 1", "US 2")
    assert inches.areas == approx([1.24 * 25.4**2, 3.1 * 25.4**2], rel=1e-13)
    assert inches.source.endswith('"rx" and "ry"; name "Label"; unit in, converted to mm')
    assert_the_two_sections(read(BLOCKS, unit="mm", select={"Code": ["t1", "t2"]}))


def test_so_do_interleaved_ones(read):
    text = "name,A,A,rx,rx,ry,ry\nP 1,1.24,800,1.18,30,.394,10\nP 2,3.1,2000,2.36,60,.787,20"
    assert_the_two_sections(read(text, unit="mm"))
    assert read(text, "in").radii.tolist() == [0.394, 0.787]


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("id,A,I,r\nP 1,8,8.1,1\nP 2,20,81,2", {}),
        ("id,A,Iy,iy,Iz,iz\nP 1,8,72,3,8.1,1\nP 2,20,720,6,81,2", {}),
        ("id,a,A,rmin\nP 1,5,8,1\nP 2,9,20,2", {}),
        ("id,A,I,r\nP 1,8,8,0.5\nP 2,20,80,0.9", {}),
        ("id,F,a,b\nP 1,8,1,3\nP 2,20,6,2", {"columns": {"area": "F", "radius": ["a", "b"]}}),
        ("id,F,a\nP 1,8,1\nP 2,20,2", {"columns": {"area": 2, "radius": 3}}),
        ("id,A,Ix\nP 1,8,8\nP 2,20,80", {"columns": {"radius": "Ix"}}),
        ("id,A,Jx,Jy\nP 1,8,72,8\nP 2,20,720,80", {"columns": {"radius": ["Jx", "Jy"]}}),
        ("id,A,T\nP 1,8,8\nP 2,20,80", {"columns": {"second_moment": "T"}}),
        ("A,x\n1,2\n,id,A,rmin,A\n,P 1,8,1,9\n,P 2,20,2,9\n,Q,5,1,9", {"cells": "B3:D5"}),
        ("P 1;8;8\nP 2;20;80", {"cells": "A:C", "columns": {"area": 2, "second_moment": 3}}),
        ("k,n,A,rmin\nP,1,8,1\nP,2,20,2", {"columns": {"name": ["k", "n"]}}),
        ("id,A,rmin\nP 1,8,1\nQ,?,x\nP 2,20,2", {"select": {"name": ["p1", "P 2"]}}),
        ("id,t,A,rmin\nP 1,4.0,8,1\nQ,5,9,1\nP 2,4,20,2", {"select": {"t": 4}}),
    ],
)
def test_keys_settle_what_the_headings_leave_open(read, text, keys):
    assert_the_two_sections(read(text, unit="cm", **keys))


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("id,d,b,t\nP,50,20,2", {}, "areas are not worked out from dimensions"),
        ("id,A,B,t\nP,50,20,2", {"unit": "mm"}, '"A" may be a dimension; .* columns.area'),
        ("id,A,rx,ry\nP,8,3,1", {}, 'state no unit of length; give it, as in unit = "in"'),
        ("id,A_cm2,r_mm\nP,8,5", {}, '"r_mm" may be something else.*columns.radius'),
        ("id,A,iy,iz\nP,8,3,1", {"unit": "cm"}, '"iy" and "iz" may be something else'),
        ("id,A_cm2,radius_mm,Iz_cm4\nP,8,7,8", {}, '"radius_mm" differs from .* root or fillet'),
        ("id,A_cm2,Ix_cm4,rx_cm\nP,8,72,3", {}, "one axis, which may not be the weakest"),
        ("id,A_cm2,rx_cm,ry_cm\nL50x5,4.8,1.5,1.5", {}, "an angle is weakest about a principal"),
        ("id,A,Ix,Iy,Iz\nP,8,0.7,72,8", {"unit": "cm"}, "x may be the torsion constant"),
        ("id,A,Ix,Iy\nP,800,0.72,0.08", {"unit": "mm"}, "which no usual section has"),
        ("id,A,rx,ry,Ix,Iy\nP,8,30,10,72,8", {"unit": "cm"}, "does not agree with"),
        ("id,A_cm2,rx_cm,ry_cm\nP,8,3,1\nQ,9,-,-", {}, "line 3, radius is empty or zero"),
        ("id,A_cm2,rx_cm,ry_mm\nP,8,3,10", {"length": ""}, "in cm and mm; give units.length"),
        ("id,A,A,rmin\nP,8,9,1", {"unit": "cm"}, r'columns.area to 2 \("A"\) or 3'),
        ("id,A_cm2,W_cm3\nP,8,3", {"columns": {"radius": 3}}, "is not that of a radius"),
        ("\n,P,8\n,Q,9", {}, 'give columns.area with cells = "B2:C3"'),
        (BLOCKS, {"cells": "B"}, 'cells: "B" is no range of cells'),
        ("id\tA_cm2\tt\nP\t1.250\t2,5", {}, '"1.250" is ambiguous, as "2,5"'),
        (BLOCKS, {"unit": "cm"}, "set unit to in or mm"),
        (BLOCKS, {"unit": "furlong"}, 'unit: "furlong" is not a length'),
        (BLOCKS, {"select": {"Type": "X"}}, 'select.Type: no row has "X"; there are "T" and "W"'),
        (BLOCKS, {"select": {"Typ": "T"}}, 'there is no column "Typ"; did you mean "Type"'),
        (BLOCKS, {"select": {"Type": "W", "Code": "t1"}}, "no row has all of these"),
        (BLOCKS, {"columns": {"radius": "rv"}}, 'columns.radius: there is no column "rv"'),
        (BLOCKS, {"sheet": "One"}, "only a workbook has sheets"),
        ("area" + ",x" * 2000, {}, "more columns than the limit of 2,000"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_what_is_not_sure_is_asked_for_by_name(read, text, keys, message):
    with pytest.raises(ProblemError, match=message):
        read(text, **keys)


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("id,t,A_cm2,rmin_cm\nP,1,8,1\nQ,2,-,-", {}, "line 3 has no area, and is left out"),
        ("id,A_cm2,rmin_cm\nP,8,1", {"unit": "in"}, "unit has no effect"),
        ("id,A_mm2,rmin_mm\nP,800,10", {"length": ""}, "is in mm, and is not converted"),
        ("id,A,rx,ry\nP,800,10,5", {"unit": "mm", "columns": {"radius": "rx"}}, "2 times what"),
    ],
)
def test_what_looks_unintended_is_warned_of(read, text, keys, message):
    with pytest.warns(ProblemWarning, match=message):
        catalog = read(text, **keys)
    assert (catalog.areas.tolist(), catalog.radii.tolist()) == ([800], [10])


def test_the_source_is_saved_but_is_no_part_of_the_mechanics(tmp_path):
    (tmp_path / "p.csv").write_text(LAYOUTS["German"], encoding="utf-8")
    problem = roof(catalog={"file": str(tmp_path / "p.csv")}, best_known=None)
    assert problem.catalog.source.startswith('p.csv: area "Querschnittsfläche [cm²]"; radius')
    listed = roof(catalog={"areas": [0.0008, 0.002], "radii": [0.01, 0.02]}, best_known=None)
    assert fingerprint(problem) == fingerprint(listed)
    save_problem(problem, tmp_path / "saved.toml")
    assert bits(load_problem(tmp_path / "saved.toml")) == bits(problem)


def test_a_study_stored_without_a_tables_radii_goes_on_unless_a_rule_uses_them(tmp_path):
    (tmp_path / "p.csv").write_text("area_m2,rx_m,ry_m\n0.0008,0.03,0.01")
    for limits, changed in [(None, []), ({"buckling": {"rule": "euler"}}, ["catalog"])]:
        stored, today = (
            roof(catalog=catalog, limits=limits, best_known=None)
            for catalog in ({"areas": [0.0008]}, {"file": str(tmp_path / "p.csv")})
        )
        assert changed_parts(fingerprint(stored), today) == changed


def test_a_buckling_rule_says_that_a_file_gave_no_radii(tmp_path):
    (tmp_path / "p.csv").write_text(LAYOUTS["German"], encoding="utf-8")
    catalog = {"file": str(tmp_path / "p.csv"), "columns": {"radius": []}}
    with pytest.warns(ProblemWarning, match="solid round bars, as their file gives no radii"):
        roof(catalog=catalog, limits={"buckling": {"rule": "euler"}}, best_known=None)


ROWS = [
    ["Our range"],
    [],
    ["", "Section", "Area", "Radius of gyration", ""],
    ["", "", "", "x-x", "y-y"],
    ["", "", "cm2", "cm", "cm"],
    ["", "P 1", 8.0, 3.125, "1,00"],
    ["", "P 2", "20", "6,5", 2],
]


def test_a_workbook_may_hold_numbers_as_text_beside_true_ones(read):
    book = xlsx({"Notes": [["area"], [5]], "Old": ROWS, "P": ROWS}, hidden={"Old"})
    with pytest.warns(ProblemWarning, match='hidden sheet "Old" is left out.*sheet = "P"'):
        catalog = read(book)
    assert_the_two_sections(catalog)
    assert catalog.source.startswith('table, sheet "P": area "Area cm2"')


@pytest.mark.parametrize("heading", ["TM", "IX"])
def test_second_moments_are_not_taken_for_radii_in_silence(read, heading):
    text = f"id,A,{heading}\na,2.73,2.9\nb,3.3,5.09\nc,3.68,7.03"
    with pytest.warns(ProblemWarning, match="name it in columns.second_moment"):
        read(text, unit="cm", columns={"radius": heading})


def test_merged_hidden_and_uncalculated_cells(read):
    rows = [["Type", "name", "A_mm2", "rmin_mm"], ["T", "P 1", 800, 10], ["", "P 2", 2000, 20]]
    book = xlsx({"P": sheet_xml(rows, merged=["A2:A3"], hidden_rows=[3])})
    with pytest.warns(ProblemWarning, match="hidden rows are read like the others: 3"):
        assert_the_two_sections(read(book, select={"Type": "T"}))
    rows[2][2] = ("40*50", 0)
    with pytest.raises(ProblemError, match=r"line 3, area .* never calculated"):
        read(xlsx({"P": rows}, is_stale=True))


def test_one_of_several_sheets_is_asked_for(read):
    book = xlsx({"Bars": [["area"], [1.125]], "P": ROWS})
    with pytest.raises(ProblemError, match='set sheet to "Bars" or "P"'):
        read(book)
    with pytest.raises(ProblemError, match='no sheet "Q"; the workbook has "Bars" and "P"'):
        read(book, sheet="Q")
    assert_the_two_sections(read(book, sheet="p"))
    assert read(book, sheet=1).areas.tolist() == [1.125]


@pytest.mark.parametrize("corner", ["Z1000000", "XFD1048576"])
def test_a_far_cell_is_refused_and_takes_no_memory_from_us(read, corner):
    with pytest.raises(ProblemError, match="more than the limit of 5,000,000 cells"):
        read(xlsx({"P": sheet_xml(ROWS).replace('r="E7"', f'r="{corner}"')}))


def test_a_workbook_that_unpacks_past_the_limit_is_not_opened(read, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 2**20)
    monkeypatch.delattr(workbook, "subprocess")
    with pytest.raises(ProblemError, match="unpacks to more than the limit of 1 MiB"):
        read(xlsx({"P": " " * 2**20}))


@pytest.mark.parametrize("content", [xlsx({"P": ROWS})[:-30], b"\xd0\xcf\x11\xe0" + bytes(600)])
def test_a_damaged_workbook_is_refused(read, content):
    with pytest.raises(ProblemError, match="is damaged or has a password"):
        read(content)


METRES = {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "in": 0.0254}


@pytest.mark.parametrize("seed", range(60))
def test_any_mix_of_order_units_and_marks_gives_the_sections_written(read, seed):
    rng = random.Random(seed)
    areas = np.sort([rng.uniform(1e-4, 1e-2) for _ in range(rng.randint(1, 6))])
    least = np.sqrt(areas) * rng.uniform(0.25, 1.5)
    radii = {"y": 2 * least, "z": least}
    quantities = {rng.choice(["A", "Area", "Gross area"]): (areas, 2), "r": (least / 3, 1)}
    quantities |= {"It": (areas * least**2 / 50, 4), "Surface area": (areas * 9, 2)}
    for symbol in rng.choice(["I", "i", "r", "Ii"]):
        for axis, radius in radii.items():
            quantities[symbol + axis] = (areas * radius**2, 4) if symbol == "I" else (radius, 1)
    form = rng.choice(["{} ({}{})", "{}_{}{}", "{} [{}^{}]", "{}\n{}{}"])
    delimiter, mark = rng.choice([",.", ";,", "\t.", "|."])
    columns = [[*form.format("Section", "", "").split("\n")[1:], *map("S{}".format, areas)]]
    columns[0].insert(0, "Section")
    for title, (values, power) in quantities.items():
        unit = rng.choice(list(METRES))
        heading = form.format(title, unit, power if power > 1 else "").replace("^]", "]")
        cells = [f"{value:.8e}".replace(".", mark) for value in values / METRES[unit] ** power]
        columns.append([*heading.split("\n"), *cells])
    rng.shuffle(columns)
    catalog = read("\n".join(map(delimiter.join, zip(*columns, strict=True))), "m")
    assert catalog.names == tuple(map("S{}".format, areas))
    assert catalog.areas == approx(areas, rel=1e-7)
    assert catalog.radii == approx(least, rel=1e-7)


SCRAPS = [*',;\n"-0 /(', "", "", "e99", "e-39", "x10^99", "cm4", "A", "radius", "area", "²", "in"]


def mutated(text, rng):
    pieces = re.split(r"([,;\t\n ])", text)
    for _ in range(rng.randint(1, 4)):
        place = rng.randrange(len(pieces))
        pieces[place] = rng.choice(["", pieces[place]]) + rng.choice([*SCRAPS, *pieces[:40:2]])
    return "".join(pieces)


@pytest.mark.parametrize("text", [*LAYOUTS.values(), BLOCKS], ids=[*LAYOUTS, "blocks"])
def test_a_mutated_table_gives_a_sound_catalog_or_a_clear_error(read, text):
    warnings.simplefilter("ignore", ProblemWarning)
    rng = random.Random(text)
    options = [{}, {}, {"unit": "mm"}, {"length": ""}, {"columns": {"area": 2, "radius": [3, 4]}}]
    for _ in range(30):
        with suppress(ProblemError):
            catalog = read(mutated(text, rng), **rng.choice(options))
            assert (np.diff(catalog.areas, prepend=1e-41) >= 0).all()
            radii = catalog.areas if catalog.radii is None else catalog.radii
            assert radii.shape == catalog.areas.shape
            assert ((radii > 0) & (radii * catalog.areas < np.inf)).all()
