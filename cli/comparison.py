"""A study's tables and verdict, as `compare` and `run` print them."""

from collections.abc import Iterable, Iterator

import pandas as pd

from ..results.choices import check_choice
from ..results.report import markup, tables
from ..results.report.verdict import Finding, judge
from ..results.study import Study
from .printing import print_prose, print_table, say
from .streams import print_document

MOST_ROWS = 100  # in the tables of one kind; more would bury the rest in a terminal
FEWEST_IN_OVERVIEW = 4  # problems

Chapter = tuple[
    list[markup.PrintedTable], str
]  # tables of one kind, and the note that explains them


class Comparison:
    """The whole of a study, or its part on one problem."""

    def __init__(self, study: Study, problem: str | None = None) -> None:
        self.study, self.problem = study, problem
        if problem is not None:
            check_choice("problem", problem, [stored.name for stored in study.manifest.problems])
        self.runs = self._own(study.runs)

    def frame(self, kind: str) -> pd.DataFrame:
        if kind == "ranks":
            return self.study.ranks()
        return self._own(self.study.summary() if kind == "summary" else self.study.compare())

    def findings(self) -> list[Finding]:
        return [
            finding
            for finding in judge(self.study)
            if self.problem in (None, finding.problem) or finding.kind == "warning"
        ]

    def chapters(self, only: str | None) -> Iterator[Chapter]:
        """With all their columns."""
        makers = {"summary": self.summaries, "pairs": self.pairs, "ranks": self.ranks}
        return (make() for kind, make in makers.items() if only in (None, kind))

    def summaries(self, *, brief: bool = False) -> Chapter:
        layouts = {"final weights": tables.BRIEF_COLUMNS} if brief else tables.HALVES
        data = self.study.summary(), self.runs, self.study.problems
        parts = [tables.summary_tables(*data, layouts[topic], topic) for topic in layouts]
        scoped = [entry for part in parts for entry in part.items()]
        note = tables.summary_note(scoped, self.study.success_tolerances)
        return [part[scope] for scope in parts[0] for part in parts], note

    def pairs(self) -> Chapter:
        return [*tables.pair_tables(self.study.compare(), self.runs).values()], tables.PAIRS_NOTE

    def ranks(self) -> Chapter:
        found = tables.rank_tables(self.study.ranks()).values() if self.problem is None else ()
        return [*found], tables.RANKS_NOTE

    def overview(self) -> Chapter:
        found = tables.leader_tables(self.study.summary(), self.runs, self.study.problems)
        note = tables.LEADERS_NOTE
        if self.runs["budget"].isna().any():
            note += " Without a budget, this may be no comparison at equal cost."
        return [*found], note

    @property
    def needs_overview(self) -> bool:
        is_long = len(self.frame("summary")) > MOST_ROWS
        return is_long and self.runs["problem"].nunique() >= FEWEST_IN_OVERVIEW

    def _own(self, frame: pd.DataFrame) -> pd.DataFrame:
        return frame if self.problem is None else frame[frame["problem"] == self.problem]


def print_summary(study: Study) -> None:
    """A compact table per problem and budget, or of a large study an overview."""
    comparison = Comparison(study)
    if comparison.needs_overview:
        found, note = comparison.overview()
        _print_tables(found, f"{note} `angeltruss compare` tells more.")
    elif len(comparison.runs):
        _print_tables(*comparison.summaries(brief=True))


def print_for_terminal(comparison: Comparison, only: str | None, *, full: bool) -> None:
    """The verdict comes last, where a terminal shows it."""
    findings, advice = comparison.findings(), ""
    if only:
        chapters = [*comparison.chapters(only)]
    elif not full and comparison.needs_overview:
        chapters = [comparison.overview(), comparison.ranks()]
        findings = [finding for finding in findings if finding.problem is None]
        advice = "This is an overview. Add --problem NAME for one in detail, or --full for all."
    elif not full and (tests := len(comparison.frame("pairs"))) > MOST_ROWS:
        chapters = [comparison.summaries(brief=True), comparison.ranks()]
        advice = f"Add --full for the {tests:,} pairwise tests."
    else:
        chapters = [comparison.summaries(brief=True), comparison.pairs(), comparison.ranks()]
    for found, note in chapters:
        if found:
            _print_tables(found, note)
            if note:  # a table already ends in an empty line
                say()
    _print_verdict(findings)
    if advice:
        say()
        print_prose(advice, style="dim")


def print_csv(comparison: Comparison, only: str | None) -> None:
    print_document(markup.csv_table(comparison.frame(only or "pairs")))
    _print_verdict(comparison.findings(), stderr=True)


def print_markdown(comparison: Comparison, only: str | None) -> None:
    text = markup.markdown_text
    blocks = [f"**{text(found.heading)}.** {text(found.text)}" for found in comparison.findings()]
    for found, note in comparison.chapters(only):
        blocks += [*map(markup.markdown_table, found), text(note)] if found else []
    _print_blocks(blocks)


def print_latex(comparison: Comparison, only: str | None) -> None:
    comment, blocks = markup.latex_comment, [markup.LATEX_PACKAGES]
    blocks += [comment(f"{found.heading}. {found.text}") for found in comparison.findings()]
    for found, note in comparison.chapters(only):
        blocks += [*map(markup.latex_table, found), comment(note)] if found else []
    _print_blocks(blocks)


def _print_blocks(blocks: Iterable[str]) -> None:
    print_document("\n\n".join(filter(None, blocks)) + "\n")


def _print_tables(found: Iterable[markup.PrintedTable], note: str) -> None:
    for table in found:
        say(table.title, style="bold")
        print_table(table.header, table.rows, left=table.text_columns, wrap=0)
        say()
    print_prose(note, style="dim")


def _print_verdict(findings: Iterable[Finding], *, stderr: bool = False) -> None:
    for finding in findings:
        say(finding.heading, style="bold", stderr=stderr)
        for sentence in finding.sentences:
            print_prose(sentence, indent="  ", stderr=stderr)
