import pytest
from dialects import assert_refused

from angeltruss.formats.text import MAX_FILE_BYTES

FORMS = pytest.mark.parametrize(
    ("main", "include"), [("m.bdf", "INCLUDE '{}'\n"), ("m.inp", "*INCLUDE, INPUT={}\n")]
)


@FORMS
def test_includes_may_not_loop(main, include, tmp_path):
    files = {main: include.format("a"), "a": "\n" + include.format(main)}
    assert_refused(tmp_path, files, "a: line 2", "loops")


@FORMS
@pytest.mark.parametrize("name", ["../outside", "..\\outside", "{}/outside", "link"])
def test_includes_may_not_leave_the_folder(main, include, name, tmp_path):
    (tmp_path / "outside").touch()
    (tmp_path / "model").mkdir()
    (tmp_path / "model" / "link").symlink_to(tmp_path / "outside")
    files = {main: include.format(name.format(tmp_path))}
    assert_refused(tmp_path, files, "line 1", "leaves the model's folder")


@FORMS
def test_includes_may_not_multiply(main, include, tmp_path):
    files = {main: include.format(0)} | {str(n): include.format(n + 1) * 9 for n in range(9)}
    assert_refused(tmp_path, files | {"9": ""}, "limit is 1,000 includes")


@pytest.mark.parametrize("name", ["m.bdf", "m.inp", "m.dxf", "m.xlsx", "nodes.csv"])
def test_a_file_past_the_limit_is_refused(name, tmp_path):
    (tmp_path / "model").mkdir()
    with (tmp_path / "model" / name).open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    assert_refused(tmp_path, {name: None}, "limit of 32 MiB")
