"""Progress on a terminal, and Ctrl-C as a request for the best plan so far."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from math import inf, isfinite
from time import monotonic
from typing import Any

from cpmopt.reports.document import money
from cpmopt.support.time_budget import WATCHER, Watcher

QUIET_SECONDS = 0.3  # a quick answer needs no progress bar
BAR_WIDTH = 20  # characters


class Display(Watcher):
    """A progress bar, which appears once a search has taken a while."""

    def __init__(self) -> None:
        self._began = monotonic()
        self._bar: Any = None
        self._best = inf
        self._bound = -inf

    def improved(self, best: float, bound: float | None) -> None:
        self._best = min(self._best, best)
        if bound is not None:
            self._bound = max(self._bound, bound)
        if not isfinite(self._best):
            return

        description = f"Best {money(self._best)}"
        if isfinite(self._bound):
            description += f", bound {money(self._bound)}"
        self._update(description=description)

    def advanced(self, done: int, total: int) -> None:
        # The next step is another search.
        self._best = inf
        self._bound = -inf
        self._update(description=f"{done:,} of {total:,}", completed=done, total=total)

    def _update(self, **fields: Any) -> None:
        if self._bar is None:
            if not sys.stderr.isatty() or monotonic() - self._began < QUIET_SECONDS:
                return
            self._start_bar()
        self._bar.update(self._bar.task_ids[0], **fields)

    def _start_bar(self) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TimeElapsedColumn

        columns = "{task.description}", BarColumn(BAR_WIDTH), TimeElapsedColumn(), "Ctrl-C stops"
        self._bar = Progress(*columns, console=Console(stderr=True), transient=True)
        self._bar.add_task("", total=None)
        self._bar.start()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()


@contextmanager
def watching(*, patient: bool) -> Iterator[Display]:
    """Show the progress of the searches within.

    If `patient`, the first Ctrl-C only ends the search, and a second ends the program.
    """
    display = Display()

    def interrupt(*_: object) -> None:
        display.interrupted = True
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with ExitStack() as undo:
        undo.callback(display.close)
        undo.callback(WATCHER.reset, WATCHER.set(display))
        # Only the main thread may handle signals.
        if patient and threading.current_thread() is threading.main_thread():
            usual_handler = signal.signal(signal.SIGINT, interrupt)
            undo.callback(signal.signal, signal.SIGINT, usual_handler)
        yield display
