"""Threads for a search's solves. HiGHS lets go of Python's lock while it runs."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from cpmopt.support.time_budget import TimeBudget, Watcher

Answer = TypeVar("Answer")


class _Leash(Watcher):
    """Asks a solve to stop when the search does, or when its answer is no longer wanted."""

    def __init__(self, search: Watcher) -> None:
        self._search = search
        self.pulled = False

    @property
    def interrupted(self) -> bool:  # type: ignore[override]
        return self.pulled or self._search.interrupted


class Workers:
    """Runs jobs on a time budget's threads, or at once if it has one. No job outlives `with`."""

    def __init__(self, time_budget: TimeBudget) -> None:
        self.count = time_budget.threads
        self._leash = _Leash(time_budget.watcher)
        self._time_budget = time_budget.part(1)
        self._time_budget.watcher = self._leash
        self._pool = ThreadPoolExecutor(self.count) if self.count > 1 else None

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        self._leash.pulled = True
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def start(self, job: Callable[[TimeBudget], Answer], share: float = 1) -> Future[Answer]:
        """Start a job. If there is no other thread, it gets a `share` of the time that is left."""
        if self._pool:
            return self._pool.submit(job, self._time_budget)
        done = Future[Answer]()
        done.set_result(job(self._time_budget.part(share)))
        return done
