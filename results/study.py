"""A stored study as users hold it: its data, its verdict and its report."""

from os import PathLike
from pathlib import Path

from ..formats.destinations import user_path
from ..trusses import display
from ..trusses.errors import listing
from .iohprofiler import write_iohprofiler
from .report.tables import BRIEF_COLUMNS, summary_tables
from .report.verdict import judge
from .study_data import StudyData

_MOST_SHOWN = 60  # rows of the summary, in a notebook


def read_study(folder: str | PathLike[str], *, success_tolerance: float | None = None) -> "Study":
    """Open the folder that `run_study` wrote. It may be unfinished, moved or still running.

    `success_tolerance` is how far above the best known weight, relatively, a run may end and still
    succeed. It replaces that of the study file and of every problem.
    """
    return Study(folder, success_tolerance=success_tolerance)


class Study(StudyData):
    """The runs that had finished when `runs` was first used; read again to see later ones."""

    def __repr__(self) -> str:
        return f"<Study {self.name!r} in {self.path}>"

    def _repr_html_(self) -> str:
        runs, missing = self.runs, len(self.missing())
        fields = {
            "folder": self.path,
            "runs": f"{len(runs):,} finished" + f", {missing:,} missing" * bool(missing),
            "problems": listing(problem.name for problem in self.manifest.problems),
            "variants": listing(variant.label for variant in self.manifest.variants),
        }
        tables = []
        if 0 < len(runs.drop_duplicates(["problem", "budget", "variant"])) <= _MOST_SHOWN:
            found = summary_tables(self.summary(), runs, self.problems, BRIEF_COLUMNS).values()
            tables = [display.table(t.title, t.header, t.rows, t.text_columns) for t in found]
        return display.card(f"Study {self.name}", fields, *tables)

    def verdict(self, against: str | None = None) -> str:
        """Who beats whom, by how much, and where the data cannot tell; or only of one control."""
        return "\n\n".join(f"{found.heading}\n{found.text}" for found in judge(self, against))

    def write_report(
        self,
        file: str | PathLike[str] | None = None,
        *,
        figures: str | PathLike[str] | None = None,
        figure_format: str = "pdf",
        against: str | None = None,
    ) -> Path:
        """Write one HTML file that needs no other, by default report.html in the study's folder.

        `figures` names a folder that gets each figure as a file of its own, too. `against`
        names a control, whose tests then take the place of those of all pairs.
        """
        from .report.page import write_report  # matplotlib is slow to load

        file = self.path / "report.html" if file is None else user_path(file)
        folder = None if figures is None else user_path(figures)
        write_report(self, file, folder, figure_format, against)
        return file

    def write_iohprofiler(self, folder: str | PathLike[str]) -> Path:
        """Write each run's best feasible weight so far, as IOHanalyzer and iohinspector read it.

        A problem is a function, numbered from 1, and a variant an algorithm. Until a run has a
        feasible design, its value is infinite. Only the files of an earlier export are replaced.
        """
        write_iohprofiler(self, path := user_path(folder))
        return path
