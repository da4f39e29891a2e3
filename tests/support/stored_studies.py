"""Study folders with made-up runs, for tests that need to know every number beforehand."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from angeltruss.formats.problem.reader import load_problem
from angeltruss.formats.problem.writer import dump_problem
from angeltruss.results.store import folder as layout
from angeltruss.results.store.schema import RUNS, DesignLayout, evaluations_schema
from angeltruss.results.study import read_study
from angeltruss.trusses.model import BestKnown

AWKWARD_NAMES = ['<b>roof & "tower"</b>', "50%_a#1", "$x$", "=1+1", "_[red]a|b\\c*{~^}"]
LAYOUT = DesignLayout(groups=10, sections=8)
NONE = np.inf  # the weight of an analysed design that is not feasible


def store(path, runs, *, best_known=100.0, budgets=(10,), seeds=None, name="made-up", log="all"):
    """Store `runs[problem][variant]`, a list by seed, under each budget, and open the study.

    A run is the weight of each design that it analysed, or one weight for a run of one analysis.
    A variant such as "ga swap=0.1" sweeps its parameters. `seeds` plans more than were run.
    """
    folder = layout.StudyFolder(path)
    labels = list(dict.fromkeys(label for variants in runs.values() for label in variants))
    longest = max(len(each) for variants in runs.values() for each in variants.values())
    manifest = layout.Manifest(
        revision=1,
        name=name,
        log=log,
        problems=[_store_problem(folder, problem, best_known) for problem in runs],
        variants=[_variant(label) for label in labels],
        plan=layout.Plan(
            problems=list(runs), variants=labels, budgets=budgets, seeds=range(seeds or longest)
        ),
        environments=[
            layout.Environment(software={"numpy": np.__version__}, processor="any", system="any")
        ],
    )
    folder.manifest.write_text(manifest.model_dump_json(), encoding="utf-8")
    folder.study_file.write_text(f"# {name}\n", encoding="utf-8")

    rows, logs = [], {problem.name: [] for problem in manifest.problems}
    for cell in manifest.cells():
        for seed, weights in enumerate(runs[cell.problem.name].get(cell.variant.label, [])):
            row, table = _run(cell, seed, np.atleast_1d(weights).astype(float))
            rows.append(row)
            logs[cell.problem.name].append(table)
    _write(pa.Table.from_pylist(rows[::-1], RUNS), folder.runs)
    for problem in manifest.problems:
        if tables := logs[problem.name]:
            _write(pa.concat_tables(tables[::-1]), folder.evaluations(problem))
    return read_study(path)


def descents(level, *, seeds=10, analyses=60, seed=0):
    """Runs that come down to about `level`, with infeasible designs among them."""
    rng = np.random.default_rng([seed, int(level * 1000)])
    excess = rng.exponential(size=(seeds, analyses)) * np.geomspace(2, 0.02, analyses)
    weights = level * (1 + excess + rng.uniform(0, 0.03, (seeds, 1)))
    return list(np.where(rng.random(weights.shape) < 0.4, NONE, weights))


def _store_problem(folder, name, best_known):
    known = None if best_known is None else BestKnown(best_known)
    problem = replace(load_problem("ten-bar"), name=name, best_known=known)
    stored = layout.StoredProblem(
        name=name, folder=layout.folder_name(name), groups=10, sections=8, fingerprint={}
    )
    folder.problem_file(stored).parent.mkdir(parents=True, exist_ok=True)
    folder.problem_file(stored).write_text(dump_problem(problem), encoding="utf-8")
    return stored


def _variant(label):
    method, *settings = label.split() if label not in AWKWARD_NAMES else [label]
    swept = {key: float(value) for key, value in (setting.split("=") for setting in settings)}
    return layout.Variant(label=label, method=method, parameters=swept, swept=swept)


def _run(cell, seed, weights):
    run_id, feasible, count = cell.run_ids([seed])[0], np.isfinite(weights), len(weights)
    row = {
        "run_id": run_id,
        "problem": cell.problem.name,
        "method": cell.variant.method,
        "variant": cell.variant.label,
        "seed": seed,
        "budget": cell.budget,
        "parameters": layout.canonical_json(cell.variant.parameters),
        "evaluations": count,
        "feasible": feasible.any(),
        "proven": False,
        "best_weight": weights.min() if feasible.any() else None,
        "best_load_factor": 1.0 if feasible.any() else 0.5,
        "best_design": [3, 1, 4, 2, 0, 1, 4, 2, 2, 1],
        "best_values": [4.0, 2.0, 7.0, 3.0, 1.0, 2.0, 7.0, 3.0, 3.0, 2.0],
        "found_at": weights.argmin() + 1,
        "seconds": 0.01,
    }
    log = {
        "run_id": np.full(count, run_id),
        "evaluation": np.arange(1, count + 1),
        "generation": np.ones(count, dtype=int),
        "phase": ["ants"] * count,
        "weight": np.where(feasible, weights, 50.0),  # lighter than any target, and no use
        "load_factor": np.where(feasible, 1.0, 0.5),
        "governing": np.where(feasible, "none", "tension"),
        **dict.fromkeys(LAYOUT.columns, np.zeros(count, dtype=np.int16)),
    }
    return row, pa.table(log, evaluations_schema(LAYOUT))


def _write(table, folder):
    folder.mkdir(parents=True)
    pq.write_table(table, folder / "part.parquet")
