import re

import numpy as np
import pytest
from studying import write_study

import angeltruss as at
from angeltruss.cli.main import main
from angeltruss.experiments.planning import plan_study
from angeltruss.experiments.study_file import read_study_file

RANGES = {"population": [10, 200], "evaporation": {"range": [0.001, 0.5], "log": True}}


def defined(*methods):
    return read_study_file({"problems": "ten-bar", "seeds": 1, "methods": methods})


def planned(*methods):
    return plan_study(defined(*methods), None).manifest


def sampled(count, **ranges):
    study = defined({"name": "angel", "sample": {"count": count, **ranges}})
    return [tuple(method.parameters[key] for key in sorted(ranges)) for method in study.methods]


def test_a_sample_is_the_same_in_every_release():
    """Stored run ids rest on these values."""
    assert sampled(3, **RANGES) == [(0.03805, 17), (0.003089, 138), (0.01554, 94)]


def test_a_larger_sample_begins_with_the_smaller_in_any_order_of_keys():
    assert sampled(37, **dict(reversed(RANGES.items())))[:5] == sampled(5, **RANGES)


def test_a_sample_has_one_point_in_each_cell_of_every_even_grid():
    points = np.array(sampled(16, swap=[0.0, 1.0], evaporation={"range": [1e-5, 0.1], "log": True}))
    shares = (np.log10(points[:, 0]) + 5) / 4, points[:, 1]
    for rows in (1, 2, 4, 8, 16):
        assert (np.histogram2d(*shares, (rows, 16 // rows), [(0, 1), (0, 1)])[0] == 1).all()


def test_whole_ends_give_each_whole_number_its_share_and_others_four_digits():
    points = sampled(64, population=[3, 6], swap=[0.0, 1.0])
    assert sorted(size for size, _ in points) == sorted([3, 4, 5, 6] * 16)
    assert all(float(f"{swap:.4g}") == swap for _, swap in points)


def test_whole_ends_for_a_fraction_are_pointed_out():
    with pytest.warns(at.ProblemWarning) as caught:
        assert sorted(sampled(8, swap=[0, 1])) == [(0.0,), (1.0,)]
    assert "for fractions too, write [0.0, 1.0]" in str(caught[0].message)
    assert "only 2 of the sample's 8 points differ" in str(caught[1].message)


def test_each_point_of_a_grid_gets_the_sample_and_the_manifest_its_scales():
    sample = {"Count": 2, "Population": [10, 200], "evaporation": RANGES["evaporation"]}
    variants = planned({"name": "angel", "swap": [0.3, 0.6], "sample": sample}).variants
    points = [tuple(v.parameters[key] for key in ("swap", *sorted(RANGES))) for v in variants]
    assert points == [(swap, *point) for swap in (0.3, 0.6) for point in sampled(2, **RANGES)]
    assert variants[0].sampled == {"population": "linear", "evaporation": "log"}


def test_a_label_stands_for_the_method_and_changes_no_id():
    tables = [{"name": "ga", "swap": [0.2, 0.3], "population": 8}, {"name": "ga"}, {"name": "aco"}]
    named = planned(tables[0] | {"label": "GA"}, tables[1], tables[2] | {"Label": "Ants α"})
    labels = "GA swap=0.2", "GA swap=0.3", "ga population=100 swap=0.1", "Ants α"
    assert named.plan.variants == labels
    assert np.array_equal(named.planned_run_ids(), planned(*tables).planned_run_ids())


def test_stored_runs_follow_their_labels(tmp_path):
    def labels(*methods):
        path = write_study(tmp_path, methods=list(methods), seeds=1)
        return list(at.run_study(path, tmp_path / "out", jobs=1, progress=False).runs["variant"])

    assert labels("ga") == ["ga"]
    assert labels({"name": "ga", "label": "Mine"}) == ["Mine"]
    assert labels({"name": "aco", "label": "Mine"}) == ["Mine", "ga"]


def with_label(evaluate, space, rng, label="a", sample=1):
    pass


def with_keywords(evaluate, space, rng, **options):
    pass


@pytest.mark.parametrize("method", [with_label, with_keywords])
def test_a_methods_own_parameter_goes_before_label_and_sample(method):
    variants = planned({"name": method, "label": ["x", "y"], "sample": {"count": 3}}).variants
    assert [v.parameters for v in variants] == [{"label": c, "sample": {"count": 3}} for c in "xy"]


def test_a_label_stays_text_in_every_format(tmp_path, capsys):
    label = r"=1+<b>&x</b> 50% $a_b$ \input{c}"
    path = write_study(tmp_path, methods=[{"name": "ga", "label": label}, "random"])
    study = at.run_study(path, tmp_path / "out", jobs=1, progress=False)
    page = study.write_report().read_text(encoding="utf-8")
    assert "&lt;b&gt;&amp;x" in page
    assert "<b>&x" not in page
    main(["compare", str(study.path), "--format", "csv", "--table", "summary"])
    assert f",'{label}," in capsys.readouterr().out
    main(["compare", str(study.path), "--format", "latex", "--table", "summary"])
    code = re.sub(r"(?m)^%.*", "", capsys.readouterr().out)
    assert r"50\%" in code
    assert not re.search(r"\\input|<b>|[^\\]\$a|a_b", code)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"label": 3}, "label must be text in quotes, not 3"),
        ({"label": "\x1b[2J"}, "label must be at most 200 characters of plain text"),
        ({"sample": 32}, "sample needs a count and a range"),
        ({"sample": {"count": 4}}, "sample needs a count and a range"),
        ({"sample": {"swap": [0.1, 0.2]}}, "sample needs a count and a range"),
        ({"sample": {"count": 0, "swap": [0.1, 0.2]}}, "sample: count must be at least 1"),
        (
            {"sample": {"count": 4, "swop": [0.1, 0.2]}},
            'swop is not a parameter; did you mean "swap"',
        ),
        (
            {"sample": {"count": 4, "swap": [0.2, 0.2]}},
            "sample.swap: the range [0.2, 0.2] is empty",
        ),
        ({"sample": {"count": 4, "swap": [0.3, 0.2]}}, "is empty; give the lower end first"),
        ({"sample": {"count": 4, "swap": []}}, "sample.swap: give the two ends of a range"),
        ({"sample": {"count": 4, "swap": [0.1, "x"]}}, 'must be a finite number, not "x"'),
        ({"sample": {"count": 1, "swap": [0.1, 1.001]}}, "swap must be a number from 0 to 1"),
        ({"sample": {"count": 4, "population": [9.0, 99.0]}}, "population must be a whole number"),
        ({"sample": {"count": 4, "swap": {"range": [0.0, 1.0], "log": True}}}, "must lie above 0"),
        ({"sample": {"count": 4, "swap": {"range": [0.1, 1], "lg": True}}}, "lg is not a setting"),
        ({"Swap": 0.1, "sample": {"count": 4, "swap": [0.1, 0.2]}}, "Swap is not a parameter"),
        ({"swap": 0.1, "sample": {"count": 4, "swap": [0.1, 0.2]}}, "both a value and a range"),
    ],
)
def test_a_bad_entry_is_refused_by_its_number(entry, message):
    with pytest.raises(at.ProblemError, match=rf"^study: method 2: .*{re.escape(message)}"):
        defined("aco", {"name": "ga"} | entry)


def test_two_methods_cannot_share_a_label():
    with pytest.raises(
        at.ProblemError, match=r'^study: .* aco and of ga would both be called "aco"'
    ):
        defined("aco", {"name": "ga", "label": "aco"})
