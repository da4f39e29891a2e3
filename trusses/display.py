"""How our objects show in a notebook: small HTML tables, in which users' text stays text."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from html import escape

from .errors import printable


def card(title: str, fields: Mapping[str, object], *tables: str) -> str:
    """A row for each field that is not empty, and then any results of `table`."""
    rows = (
        _row([_cell("th", name), _cell("td", value)]) for name, value in fields.items() if value
    )
    # These classes keep Jupyter from typesetting what stands between two dollar signs.
    opening = '<div class="tex2jax_ignore mathjax_ignore">'
    return f"{opening}{_table(title, rows)}{''.join(tables)}</div>"


def table(
    title: str, header: Sequence[str], rows: Iterable[Sequence[object]], left: Collection[int]
) -> str:
    """The columns in `left` are aligned left and the others right."""

    def line(tag: str, cells: Sequence[object]) -> str:
        return _row(_cell(tag, text, at in left) for at, text in enumerate(cells))

    return _table(title, [line("th", header), *(line("td", row) for row in rows)])


def _table(title: str, rows: Iterable[str]) -> str:
    return f"<p><strong>{_text(title)}</strong></p><table>{''.join(rows)}</table>"


def _row(cells: Iterable[str]) -> str:
    return f"<tr>{''.join(cells)}</tr>"


def _cell(tag: str, text: object, left: bool = True) -> str:
    return f'<{tag} style="text-align: {"left" if left else "right"}">{_text(text)}</{tag}>'


def _text(text: object) -> str:
    return escape(printable(str(text)))


def bound_text(lower_bound: float | None, weight: float | None, unit: str = "") -> str:
    """A bound, and its gap as a share of a feasible weight. Rounding makes neither look better."""
    if lower_bound is None:
        return ""
    text = f"{float(Context(7, ROUND_FLOOR).create_decimal(str(lower_bound))):.7g} {unit}".rstrip()
    if not weight:
        return text
    gap = Context(3, ROUND_CEILING).create_decimal(f"{100 * (1 - lower_bound / weight):.12g}")
    return f"{text} (a gap of {float(gap):.3g}%)"
