"""Whatever is done to a valid file, reading it gives a sound problem or a `ProblemError`."""

import tomllib
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from problem_tables import ROOF, mixed_table, roof_table

from angeltruss import ProblemError, load_problem
from angeltruss.formats.problem.reader import problem_from_table
from angeltruss.formats.problem.writer import dump_problem
from angeltruss.formats.sections.reader import read_catalog
from angeltruss.trusses.fingerprint import fingerprint
from angeltruss.trusses.geometry import areas_of

pytestmark = pytest.mark.filterwarnings(
    "error::RuntimeWarning", "ignore::angeltruss.ProblemWarning"
)

CSV = 'Tubes;;\nname;area;radius\n"Ø big";1.252,5;39\n\nsmall;453,4;1,599e1\n'
WORDS = ["", "x", "xyz", "left", "Ridge", "euler", "linear", "file", "limit", "design", "²", "\0"]
NUMBERS = [0, 1, -1, 4, 1e-320, 1e-39, 1e39, -1e39, 1e308, 10**400]
SCRAPS = [*(bytes([byte]) for byte in b"\0\n\r\t \"'#,-.019;=[\\]e{}\x81\xff"), b"", b"nan", b"e99"]

words = st.sampled_from(WORDS)
values = st.recursive(
    words | st.sampled_from(NUMBERS) | st.floats() | st.booleans() | st.dates(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(words, inner, max_size=2),
    max_leaves=4,
)
splices = st.lists(
    st.tuples(st.integers(0, 9999), st.integers(0, 3), st.sampled_from(SCRAPS)),
    min_size=1,
    max_size=3,
)


def slots(holder):
    """Every (table or list, key) at any depth."""
    for key in holder if isinstance(holder, dict) else range(len(holder)):
        yield holder, key
        if isinstance(holder[key], dict | list):
            yield from slots(holder[key])


def spliced(text, encoding, edits):
    content = bytearray(text.encode(encoding))
    for position, length, scrap in edits:
        start = position % len(content)
        content[start : start + length] = scrap
    return content


def assert_sound(problem):
    assert np.isfinite(problem.lengths).all()
    assert problem.lengths.min() > 0
    assert areas_of(problem, problem.variables.lower).min() > 0
    try:
        again = problem_from_table(tomllib.loads(dump_problem(problem)))
    except ProblemError as error:
        pytest.fail(f"its dump is refused: {error}")
    assert fingerprint(again) == fingerprint(problem)


@pytest.mark.parametrize("make_table", [roof_table, mixed_table])
@settings(max_examples=400)
@given(edits=st.lists(st.tuples(st.integers(0, 9999), st.none() | values), min_size=1, max_size=2))
def test_changing_or_removing_values(make_table, edits):
    table = make_table()
    for position, value in edits:
        places = list(slots(table))
        holder, key = places[position % len(places)]
        if value is None:
            del holder[key]
        else:
            holder[key] = value
    with suppress(ProblemError):
        assert_sound(problem_from_table(table))


@settings(max_examples=300)
@given(edits=splices, encoding=st.sampled_from(["utf-8", "cp1252", "utf-16"]))
def test_changing_the_bytes_of_a_problem(tmp_path, edits, encoding):
    (tmp_path / "roof.toml").write_bytes(spliced(ROOF, encoding, edits))
    with suppress(ProblemError):
        assert_sound(load_problem(tmp_path / "roof.toml"))


@settings(max_examples=300)
@given(edits=splices, encoding=st.sampled_from(["utf-8", "cp1252", "utf-16"]))
def test_changing_the_bytes_of_a_catalog(tmp_path, edits, encoding):
    (tmp_path / "tubes.csv").write_bytes(spliced(CSV, encoding, edits))
    with suppress(ProblemError):
        catalog = read_catalog(tmp_path / "tubes.csv")
        assert (np.diff(catalog.areas, prepend=1e-99) >= 0).all()
        assert np.isfinite(catalog.areas).all()
        assert catalog.radii is None or catalog.radii.shape == catalog.areas.shape
