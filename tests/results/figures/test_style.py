import matplotlib as mpl
import pytest

from angeltruss import ProblemError
from angeltruss.results.figures.style import literal, new_figure, render, save_figure, styled


@styled()
def titled(text):
    figure = new_figure(2, 1)
    figure.suptitle(literal(text))
    return figure


@pytest.mark.parametrize("text", ["$x$", r"$\nonsense{$", r"a\$b", "50%_a#1"])
def test_users_text_is_drawn_as_written(text):
    with mpl.rc_context({"svg.fonttype": "none"}):
        assert f">{text}</text>" in render(titled(text), "svg").decode()


@pytest.mark.parametrize(
    ("name", "start"), [("a.pdf", b"%PDF"), ("a.svg", b"<?xml"), ("a.PNG", b"\x89PNG")]
)
def test_saving_is_repeatable_and_leaves_the_users_settings_alone(tmp_path, name, start):
    with mpl.rc_context({"font.size": 31}):
        save_figure(titled("a"), tmp_path / name)
        assert mpl.rcParams["font.size"] == 31
    first = (tmp_path / name).read_bytes()
    save_figure(titled("a"), tmp_path / name)
    assert first.startswith(start)
    assert (tmp_path / name).read_bytes() == first


@pytest.mark.parametrize(
    ("name", "message"),
    [("a", "must end in"), ("no/a.png", "no folder"), ("folder.png", "this is a folder")],
)
def test_a_bad_place_is_refused(tmp_path, name, message):
    (tmp_path / "folder.png").mkdir()
    with pytest.raises(ProblemError, match=message):
        save_figure(titled("a"), tmp_path / name)
