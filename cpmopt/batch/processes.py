"""Running tasks in local processes. The standard pools lose every task when one worker dies."""

import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

from cpmopt.batch.work import Done, Inputs, Task, run


def _serve(connection: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    threading.Thread(target=_follow_parent, daemon=True).start()
    gc.set_threshold(100_000)
    known: dict[int, Inputs] = {}
    with suppress(EOFError, OSError):
        while True:
            scenario, key, inputs, keep = connection.recv()
            connection.send(run(Task(scenario, known.setdefault(key, inputs), keep)))


def _follow_parent() -> None:
    """A worker must not solve on after its parent is killed."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.connection, other = context.Pipe()
        self.process = context.Process(target=_serve, args=(other,), daemon=True)
        self.process.start()
        other.close()
        self._sent: set[int] = set()

    def give(self, task: Task) -> None:
        """Each project's bytes are sent once. A dead worker shows when its answer is read."""
        self.task, key = task, id(task.inputs)
        with suppress(OSError):
            self.connection.send(
                (task.scenario, key, None if key in self._sent else task.inputs, task.keep)
            )
        self._sent.add(key)

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.connection.close()


def in_processes(tasks: Iterable[Task], jobs: int) -> Iterator[Done]:
    """Yield outcomes as they come."""
    waiting, idle = iter(tasks), list[_Worker]()
    busy: dict[Any, _Worker] = {}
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
                try:
                    done = worker.connection.recv()
                    idle.append(worker)
                except (EOFError, OSError):
                    worker.stop()
                    done = worker.task.failed(
                        f"Its worker process died (exit {worker.process.exitcode}), perhaps for "
                        "want of memory. Run it again."
                    )
                del busy[connection]
                yield done
    finally:
        for worker in (*idle, *busy.values()):
            worker.stop()
