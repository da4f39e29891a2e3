"""The formats of `export`, by the ending of the file's name."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ...trusses.errors import ProblemError, listing, located
from ...trusses.model import Problem
from ...trusses.response import DesignAnalysis
from ..destinations import FileKind, check_destination, write_file
from .mesh import MESH, render_mesh
from .opensees import SCRIPT, render_script
from .schedule import SCHEDULE, render_schedule


class Format(NamedTuple):
    kind: FileKind
    render: Callable[[Problem, DesignAnalysis], bytes]


FORMATS = {
    ".py": Format(SCRIPT, render_script),
    ".vtu": Format(MESH, render_mesh),
    ".csv": Format(SCHEDULE, render_schedule),
}


def export_format(file: Path) -> Format:
    """Call it first, to refuse a bad path before any work."""
    if (chosen := FORMATS.get(file.suffix.lower())) is None:
        endings = (f"{suffix} ({known.kind.name})" for suffix, known in FORMATS.items())
        with located(str(file)):
            raise ProblemError(f"the name must end in {listing(endings, 'or')}")
    check_destination(file, chosen.kind)
    return chosen


def export(problem: Problem, analysis: DesignAnalysis, file: Path) -> None:
    kind, render = export_format(file)
    with located(str(file)):
        content = render(problem, analysis)
    write_file(file, content, kind)
