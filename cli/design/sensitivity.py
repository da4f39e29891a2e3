"""What `analyze --sensitivity` prints."""

from typing import TYPE_CHECKING

from ...formats.wording import share_text, titled
from ...trusses.model import Problem
from ..printing import print_table, say
from .record import JsonObject

if TYPE_CHECKING:
    import pandas as pd


def sensitivity_record(table: "pd.DataFrame") -> list[JsonObject]:
    """A row per amplitude: the worst mode, and the spread of the random shapes."""
    rows = []
    for amplitude, found in table.groupby("amplitude", sort=False):
        mode, random = found.iloc[0], found["load_factor"][found["shape"] == "random"]
        rows.append(
            {
                "amplitude": amplitude,
                "mode": mode["load_factor"],
                "governing": mode["governing"],
                "samples": len(random),
                "random_lowest": random.min(),
                "random_5_percent": random.quantile(0.05),
                "random_median": random.median(),
                "random_feasible": (random == 1).mean(),
            }
        )
    return rows


def print_sensitivity(problem: Problem, rows: list[JsonObject]) -> None:
    samples, unit = rows[0]["samples"], problem.units.length
    headers = [titled("amplitude", unit), "own mode", "governing"]
    cells = [[f"{row['amplitude']:.6g}", _brief(row["mode"]), row["governing"]] for row in rows]
    if samples:
        headers += ["random: lowest", "5%", "median", "feasible"]
        for line, row in zip(cells, rows, strict=True):
            line += [_brief(row[f"random_{key}"]) for key in ("lowest", "5_percent", "median")]
            line.append(share_text(row["random_feasible"]))
    say()
    random = f", and in {samples:,} random shapes" if samples else ""
    say(f"load factor when built in its own worst mode{random}", style="bold")
    print_table(headers, cells, left=(2,))


def _brief(load_factor: float) -> str:
    """Rounding must not turn a shortfall into 1."""
    return "1" if load_factor == 1 else f"{min(load_factor, 0.9999):.4f}"
