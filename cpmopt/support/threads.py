"""How many threads a search uses."""

import os
from contextvars import ContextVar

# The threads of a search that is not told how many to use. A batch gives each job one.
DEFAULT_THREADS: ContextVar[int | None] = ContextVar("threads", default=None)


def default_threads() -> int:
    if given := DEFAULT_THREADS.get():
        return given
    if hasattr(os, "sched_getaffinity"):  # a container may have fewer cores than its machine
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
