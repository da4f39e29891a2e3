"""The truss and its results as a VTU mesh, for ParaView."""

import re
from html import escape
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ...trusses.errors import printable
from ...trusses.geometry import areas_of, coordinates_of
from ...trusses.model import Floats, Integers, Problem
from ...trusses.response import DesignAnalysis
from ..design_text import case_labels
from ..destinations import FileKind

_MARK = b"<!--Written by angeltruss export-->\n"

MESH = FileKind("exported mesh", re.compile(rb"<\?xml.{0,300}" + _MARK.strip(), re.DOTALL))

Fields = dict[str, Floats | Integers]


def render_mesh(problem: Problem, analysis: DesignAnalysis) -> bytes:
    import meshio

    on_nodes, on_members = _fields(problem, analysis)
    # meshio writes names into its XML as they are, so it gets numbers in their place.
    names = [*on_nodes, *on_members]
    mesh = meshio.Mesh(
        _in_space(coordinates_of(problem, analysis.design)),
        [("line", problem.members)],
        point_data={str(names.index(name)): values for name, values in on_nodes.items()},
        cell_data={str(names.index(name)): [values] for name, values in on_members.items()},
    )
    with TemporaryDirectory() as folder:
        meshio.write(file := Path(folder, "mesh.vtu"), mesh)
        content = file.read_bytes().replace(b"<UnstructuredGrid", _MARK + b"<UnstructuredGrid", 1)
    quoted = [escape(printable(name)).encode("ascii", "xmlcharrefreplace") for name in names]
    return re.sub(rb'(?<= Name=")\d+(?=")', lambda number: quoted[int(number[0])], content)


def _fields(problem: Problem, analysis: DesignAnalysis) -> tuple[Fields, Fields]:
    groups = problem.member_groups
    on_nodes: Fields = {"fixed": _in_space(problem.fixed.astype(np.float64))}
    on_members: Fields = {
        "member": np.arange(1, len(groups) + 1),
        "group": groups + 1,
        "area": areas_of(problem, analysis.design)[groups],
    }
    for at, case in enumerate(case_labels(problem)):
        of_case = f": {case}" if len(problem.load_cases) > 1 else ""
        on_nodes[f"displacement{of_case}"] = _in_space(analysis.displacements[at])
        on_nodes[f"reaction{of_case}"] = _in_space(analysis.reactions[at])
        if analysis.imperfections:
            on_nodes[f"imperfection{of_case}"] = _in_space(analysis.imperfections[at].offsets)
        on_members[f"force{of_case}"] = analysis.forces[at]
        on_members[f"stress{of_case}"] = analysis.stresses[at]
        on_members[f"utilisation{of_case}"] = analysis.utilisation[at]
    for mode, shape in enumerate(analysis.mode_shapes, start=1):
        on_nodes[f"mode {mode}"] = _in_space(shape)
    return on_nodes, on_members


def _in_space(vectors: Floats) -> Floats:
    """VTK's points and vectors have three components."""
    return np.pad(vectors, [(0, 0), (0, 3 - vectors.shape[1])])
