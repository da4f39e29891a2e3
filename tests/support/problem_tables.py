"""Problem files as dictionaries, for tests of the readers."""

import tomllib
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path

import numpy as np

from angeltruss.formats.problem.reader import problem_from_table
from angeltruss.formats.problem.writer import dump_problem

DATA = Path(__file__).parents[1] / "data"

# Every table of the format, with names for nodes and text beyond ASCII.
ROOF = """\
name = "Dach über Köln"
description = "A roof that uses every table."
units = { length = "m", force = "N", weight = "kg" }

[analysis]
kind = "nonlinear"
strain = "engineering"

[material]
modulus = 2.1e11
density = 7850
yield_stress = 2.35e8
hardening = 0.02

[catalog]
areas = [0.003, 0.001, 0.002, 0.001]
radii = [0.04, 0.025, 0.03, 0.02]
names = ["Ø big", "wide", "middle", "narrow"]

[limits]
tension = 2.0e8
compression = 1.5e8
buckling = { rule = "aisc-asd", yield_stress = 2.35e8 }
displacement = { limit = 0.01, nodes = ["Ridge"], directions = "y" }

[nodes]
left = [0, 0]
right = [8, 0]
Ridge = [4, 3]

[supports]
left = "xy"
right = "y"

[[groups]]
members = [["left", "Ridge"], ["Ridge", "right"]]
compression = 1.0e8

[[groups]]
members = [["left", "right"]]

[[load_cases]]
name = "snow"
loads.Ridge = [0, -60000]

[[load_cases]]
name = "wind"
loads.Ridge = [20000, 0]

[best_known]
weight = 219.8
areas = [0.002, "narrow"]
source = "an example"
"""


def roof_table(**changes):
    """The roof's tables, with some replaced; None removes one."""
    table = tomllib.loads(ROOF) | changes
    return {key: value for key, value in table.items() if value is not None}


def roof(**changes):
    return problem_from_table(roof_table(**changes), "roof.toml")


# Every kind of variable. A design is (tube, range, fixed, bar, rise, span).
MIXED = """\
name = "mixed"
material = { modulus = 2.1e11, density = 7850 }
limits = { compression = 2e8, buckling = { rule = "euler", coefficient = 2 } }
nodes = { left = [0, 0], right = [8, 0], top = [4, 3], foot = [4, 0] }
supports = { left = "xy", right = "y" }
load_cases = [{ loads.top = [0, -60000] }]
catalog = { areas = [0.001, 0.002] }
catalogs.tubes = { areas = [0.003, 0.001, 0.002], radii = [0.04, 0.02, 0.03], names = ["L", "S", "M"] }
catalogs.any = { range = [1e-4, 0.01], radius = { coefficient = 0.5, exponent = 0.5 } }

groups = [
    { name = "rafters", catalog = "tubes", members = [["left", "top"], ["top", "right"]] },
    { catalog = "any", members = [["left", "foot"]] },
    { area = 0.0005, members = [["foot", "right"]] },
    { members = [["foot", "top"]] },
]

shape = [
    { name = "rise", range = [0, 4], start = 3, moves.top = [0, 1] },
    { name = "span", range = [7.7, 8.3], step = 0.1, start = 8, moves = { right = [1, 0], top = [0.5, 0] } },
]
"""  # noqa: E501


def mixed_table(**changes):
    table = tomllib.loads(MIXED) | changes
    return {key: value for key, value in table.items() if value is not None}


def mixed(**changes):
    return problem_from_table(mixed_table(**changes), "mixed.toml")


def edited(place, value, table=None):
    """The roof's tables, or these, with the value at a dotted place replaced or removed."""
    table = inner = table or roof_table()
    *steps, last = (int(step) if step.isdigit() else step for step in place.split("."))
    for step in steps:
        inner = inner[step]
    if value is None:
        del inner[last]
    else:
        inner[last] = value
    return table


def bits(value):
    if is_dataclass(value):
        return {
            field.name: bits(getattr(value, field.name)) for field in fields(value) if field.compare
        }
    if isinstance(value, Mapping):
        return bits(tuple(value.items()))
    if isinstance(value, tuple):
        return [bits(entry) for entry in value]
    return (value.shape, value.tobytes()) if isinstance(value, np.ndarray) else value


def assert_reads_back(problem):
    assert bits(problem_from_table(tomllib.loads(dump_problem(problem)))) == bits(problem)
