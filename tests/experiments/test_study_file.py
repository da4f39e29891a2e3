import codecs
import re
import tomllib
import warnings

import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st
from studying import SAMPLER, write_study

import angeltruss as at
from angeltruss.experiments.planning import plan_study
from angeltruss.experiments.study_file import bundled_studies, read_study_file
from angeltruss.formats.problem.writer import dump_problem

SWEEP = """
name = "Süd"
problems = ["ten-bar", "classic-10"]
seeds = 3
budget = [100, 200]
log = "improvements"

[[methods]]
name = "angel"
population = [50, 100]
evaporation = [0.01, 0.1]

[[methods]]
name = "ga"
"""


def meaning(study):
    methods = [(method.name, method.parameters) for method in study.methods]
    problems = [problem.name for problem in study.problems]
    return study.name, problems, methods, study.budgets, list(study.seeds), study.log


def read(folder, content):
    path = folder / "study.toml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_study_file(path)


def test_lists_are_swept_as_a_grid(tmp_path):
    study = read(tmp_path, SWEEP)
    plan = plan_study(study, tmp_path / "out").manifest.plan
    assert plan.variants == (
        "angel population=50 evaporation=0.01",
        "angel population=50 evaporation=0.1",
        "angel population=100 evaporation=0.01",
        "angel population=100 evaporation=0.1",
        "ga",
    )
    assert (list(plan.seeds), plan.budgets, plan.runs) == ([0, 1, 2], (100, 200), 60)


def test_the_bundled_study_is_the_papers_comparison():
    name, problems, methods, budgets, seeds, log = meaning(read_study_file("paper"))
    assert (name, problems) == ("paper", ["ten-bar", "twenty-five-bar"])
    assert [name for name, _ in methods] == ["aco", "ga", "aco+ga", "aco+ls", "ga+ls", "angel"]
    assert (budgets, seeds, log) == ([10_000], list(range(30)), "all")


@pytest.mark.parametrize("name", bundled_studies())
def test_a_bundled_study_is_named_after_its_file(name):
    assert read_study_file(name).name == name


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + SWEEP.encode(),
        SWEEP.encode("utf-16"),
        SWEEP.encode("cp1252"),
        SWEEP.replace("\n", "\r\n"),
        re.sub(r"(?m)^\[*\w+", lambda key: key[0].upper(), SWEEP),
        SWEEP.replace("angel", "ANGEL").replace("improvements", "Improvements"),
        SWEEP.replace("[100, 200]", "[1e2, 2e2]").replace("[50,", "[50.0,"),
        SWEEP.replace("seeds = 3", "seeds = [0, 1, 2]"),
    ],
    ids=["bom", "utf-16", "cp1252", "crlf", "keys", "words", "floats", "seed-list"],
)
def test_it_does_not_matter_how_the_file_was_typed_or_saved(tmp_path, saved):
    assert meaning(read(tmp_path, saved)) == meaning(read(tmp_path, SWEEP))


def test_lone_entries_need_no_brackets_and_the_name_is_the_files(tmp_path):
    study = read(tmp_path, 'problems = "ten-bar"\nseeds = [0]\nmethods = ["ga", "aco"]')
    assert (study.name, study.budgets, study.seeds) == ("study", [None], [0])
    assert [method.name for method in study.methods] == ["ga", "aco"]


def test_problems_are_found_beside_the_study_file(tmp_path):
    (tmp_path / "roof.toml").write_text(dump_problem(at.load_problem("classic-25")))
    study = read_study_file(write_study(tmp_path / "studies", problems=["../roof.toml"]))
    assert study.problems[0].name == "classic-25"


def test_a_users_parameter_keeps_its_capital(tmp_path):
    study = read_study_file(write_study(tmp_path, methods=[{"name": SAMPLER, "F": [0.5, 2]}]))
    assert [method.parameters["F"] for method in study.methods] == [0.5, 2.0]


def test_what_is_listed_twice_is_run_once(tmp_path):
    methods = [{"name": "ga"}, {"name": "ga", "population": [100, 20]}]
    with pytest.warns(at.ProblemWarning, match="seeds lists 4 more than once"):
        study = read_study_file(write_study(tmp_path, seeds=[4, 1, 4], methods=methods))
    assert study.seeds == [4, 1]
    assert [method.parameters["population"] for method in study.methods] == [100, 20]


def test_two_problems_cannot_share_a_name(tmp_path):
    text = dump_problem(at.load_problem("classic-25")).replace('"classic-25"', '"ten-bar"')
    (tmp_path / "roof.toml").write_text(text)
    with pytest.raises(at.ProblemError, match='both named "ten-bar"'):
        read_study_file(write_study(tmp_path, problems=["ten-bar", "roof.toml"]))


HUNDRED = [n / 100 for n in range(100)]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"seed": 3}, 'seed is not a setting; did you mean "seeds"?'),
        ({"seeds": None}, "seeds is missing"),
        ({"seeds": 0}, "seeds: give a count of at least 1"),
        ({"seeds": True}, "seeds: give a count"),
        ({"seeds": []}, "seeds is empty"),
        ({"seeds": [0, -1]}, "seeds, entry 2 must be at least 0"),
        ({"seeds": 10**12}, "the limit of 10,000,000 runs"),
        ({"seeds": 6_000_000}, "12,000,000 runs, and the limit is 10,000,000"),
        ({"budget": 0}, "budget must be at least 1"),
        ({"budget": [10, 2.5]}, "budget, entry 2 must be a whole number"),
        ({"budget": float("nan")}, "budget must be a whole number"),
        ({"log": "best"}, 'log must be "all" or "improvements"'),
        ({"problems": []}, "problems is empty"),
        ({"problems": ["ten-bars"]}, 'did you mean "ten-bar"?'),
        ({"methods": []}, "methods is empty"),
        ({"methods": [{"population": 5}]}, "method 1: give it one name"),
        ({"methods": ["ga", "angle"]}, 'method 2: there is no method "angle"'),
        ({"methods": [{"name": "ga", "mutation": [0.1, 1.5]}]}, "mutation must be a number from"),
        ({"methods": [{"name": "ga", "Mutation": 1.5}]}, "mutation must be a number from"),
        ({"methods": [{"name": "ga", "swap": float("nan")}]}, "swap must be a finite number"),
        ({"methods": [{"name": "ga", "swap": []}]}, "swap is an empty list"),
        ({"methods": [{"name": "ga", "evaporation": 0.1}]}, "evaporation is not a parameter"),
        ({"methods": [{"name": "ga", "budget": 5}]}, "budget applies to the whole study"),
        ({"methods": [{"name": "absent:Method"}]}, "there is no module absent"),
        (
            {
                "methods": [
                    {"name": "ga", "swap": HUNDRED, "mutation": HUNDRED, "crossover": HUNDRED}
                ]
            },
            "the limit of 100,000 variants",
        ),
    ],
)
def test_a_fault_is_named_with_its_place_before_anything_is_written(tmp_path, changes, message):
    path = write_study(tmp_path, **changes)
    with pytest.raises(at.ProblemError, match=re.escape(message)) as raised:
        at.run_study(path, tmp_path / "out")
    assert str(raised.value).startswith(str(path))
    assert not (tmp_path / "out").exists()


def test_an_unknown_study_gets_the_nearest_bundled_name():
    with pytest.raises(at.ProblemError, match='did you mean "paper"'):
        read_study_file("papers")


def places(value):
    """Every (container, key) in a nest of tables and lists."""
    keys = (
        range(len(value)) if isinstance(value, list) else value if isinstance(value, dict) else ()
    )
    for key in keys:
        yield value, key
        yield from places(value[key])


WORDS = st.text(max_size=8) | st.sampled_from(["name", "ga", "ten-bar", "a:b", ".", "\0", "~x/"])
VALUES = st.recursive(
    st.booleans() | st.integers() | st.floats() | st.dates() | WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=5,
)


def assert_study_or_problem_error(folder, content):
    with warnings.catch_warnings(action="ignore", category=at.ProblemWarning):
        try:
            manifest = plan_study(read(folder, content), folder / "out").manifest
        except at.ProblemError as error:
            assert str(error).startswith(str(folder / "study.toml"))  # noqa: PT017
        else:
            assert manifest.model_validate_json(manifest.model_dump_json()).plan.runs > 0


@settings(max_examples=200)
@given(st.data())
def test_a_file_with_any_value_changed_is_a_study_or_a_problem_error(tmp_path, data):
    table = tomllib.loads(SWEEP)
    container, key = data.draw(st.sampled_from(list(places(table))))
    change = data.draw(st.sampled_from(["replace", "replace", "remove", "rename"]))
    if change == "replace":
        container[key] = data.draw(VALUES)
    elif change == "remove" or isinstance(container, list):
        del container[key]
    else:
        container[data.draw(WORDS)] = container.pop(key)
    assert_study_or_problem_error(tmp_path, tomli_w.dumps(table))


@settings(max_examples=200)
@given(st.integers(0, len(SWEEP)), st.integers(0, 12), st.binary(max_size=3))
def test_a_file_with_any_bytes_changed_is_a_study_or_a_problem_error(tmp_path, start, cut, new):
    content = SWEEP.encode()
    assert_study_or_problem_error(tmp_path, content[:start] + new + content[start + cut :])


RELEASED_IDS = {
    "aco": 4442841428858436,
    "ga": 5678626169430107,
    "aco+ga": 8286715118557459,
    "aco+ls": 4659207540064079,
    "ga+ls": 6143886957503722,
    "angel": 4488522887511508,
    "random": 7521809338562935,
    "guided": 8480430685719646,
    "exact": 5495006513175487,
    "acor": 389418774615013,
    "angel-r": 4990250208905544,
    "slsqp": 4267691537839135,
}


@pytest.mark.parametrize("method", RELEASED_IDS)
def test_a_released_method_plans_the_id_that_its_release_did(tmp_path, method):
    problem = "size-10" if method == "slsqp" else "ten-bar"
    study = read_study_file({"problems": problem, "seeds": 1, "methods": method})
    assert plan_study(study, tmp_path).ids.tolist() == [RELEASED_IDS[method]]
