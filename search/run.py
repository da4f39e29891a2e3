"""What a finished search hands back."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..kernels.codes import GOVERNING_NAMES
from ..trusses.display import bound_text, card
from ..trusses.errors import listing
from ..trusses.model import Designs, Flags, Floats, Integers

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Best:
    """The lightest feasible design of a run, or else the one with the highest load factor."""

    design: Designs
    weight: float
    load_factor: float
    governing: str
    values: Floats  # each group's area, then each shape value

    @property
    def feasible(self) -> bool:
        return self.load_factor == 1.0


class Log(NamedTuple):
    """Analysed designs as plain columns."""

    evaluation: Integers  # from 1
    generation: Integers
    phase: NDArray[np.int32]  # indices into `phase_names`
    weight: Floats
    load_factor: Floats
    governing: NDArray[np.int8]  # indices into `governing_names`
    designs: Designs  # (rows, variables): of `index_type` if all are discrete, else float64
    phase_names: tuple[str, ...]
    groups: int  # the entries that come before the shape variables'
    integer: Flags  # (variables,)
    index_type: type[np.signedinteger[Any]]  # holds every index
    governing_names: tuple[str, ...] = GOVERNING_NAMES

    def design_columns(self) -> dict[str, NDArray[Any]]:
        """g0, g1, … and then s0, s1, …: integers for a discrete variable, else float64."""
        names = [f"g{group}" for group in range(self.groups)]
        names += [f"s{shape}" for shape in range(len(self.integer) - self.groups)]
        return {
            name: column.astype(self.index_type, copy=False) if integer else column
            for name, column, integer in zip(names, self.designs.T, self.integer, strict=True)
        }


@dataclass(frozen=True, eq=False)
class Run:
    """One method's search on one problem, from one seed."""

    method: str
    parameters: dict[str, Any]
    seed: int
    budget: int | None
    analyses: int
    found_at: int  # the analysis that first gave `best`
    seconds: float
    best: Best
    proven: bool  # no feasible design is lighter than `best`; if that is infeasible, there is none
    status: str  # the method's own last word, if it has one
    log: Log = field(repr=False)
    run_id: int = 0
    slopes: int = 0  # the analyses that had exact slopes
    lower_bound: float | None = None  # no feasible design is lighter; None if there is no bound

    def _repr_html_(self) -> str:
        best = self.best
        shortfall = f"{min(best.load_factor, 0.999999):.6g} (not feasible: {best.governing})"
        bound = bound_text(self.lower_bound, best.weight if best.feasible else None)
        fields = {
            "parameters": ", ".join(f"{key}={value}" for key, value in self.parameters.items()),
            "analyses": f"{self.analyses:,} in {self.seconds:.2f} s; best at {self.found_at:,}",
            "weight": f"{best.weight:.7g}",
            "lower bound": "" if self.proven else bound,
            "load factor": "1 (feasible)" if best.feasible else shortfall,
            "values": listing((f"{value:.6g}" for value in best.values), most=40),
            "status": self.status,
        }
        return card(f"Run of {self.method}, seed {self.seed}", fields)

    @cached_property
    def evaluations(self) -> "pd.DataFrame":
        """The log, a row per design, with the columns that a study stores."""
        import pandas as pd

        log = self.log
        return pd.DataFrame(
            {
                "run_id": self.run_id,
                "evaluation": log.evaluation,
                "generation": log.generation,
                "phase": np.array(log.phase_names, dtype=object)[log.phase],
                "weight": log.weight,
                "load_factor": log.load_factor,
                "governing": np.array(log.governing_names, dtype=object)[log.governing],
                **log.design_columns(),
            }
        )
