import json

import pytest

import angeltruss as at
from angeltruss.cli.main import main
from angeltruss.search.driver import logbook


def test_optimize_and_analyze_sum_up_a_design_of_many_groups(tmp_path, capsys):
    assert main(["optimize", "grid-800", "--method", "fsd", "--out", str(tmp_path / "run")]) == 0
    found = capsys.readouterr().out
    assert main(["analyze", "grid-800", "--from", str(tmp_path / "run")]) == 0
    analysed = capsys.readouterr().out
    for printed in found, analysed:
        assert len(printed.splitlines()) < 70
        assert max(map(len, printed.splitlines())) <= 100
        rows = [line.split() for line in printed.splitlines() if line.endswith("%")]
        assert sum(int(row[-2]) for row in rows) == 800
        assert sum(float(row[-1][:-1]) for row in rows) == pytest.approx(100, abs=0.6)
    assert main(["optimize", "grid-800", "--method", "fsd", "--full"]) == 0
    assert "group 800" in capsys.readouterr().out


@pytest.fixture
def interrupted(monkeypatch):
    """Ctrl-C comes with the sixth analysis."""
    add = logbook.Logbook.add

    def add_until_interrupted(book, *batch):
        if book.analyses == 5:
            raise KeyboardInterrupt
        add(book, *batch)

    expected = at.optimize("classic-72", "guided", budget=5).best
    monkeypatch.setattr(logbook.Logbook, "add", add_until_interrupted)
    return expected


def test_ctrl_c_prints_the_best_design_so_far_and_stores_nothing(interrupted, tmp_path, capsys):
    flags = "--method", "guided", "--json", "--out", str(tmp_path / "run")
    assert main(["optimize", "classic-72", *flags]) == 130
    printed = json.loads(capsys.readouterr().out)
    assert (printed["design"], printed["evaluations"]) == (interrupted.design.tolist(), 5)
    assert printed["status"].startswith("interrupted")
    assert not (tmp_path / "run").exists()


def test_in_python_the_interruption_holds_the_run(interrupted):
    with pytest.raises(KeyboardInterrupt) as stop:
        at.optimize("classic-72", "guided")
    assert stop.value.run.best.weight == interrupted.weight
