"""How near one design is to each of its limits, as a table."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..formats.problem.reader import load_problem
from ..trusses.model import AXES, Designs, Integers, Problem
from .limits.checklist import Checklist, checklist
from .limits.kind import NOWHERE

if TYPE_CHECKING:
    import pandas as pd


def ratios(problem: Problem, design: ArrayLike) -> "pd.DataFrame":
    """A row for each constraint of the problem, with this design's demand over its capacity.

    `kind` is tension, compression, buckling, displacement, stability, slenderness or frequency.
    `load_case`, `member` and `node` are indices, `direction` is an axis and `mode` counts from 1;
    each is null where it does not apply. `ratio` holds at the full load, and is at most 1 where
    the limit is kept. All designs of a problem have the same rows.

    >>> table = ratios("classic-10", [41, 0, 38, 31, 0, 0, 27, 38, 37, 0])
    >>> table.loc[table.ratio.idxmax(), "kind"]
    'displacement'
    """
    problem = load_problem(problem)
    return ratio_table(checklist(problem), problem.variables.check_one(design))[0]


def ratio_table(checks: Checklist, design: Designs) -> tuple["pd.DataFrame", Integers]:
    """The table, and the column of `Evaluation.ratios` that each row shows.

    Columns with one name, such as a displacement and its negative, give one row: the worst.
    """
    import pandas as pd

    place = checks.columns.place
    cases = np.append(checks.compiled.structure.paths.case.array.astype(np.int64), NOWHERE)
    table = pd.DataFrame(
        {
            "kind": checks.kinds(design),
            "load_case": cases[place.path],
            "member": place.member,
            "node": place.node,
            "direction": place.direction,
            "mode": place.mode,
            "ratio": checks.ratios(checks.survey(design[None]))[0][0],
        }
    )
    table = table[(np.array(place) != NOWHERE).any(axis=0)]
    worst = table.groupby(list(table.columns[:-1]), sort=False)["ratio"].idxmax()
    columns = worst.to_numpy(dtype=np.int64)
    table = table.loc[columns].reset_index(drop=True)
    table["direction"] = table["direction"].map(dict(enumerate(AXES))).astype("string")
    for name in ("load_case", "member", "node", "mode"):
        table[name] = table[name].astype("Int64").mask(table[name] == NOWHERE)
    return table, columns
