"""Running tasks in local processes. The standard pools lose every task when one worker dies."""

import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any, NamedTuple

from cpmopt.batch.scenarios import Scenario
from cpmopt.batch.work import Done, Inputs, Task, run

# Few objects have cycles, so a worker collects seldom; but it lives long, so it must at times.
OBJECTS_BETWEEN_COLLECTIONS = 100_000


class _Order(NamedTuple):
    """A task as it is sent to a worker."""

    scenario: Scenario
    inputs_key: int
    inputs: Inputs | None  # None if the worker has them already
    keep: bool


def _serve(connection: Any) -> None:
    """A worker's whole life: answer orders until the parent hangs up."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    threading.Thread(target=_follow_parent, daemon=True).start()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)

    known: dict[int, Inputs] = {}
    with suppress(EOFError, OSError):
        while True:
            order = connection.recv()
            inputs = known.setdefault(order.inputs_key, order.inputs)
            connection.send(run(Task(order.scenario, inputs, order.keep)))


def _follow_parent() -> None:
    """Exit when the parent does, so that no worker solves on after it is killed."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


class _Worker:
    """The parent's handle on one process."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.connection, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end,), daemon=True)
        self.process.start()
        far_end.close()

        self.is_stopped = False
        self._sent: set[int] = set()

    def give(self, task: Task) -> None:
        """Send a task, and its project's bytes if they are new to this worker."""
        self._task = task
        key = id(task.inputs)
        inputs = None if key in self._sent else task.inputs
        self._sent.add(key)

        with suppress(OSError):  # a dead worker shows when its answer is read
            self.connection.send(_Order(task.scenario, key, inputs, task.keep))

    def outcome(self) -> Done:
        """The answer to its task. If it has died, it is stopped and the task has failed."""
        try:
            done: Done = self.connection.recv()
        except (EOFError, OSError):
            self.stop()
            return self._task.failed(
                f"Its worker process died (exit {self.process.exitcode}), perhaps for "
                "want of memory. Run it again."
            )
        return done

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.connection.close()
        self.is_stopped = True


def in_processes(tasks: Iterable[Task], jobs: int) -> Iterator[Done]:
    """Run up to `jobs` tasks at a time, and yield outcomes as they come."""
    waiting = iter(tasks)
    idle: list[_Worker] = []
    busy: dict[Any, _Worker] = {}  # by connection
    try:
        while True:
            while len(busy) < jobs and (task := next(waiting, None)):
                worker = idle.pop() if idle else _Worker()
                busy[worker.connection] = worker
                worker.give(task)
            if not busy:
                return

            for connection in wait(list(busy)):
                worker = busy[connection]
                done = worker.outcome()
                if not worker.is_stopped:
                    idle.append(worker)
                del busy[connection]
                yield done
    finally:
        for worker in (*idle, *busy.values()):
            worker.stop()
