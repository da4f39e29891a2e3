"""What several tables of a study file share: kinds of value, and grids of them."""

from collections.abc import Iterator, Mapping
from itertools import product
from math import prod
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from ...formats.validation import ONE_OR_MORE
from ...search.driver.active_run import BUDGETS
from ...trusses.errors import ProblemError


def whole(value: object) -> object:
    """TOML reads 1e4 as a float."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


SOME = Field(min_length=1)
Count = Annotated[int, Field(strict=True, ge=1), BeforeValidator(whole)]
_Budget = Annotated[
    int, Field(strict=True, ge=BUDGETS.least, le=BUDGETS.most), BeforeValidator(whole)
]
Budgets = Annotated[list[_Budget], SOME, ONE_OR_MORE]


class Grid:
    """Every combination of some keys' values. A value that is no list is the only one."""

    def __init__(self, table: Mapping[str, Any]) -> None:
        self.values = {key: v if isinstance(v, list) else [v] for key, v in table.items()}
        self.size = prod(map(len, self.values.values()))
        for key, values in self.values.items():
            if not values:
                raise ProblemError(f"{key} is an empty list; give it a value, or leave it out")

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for point in product(*self.values.values()):
            yield dict(zip(self.values, point, strict=True))
