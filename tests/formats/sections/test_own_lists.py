import re

import pytest

from angeltruss import ProblemError, ProblemWarning
from angeltruss.formats.sections.reader import read_catalog

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "sections.csv").write_bytes(text.encode(encoding))
        return read_catalog(tmp_path / "sections.csv", "mm")

    return read


SAVED_FORMS = {
    "plain": "name,area,radius\nØ big,1252.5,39\nsmall,453.4,15.99\n",
    "semicolons": "name;area;radius\r\nØ big;1252,5;39\r\nsmall;453,4;15,99\r\n",
    "semicolons, points": "name;area;radius\nØ big;1252.5;39\nsmall;453.4;15.99",
    "tabs": "name\tarea\tradius\nØ big\t1252.5\t39\nsmall\t453.4\t15.99",
    "tabs, commas": "name\tarea\tradius\nØ big\t1252,5\t39\nsmall\t453,4\t15,99",
    "quoted commas": 'name,area,radius\nØ big,"1252,5",39\nsmall,"453,4","15,99"',
    "thousands": 'name,area,radius\nØ big,"1,252.5",39\nsmall,453.4,15.99',
    "thousands, commas": "name;area;radius\nØ big;1.252,5;39\nsmall;453,4;15,99",
    "thousands, spaces": "name;area;radius\nØ big;1\xa0252,5;39\nsmall;4,534E+02;15,99",
    "title": "sep=;\nBy area;;\nArea\n;;\nNAME;Area;Radius\nØ big;1252,5;39\nsmall;453,4;15,99",
    "gaps": "\n,name , area,radius\n\n,Ø big, 1252.5 ,39\n,,,\n# more\n,small,453.4,15.99\n\n",
    "extra columns": 'radius,note,area,name\n39,"a,\nb",1252.5,Ø big\n15.99,,453.4,small\n,end,,',
    "units": "Name,Area (mm²),Radius of gyration [mm]\nØ big,1252.5,39\nsmall,453.4,15.99",
    "units, commas": "Area, mm2;Radius, mm;Name\n1252,5;39;Ø big\n453,4;15,99;small",
    "row of units": "name,area,radius\n,mm2,mm\nØ big,1252.5,39\nsmall,453.4,15.99",
    "scale that cancels": "name,area (10^-6 m²),radius (min)\nØ big,1252.5,39\nsmall,453.4,15.99",
    "units in words": "name,area (in sq. mm),radius\nØ big,1252.5,39\nsmall,453.4,15.99",
    "other radii": "name,area,radius,r,rx_cm,Iy\nØ big,1252.5,39,5,6,19e5\nsmall,453.4,15.99,4,3,-",
    "fenced": "```csv\nname,area,radius\nØ big,1252.5,39\nsmall,453.4,15.99\n```\n",
    "two files joined": "name,area,radius\nØ big,1252.5,39\nname,area,radius\nsmall,453.4,15.99",
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("form", SAVED_FORMS)
def test_a_catalog_reads_the_same_however_it_was_saved(read, form, encoding):
    catalog = read(SAVED_FORMS[form], encoding)
    assert catalog.areas.tolist() == [453.4, 1252.5]
    assert catalog.radii.tolist() == [15.99, 39]
    assert catalog.names == ("small", "Ø big")


@pytest.mark.parametrize(
    ("text", "areas"),
    [
        ("area\n1,5\n2", [1.5, 2]),
        ("area\n４５３．４\n２", [2, 453.4]),
        ("area\n1.125\n2.250", [1.125, 2.25]),
        ("Area, mm2\n1,5\n2", [1.5, 2]),
        ("area,radius,name\n1.250,,\n2.500,,", [1.25, 2.5]),
        ("name;area\na;1,250\nb;2,500", [1.25, 2.5]),
        ("name;area\na;1.250\nb;0.500", [0.5, 1.25]),
        ("name;area\na;1.250\nb;950,5", [950.5, 1250]),
    ],
)
def test_areas_alone_will_do(read, text, areas):
    catalog = read(text)
    assert catalog.areas.tolist() == areas
    assert catalog.radii is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\n2\n", 'no column is headed "area"'),
        ("area (m²/m)\n1", 'no column is headed "area"'),
        ("Area (mm²/100)\n1", '"Area (mm²/100)" has a scale that is not plain'),
        ("Area (x100)\n1", '"Area (x100)" has a scale that is not plain'),
        ("area (cm2),radius\n1,1", 'other columns are in cm, but no unit is stated for "radius"'),
        ("area\n", "there are no sections below the header"),
        ("area,Area\n1,2", "line 1: several columns may hold the area; set columns.area to 1"),
        ("area\n1\n\n-2", 'line 4, area must be a positive number, not "-2"'),
        ("area\nNaN", 'line 2, area must be a positive number, not "NaN"'),
        ("area\n1e999", 'line 2, area must be a positive number, not "1e999"'),
        ("name,area\na,1\nb", "line 3, area is empty"),
        ("area,radius\n1,2\n3,", "line 3, radius is empty"),
        ("name,area\na,1,5", "line 2 has 3 cells, but the header has 2"),
        ("name;area\na;1,5\nb;2.5", 'line 3, area: "2.5" has another decimal mark than "1,5"'),
        ("name;area\na;950\nb;1.250", 'line 3, area: "1.250" is ambiguous: it may be 1250 or 1.25'),
        ("name\tarea\na\t1,250", 'line 2, area: "1,250" is ambiguous'),
        ("area\n950\n1,250", 'line 3, area: "1,250" is ambiguous'),
        ('area,note\n1,"open\n2,b\n3,c', "line 2: a cell swallows the next rows"),
        ("area\n" + "1\n" * 32_768, "there are more sections than the limit of 32,767"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_an_error_names_the_line_and_the_cause(read, text, message):
    with pytest.raises(ProblemError, match=re.escape(f"sections.csv: {message}")):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("area,raduis\n1,5\n2,5", 'count as solid bars: "raduis" may be something else'),
        ("area (as in stock)\n1\n2", '"as stock" in .* is not understood'),
        ("area,rx\n1,1\n2,1", 'count as solid bars: "rx": this is one axis'),
        ("area,rx,ry\n1,1,1\n2,1,1", "state no unit, so the problem's is taken"),
        ("area,rx,ry\n1,1,see note\n2,1,1", 'count as solid bars: line 2, "ry" must be a positive'),
        ("area (acres)\n1\n2", '"acres" in .* is not understood'),
        ("area,radius (major)\n1,1\n2,1", "is read as the least radius of gyration"),
        ("area,radius,rz\n1,3,3\n2,3,2", '"radius" is 1.5 times what "rz" implies for the area 2'),
        ("area,radius,I_cm4\n1,5,1\n2,5,2", '"radius" is 0.05 times what "I_cm4" implies'),
        ("area,r_mm\n1,5\n2,5", "such as that of a root or fillet; name the radii"),
        ("name,area\na,1\nb,2\nTotal,3", "line 4 is read as a total"),
    ],
)
def test_what_may_be_misread_is_warned_of(read, text, message):
    with pytest.warns(ProblemWarning, match=message):
        assert read(text).areas.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("heading", "area"),
    [
        ("area (cm²)", 764.3),
        ("Area (sq.cm)", 764.3),
        ("area (см²)", 764.3),
        ("area\nin2", 4930.95788),
        ("Area (x10² mm²)", 764.3),
        ("area (x102 mm2)", 764.3),
        ("Area [mm2 x 1000]", 7643),
        ("area\n10^3 mm2", 7643),
    ],
)
def test_a_stated_unit_and_scale_are_converted(read, heading, area):
    assert read(f"{heading}\n7.643").areas.tolist() == [area]


@pytest.mark.parametrize("heading", ["Radius (root)", "radius [r1]", "fillet radius", "It_cm4"])
def test_what_is_no_radius_of_gyration_is_neither_read_nor_suggested(read, heading):
    assert read(f"area,{heading}\n764,5").radii is None
