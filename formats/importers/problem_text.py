"""A model as a problem file that is meant to be finished by hand."""

import re
import textwrap
from collections.abc import Iterator

from ...trusses.errors import printable
from ...trusses.model import AXES, Floats
from ..problem.blanks import MARK
from ..problem.layout import WIDTH, toml_key, toml_string
from .settling import Group, Settled

_BLANK = f'"{MARK}"'

_SIZING = """\
# To size the truss, give it a catalog and limits, and delete the `area` of each group to be sized.
# [catalog]
# file = "sections.csv"
#
# [limits]
# tension = "?"
# compression = "?"
# buckling = { rule = "euler" }
# displacement = { limit = "?" }"""


def blanks(model: Settled) -> list[str]:
    """What the model lacks."""
    given = {
        "material.modulus": model.modulus,
        "material.density": model.density,
        "supports": model.has_supports,
        "areas": all(group.area for group in model.groups),
        "loads": model.draft.cases,
    }
    return [name for name, value in given.items() if not value]


def problem_text(model: Settled) -> str:
    parts = [
        _preface(model),
        _analysis(model),
        _material(model),
        iter([_SIZING]),
        _nodes(model),
        _supports(model),
        *map(_group, model.groups),
        _load_cases(model),
        _masses(model),
    ]
    return "\n\n".join(filter(None, ("\n".join(part).strip() for part in parts))) + "\n"


def _preface(model: Settled) -> Iterator[str]:
    draft = model.draft
    if blanks(model):
        yield f"# Replace each {_BLANK}: the model does not give it."
    for note in draft.notes:
        yield from _comment(f"Note: {note}.")
    yield ""
    if draft.title:
        yield f"description = {toml_string(draft.title)}"
    if draft.units:
        units = ", ".join(f"{key} = {toml_string(unit)}" for key, unit in draft.units.items())
        yield f"units = {{ {units} }}"
    else:
        yield "# The numbers are the model's own. Name their units to use a section table:"
        yield '# units = { length = "?", force = "?", weight = "?" }'


def _analysis(model: Settled) -> Iterator[str]:
    yield "[analysis]"
    if model.draft.kind is None:
        yield 'kind = "nonlinear"  # the default, as the model names none; or "linear"'
    elif model.draft.kind == "linear":
        yield 'kind = "linear"  # as in the model; "nonlinear" also checks stability'
    else:
        yield 'kind = "nonlinear"  # as in the model'


def _material(model: Settled) -> Iterator[str]:
    yield "[material]"
    yield f"modulus = {_number(model.modulus)}  # Young's modulus, in force per area"
    if model.density and model.draft.density_is_mass:
        meaning = "the model's mass per volume: weights come in its unit of mass"
    else:
        meaning = "weight per volume"
    yield f"density = {_number(model.density)}  # {meaning}"


def _nodes(model: Settled) -> Iterator[str]:
    yield "[nodes]"
    for name, point in model.draft.nodes.items():
        yield f"{toml_key(name)} = {_vector(point, model)}"


def _supports(model: Settled) -> Iterator[str]:
    yield "[supports]"
    if not model.has_supports:
        example = f'{toml_key(next(iter(model.draft.nodes)))} = "{AXES[: model.dimensions]}"'
        yield f"NODE = {_BLANK}  # a line for each support, with its fixed directions: {example}"
    for name in model.draft.nodes:
        held = model.draft.supports.get(name, ())
        if axes := "".join(AXES[axis] for axis in range(model.dimensions) if axis in held):
            yield f'{toml_key(name)} = "{axes}"'


def _group(group: Group) -> Iterator[str]:
    yield "[[groups]]"
    if group.name:
        yield f"name = {toml_string(group.name)}"
    advice = "" if group.area else "  # or delete this line, to size the group from [catalog]"
    yield f"area = {_number(group.area)}{advice}"
    pairs = [f"[{_node(first)}, {_node(second)}]" for first, second in group.members]
    if len(line := f"members = [{', '.join(pairs)}]") <= WIDTH:
        yield line
        return
    yield "members = ["
    count = max((WIDTH - 4) // (max(map(len, pairs)) + 2), 1)
    for start in range(0, len(pairs), count):
        yield f"    {', '.join(pairs[start : start + count])},"
    yield "]"


def _load_cases(model: Settled) -> Iterator[str]:
    if not model.draft.cases:
        parts = ", ".join(f"F{axis}" for axis in AXES[: model.dimensions])
        yield "[[load_cases]]"
        yield f"loads.NODE = {_BLANK}  # a line for each loaded node, with its force: [{parts}]"
    cases = zip(model.draft.cases, model.own_weights, strict=True)
    for number, (case, own_weight) in enumerate(cases, start=1):
        yield f"\n[[load_cases]]\nname = {toml_string(case.name)}"
        for node, force in case.loads.items():
            yield f"loads.{toml_key(node)} = {_vector(force, model)}"
        if own_weight:
            yield f"combine = {{ gravity-{number} = 1 }}"
            yield f"\n[actions.gravity-{number}]  # for the model's own areas"
        for node, force in own_weight.items():
            yield f"{toml_key(node)} = {_vector(force, model)}"


def _masses(model: Settled) -> Iterator[str]:
    if model.draft.masses:
        yield "[mass.nodes]  # for frequencies, in the unit of density × volume"
    for node, mass in model.draft.masses.items():
        yield f"{toml_key(node)} = {_number(mass)}"


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(printable(text), WIDTH - 2)]


def _node(name: str) -> str:
    return name if re.fullmatch(r"0|[1-9][0-9]{0,17}", name) else toml_string(name)


def _number(value: float | None) -> str:
    """To 15 digits: all that a model's text holds, and none of the round-off of sums."""
    return _BLANK if value is None else re.sub(r"e\+?(-?)0*", r"e\1", f"{value:z.15g}")


def _vector(vector: Floats, model: Settled) -> str:
    return f"[{', '.join(map(_number, vector[: model.dimensions]))}]"
