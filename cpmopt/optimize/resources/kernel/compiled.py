"""The kernel, compiled by Numba if the extra `fast` is installed. The code is kept on disk."""

from collections.abc import Callable
from concurrent.futures import Future
from functools import cache
from importlib.util import find_spec
from inspect import getsource, isfunction
from threading import Thread
from typing import Any
from zlib import crc32

from cpmopt.optimize.resources.kernel import arrays, evolution, scheme

Evolve = Callable[..., int]  # as evolution.evolve

# The kernel makes no array, so it needs no counts of references, which would halve its speed.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}


def has_numba() -> bool:
    return find_spec("numba") is not None


def in_background(*example: Any) -> Future[Evolve]:
    """Compile or load the kernel for arguments like these, on a thread that need not be awaited."""
    ready = Future[Evolve]()

    def prepare() -> None:
        try:
            evolve = _dispatcher()
            evolve(*example, 0, 0, 0)
        except Exception as error:  # such as a Numba that does not suit this NumPy
            ready.set_exception(error)
        else:
            ready.set_result(evolve)

    Thread(target=prepare, daemon=True).start()
    return ready


@cache
def _dispatcher() -> Evolve:
    from numba import njit
    from numba.extending import register_jitable

    for module in (scheme, evolution):
        for function in filter(isfunction, vars(module).values()):
            if function.__module__ == module.__name__:
                register_jitable(**_OPTIONS)(function)

    # Numba's cache looks only at this file and at the closure, so the closure holds the others.
    version = crc32("".join(map(getsource, (arrays, scheme, evolution))).encode())

    def evolve(
        tables: Any, goal: Any, work: Any, population: Any, first: int, stop: int, children: int
    ) -> int:
        _ = version
        return evolution.evolve(tables, goal, work, population, first, stop, children)

    compiled: Evolve = njit(cache=True, nogil=True, **_OPTIONS)(evolve)
    return compiled
