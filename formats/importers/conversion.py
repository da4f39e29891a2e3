"""A model in, a problem file out, and nobody's work overwritten."""

import re
from pathlib import Path

from ...trusses.errors import ProblemError, printable, warn
from ..destinations import FileKind, check_destination, checksum, write_file
from ..problem.reader import load_problem
from ..text import MAX_FILE_BYTES
from .draft import Choices, refusal
from .formats import read_model
from .problem_text import problem_text
from .settling import Settled, settle

_FIRST_LINE = re.compile(rb"# Imported by angeltruss from .* \(checksum [0-9a-f]{8}\)\n")
_IMPORT = FileKind("import", _FIRST_LINE, has_checksum=True)


def import_model(source: Path, out: Path, choices: Choices | None = None) -> Settled:
    """Write the problem file, and warn of all that was left out or stands in its way."""
    check_destination(out, _IMPORT)
    model = settle(read_model(source, choices or Choices()), str(source))
    model.draft.notes[:] = dict.fromkeys(model.draft.notes)
    body = problem_text(model).encode(errors="backslashreplace")
    if len(body) > MAX_FILE_BYTES:
        raise refusal(str(source), f"its problem file would exceed {MAX_FILE_BYTES >> 20} MiB")
    name = printable(source.absolute().name)
    first_line = f"# Imported by angeltruss from {name} ({checksum(body)})\n"
    write_file(out, first_line.encode() + body, _IMPORT)
    for note in model.draft.notes:
        warn(note)
    if not model.blanks and out.is_file():
        try:
            load_problem(out)
        except ProblemError as error:
            warn(f"it cannot be analysed yet: {error}")
    return model
