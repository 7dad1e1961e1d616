"""Progress on a terminal, and Ctrl-C as a request for the best plan so far."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf, isfinite
from time import monotonic
from typing import Any

from cpmopt.reports.document import money, percent
from cpmopt.results.plans import relative_gap
from cpmopt.support.time_budget import WATCHER, Watcher

QUIET_SECONDS = 0.3  # a quick answer needs no progress bar


class Display(Watcher):
    def __init__(self) -> None:
        self._began = monotonic()
        self._bar: Any = None
        self._best, self._bound = inf, -inf

    def improved(self, best: float, bound: float | None) -> None:
        self._best = min(self._best, best)
        self._bound = max(self._bound, -inf if bound is None else bound)
        if isfinite(self._best):
            gap = relative_gap(self._best, self._bound) if isfinite(self._bound) else None
            shown = "" if gap is None else f", gap {percent(gap)}"
            self._update(description=f"Best {money(self._best)}{shown}")

    def advanced(self, done: int, total: int) -> None:
        self._best, self._bound = inf, -inf
        self._update(description=f"{done:,} of {total:,}", completed=done, total=total)

    def _update(self, **fields: Any) -> None:
        if self._bar is None:
            if not sys.stderr.isatty() or monotonic() - self._began < QUIET_SECONDS:
                return
            from rich.console import Console
            from rich.progress import BarColumn, Progress, TimeElapsedColumn

            columns = "{task.description}", BarColumn(20), TimeElapsedColumn(), "Ctrl-C stops"
            self._bar = Progress(*columns, console=Console(stderr=True), transient=True)
            self._bar.add_task("", total=None)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], **fields)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()


@contextmanager
def watching(*, patient: bool) -> Iterator[Display]:
    """If `patient`, the first Ctrl-C only ends the search, and a second ends the program."""
    display = Display()

    def interrupt(*_: object) -> None:
        display.interrupted = True
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    patient = patient and threading.current_thread() is threading.main_thread()
    token, before = (
        WATCHER.set(display),
        signal.signal(signal.SIGINT, interrupt) if patient else None,
    )
    try:
        yield display
    finally:
        if patient:
            signal.signal(signal.SIGINT, before)
        WATCHER.reset(token)
        display.close()
