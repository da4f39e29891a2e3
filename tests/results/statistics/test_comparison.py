import numpy as np
import pandas as pd
import pytest
from scipy import stats
from stored_studies import NONE, store

import angeltruss as at
from angeltruss.results.statistics.comparison import compare_pairs

LIGHT, MIDDLE, HEAVY = (list(level + np.arange(10.0)) for level in (100, 102.5, 200))


def test_holm_corrects_within_each_problem_and_budget(tmp_path):
    variants = {"angel": LIGHT, "ga": MIDDLE, "aco": HEAVY}
    pairs = store(tmp_path, {"roof": variants, "tower": variants}, budgets=(5, 50)).compare()
    near, far = (stats.mannwhitneyu(LIGHT, b, method="exact").pvalue for b in (MIDDLE, HEAVY))
    assert len(pairs) == 12
    for _, rows in pairs.groupby(["problem", "budget"]):
        assert list(rows["a"] + " " + rows["b"]) == ["angel ga", "angel aco", "ga aco"]
        assert list(rows["p_value"]) == pytest.approx([near, far, far])
        assert list(rows["p_holm"]) == pytest.approx([near, 3 * far, 3 * far])
        assert list(rows["a12"]) == [0.72, 1, 1]  # ga is lighter in 7 + 6 + … + 1 of 100 pairs


def test_a_variant_that_rarely_finds_a_feasible_design_loses_however_light_it_is(tmp_path):
    study = store(tmp_path, {"roof": {"lucky": [100] + [NONE] * 9, "steady": HEAVY}})
    [pair] = study.compare().to_dict("records")
    assert (pair["a12"], pair["infeasible_a"], pair["runs_a"]) == (0.1, 9, 10)
    assert "steady beats lucky" in study.verdict()
    assert "nothing feasible rank last: lucky (9 of 10)" in study.verdict()


def test_holm_keeps_the_level_over_a_whole_family_of_equal_variants():
    trials, variants, seeds = 300, 4, 15
    rng = np.random.default_rng(0)
    index = pd.MultiIndex.from_product(
        [range(trials), [1], range(variants), range(seeds)],
        names=["problem", "budget", "variant", "seed"],
    )
    weights = rng.choice([100, 101, 103, 110, 140, np.nan], len(index))
    pairs = compare_pairs(index.to_frame(index=False).assign(best_weight=weights, slopes=0))
    assert pairs.groupby("problem")["significant"].any().mean() <= 0.05
    assert (pairs["p_value"] <= 0.05).groupby(pairs["problem"]).any().mean() > 0.1  # without Holm


def test_a_method_differs_from_itself_no_more_often_than_the_level_allows():
    problem, trials, seeds = at.load_problem("classic-10"), 60, 8
    index = pd.MultiIndex.from_product(
        [range(trials), [40], ["a", "b"], range(seeds)],
        names=["problem", "budget", "variant", "run"],
    )
    bests = [
        at.optimize(problem, "random", seed=seed, budget=40).best for seed in range(len(index))
    ]
    weights = [best.weight if best.feasible else np.nan for best in bests]
    pairs = compare_pairs(index.to_frame(index=False).assign(best_weight=weights, slopes=0))
    assert pairs["significant"].sum() <= stats.binom.ppf(0.99, trials, 0.05)
    assert pairs["a12"].mean() == pytest.approx(0.5, abs=0.06)


def test_the_verdict_says_who_wins_by_how_much_and_where_it_cannot_tell(tmp_path):
    verdict = store(tmp_path, {"roof": {"aco": HEAVY, "ga": MIDDLE, "angel": LIGHT}}).verdict()
    assert verdict == (
        "roof, budget 10\n"
        "angel has the lowest median weight, 104.5000 lb, 4.50% above the best known. "
        "angel beats aco (median 48.90% lighter, A12 = 1.00). "
        "The data cannot tell angel from ga. ga beats aco."
    )


def test_the_lowest_median_is_not_called_a_winner_if_the_test_says_otherwise(tmp_path):
    erratic, steady = [100] * 51 + [300] * 49, [90] * 49 + [101] * 51
    verdict = store(tmp_path, {"roof": {"erratic": erratic, "steady": steady}}).verdict()
    assert "steady beats erratic" in verdict
    assert "erratic beats" not in verdict


@pytest.mark.parametrize(
    ("variants", "statement"),
    [
        ({"ga": [100], "aco": [200]}, "one seed"),
        ({"ga": [100]}, "only one variant"),
        ({"ga": LIGHT}, "only one variant"),
        ({"ga": [120] * 9, "aco": [120 + 1e-10] * 9}, "All 18 runs end at the same weight"),
        ({"ga": [NONE] * 3, "aco": [NONE] * 3}, "No run found a feasible design"),
        ({"ga": LIGHT[:3], "aco": HEAVY[:3]}, "too few seeds"),
        ({"ga": [100] * 3, "aco": [200] * 3}, "too few seeds"),
        ({"ga": LIGHT, "aco": [200]}, "too few seeds"),
        ({"ga": [100, NONE, NONE], "aco": [NONE] * 3}, "more than half of its runs"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_thin_data_gets_a_plain_statement(tmp_path, variants, statement):
    study = store(tmp_path, dict.fromkeys("pqr", variants))
    assert statement in study.verdict()
    assert "nan" not in study.verdict().lower()
    assert not study.compare()["significant"].any()
    for frame in (study.compare(), study.ranks(), study.friedman()):
        assert frame.notna().all(axis=None)


def test_runs_without_a_budget_are_compared_with_a_caveat(tmp_path):
    study = store(
        tmp_path, {"roof": {"ga": LIGHT, "aco": [[300, w] for w in HEAVY]}}, budgets=[None]
    )
    assert len(study.summary()) == 2
    assert study.compare()["significant"].all()
    assert "spent 1 to 2 analyses" in study.verdict()


def test_ranks_across_problems_leave_out_a_problem_that_a_variant_has_not_run_on(tmp_path):
    medians = {
        "p": (1, 2, 3),
        "q": (1, 2, NONE),
        "r": (1, 3, 2),
        "s": (4, 4 + 1e-12, 5),
        "t": (9, 1),
    }
    runs = {
        problem: {name: [weight] for name, weight in zip("abc", weights, strict=False)}
        for problem, weights in medians.items()
    }
    study = store(tmp_path, runs)
    assert list(study.ranks()["mean_rank"]) == [4.5 / 4, 8.5 / 4, 11 / 4]
    [test] = study.friedman().to_dict("records")
    expected = stats.friedmanchisquare([1, 1, 1, 4], [2, 2, 3, 4], [3, 9, 2, 5])
    assert (test["problems"], test["statistic"]) == pytest.approx((4, expected.statistic))


def test_two_problems_are_too_few_for_friedmans_test(tmp_path):
    study = store(tmp_path, {name: {"ga": LIGHT, "aco": HEAVY} for name in "pq"})
    assert study.friedman().empty
    assert "needs 3 problems or more" in study.verdict()
