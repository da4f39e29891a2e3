"""The table of one design's ratios."""

import numpy as np
import pytest
from generated import sample_designs
from naive import NaiveTruss
from pytest import approx

import angeltruss as at

PLACE = ["load_case", "member", "node", "direction", "mode"]


@pytest.mark.parametrize("name", ["classic-72", "size-18", "eurocode-roof", "shape-47", "freq-52"])
def test_the_greatest_ratio_is_at_the_place_that_governs(name):
    problem, names = at.load_problem(name), None
    for design in sample_designs(problem, 6):
        table, analysis = at.ratios(problem, design), at.analyze(problem, design)
        assert list(table.columns) == ["kind", *PLACE, "ratio"]
        assert not table.duplicated(["kind", *PLACE]).any()
        assert names is None or table[PLACE].equals(names)
        names = table[PLACE]
        assert max(table.ratio.max(), 1) == approx(1 / analysis.load_factor, rel=1e-6)
        if not analysis.feasible:
            worst = table[table.ratio > table.ratio.max() * (1 - 1e-6)].astype(object)
            rows = worst.where(worst.notna(), None)[["kind", *PLACE]].to_numpy().tolist()
            assert [analysis.governing, *(getattr(analysis, key) for key in PLACE)] in rows


def test_every_row_is_the_naive_response_over_its_limit():
    problem = at.load_problem("classic-72")
    design = sample_designs(problem, 1)[0]
    truss, table = NaiveTruss(problem, design), at.ratios(problem, design)
    stiffness, limits = truss.respond(np.zeros(truss.free.sum()))[1], problem.limits
    for number, case in enumerate(problem.load_cases):
        moves = np.zeros(truss.free.shape)
        moves[truss.free] = np.linalg.solve(stiffness, case.loads[truss.free])
        stress = truss.respond(moves[truss.free])[2]
        rows = dict(list(table[table.load_case == number].groupby("kind")))
        assert rows["tension"].member.tolist() == list(range(72))
        assert rows["tension"].ratio.to_numpy() == approx(stress / limits.tension[0])
        assert rows["compression"].ratio.to_numpy() == approx(-stress / limits.compression[0])
        sways = rows["displacement"]
        where = sways.node.to_numpy(int), sways.direction.map("xyz".index).to_numpy(int)
        assert len(sways) == np.isfinite(limits.displacement).sum()
        assert sways.ratio.to_numpy() == approx(abs(moves[where]) / limits.displacement[where])


def test_only_the_modes_that_are_limited_have_rows():
    problem = at.load_problem("freq-72")
    table = at.ratios(problem, problem.best_known.design)
    assert table["mode"].tolist() == [limit.mode for limit in problem.limits.frequencies]
    assert table.load_case.isna().all()


def test_an_imperfect_truss_has_one_row_of_stability_for_each_load_case():
    problem = at.load_problem("imperfect-dome")
    design = np.zeros(len(problem.variables), dtype=int)
    rows = at.ratios(problem, design).query("kind == 'stability'")
    assert rows.load_case.tolist() == list(range(len(problem.load_cases)))
    assert rows.ratio.max() <= 1 / at.evaluate(problem, design).load_factor[0] * (1 + 1e-6)
    assert rows.ratio.max() > 1
