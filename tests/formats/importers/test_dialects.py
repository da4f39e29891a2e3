import re

import numpy as np
import pytest
from dialects import (
    abaqus,
    assert_deflects_alike,
    csv_files,
    imported,
    nastran,
    sample,
    workbook,
)

import angeltruss as at

# An import tells what it leaves out; the tests of those notes catch their own.
pytestmark = pytest.mark.filterwarnings("ignore::angeltruss.ProblemWarning")

ROUNDS = 60
SEEDS = {nastran: 12, abaqus: 12, csv_files: 6, workbook: 2}
ODD = ["", "0", "-1", "1e999", "1e-300", "nan", "9" * 30, "THRU", '"', "*", "+", ",", "é", "²", "?"]


@pytest.mark.parametrize(
    ("dialect", "seed"), [(dialect, seed) for dialect in SEEDS for seed in range(SEEDS[dialect])]
)
def test_a_random_truss_deflects_as_the_original(dialect, seed, tmp_path):
    truss, areas = sample(seed)
    problem = imported(tmp_path, dialect(truss, areas, np.random.default_rng(seed)))
    assert_deflects_alike(problem, truss, areas)


def mutated(text, rng):
    pieces = re.split(rng.choice([r"(\n)", r"([\s,;=]+)", r"(.)"]), text)
    here, there = rng.integers(len(pieces), size=2)
    pieces[here] = rng.choice([pieces[there], pieces[here] * 2, rng.choice(ODD), ""])
    return "".join(pieces[: here if rng.random() < 0.05 else None])


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("dialect", [nastran, abaqus, csv_files])
def test_a_mutated_model_gives_a_problem_or_a_clear_error(dialect, tmp_path):
    rng, outcomes = np.random.default_rng(1), set()
    samples = [sample(seed) for seed in range(2)]
    for number in range(ROUNDS):
        files = dialect(*samples[number % 2], rng)
        for name in rng.choice(list(files), 1 + number % 3):
            files[name] = mutated(files[name], rng)
        try:
            outcomes.add(type(imported(tmp_path, files)))
        except at.ProblemError as error:
            outcomes.add(str(error).startswith(str(tmp_path)) and "TOML" not in str(error))
    assert outcomes == {at.Problem, True}
