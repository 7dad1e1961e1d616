"""The time that a search may take, and who is watching it."""

from contextvars import ContextVar
from math import inf
from time import monotonic


class Watcher:
    """Hears how a search goes, and may ask it to stop."""

    interrupted = False

    def improved(self, best: float, bound: float | None) -> None:
        """Hear the incumbent's value, and the bound if there is one."""

    def advanced(self, done: int, total: int) -> None:
        """Hear how many of the steps are done."""


class _Switch(Watcher):
    """Hears nothing, and asks to stop when another watcher does or once it is `off`."""

    def __init__(self, other: Watcher) -> None:
        self._other = other
        self.off = False

    @property
    def interrupted(self) -> bool:  # type: ignore[override]
        return self.off or self._other.interrupted


# The watcher that each new time budget gets.
WATCHER: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


class TimeBudget:
    """A time limit that runs from its creation, with the threads and the seed of the search.

    A search that ends by its counts gives the same answer for the same threads and seed.
    """

    def __init__(self, seconds: float = inf, *, threads: int = 1, seed: int = 0) -> None:
        self.threads = threads
        self.seed = seed
        self._ends = monotonic() + seconds
        self.watcher = WATCHER.get() or Watcher()

    def unwatched(self) -> "TimeBudget":
        """The same time, for a search whose values are not the answer's. Ctrl-C still stops it."""
        time_budget = self.part(1)
        time_budget.watcher = _Switch(self.watcher)
        return time_budget

    def stop(self) -> None:
        """End an unwatched budget and its parts at once, from any thread."""
        assert isinstance(self.watcher, _Switch)
        self.watcher.off = True

    @classmethod
    def to_the_end(cls) -> "TimeBudget":
        """No limit, for a short step that must be done even after the time is up, or Ctrl-C."""
        time_budget = cls()
        time_budget.watcher = Watcher()
        return time_budget

    @property
    def left(self) -> float:
        """The seconds that remain, which are none after Ctrl-C."""
        return 0 if self.watcher.interrupted else max(0, self._ends - monotonic())

    def part(self, share: float) -> "TimeBudget":
        """A share of the time that is left, with the same watcher."""
        time_budget = TimeBudget(self.left * share, threads=self.threads, seed=self.seed)
        time_budget.watcher = self.watcher
        return time_budget
