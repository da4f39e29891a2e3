import numpy as np
import pytest
from scipy.stats import binom

from angeltruss.results.statistics.racing import Race, overall_test
from angeltruss.results.statistics.significance import ALPHA

SCOPES, SEEDS = 3, 30


def raced(means, rng):
    """Each scope has its own scale, and its noise a deviation of 1 before that."""
    noise = rng.normal(size=(len(means), SCOPES, 10 * SEEDS))
    weights = (100 + means[:, None, None] + noise) * np.array([1, 1e3, 1e-3])[:, None]
    race = Race(len(means), SCOPES, effort=len(means) * SCOPES * SEEDS // 4)
    while seeds := race.next_seeds():
        race.tell(weights[race.alive, :, :seeds])
    return race


def test_a_variant_that_is_one_deviation_ahead_of_31_others_nearly_always_wins():
    rng = np.random.default_rng(0)
    races = [raced(1.0 * (np.arange(32) != 20), rng) for _ in range(50)]
    assert sum(race.alive[0] == 20 for race in races) >= 47
    assert all(race.spent <= race.effort for race in races)


def test_variants_that_always_tie_all_stay_until_the_effort_is_spent():
    race = Race(4, 1, effort=42)
    while seeds := race.next_seeds():
        race.tell(np.full((4, 1, seeds), np.inf))
    assert (race.alive, race.seeds, race.spent) == ([0, 1, 2, 3], 10, 40)


@pytest.mark.parametrize("shared", [0.0, 1.0], ids=["independent", "one-stream"])
def test_the_overall_test_keeps_its_level_however_a_seeds_runs_hang_together(shared):
    rng, trials, claims = np.random.default_rng(1), 300, 0
    for _ in range(trials):
        noise = shared * rng.normal(size=(2, 1, 10)) + (1 - shared) * rng.normal(size=(2, 6, 10))
        claims += overall_test(100 + noise).p_value <= ALPHA
    assert 0 < claims <= binom.ppf(0.99, trials, ALPHA)
