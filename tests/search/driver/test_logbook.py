import numpy as np
import pytest
from searching import search

from angeltruss.search.driver import logbook


@pytest.mark.parametrize("page_bytes", [1, 2_000, 2**20])
def test_the_log_and_the_best_design_are_the_same_on_pages_of_any_size(page_bytes, monkeypatch):
    whole = search("classic-10", "angel", budget=700, population=10).evaluations
    rank, bests = (-1, 0), []
    for row in whole.itertuples():
        if (row.load_factor, -row.weight) > rank:
            rank = row.load_factor, -row.weight
            bests.append(row.Index)

    monkeypatch.setattr(logbook, "_PAGE_BYTES", page_bytes)
    for log, expected in (("all", whole), ("improvements", whole.loc[bests])):
        run = search("classic-10", "angel", budget=700, population=10, log=log)
        assert run.evaluations.equals(expected.reset_index(drop=True))
        assert run.found_at == bests[-1] + 1
        assert np.array_equal(run.best.design, whole.loc[bests[-1], "g0":])
