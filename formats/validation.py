"""The tables of a file as pydantic models, and pydantic's findings in the user's terms."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from types import NoneType
from typing import Annotated, Any, Self, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)
from pydantic_core import ErrorDetails, PydanticCustomError

from ..trusses.errors import ProblemError, listing, printable, suggestion
from ..trusses.model import LARGEST, SMALLEST


def _not_huge(number: float) -> float:
    if abs(number) > LARGEST:
        raise ValueError(f"{number:g} is too large; the limit is {LARGEST:g}")
    return number


def _not_tiny(number: float) -> float:
    if number < SMALLEST:
        raise ValueError(f"{number:g} is too small; the limit is {SMALLEST:g}")
    return number


def _fold_word(value: object) -> object:
    return value.strip().casefold() if isinstance(value, str) else value


def _one_or_more(value: object, validate: ValidatorFunctionWrapHandler) -> Any:
    if isinstance(value, list | tuple):
        return validate(value)
    try:
        return validate([value])
    except ValidationError as error:  # the user wrote no list, so the place has no "entry 1"
        first = error.errors()[0]
        first["loc"] = first["loc"][1:]
        raise PydanticCustomError("lone_entry", "", {"finding": first}) from None


Text = Annotated[str, Field(strict=True)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False), AfterValidator(_not_huge)]
Positive = Annotated[
    float,
    Field(strict=True, allow_inf_nan=False, gt=0),
    AfterValidator(_not_huge),
    AfterValidator(_not_tiny),
]
ANY_CASE = BeforeValidator(_fold_word)  # as in Annotated[Literal["all", "improvements"], ANY_CASE]
ONE_OR_MORE = WrapValidator(_one_or_more)  # a list whose only entry may stand without brackets


_NUMERAL = re.compile(
    r"[-+]?(?:(?:[1-9]\d{0,2}(?:\s\d{3})+|\d+(?:_\d+)*)\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
)


def unquoted(value: object) -> object:
    """`value` with its numerals as numbers. A comma is not plain: "1,250" may be either."""
    if isinstance(value, list):
        return [unquoted(entry) for entry in value]
    if isinstance(value, dict):
        return {key: unquoted(entry) for key, entry in value.items()}
    if isinstance(value, str) and _NUMERAL.fullmatch(text := value.strip().replace("−", "-")):
        digits = "".join(text.split())
        with suppress(ValueError):  # thousands of digits
            return int(digits) if re.fullmatch(r"[-+\d_]+", digits) else float(digits)
    return value


def _holds_only_numbers(annotation: object) -> bool:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is None:
        return annotation in (int, float, NoneType, ...)
    inner = parts[:1] if origin is Annotated else parts[1:] if origin is dict else parts
    return all(map(_holds_only_numbers, inner))


@cache
def _numeric_keys(table: type[BaseModel]) -> set[str]:
    fields = table.model_fields.items()
    return {field.alias or name for name, field in fields if _holds_only_numbers(field.annotation)}


def fold_key(key: object) -> str:
    """The one spelling of `Yield Stress`, `yield-stress` and `YIELD_STRESS`."""
    return re.sub(r"[\s-]+", "_", str(key).strip().casefold())


class TomlTable(BaseModel):
    """A table with keys in any letter case. Unknown keys are errors, unless `extra="allow"`.

    Where only a number can stand, it may be in quotes.
    A validator reports a fault by raising `ValueError`; `parse` adds the place.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @classmethod
    def parse(cls, table: object, origin: str) -> Self:
        try:
            return cls.model_validate(table)
        except ValidationError as error:
            raise ProblemError(printable(f"{origin}: {_describe(error.errors()[0])}")) from None

    @model_validator(mode="before")
    @classmethod
    def _fold_keys(cls, table: Any) -> Any:
        if not isinstance(table, Mapping):
            return table
        known = [field.alias or name for name, field in cls.model_fields.items()]
        spellings: dict[str, Any] = {}
        for key in table:
            folded = fold_key(key)
            if folded in spellings:
                raise ValueError(f'"{spellings[folded]}" and "{key}" are one setting; keep one')
            if folded not in known and cls.model_config.get("extra") != "allow":
                cure = suggestion(folded, known) or f"; the settings here are {listing(known)}"
                raise PydanticCustomError("unknown_key", "", {"key": str(key), "cure": cure})
            spellings[folded] = key
        numeric = _numeric_keys(cls)
        return {
            folded: unquoted(table[key]) if folded in numeric else table[key]
            for folded, key in spellings.items()
        }


_NOUNS = {"groups": "group", "load_cases": "load case", "members": "member", "methods": "method"}
_DEMANDS = {
    "bool_type": "true or false",
    "dict_type": "a table",
    "finite_number": "a finite number",
    "float_type": "a number",
    "greater_than": "greater than {gt:g}",
    "greater_than_equal": "at least {ge:,.12g}",
    "int_type": "a whole number",
    "less_than": "less than {lt:,.12g}",
    "less_than_equal": "at most {le:,.12g}",
    "list_type": "a list in square brackets",
    "literal_error": "{expected}",
    "model_type": "a table",
    "string_type": "text in quotes",
}


def _describe(error: ErrorDetails) -> str:
    kind, context, value = error["type"], error.get("ctx", {}), error["input"]
    place = place_of(error["loc"])
    if kind == "lone_entry":
        finding = context["finding"]
        return _describe(finding | {"loc": (*error["loc"], *finding["loc"])})
    if kind == "unknown_key":
        return f"{place_of([*error['loc'], context['key']])} is not a setting{context['cure']}"
    if kind == "missing":
        return f"{place} is missing"
    if kind in ("too_short", "string_too_short") and not value:
        return f"{place} is empty"
    if kind == "too_long":
        return f"{place} has {len(value):,} entries; the limit is {context['max_length']:,}"
    if kind in _DEMANDS:
        demand = _DEMANDS[kind].format_map(context).replace("'", '"')
        has_comma = kind == "float_type" and isinstance(value, str) and re.search(r"\d,\d", value)
        cure = "; write it with a decimal point, and no comma" if has_comma else ""
        if kind == "literal_error" and isinstance(value, str):
            cure = suggestion(value, re.findall(r'"(.*?)"', demand))
        return f"{place or 'the file'} must be {demand}, not {shown(value)}{cure}"
    cause = str(context.get("error", error["msg"]))
    return f"{place}: {cause}" if place else cause


def place_of(path: Sequence[str | int]) -> str:
    """A path such as ("groups", 2, "tension") as `group 3, tension`: people count from one."""
    parts: list[list[str]] = [[]]
    for step in path:
        if isinstance(step, str):
            parts[-1].append(step)
        else:
            noun = _NOUNS[parts[-1].pop()] if parts[-1] and parts[-1][-1] in _NOUNS else "entry"
            parts += [[f"{noun} {step + 1}"], []]
    return ", ".join(".".join(part) for part in parts if part)


def shown(value: object) -> str:
    """A value from a file, briefly, for a message."""
    if isinstance(value, Mapping):
        return "a table"
    if isinstance(value, bool):
        return str(value).lower()
    try:
        text = f'"{value}"' if isinstance(value, str) else str(value)
    except ValueError:  # Python refuses to print thousands of digits
        return "so many digits"
    return text if len(text) <= 60 else f"{text[:59]}…"
