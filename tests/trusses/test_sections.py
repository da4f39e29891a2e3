import re

import pytest
from problem_tables import roof

from angeltruss import ProblemError
from angeltruss.trusses.model import Catalog
from angeltruss.trusses.sections import find_section


@pytest.mark.parametrize(
    ("section", "index"),
    [(0.002, 2), ("2e-3", 2), (0.002 * (1 + 1e-12), 2), ("narrow", 1), ("øBIG", 3)],
)
def test_a_section_is_found_by_area_or_name(section, index):
    assert find_section(roof().catalog, section) == index


def test_an_accent_matches_however_it_is_encoded():
    assert find_section(Catalog([1, 2], names=("a", "Tra\u0308ger")), "Träger") == 1


def test_equal_sections_are_not_ambiguous():
    assert find_section(Catalog([1, 2, 2]), 2) == 1


@pytest.mark.parametrize(
    ("section", "message"),
    [
        (0.0020001, "no area 0.0020001; the nearest are 0.002 and 0.003"),
        ("-1", "no area -1; the nearest is 0.001"),
        ("nan", 'no section "nan"'),
        ("narow", 'no section "narow"; did you mean "narrow"?'),
        (0.001, '"wide" (index 0, radius 0.025) or "narrow" (index 1, radius 0.02)'),
    ],
)
def test_a_miss_names_what_is_near(section, message):
    with pytest.raises(ProblemError, match=re.escape(message)):
        find_section(roof().catalog, section)
