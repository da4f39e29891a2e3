import pytest
from studying import SAMPLER, stored_ids, write_study

from angeltruss.cli.main import main


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_study_goes_to_out_by_name_and_ends_with_a_table(tmp_path, capsys):
    assert main(["run", str(write_study(tmp_path)), "--jobs", "1"]) == 0
    table, progress = capsys.readouterr()
    assert len(stored_ids(tmp_path / "out/trial")) == 6
    assert {"angel", "random", "median"} <= set(table.split())
    assert "6 runs in" in progress
    assert "6 runs in" not in table


def test_a_dry_run_counts_and_writes_nothing(tmp_path, capsys):
    assert main(["run", "paper", "--dry-run"]) == 0
    fields = dict(line.split(maxsplit=1) for line in capsys.readouterr().out.splitlines())
    assert fields["runs"] == "360 (2 problems × 6 variants × 1 budget × 30 seeds)"
    assert fields["analyses"] == "3,600,000"
    assert fields["disk"].endswith("MB")
    assert not list(tmp_path.iterdir())


def test_a_failed_run_shows_in_the_exit_status_and_is_retried(tmp_path, capsys):
    path = write_study(tmp_path, seeds=[41], methods=[{"name": SAMPLER, "fault": "raises"}, "ga"])
    assert main(["run", str(path), "--jobs", "1"]) == 1
    table, errors = capsys.readouterr()
    assert "seed 41: RuntimeError: out of ideas" in errors
    assert 'cued.py", line' in errors
    assert "ga" in table.split()
    (tmp_path / "mended").touch()
    assert main(["run", str(path), "--jobs", "1"]) == 0
    assert len(stored_ids(tmp_path / "out/trial")) == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.toml"], "absent.toml: there is no such file"),
        (["paper", "--jobs", "0"], "--jobs: must be at least 1"),
        (["paper", "--scheduler", "somewhere"], "--scheduler needs --backend dask"),
        (["paper", "--out", ""], "out must be the path of a folder"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(tmp_path, capsys, arguments, message):
    try:
        status = main(["run", *arguments])
    except SystemExit as refusal:
        status = refusal.code
    assert status == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
