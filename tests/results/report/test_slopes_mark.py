import pytest

import angeltruss as at
from angeltruss.cli.main import main

PROBING = {"name": "guided", "slopes": "probes", "label": "probing"}


def study_of(methods, folder):
    study = {"name": "mark", "problems": ["classic-10", "classic-25"], "seeds": 2, "budget": 12}
    return at.run_study(study | {"methods": methods}, folder, jobs=1, progress=False)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    knowing = {"name": "guided", "label": "knowing"}
    return study_of([knowing, PROBING], tmp_path_factory.mktemp("mark") / "out")


def test_the_frames_tell_who_had_slopes(study):
    assert study.runs.groupby("variant")["slopes"].max().to_dict() == {"knowing": 12, "probing": 0}
    assert study.summary()["slopes"].tolist() == [12, 0, 12, 0]
    assert study.compare()[["slopes_a", "slopes_b"]].to_numpy().tolist() == [[True, False]] * 2
    assert study.ranks().set_index("variant")["slopes"].to_dict() == {
        "knowing": True,
        "probing": False,
    }


@pytest.mark.parametrize(
    "flags",
    ["--table summary", "--table pairs", "--table ranks", "--table designs", "--against probing"],
)
def test_every_printed_table_and_the_verdict_mark_the_variant(study, flags, capsys):
    assert main(["compare", str(study.path), *flags.split()]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "knowing †" in printed
    assert "probing †" not in printed
    assert "(† had exact slopes)" in printed
    assert "The analyses of knowing came with exact slopes" in printed


def test_black_boxes_alone_get_no_mark(tmp_path, capsys):
    assert main(["compare", str(study_of([PROBING, "random"], tmp_path / "out").path)]) == 0
    assert "exact slopes" not in capsys.readouterr().out.lower()
