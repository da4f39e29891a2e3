"""Tables as Markdown, LaTeX and CSV, in which users' names stay text."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from ...formats.wording import FORMULA_START
from ...trusses.errors import printable

LATEX_PACKAGES = r"% Needs \usepackage{booktabs,longtable}"
LONGEST_FLOAT = 40  # rows; a longer LaTeX table has to break across pages

_LATEX_SMALL = r"\footnotesize\setlength{\tabcolsep}{4pt}"
_MARKDOWN_SPECIAL = re.compile(r"([\\`*_\[\]|$#~])")
_HTML_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
_LATEX_SPECIAL = str.maketrans(
    {
        **{character: "\\" + character for character in "&%$#_{}"},
        # After a row's \\, a bare [ or * would be read as its argument.
        **{character: "{" + character + "}" for character in "[]*"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        '"': r"{\ttfamily\char34}",
        "–": "--",
    }
)


@dataclass(frozen=True)
class PrintedTable:
    """Plain text in rows and columns. Columns hold numbers unless `text_columns` lists them."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: Sequence[int] = (0,)

    def alignments(self, text: str, number: str) -> list[str]:
        return [text if index in self.text_columns else number for index in range(len(self.header))]


def markdown_text(text: str) -> str:
    escaped = _MARKDOWN_SPECIAL.sub(r"\\\1", printable(text)).translate(_HTML_ENTITIES)
    return re.sub(r"^( *\d*)([-+.)])(?= )", r"\1\\\2", escaped)  # or it would start a list


def markdown_table(table: PrintedTable) -> str:
    def row(cells: Sequence[str]) -> str:
        return "| " + " | ".join(cells) + " |"

    header, *body = (row([*map(markdown_text, cells)]) for cells in [table.header, *table.rows])
    rule = row(table.alignments(":--", "--:"))
    return "\n".join([f"### {markdown_text(table.title)}", "", header, rule, *body])


def latex_text(text: str) -> str:
    without_ligatures = re.sub(r"-(?=-)", "-\0", printable(text))
    return without_ligatures.translate(_LATEX_SPECIAL).replace("\0", "{}")


def latex_comment(text: str) -> str:
    """Escaped all the same, so that it can be uncommented."""
    lines = textwrap.wrap(latex_text(text), 98, break_long_words=False, break_on_hyphens=False)
    return "\n".join(f"% {line}" for line in lines)


def latex_table(table: PrintedTable) -> str:
    header, *body = (
        " & ".join(map(latex_text, cells)) + r" \\" for cells in [table.header, *table.rows]
    )
    columns = "{" + "".join(table.alignments("l", "r")) + "}"
    caption = rf"\caption{{{latex_text(table.title)}}}"
    head = [r"\toprule", header, r"\midrule"]
    if len(body) > LONGEST_FLOAT:
        opening = ["{" + _LATEX_SMALL, r"\begin{longtable}" + columns, caption + r" \\"]
        opening += [*head, r"\endfirsthead", *head, r"\endhead"]
        closing = [r"\end{longtable}}"]
    else:
        opening = [r"\begin{table}[htbp]", r"\centering" + _LATEX_SMALL, caption]
        opening += [r"\begin{tabular}" + columns, *head]
        closing = [r"\end{tabular}", r"\end{table}"]
    return "\n".join([*opening, *body, r"\bottomrule", *closing])


def csv_table(frame: pd.DataFrame) -> str:
    """Numbers in full; text that a spreadsheet would run as a formula gets an apostrophe."""

    def defuse(cell: object) -> object:
        if not isinstance(cell, str):
            return cell
        return ("'" if FORMULA_START.match(cell) else "") + printable(cell)

    texts = frame.select_dtypes(exclude=["number", "bool"])
    safe = frame.assign(**{name: texts[name].map(defuse) for name in texts.columns})
    return safe.to_csv(index=False, lineterminator="\n")
