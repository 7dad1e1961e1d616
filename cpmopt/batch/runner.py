"""A whole batch: checking it, and running what is needed."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from cpmopt.batch.compare import compare
from cpmopt.batch.drafts import Edits
from cpmopt.batch.scenarios import Batch, Scenario
from cpmopt.batch.store import Store
from cpmopt.batch.work import Done, Inputs, OptionPairs, Task
from cpmopt.commands.catalogue import COMMANDS, OPTIONS
from cpmopt.commands.options import Given
from cpmopt.readers.build.logic.project_links import check_link_edits
from cpmopt.readers.files.access import read_bytes, remembering
from cpmopt.readers.formats.edits import edited
from cpmopt.readers.formats.source import SETTING_NAMES
from cpmopt.results.comparison import Comparison, Row
from cpmopt.support.errors import InputError, refuse
from cpmopt.support.time_budget import TimeBudget
from cpmopt.support.wording import listed, nearest, quoted

Executor = Callable[[Iterable[Task]], Iterator[Done]]


class Shard(NamedTuple):
    """Every Nth scenario, beginning with the Kth."""

    part: int  # K, from 1
    parts: int  # N


class _Request(NamedTuple):
    """How a scenario's files are read. Scenarios with equal requests share one reading."""

    load: Callable[[str, Given], Any]
    path: str
    options: OptionPairs  # the hints, and the paths of further files

    @classmethod
    def of(cls, scenario: Scenario) -> "_Request":
        command = COMMANDS[scenario.command]
        hints = {option.name for option in command.reading} - set(SETTING_NAMES)
        options = tuple(
            (name, value)
            for name, value in scenario.located_options().items()
            if name in hints or OPTIONS[name].path
        )
        return cls(command.load, scenario.path, options)


class _Opened(NamedTuple):
    """The outcome of a request: what was loaded, or why nothing was."""

    inputs: Inputs
    source: Any
    error: InputError | None


def _open(request: _Request) -> _Opened:
    with remembering({}) as files:
        try:
            source = request.load(request.path, dict(request.options))
            for name, value in request.options:
                if OPTIONS[name].is_file(value):
                    read_bytes(value)  # so that it travels with the project
        except InputError as error:
            return _Opened(Inputs.of(files), None, error)
    return _Opened(Inputs.of(files), source, None)


class Runner:
    """Reads every project once, and checks every edit, before anything runs."""

    def __init__(self, batch: Batch, *, keep: bool, shard: Shard) -> None:
        self.batch = batch
        _check_baseline(batch)

        requests = list(map(_Request.of, batch.scenarios))
        opened = {request: _open(request) for request in dict.fromkeys(requests)}
        refuse(_faulty_edits(batch, requests, opened))

        tasks = [
            Task(scenario, opened[request].inputs, keep)
            for scenario, request in zip(batch.scenarios, requests, strict=True)
        ]
        self.tasks = tasks[shard.part - 1 :: shard.parts]
        self.inputs = {name for each in opened.values() for name in each.inputs.files}
        # The sources are let go, since each worker loads its own.
        self._unreadable = {request: each.error for request, each in opened.items() if each.error}

    def run(self, execute: Executor, store: Store | None, *, resume: bool) -> Comparison:
        """Run the tasks, or with `resume` those that the store has no answer to."""
        rows: dict[str, Row] = {}
        tasks = {task.scenario.name: task for task in self.tasks}
        watcher = TimeBudget().watcher

        def record(done: Done) -> None:
            if store:
                try:
                    store.save(done)
                except InputError as error:  # a locked file costs only its own scenario
                    done = tasks[done.row.name].refused(error)
            rows[done.row.name] = done.row
            watcher.advanced(len(rows), len(self.tasks))

        pending = []
        for task in self.tasks:
            if error := self._unreadable.get(_Request.of(task.scenario)):
                record(task.refused(error))
            elif store and resume and (row := store.recall(task)):
                rows[row.name] = row
            else:
                pending.append(task)

        if pending:
            for done in execute(pending):
                record(done)

        comparison = compare(self.batch, [rows[task.scenario.name] for task in self.tasks])
        if store and store.from_earlier_release:
            notice = (
                f"An earlier release gave the saved results of {listed(store.from_earlier_release)}"
                ", and some answers have been corrected since. Run without --resume to renew them."
            )
            return replace(comparison, notices=(*comparison.notices, notice))
        return comparison


def _check_baseline(batch: Batch) -> None:
    if batch.baseline is not None and batch.baseline not in batch.names:
        hint = nearest(batch.baseline, batch.names)
        raise InputError(f"The baseline {quoted(batch.baseline)} is no scenario.{hint}")


def _faulty_edits(
    batch: Batch, requests: Iterable[_Request], opened: dict[_Request, _Opened]
) -> list[str]:
    """The faults of each set of edits, under the first scenario that makes it."""
    problems = []
    checked: set[tuple[_Request, Edits]] = set()
    for scenario, request in zip(batch.scenarios, requests, strict=True):
        if not scenario.edits or opened[request].error or (request, scenario.edits) in checked:
            continue
        checked.add((request, scenario.edits))

        try:
            check_link_edits(edited(opened[request].source, scenario.edits))
        except InputError as error:
            problems += [f"{batch.title} ({scenario.name}): {each}" for each in error.problems]
    return problems
