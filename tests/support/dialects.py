"""A truss written as other programs would, in a seeded choice of each dialect's forms."""

import re
from dataclasses import replace

import numpy as np
import pytest
from random_trusses import random_truss
from workbooks import xlsx

import angeltruss as at
from angeltruss.formats.importers.conversion import import_model
from angeltruss.formats.importers.draft import Choices


def sample(seed):
    """A truss and its areas, in numbers short enough for Nastran's small fields."""
    truss = random_truss(seed, load=20)
    cases = tuple(replace(case, loads=case.loads.round(2)) for case in truss.load_cases)
    truss = replace(
        truss,
        nodes=tuple(str(10 + 3 * node) for node in range(len(truss.nodes))),
        coordinates=truss.coordinates.round(4),
        load_cases=cases,
        material=replace(truss.material, modulus=2e5, density=0.25),
    )
    return truss, 1.5 + np.arange(truss.group_count)


def deflections(problem, areas=None):
    """By a dense linear analysis, as (cases, nodes, dimensions)."""
    areas = np.array(problem.group_catalogs if areas is None else areas)[problem.member_groups]
    spans = np.zeros((len(areas), *problem.fixed.shape))
    for member, (first, second) in enumerate(problem.members):
        spans[member, second] = problem.coordinates[second] - problem.coordinates[first]
        spans[member, first] = -spans[member, second]
    spans = spans[:, ~problem.fixed]
    stiffness = spans.T * (problem.material.modulus * areas / problem.lengths**3) @ spans
    moves = np.zeros((len(problem.load_cases), *problem.fixed.shape))
    for move, case in zip(moves, problem.load_cases, strict=True):
        move[~problem.fixed] = np.linalg.solve(stiffness, case.loads[~problem.fixed])
    return moves


def assert_deflects_alike(problem, truss, areas):
    kept = [truss.nodes.index(node) for node in problem.nodes]
    expected = deflections(truss, areas)[:, kept]
    assert np.abs(deflections(problem) - expected).max() < 1e-7 * np.abs(expected).max()
    assert problem.group_count == truss.group_count
    assert problem.material.density == pytest.approx(truss.material.density)


def write(folder, files):
    """Returns the model: the first file, or the folder if that is a CSV file."""
    (folder := folder / "model").mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        if content is not None:
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    first = next(iter(files))
    return folder if first.endswith(".csv") else folder / first


def imported(folder, files, **choices):
    import_model(write(folder, files), folder / "problem.toml", Choices(**choices))
    return at.load_problem(folder / "problem.toml")


def assert_refused(folder, files, *words, **choices):
    with pytest.raises(at.ProblemError, match=".*".join(map(re.escape, words))):
        import_model(write(folder, files), folder / "problem.toml", Choices(**choices))
    assert not (folder / "problem.toml").exists()


def loads_of(problem):
    return [
        {node: list(f) for node, f in zip(problem.nodes, case.loads, strict=True) if f.any()}
        for case in problem.load_cases
    ]


def _parts(truss):
    names, pad = [int(name) for name in truss.nodes], [0.0] * (3 - truss.fixed.shape[1])

    def by_node(vectors):
        return [(n, *vector, *pad) for n, vector in zip(names, vectors.tolist(), strict=True)]

    ends = np.array(names)[truss.members].tolist()
    bars = [(k + 1, int(g) + 1, *ends[k]) for k, g in enumerate(truss.member_groups)]
    held = [name for name, fixed in zip(names, truss.fixed, strict=True) if fixed.all()]
    cases = [[row for row in by_node(case.loads) if any(row[1:])] for case in truss.load_cases]
    return by_node(truss.coordinates), bars, held, cases


def _card(rng, name, *values):
    texts = [rng.choice(["2.+5", "2.E5", "2.0D+5", ".2+6"]) if v == 2e5 else str(v) for v in values]
    form = rng.choice(["small", "large", "free", "tabs"])
    count, sign = (4, "*") if form == "large" else (8, "+")
    marks = [f"{sign}{rng.integers(10**6)}" if rng.random() < 0.5 else "" for _ in texts]
    lines, head = [], name + "*" * (form == "large")
    for start in range(0, len(texts), count):
        row = texts[start : start + count]
        mark = marks[start] if start + count < len(texts) else ""
        if form == "free":
            lines.append(",".join([head, *row, *[mark] * bool(mark)]))
        elif form == "tabs":
            lines.append("\t".join([head, *row, mark]))
        else:
            align = rng.choice([str.ljust, str.rjust])
            lines.append(f"{head:8}{''.join(align(text, 64 // count) for text in row):64}{mark}")
        head = mark or ("*" if form == "large" else rng.choice(["", "+"]))
    return rng.choice([str.upper, str.lower])("\n".join(lines)) + rng.choice(["", "\n$ a, b"])


def nastran(truss, areas, rng):
    nodes, bars, held, cases = _parts(truss)
    cards = [("GRID", name, "", *point) for name, *point in nodes]
    cards += [("CROD", *bar) for bar in bars]
    cards += [("PROD", group + 1, 7, area) for group, area in enumerate(areas)]
    cards += [("MAT1", 7, 2e5, "", 0.3, 0.25), ("SPCADD", 9, 1, 2)]
    cards += [("SPC", 1, held[0], 123, 0.0), ("SPC1", 2, 123456, held[1], "THRU", held[-1])]
    control = ["SOL 101", "CEND", "SPC = 9"]
    for number, loads in enumerate(cases, start=1):
        control += [f"SUBCASE {number}", f"  LOAD = {number}"]
        sets = [100 * number + k for k in range(len(loads))]
        cards += [("LOAD", number, -2.0, *(part for k in sets for part in (0.25, k)))]
        cards += [("FORCE", k, n, "", -2.0, *f) for k, (n, *f) in zip(sets, loads, strict=True)]
    texts = [_card(rng, *cards[k]) for k in rng.permutation(len(cards))]
    main = [*control, "BEGIN BULK", *texts[5:], "INCLUDE 'parts/", "  more.bdf'", "ENDDATA"]
    return {"m.bdf": "\n".join(main), "parts/more.bdf": "\n".join(texts[:5])}


def abaqus(truss, areas, rng):
    nodes, bars, held, cases = _parts(truss)
    size, has_parts = truss.fixed.shape[1], rng.random() < 0.5

    def row(*values):
        return rng.choice([",", ", ", " ,\t"]).join(map(str, values)) + rng.choice(["", ","])

    mesh = ["*Node", "*Include, input=nodes.inp", f"*Element,\n type=T{size}D2"]
    mesh += [row(number, *ends) for number, _, *ends in bars]
    for group, area in enumerate(areas, start=1):
        numbers = [number for number, own, *_ in bars if own == group]
        listed = [f"\n{row(*numbers)}", f", generate\n{row(numbers[0], numbers[-1])}"]
        mesh += [f"*Elset, elset=G{group}{rng.choice(listed)}", "** a comment, = *"]
        mesh += [f"*Solid Section, elset=g{group}, material=Steel", row(area)]
    if has_parts:
        mesh = ["*Part, name=P", *mesh, "*End Part", "*Assembly, name=A"]
        mesh += ["*Instance, name=P-1, part=P", "5., 0., 0.", "*End Instance"]
    lines = ["*Heading", "a truss", *mesh, "*Nset, nset=Feet" + ", instance=P-1" * has_parts]
    lines += [row(*held), *["*End Assembly"] * has_parts, "*Material, name=STEEL", "*Elastic"]
    lines += ["2.D5, .3", "*Density", ".25", "*Boundary"]
    lines += ["feet, " + rng.choice(["PINNED", "encastre", f"1, {size}", "1, 6, 0."])]
    for loads in cases:
        lines += ["*Step", "*Static", "*Cload, op=NEW"]
        for node, *force in loads:
            name = f"{'P-1.' * has_parts}{node}"
            lines += [row(name, axis + 1, force[axis] / 2) for axis in range(size)] * 2
        lines += ["*Node Print, nset=Feet", "RF", "*End Step"]
    text = rng.choice([str, str.upper])("\n".join(lines)).replace("NODES.INP", "nodes.inp")
    return {"m.inp": text, "nodes.inp": "\n".join(row(*node[: size + 1]) for node in nodes)}


def _sheets(truss, areas, rng):
    nodes, bars, held, cases = _parts(truss)
    ends = rng.choice(["Node 1,Node 2", "i,j", "start,end", "from_node,to_node"]).split(",")
    return {
        "Nodes": [[rng.choice(["id", "Node", "Joint No."]), "X", "Y", "Z"], *nodes],
        "Members": [["Member", "Section", *ends], *bars],
        "Sections": [["Section", "Area"], *([g + 1, a] for g, a in enumerate(areas.tolist()))],
        "Material": [["E", "Density"], [2e5, 0.25]],
        "Supports": [["Node", "ux", "uy", "uz"], *([node, 1, 1, 1] for node in held)],
        "Loads": [
            ["Case", "Node", "Fx", "Fy", "Fz"],
            *([f"case {k}", *load] for k, loads in enumerate(cases) for load in loads),
        ],
    }


def workbook(truss, areas, rng):
    return {"m.xlsx": xlsx(_sheets(truss, areas, rng))}


def csv_files(truss, areas, rng):
    files = {}
    for name, rows in _sheets(truss, areas, rng).items():
        delimiter = rng.choice([",", ";", "\t"])
        text = "\n".join(delimiter.join(map(str, row)) for row in rows)
        files[f"{name}.csv"] = text.replace(".", ",") if delimiter == ";" else text
    return files
