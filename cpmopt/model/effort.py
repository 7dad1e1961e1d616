"""The time that a search may take, and who is watching it."""

from contextvars import ContextVar
from math import inf
from time import monotonic


class Watcher:
    """Hears how a search goes, and may ask it to stop."""

    interrupted = False

    def improved(self, best: float, bound: float | None) -> None:
        pass

    def advanced(self, done: int, total: int) -> None:
        pass


WATCHER: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


class Effort:
    """A time limit that runs from its creation."""

    def __init__(self, seconds: float = inf) -> None:
        self._ends = monotonic() + seconds
        self.watcher = WATCHER.get() or Watcher()

    @classmethod
    def to_the_end(cls) -> "Effort":
        """For a short step that must be done even after the time limit, or Ctrl-C."""
        effort = cls()
        effort.watcher = Watcher()
        return effort

    @property
    def left(self) -> float:
        return 0 if self.watcher.interrupted else max(0, self._ends - monotonic())

    def part(self, share: float) -> "Effort":
        return Effort(self.left * share)
