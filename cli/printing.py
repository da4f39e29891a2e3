"""Lines, tables and JSON for the terminal, in which users' text stays text."""

import json
import math
import shutil
import textwrap
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..trusses.errors import printable

GAP = 3  # between two columns
_NARROWEST_PROSE = 20
_WIDEST_PROSE = 100
_PAGE = 120


def console(*, stderr: bool = False) -> Console:
    """A console that interprets no markup."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def literal(text: object, style: str = "") -> Text:
    """Anything as text for rich, with neither markup nor control characters."""
    return Text(printable(str(text)), style=style)


def say(line: object = "", *, style: str = "", stderr: bool = False) -> None:
    """Print one line, unbroken."""
    console(stderr=stderr).print(literal(line, style), soft_wrap=True)


def print_prose(text: str, *, indent: str = "", style: str = "", stderr: bool = False) -> None:
    """Print a paragraph, broken between words."""
    lines = textwrap.wrap(
        text,
        min(shutil.get_terminal_size().columns, _WIDEST_PROSE),
        initial_indent=indent,
        subsequent_indent=2 * indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
    for line in lines:
        say(line, style=style, stderr=stderr)


def print_fields(fields: Mapping[str, object]) -> None:
    """Print a line for each name and value, with the values aligned."""
    output, width = console(), max(map(len, fields))
    for name, value in fields.items():
        output.print(literal(name.ljust(width + 1), "bold"), literal(value), soft_wrap=True)


def print_table(
    headers: Sequence[str],
    rows: Iterable[Sequence[object]],
    *,
    left: Collection[int] = (0,),
    wrap: int | None = None,
) -> None:
    """Print a table in which no cell is ever cut short.

    The columns in `left` are aligned left and the others right. Only the column `wrap` may be
    broken into lines, and only to fit a terminal.
    """
    output = console()
    cells = [[literal(_spelt(cell, output.encoding)) for cell in row] for row in (headers, *rows)]
    widths = [max(cell_len(cell.plain) for cell in column) for column in zip(*cells, strict=True)]
    gaps = GAP * (len(widths) - 1)
    if wrap is not None and output.is_terminal:
        room = output.width - gaps - sum(widths) + widths[wrap]
        widths[wrap] = min(widths[wrap], max(room, _NARROWEST_PROSE))

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column, (header, width) in enumerate(zip(cells[0], widths, strict=True)):
        table.add_column(
            header, justify="left" if column in left else "right", width=width, overflow="fold"
        )
    for row in cells[1:]:
        table.add_row(*row)
    output.size = (sum(widths) + gaps, output.height)
    with output.capture() as captured:
        output.print(table)
    output.file.writelines(f"{line.rstrip()}\n" for line in captured.get().splitlines())


def fits(columns: Mapping[str, Sequence[str]]) -> bool:
    """Whether a table of these columns is no wider than the terminal, or than a page of a file."""
    widths = [max(map(cell_len, [title, *cells])) for title, cells in columns.items()]
    return sum(widths) + GAP * (len(widths) - 1) <= page_width()


def page_width() -> int:
    output = console()
    return output.width if output.is_terminal else _PAGE


def _spelt(cell: object, encoding: str) -> str:
    """As it will be printed, which is wider where the encoding lacks a letter."""
    return str(cell).encode(encoding, "backslashreplace").decode(encoding)


def print_json(record: Mapping[str, object]) -> None:
    """Print one object as strict JSON, with null for a number that is not finite."""
    print(json.dumps(_jsonable(record), allow_nan=False))


def _jsonable(value: Any) -> Any:
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _jsonable(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def measure_text(number: float, unit: str) -> str:
    return f"{number:.7g} {unit}".rstrip()


def load_factor_text(load_factor: float) -> str:
    """Ten digits, or as many as it takes for an infeasible design not to read as 1."""
    text = f"{load_factor:.10g}"
    return repr(float(load_factor)) if text == "1" and load_factor != 1 else text
