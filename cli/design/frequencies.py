"""A design's frequencies beside their limits, for JSON and for the terminal."""

import math
from typing import Any

from ...trusses.model import FrequencyLimit, Problem
from ...trusses.response import DesignAnalysis
from .columns import filled, print_columns


def frequency_records(problem: Problem, analysis: DesignAnalysis) -> list[dict[str, Any]]:
    """Up to the highest mode with a limit. Utilisation is 1 / λ, and so goes by squares."""
    limits = {limit.mode: limit for limit in problem.limits.frequencies}
    records = []
    for mode, hertz in enumerate(analysis.frequencies.tolist(), start=1):
        limit = limits.get(mode, FrequencyLimit(mode))
        allowed = limit.allows(hertz)
        records.append(
            {
                "mode": mode,
                "frequency": hertz,
                "min": limit.least or None,
                "max": limit.greatest if limit.greatest < math.inf else None,
                "utilisation": 1 / allowed if 0 < allowed < math.inf else None,
            }
        )
    return records


def print_frequencies(records: list[dict[str, Any]]) -> None:
    def cells(key: str, style: str) -> list[str]:
        return ["" if record[key] is None else format(record[key], style) for record in records]

    if records:
        columns = {
            "mode": cells("mode", "d"),
            "frequency (Hz)": cells("frequency", "#.7g"),
            "min (Hz)": cells("min", ".12g"),
            "max (Hz)": cells("max", ".12g"),
            "utilisation": cells("utilisation", ".3f"),
        }
        print_columns(filled(columns))
