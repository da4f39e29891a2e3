from angeltruss.cli.main import main


def test_the_nine_bundled_problems_are_listed(capsys):
    assert main(["problems"]) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines()[2:]]
    assert len(rows) == 9
    assert ["ten-bar", "nonlinear", "10", "10", "8", "1", "2128.057", "lb"] in rows
