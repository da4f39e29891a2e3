import numpy as np
import pytest
from problem_tables import roof
from pytest import approx

from angeltruss import ProblemError
from angeltruss.trusses.hollow_sections import SERIES


def catalog(length="m", **keys):
    return roof(catalog=keys, units={"length": length}, best_known=None).catalog


@pytest.mark.parametrize(
    ("table", "unit", "name", "area", "radius"),
    [
        ("en-chs", "cm", "CHS 48.3x3.2", 4.53, 1.60),
        ("en-shs", "cm", "SHS 40x40x2.9", 4.21, 1.50),
        ("en-shs", "cm", "shs 400 × 400 × 16", 243, 15.6),
        ("aisc-pipe", "in", "Pipe1/2STD", 0.234, 0.264),
        ("aisc-pipe", "mm", "Pipe2XXS", 1620, 18.1),
        ("aisc-hss-round", "in", "HSS1.900X0.120", 0.624, 0.634),
        ("AISC-HSS-square", "in", "HSS4X4X1/4", 3.37, 1.52),
    ],
)
def test_a_section_has_its_published_area_and_radius(table, unit, name, area, radius):
    chosen = catalog(unit, table=table, select={"name": name})
    assert chosen.areas == approx([area], rel=0.01)
    assert chosen.radii == approx([radius], rel=0.01)


def test_a_thick_square_tube_agrees_with_a_sum_over_thin_strips():
    heights = np.linspace(-20, 20, 40_001)

    def widths(side, corner):
        into_corner = np.clip(np.abs(heights) - side / 2 + corner, 0, corner)
        width = side - 2 * corner + 2 * np.sqrt(corner**2 - into_corner**2)
        return np.where(np.abs(heights) <= side / 2, width, 0)

    steel = widths(40, 1.5 * 6.3) - widths(40 - 2 * 6.3, 6.3)
    area, moment = (np.trapezoid(steel * heights**power, heights) for power in (0, 2))
    tube = catalog("mm", table="en-shs", select={"name": "SHS 40x40x6.3"})
    assert (*tube.areas, *tube.radii) == approx((area, np.sqrt(moment / area)), rel=4e-4)


@pytest.mark.parametrize("table", SERIES)
def test_a_whole_series_is_sorted_and_named_once(table):
    whole = catalog(table=table)
    assert len(set(whole.names)) == len(whole.areas) > 30
    assert (np.diff(whole.areas) >= 0).all()
    assert table in whole.source


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"table": "en-rhs"}, 'no bundled table "en-rhs"; did you mean'),
        ({"table": "en-chs", "length": ""}, "has to be converted; give units.length"),
        ({"table": "en-chs", "select": {"name": "CHS 48x3.2"}}, 'did you mean "CHS 48.3x3.2"'),
        ({"table": "en-chs", "select": {"t": 4}}, "by name, or by slender"),
        ({"table": "en-chs", "unit": "mm"}, "unit belongs to a file"),
        ({"table": "en-chs", "areas": [1]}, "give either table, or areas"),
        ({"areas": [1], "select": {"name": "a"}}, "select belongs to a file"),
    ],
)
def test_a_fault_is_named(keys, message):
    with pytest.raises(ProblemError, match=message):
        catalog(**keys)
