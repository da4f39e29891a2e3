"""Parquet folders, read in batches so that a log never has to fit in memory."""

import json
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...trusses.model import Integers
from .folder import Manifest
from .migration import StoredProblems
from .parts import Part, open_part, relabelled, survey
from .schema import LATER_COLUMNS, PAPER_PARAMETERS, RUNS

BATCH_ROWS = 2**18


def read_batches(
    parts: Sequence[Part], schema: pa.Schema, columns: Sequence[str], optional: Sequence[str] = ()
) -> Iterator[pa.RecordBatch]:
    """Each run once. The columns must include `run_id`; a file may lack the `optional` ones."""
    for part in parts:
        with suppress(FileNotFoundError), open_part(part.path, columns) as file:
            names = [*columns, *(name for name in optional if name in file.schema_arrow.names)]
            wanted = pa.schema(map(schema.field, names))
            for batch in file.iter_batches(BATCH_ROWS, columns=names):
                if len(part.repeats):
                    batch = batch.filter(np.isin(batch["run_id"], part.repeats, invert=True))
                yield batch.cast(wanted)


def read_run_table(problems: StoredProblems) -> pa.Table:
    """The runs that count, each once, with every column of `RUNS`."""
    manifest, parts = problems.manifest, survey(problems.folder.runs)
    required = [name for name in RUNS.names if name not in LATER_COLUMNS]
    batches = read_batches(parts, RUNS, required, optional=LATER_COLUMNS)
    tables = (problems.completed(pa.Table.from_batches([batch])) for batch in batches)
    table = pa.concat_tables([RUNS.empty_table(), *tables])
    if any(len(part.repeats) for part in parts):  # one of the two may have older labels
        table = relabelled(table, manifest)
    names = pa.array([problem.name for problem in manifest.problems], pa.string())
    is_superseded = pc.is_in(table["method"], pa.array(manifest.superseded, pa.string()))
    return table.filter(pc.and_not(pc.is_in(table["problem"], names), is_superseded))


def read_runs(problems: StoredProblems) -> pd.DataFrame:
    """The finished runs in the study file's order, with a column per swept key and parameter."""
    manifest = problems.manifest
    runs: pd.DataFrame = read_run_table(problems).to_pandas()
    places = {
        "problem": {problem.name: place for place, problem in enumerate(manifest.problems)},
        "variant": {variant.label: place for place, variant in enumerate(manifest.variants)},
    }
    runs = runs.sort_values(
        ["problem", "budget", "variant", "seed"],
        key=lambda column: column.map(places[name]) if (name := column.name) in places else column,
        ignore_index=True,
    )
    runs = runs.join(_swept_keys(runs["problem"], manifest))
    return runs.join(_further_parameters(runs["parameters"], taken=list(runs.columns)))


def _swept_keys(names: "pd.Series[str]", manifest: Manifest) -> pd.DataFrame:
    rows = [
        {
            key: json.dumps(v) if isinstance(v, list | dict) else v
            for key, v in problem.swept.items()
        }
        for problem in manifest.problems
    ]
    values = pd.DataFrame(rows, index=[problem.name for problem in manifest.problems])
    return values.reindex(names).set_axis(names.index)


def _further_parameters(texts: "pd.Series[str]", taken: Sequence[str]) -> pd.DataFrame:
    codes, distinct = pd.factorize(texts)
    values = pd.DataFrame([json.loads(text) for text in distinct])
    further = values.drop(columns=list(PAPER_PARAMETERS), errors="ignore")
    renamed = further.rename(columns={name: f"parameter_{name}" for name in taken})
    return renamed.take(codes).set_axis(texts.index)


@dataclass(frozen=True)
class Log:
    """The designs that some finished runs analysed on one problem."""

    folder: Path
    schema: pa.Schema
    run_ids: Integers

    @cached_property
    def _parts(self) -> list[Part]:
        return survey(self.folder)

    def batches(self, columns: Sequence[str]) -> Iterator[pa.RecordBatch]:
        wanted = pa.array(self.run_ids)
        columns = list(dict.fromkeys(["run_id", *columns]))
        for batch in read_batches(self._parts, self.schema, columns):
            kept = pc.is_in(batch["run_id"], wanted)
            if kept.true_count:
                yield batch if kept.true_count == len(batch) else batch.filter(kept)

    def read(self, columns: Sequence[str]) -> pd.DataFrame:
        """All rows at once, in the order of `run_ids`."""
        batches = list(self.batches(columns))
        table = pa.Table.from_batches(batches) if batches else self.schema.empty_table()
        order = pc.sort_indices(pc.index_in(table["run_id"], pa.array(self.run_ids)))
        frame: pd.DataFrame = table.select(list(columns)).take(order).to_pandas()
        return frame

    def row(self, run_id: int, evaluation: int, columns: Sequence[str]) -> list[float] | None:
        """One analysis, from the one file that has its run; None if the log lacks it."""
        parts = [part for part in self._parts if run_id in part.runs]
        for batch in read_batches(parts, self.schema, ["run_id", "evaluation", *columns]):
            is_wanted = batch["run_id"].to_numpy() == run_id
            for row in np.flatnonzero(is_wanted & (batch["evaluation"].to_numpy() == evaluation)):
                return [batch[name][row].as_py() for name in columns]
        return None

    def improvements(self) -> pd.DataFrame:
        """Each feasible design that was the lightest of its run so far."""
        columns = ["run_id", "evaluation", "weight"]
        found = [self.schema.empty_table().select(columns).to_pandas()]
        for batch in self.batches([*columns, "load_factor"]):
            feasible = batch.select(columns).filter(pc.equal(batch["load_factor"], 1.0))
            found.append(new_bests(feasible.to_pandas()))
        return new_bests(pd.concat(found))  # a run may span several batches

    def count_distinct(self) -> int:
        """Of the runs, told apart by the sum of their rows' hashes."""
        sums: dict[Hashable, int] = defaultdict(int)
        for batch in self.batches(["evaluation", "weight", "load_factor"]):
            rows = batch.to_pandas().set_index("run_id")
            hashes = pd.util.hash_pandas_object(rows, index=False)
            for run_id, total in hashes.groupby(level=0).sum().to_dict().items():
                sums[run_id] = (sums[run_id] + total) % 2**64
        return len(set(sums.values()))

    def landscape(self, weight_bins: int, load_factor_bins: int) -> pd.DataFrame:
        """Designs counted on a grid of weight and load factor; λ = 1 has cells of its own."""
        # A shape that shrinks to a point weighs nothing, and counts in the lightest cells.
        logged = (batch["weight"].to_numpy() for batch in self.batches(["weight"]))
        spans = [(some[some > 0].min(), some.max()) for some in logged if some.any()]
        lightest = min((low for low, _ in spans), default=1.0)
        heaviest = max((high for _, high in spans), default=1.0)
        weights = np.geomspace(lightest * 0.99, heaviest * 1.01, weight_bins + 1)
        load_factors = np.append(np.linspace(0, 1, load_factor_bins + 1), 1.0)
        counts = np.zeros((load_factor_bins + 1) * weight_bins, dtype=np.int64)
        bins_per_log = weight_bins / np.log(weights[-1] / weights[0])
        for batch in self.batches(["weight", "load_factor"]):
            ratios = np.maximum(batch["weight"].to_numpy() / weights[0], 1)
            column = (np.log(ratios) * bins_per_log).astype(int)
            row = (batch["load_factor"].to_numpy() * load_factor_bins).astype(int)
            counts += np.bincount(row * weight_bins + column, minlength=len(counts))
        row, column = np.divmod(np.arange(len(counts)), weight_bins)
        return pd.DataFrame(
            {
                "weight_low": weights[column],
                "weight_high": weights[column + 1],
                "load_factor_low": load_factors[row],
                "load_factor_high": load_factors[row + 1],
                "designs": counts,
            }
        )


def new_bests(feasible: pd.DataFrame) -> pd.DataFrame:
    """The rows that are lighter than every earlier row of their run."""
    feasible = feasible.reset_index(drop=True)
    lightest = feasible.groupby("run_id", sort=False)["weight"].cummin()
    return feasible[feasible["weight"] == lightest].drop_duplicates(["run_id", "weight"])
