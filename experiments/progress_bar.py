"""Progress on standard error: a bar on a terminal or in a notebook, else a line now and then."""

from datetime import timedelta
from importlib import import_module
from time import monotonic
from types import TracebackType
from typing import Any, Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn
from rich.text import Text

from ..trusses.errors import printable

FIRST_LINE, LINE_INTERVAL = 3.0, 30.0  # seconds; in between, the wait doubles
_REFRESH = 4  # times a second


class ProgressBar:
    """It appears with the first `update`, and on a terminal leaves only the lines of `say`."""

    def __init__(self, unit: str, *, quiet: bool = False) -> None:
        self._unit, self.quiet = unit, quiet
        self._console = Console(stderr=True, quiet=quiet)
        self._cell = _CellBar() if self._console.is_jupyter and not quiet else None
        self._live = not quiet and self._console.is_interactive
        self._bar = Progress(
            BarColumn(),
            TextColumn("{task.description}"),
            console=self._console,
            transient=True,
            refresh_per_second=_REFRESH,
            redirect_stdout=False,
        )
        self._task = self._bar.add_task("", total=None)
        self._started, self._next_update, self._next_line = monotonic(), 0.0, FIRST_LINE

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: type[BaseException] | BaseException | TracebackType | None) -> None:
        if self._bar.live.is_started:
            self._bar.stop()
        if self._cell:
            self._cell.show()

    def update(self, done: int, total: int | None, note: str = "") -> None:
        """`note` follows the count, as in "3 of 30 runs"."""
        elapsed = monotonic() - self._started
        if elapsed < self._next_update and done != total:
            return
        self._next_update = elapsed + 1 / _REFRESH / 2
        self._bar.update(self._task, completed=done, total=total)
        left = self._bar.tasks[0].time_remaining
        count = f"{done:,} {self._unit}" if total is None else f"{done:,} of {total:,} {self._unit}"
        text = f"{count}{note and f', {note}'} after {_clock(elapsed)}"
        if left and total and done < total:
            text += f"; {_clock(left)} left"
        if self._cell:
            self._cell.update(done, total, text)
        elif self._live:
            self._bar.update(self._task, description=text)
            if not self._bar.live.is_started:
                self._bar.start()
        elif elapsed > self._next_line and done:
            self._next_line = elapsed + min(elapsed, LINE_INTERVAL)
            self.say(text)

    def say(self, text: str) -> None:
        for line in text.splitlines():
            self._console.print(Text(printable(line)), soft_wrap=True)


def _clock(seconds: float) -> timedelta:
    return timedelta(seconds=round(min(seconds, 1e13)))  # as much as a timedelta holds


class _CellBar:
    """One output of a notebook's cell, kept up to date. rich's own bar would need ipywidgets."""

    def __init__(self) -> None:
        self._output: Any = import_module("IPython.display").DisplayHandle()
        self._state: dict[str, str] = {}
        self._shown_at: float | None = None

    def update(self, done: int, total: int | None, text: str) -> None:
        share = f' value="{done}" max="{total}"' if total else ""
        self._state = {"text/plain": text, "text/html": f"<progress{share}></progress> {text}"}
        if self._shown_at is None or monotonic() - self._shown_at > 1 / _REFRESH:
            self.show()

    def show(self) -> None:
        if self._state:
            send = self._output.display if self._shown_at is None else self._output.update
            send(self._state, raw=True)
            self._shown_at = monotonic()
