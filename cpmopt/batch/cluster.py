"""Running tasks on a Dask cluster, whose workers need share no disk with the caller."""

import asyncio
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial
from itertools import islice
from time import monotonic
from typing import Any

from cpmopt.batch.scenarios import Scenario
from cpmopt.batch.work import Done, Inputs, Task, run
from cpmopt.support.errors import InputError
from cpmopt.support.version import __version__

CONNECT_SECONDS, DESERTED_SECONDS = 15, 60
IN_FLIGHT = 4  # tasks for each thread of the cluster


def _held(digest: str, files: tuple[tuple[str, bytes], ...]) -> Inputs:
    return Inputs(digest, dict(files))


def _run(version: str, scenario: Scenario, keep: bool, inputs: Inputs) -> Done:
    task = Task(scenario, inputs, keep)
    if version != __version__:
        return task.failed(f"A worker has cpmopt {__version__}. Install {version} there.")
    return run(task)


def on_cluster(tasks: Iterable[Task], address: str) -> Iterator[Done]:
    """Yield outcomes as they come. Dask runs a dead worker's tasks again on another."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--cluster needs Dask. Install the extra: pip install ".[cluster]"'
        ) from None
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"--cluster {address}: {error}. Check the scheduler's address.") from None
    waiting, held = iter(tasks), {}
    running: dict[Any, Task] = {}
    with client:
        manned = monotonic()
        while True:
            threads = _threads(client)
            manned = monotonic() if threads else manned
            if monotonic() - manned > DESERTED_SECONDS or client.status != "running":
                break
            for task in islice(waiting, max(0, IN_FLIGHT * max(1, threads) - len(running))):
                # The files are a task's result and not scattered data, so a lost copy is remade.
                if id(task.inputs) not in held:
                    files = partial(_held, task.inputs.digest, tuple(task.inputs.files.items()))
                    held[id(task.inputs)] = client.submit(files, pure=False)
                work = partial(_run, __version__, task.scenario, task.keep)
                running[client.submit(work, held[id(task.inputs)], pure=False)] = task
            if not running:
                return
            with suppress(TimeoutError, CancelledError, asyncio.CancelledError):
                dask.wait(list(running), timeout=1, return_when="FIRST_COMPLETED")
            for future in [future for future in running if future.done()]:
                yield _outcome(future, running.pop(future))
    for task in (*running.values(), *waiting):
        yield task.failed("The cluster has no workers, or its scheduler is gone. Run it again.")


def _threads(client: Any) -> int:
    try:
        return sum(client.nthreads().values())
    except (OSError, RuntimeError, AttributeError):
        return 0


def _outcome(future: Any, task: Task) -> Done:
    try:
        done: Done = future.result()
    except (Exception, asyncio.CancelledError) as error:
        return task.failed(f"The cluster could not run it: {error or type(error).__name__}")
    return done
