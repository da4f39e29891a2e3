"""The kinds of value that the tables of a problem file share."""

import re
from numbers import Integral
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator

from ...trusses.model import AXES, LARGEST
from ...trusses.variables import number_text
from ..validation import Number, Positive, Text, shown

MAX_MEMBERS = 100_000
MAX_NODES = 50_000

PINNED = "pinned"


def _node_name(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | Integral):
        raise ValueError(f"a node is a whole number or a name in quotes, not {shown(value)}")
    return str(value)


def _two_ends(nodes: list[str]) -> list[str]:
    if len(nodes) != 2:
        raise ValueError(f"a member joins two nodes, not {len(nodes)}")
    return nodes


def _directions(value: object) -> str:
    letters = "".join(map(str, value)) if isinstance(value, list) else value
    if isinstance(letters, str):
        axes = re.sub(r"[\s,]", "", letters.casefold())
        if axes and set(axes) <= set(AXES) and len(set(axes)) == len(axes):
            return axes
    raise ValueError(
        f'directions are x, y and z, each at most once, as in "xy"; not {shown(value)}'
    )


def _support(value: object) -> str:
    if isinstance(value, str) and value.strip().casefold() == PINNED:
        return PINNED
    try:
        return _directions(value)
    except ValueError as error:
        raise ValueError(f'{error}; "{PINNED}" holds them all') from None


def _area_or_name(value: object) -> float | str:
    if isinstance(value, str):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool) and 0 < value < LARGEST:
        return float(value)
    raise ValueError(f"a section is a positive area or a name in quotes, not {shown(value)}")


def _label(value: object) -> object:
    return str(value) if type(value) is int else value


def _least_and_greatest(ends: list[float]) -> list[float]:
    if len(ends) != 2:
        raise ValueError(f"give two numbers, [least, greatest], not {len(ends)}")
    if ends[0] >= ends[1]:
        least, greatest = map(number_text, ends)
        raise ValueError(f"give [least, greatest]; {least} is not below {greatest}")
    return ends


Node = Annotated[str, PlainValidator(_node_name)]
Member = Annotated[list[Node], AfterValidator(_two_ends)]
Directions = Annotated[str, PlainValidator(_directions)]
Support = Annotated[str, PlainValidator(_support)]
Label = Annotated[Text, BeforeValidator(_label)]
Name = Annotated[Text, Field(min_length=1), BeforeValidator(_label)]
Section = Annotated[float | str, PlainValidator(_area_or_name)]
NotNegative = Annotated[Number, Field(ge=0)]
Range = Annotated[list[Number], AfterValidator(_least_and_greatest)]
PositiveRange = Annotated[list[Positive], AfterValidator(_least_and_greatest)]
