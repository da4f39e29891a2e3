"""A truss from the keywords of Abaqus or CalculiX."""

from collections.abc import Iterator
from pathlib import Path

from ..draft import Bar, Draft, Stuff, refusal
from .keywords import Keyword, read_keywords
from .loading import LoadReader
from .mesh import Mesh, Scope
from .steps import History

# Output, settings of the solver, and definitions that do nothing until a refused keyword uses them.
_PASSIVE = """
    PREPRINT RESTART OUTPUT NODEOUTPUT ELEMENTOUTPUT ENERGYOUTPUT NODEPRINT ELPRINT ENERGYPRINT
    NODEFILE ELFILE ENERGYFILE FILEFORMAT MONITOR PRINT CONTROLS TIMEPOINTS ORIENTATION
    PHYSICALCONSTANTS EXPANSION CONDUCTIVITY SPECIFICHEAT DAMPING ASSEMBLY ENDASSEMBLY
"""
_ABAQUS_ONLY = ("INSTANCE", "LOADCASE")
_SETS = ("NSET", "ELSET")


def read_abaqus(path: Path) -> Draft:
    passive = _PASSIVE.split()
    everything = [keyword for keyword in read_keywords(path) if keyword.name not in passive]
    amplitudes = {k.word("NAME"): k for k in everything if k.name == "AMPLITUDE"}
    is_for_abaqus = any(keyword.name in _ABAQUS_ONLY for keyword in everything)
    draft = Draft(density_is_mass=True)
    mesh = Mesh(draft)
    materials: dict[str, Stuff] = {}
    parts: dict[str, list[Keyword]] = {}
    boundaries: list[Keyword] = []
    steps: list[tuple[Keyword, list[Keyword]]] = []
    has_one_mesh = _has_one_mesh(everything)
    material = ""
    keywords = (keyword for keyword in everything if keyword.name != "AMPLITUDE")
    for keyword in keywords:
        if keyword.name == "HEADING":
            draft.title = draft.title or "".join(line.text.strip() for line in keyword.lines[:1])
        elif keyword.name == "PART":
            parts[keyword.need("NAME")] = _block(keyword, keywords)
        elif keyword.name == "INSTANCE":
            scope = mesh.instance(keyword, has_one_mesh)
            if (part := keyword.need("PART")) not in parts:
                raise refusal(keyword.place, f"there is no part {part}; define it first")
            for inner in parts[part] + _block(keyword, keywords):
                if not mesh.read(inner, scope):
                    raise inner.unsupported()
        elif keyword.name == "MATERIAL":
            if (material := keyword.need("NAME")) in materials:
                raise refusal(keyword.place, f"{material} is defined twice; keep one")
            materials[material] = Stuff(keyword.place)
        elif keyword.name in ("ELASTIC", "DENSITY") and material:
            materials[material] = _with_property(materials[material], keyword)
        elif keyword.name == "BOUNDARY" and not steps:
            boundaries.append(keyword)
        elif keyword.name == "STEP":
            block = _block(keyword, keywords)
            for inner in block:
                if inner.name in _SETS:
                    mesh.read(inner, Scope())
            steps.append((keyword, [inner for inner in block if inner.name not in _SETS]))
        elif not mesh.read(keyword, Scope()):
            raise keyword.unsupported()
    _add_bars(mesh, materials)
    history = History(LoadReader(mesh, amplitudes), boundaries, is_for_abaqus=is_for_abaqus)
    for number, (step, block) in enumerate(steps, start=1):
        history.add(number, step, block)
    history.finish()
    _check_plane(mesh)
    return draft


def _has_one_mesh(keywords: list[Keyword]) -> bool:
    """Whether all nodes belong to a single instance, so that their numbers are unique."""
    meshes, is_inside = 0, False
    for keyword in keywords:
        meshes += keyword.name == "INSTANCE" or (keyword.name == "NODE" and not is_inside)
        if keyword.name.removeprefix("END") in ("PART", "INSTANCE"):
            is_inside = not keyword.name.startswith("END")
    return meshes == 1


def _block(opening: Keyword, keywords: Iterator[Keyword]) -> list[Keyword]:
    block: list[Keyword] = []
    for keyword in keywords:
        if keyword.name == f"END{opening.name}":
            return block
        block.append(keyword)
    raise refusal(opening.place, f"*END {opening.name} is missing; add it")


def _with_property(material: Stuff, keyword: Keyword) -> Stuff:
    keyword.allow("TYPE=ISO", "TYPE=ISOTROPIC")
    if len(rows := keyword.rows) != 1:
        raise refusal(keyword.place, "give one line of data, which holds at any temperature")
    rows[0].check_length(3 if keyword.name == "ELASTIC" else 2)
    if keyword.name == "ELASTIC":
        return material._replace(modulus=rows[0].real(0))
    return material._replace(density=rows[0].real(0) or None)


def _add_bars(mesh: Mesh, materials: dict[str, Stuff]) -> None:
    bare = dict(mesh.elements)
    for section, set_name in mesh.sections:
        if (material := section.need("MATERIAL")) not in materials:
            raise refusal(section.place, f"there is no material {material}; define it")
        if len(rows := section.rows) > 1:
            raise refusal(rows[1].place, "give one line of data, with the area")
        for row in rows:
            row.check_length(1)
        area = rows[0].real(0) if rows else None
        for label in mesh.named("ELSET", section.place, set_name):
            if not (element := bare.pop(label, None)):
                raise refusal(section.place, f"element {label} has a section already; keep one")
            name = section.parameters["ELSET"]
            mesh.draft.add_bar(Bar(element.place, element.ends, name, area, materials[material]))
    for element in bare.values():
        mesh.draft.add_bar(Bar(element.place, element.ends, element.set_name))


def _check_plane(mesh: Mesh) -> None:
    """Plane elements know no third axis, so nothing may depend on one."""
    draft = mesh.draft
    if plane := next((element for element in mesh.elements.values() if element.is_plane), None):
        heights = {draft.nodes[end][2] for bar in draft.bars for end in bar.ends}
        forces = [force for case in draft.cases for force in (case.gravity, *case.loads.values())]
        if len(heights) > 1 or any(force[2] for force in forces):
            raise refusal(plane.place, "T2D2 is plane, but nodes or loads use z; use T3D2")
