from angeltruss.cli.main import main
from angeltruss.formats.problem.reader import bundled_problems


def test_the_bundled_problems_are_listed_by_kind_within_80_columns(capsys):
    assert main(["problems"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert max(map(len, lines)) <= 80
    rows = {name: cells for name, *cells in map(str.split, lines[2:-1])}
    assert list(rows) == bundled_problems()
    assert rows["ten-bar"] == ["discrete", "nonlinear", "10", "10", "*2128.057", "lb"]
    proven = [name for name, cells in rows.items() if cells[-2].startswith("*")]
    assert proven == ["classic-10", "classic-25", "classic-72", "ten-bar", "twenty-five-bar"]
    assert lines[-1] == "* proven to be the optimum"
    kinds = [rows[name][0] for name in ("size-10", "shape-25", "shape-star")]
    assert kinds == ["continuous", "discrete+shape", "continuous+shape"]
