"""Running tasks on a Dask cluster, whose workers need share no disk with the caller."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial
from pkgutil import resolve_name
from time import monotonic, sleep
from typing import Any

from cpmopt.batch.scenarios import Scenario
from cpmopt.batch.work import Done, Inputs, Task, run
from cpmopt.commands.faults import fault_text
from cpmopt.support.errors import InputError, refuse
from cpmopt.support.version import __version__

CONNECT_SECONDS = 15
DESERTED_SECONDS = 60  # how long to wait for a cluster that has no workers
POLL_SECONDS = 1
IN_FLIGHT = 4  # tasks for each thread of the cluster

# What a worker must be able to import. The first release has only the first.
_PROBES = ("cpmopt.batch.work:__version__", "cpmopt.support.version:__version__")

Tell = Callable[[list[str]], None]  # shows notes while the batch runs


def on_cluster(
    tasks: Iterable[Task], address: str, tell: Tell = lambda notes: None
) -> Iterator[Done]:
    """Yield outcomes as they come. Dask runs a dead worker's tasks again on another."""
    waiting = deque(tasks)
    with _connect(address) as client:
        cluster = _Cluster(client, tell)
        while (waiting or cluster.running or cluster.suspects) and cluster.has_hope():
            # Nothing is sent before a worker has passed its check, since it could die unnamed.
            while waiting and len(cluster.running) < IN_FLIGHT * cluster.threads:
                cluster.submit(waiting.popleft())
            if cluster.threads and not cluster.running:
                cluster.submit_suspect()

            if cluster.running:
                yield from cluster.finished()
            else:
                sleep(POLL_SECONDS)

    for task in (*cluster.running.values(), *cluster.suspects, *waiting):
        yield task.failed("The cluster has no workers, or its scheduler is gone. Run it again.")


def _dask() -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--cluster needs Dask. Install the extra: pip install ".[cluster]"'
        ) from None
    return distributed


def _connect(address: str) -> Any:
    dask = _dask()
    try:
        return dask.Client(address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"--cluster {address}: {error}. Check the scheduler's address.") from None


class _Cluster:
    """A Dask client, and what it has been given."""

    def __init__(self, client: Any, tell: Tell) -> None:
        self.running: dict[Any, Task] = {}  # by future
        # Dask blames every task on a worker that dies. These were blamed, and are to run alone.
        self.suspects: list[Task] = []
        self._is_trying_suspects = False

        self._client = client
        self._tell = tell
        self._seen: set[str] = set()  # the addresses of the workers
        self._unfit: set[str] = set()
        self._usable: dict[str, int] = {}  # the threads of each of the others
        self._is_awaiting = False
        self._held: dict[int, Any] = {}  # the future of each project's inputs
        self._last_manned = monotonic()

    @property
    def threads(self) -> int:
        """Those of the workers that can run a scenario."""
        return sum(self._usable.values())

    def has_hope(self) -> bool:
        """Look at the workers again, and say whether there is one or one may still come."""
        try:
            workers: dict[str, int] = self._client.nthreads()
            self._check_new_workers(workers)
        except (OSError, RuntimeError, AttributeError):
            workers = {}
        self._usable = {name: count for name, count in workers.items() if name not in self._unfit}

        if self._usable:
            self._last_manned = monotonic()
        elif not self._is_awaiting:
            self._tell([f"The cluster has no workers. Waiting {DESERTED_SECONDS} seconds for one."])
        self._is_awaiting = not self._usable

        is_deserted = monotonic() - self._last_manned > DESERTED_SECONDS
        return not is_deserted and self._client.status == "running"

    def _check_new_workers(self, workers: Iterable[str]) -> None:
        """Name those that lack this cpmopt. Among the first workers, such a one stops the batch."""
        new = sorted(set(workers) - self._seen)
        if not new:
            return

        problems: dict[str, str] = {}
        for name in reversed(_PROBES):
            # The function is the standard library's, so that any worker can run it.
            answers = self._client.run(resolve_name, name, workers=new, on_error="return")
            problems |= {
                address: f"The worker {address} cannot import cpmopt: {fault_text(answer)}. "
                f"Install this release of cpmopt ({__version__}) there, or stop that worker."
                for address, answer in answers.items()
                if isinstance(answer, ImportError)
            }
        if not self._seen:
            refuse(problems.values())
        self._tell(list(problems.values()))
        self._unfit.update(problems)
        self._seen.update(new)

    def submit_suspect(self) -> None:
        """Run a blamed task while no other runs, so that a further death is its own doing."""
        self._is_trying_suspects = True
        self.submit(self.suspects.pop(0))

    def submit(self, task: Task) -> None:
        # The files are a task's result and not scattered data, so a lost copy is remade.
        key = id(task.inputs)
        if key not in self._held or self._held[key].status == "error":  # it can be blamed too
            make_inputs = partial(_held, task.inputs.digest, tuple(task.inputs.files.items()))
            self._held[key] = self._send(make_inputs)

        work = partial(_run, __version__, task.scenario, task.keep)
        future = self._send(work, self._held[key])
        self.running[future] = task

    def _send(self, function: Callable[..., object], *arguments: object) -> Any:
        """A future, kept from unfit workers for as long as a fit one is left."""
        if not self._unfit:
            return self._client.submit(function, *arguments, pure=False)
        workers = list(self._usable)
        return self._client.submit(
            function, *arguments, pure=False, workers=workers, allow_other_workers=True
        )

    def finished(self) -> Iterator[Done]:
        """The outcomes that are ready, after a short wait for the first."""
        with suppress(TimeoutError, CancelledError, asyncio.CancelledError):
            _dask().wait(list(self.running), timeout=POLL_SECONDS, return_when="FIRST_COMPLETED")

        ready = [future for future in self.running if future.done()]
        for future in ready:
            if done := self._outcome(future, self.running.pop(future)):
                yield done

    def _outcome(self, future: Any, task: Task) -> Done | None:
        """The task's outcome, or None if it is to run again."""
        try:
            done: Done = future.result()
        except _dask().KilledWorker:
            if self._is_trying_suspects:
                return task.failed("Each worker that ran it died, perhaps for want of memory.")
            self.suspects.append(task)
            return None
        except (Exception, asyncio.CancelledError) as error:
            return task.failed(f"The cluster could not run it: {fault_text(error)}.")
        return done


def _held(digest: str, files: tuple[tuple[str, bytes], ...]) -> Inputs:
    """On a worker: a project's inputs, which then stay in the cluster's memory."""
    return Inputs(digest, dict(files))


def _run(version: str, scenario: Scenario, keep: bool, inputs: Inputs) -> Done:
    """On a worker: run a scenario, if the caller has the same version."""
    task = Task(scenario, inputs, keep)
    if version != __version__:
        return task.failed(f"A worker has cpmopt {__version__}. Install {version} there.")
    return run(task)
