import json

import numpy as np
import pytest
from dialects import nastran, sample, write
from pytest import approx

from angeltruss.cli.main import main


@pytest.fixture
def model(tmp_path):
    return write(tmp_path, nastran(*sample(0), np.random.default_rng(0)))


def run(model, out):
    return main(["import", str(model), "--out", str(out)])


def test_a_complete_model_analyses_at_once(model, tmp_path, capsys):
    truss, areas = sample(0)
    out = tmp_path / "p.toml"
    assert run(model, out) == 0
    assert "to fill in" not in capsys.readouterr().out
    assert main(["analyze", str(out), "--json", "--design", *"0" * len(areas)]) == 0
    weight = 0.25 * truss.lengths @ areas[truss.member_groups]
    assert json.loads(capsys.readouterr().out)["weight"] == approx(weight)


def test_it_ends_with_a_check_sum(tmp_path, capsys):
    files = {
        "nodes.csv": "node,x,y,fixed\n1,0,0,xy\n2,8,0,y\n3,4,3,",
        "members.csv": "i,j,group,area\n1,3,[b]top,2\n2,3,[b]top,2\n1,2,tie,3",
        "loads.csv": "case,node,fx (kN),fy (kN)\na,1,.1,-5\na,2,.2,-5\na,3,-.3,-5\nb,3,2,0",
    }
    assert run(write(tmp_path, files), tmp_path / "p.toml") == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert {"supports 2 nodes: xy at 1; y at 2", "[b]top 2 2", "tie 1 3"} <= set(lines)
    assert lines[-2:] == ["a 3 0 -15", "b 1 2 0"]


def test_blanks_are_named_and_then_asked_for(tmp_path, capsys):
    model = write(tmp_path, {"m.bdf": "GRID,1\nGRID,2,,1.,1.\nCROD,1,,1,2\nPROD,1,1,1.\nMAT1,1,9."})
    out = tmp_path / "p.toml"
    assert run(model, out) == 0
    assert "material.density, supports and loads" in capsys.readouterr().out
    assert main(["analyze", str(out), "--design", "0"]) == 2
    assert "material.density" in capsys.readouterr().err


def test_only_an_unedited_import_is_replaced(model, tmp_path, capsys):
    out = tmp_path / "p.toml"
    assert run(model, out) == 0
    assert run(model, out) == 0
    out.write_text(out.read_text(encoding="utf-8") + "# mine\n", encoding="utf-8")
    (other := tmp_path / "q.toml").write_text('name = "mine"')
    for kept in (out, other, model):
        before = kept.read_bytes()
        assert run(model, kept) == 2
        assert "so it is kept" in capsys.readouterr().err
        assert kept.read_bytes() == before


@pytest.mark.parametrize(("name", "cause"), [("m.py", "the suffix tells"), ("m.inp", "no truss")])
def test_a_refusal_writes_nothing(name, cause, tmp_path, capsys):
    assert run(write(tmp_path, {name: ""}), tmp_path / "new" / "p.toml") == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "new").exists()
