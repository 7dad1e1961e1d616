"""A whole batch: checking it, running what is needed, and comparing the outcomes."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from cpmopt.batch.scenario_file import Batch
from cpmopt.batch.scenarios import Scenario
from cpmopt.batch.store import Store
from cpmopt.batch.work import Done, Inputs, Task
from cpmopt.commands.catalogue import BAD_INPUT, COMMANDS, OPTIONS
from cpmopt.readers.build.project_links import check_link_edits
from cpmopt.readers.files.access import read_bytes, remembering
from cpmopt.readers.formats.edits import edited
from cpmopt.readers.formats.source import SETTING_NAMES
from cpmopt.results.comparison import Comparison, Row
from cpmopt.support.errors import InputError, refuse
from cpmopt.support.numbers import tidy
from cpmopt.support.time_budget import TimeBudget
from cpmopt.support.wording import listed, nearest, quoted

Executor = Callable[[Iterable[Task]], Iterator[Done]]


class Runner:
    """Reads every project once, and checks every edit, before anything runs."""

    def __init__(self, batch: Batch, *, keep: bool, shard: tuple[int, int] = (1, 1)) -> None:
        self.batch = batch
        names = [scenario.name for scenario in batch.scenarios]
        if batch.baseline is not None and batch.baseline not in names:
            hint = nearest(batch.baseline, names)
            raise InputError(f"The baseline {quoted(batch.baseline)} is no scenario.{hint}")
        self._opened: dict[object, tuple[Inputs, Any]] = {}
        self._checked: set[object] = set()
        problems: list[str] = []
        tasks = [self._task(scenario, keep, problems) for scenario in batch.scenarios]
        refuse(problems)
        self.tasks = tasks[shard[0] - 1 :: shard[1]]
        self.inputs = {name for inputs, _ in self._opened.values() for name in inputs.files}
        self._opened = {
            key: each for key, each in self._opened.items() if isinstance(each[1], InputError)
        }

    def _key(self, scenario: Scenario) -> tuple[Any, ...]:
        command, (path, options) = COMMANDS[scenario.command], scenario.located()
        hints = {each.name for each in command.reading} - set(SETTING_NAMES)
        stated = tuple((n, v) for n, v in options.items() if n in hints or OPTIONS[n].path)
        return command.load, path, stated

    def _task(self, scenario: Scenario, keep: bool, problems: list[str]) -> Task:
        key = load, path, stated = self._key(scenario)
        if key not in self._opened:
            with remembering({}) as files:
                try:
                    source = load(path, dict(stated))
                    for name, value in stated:
                        if OPTIONS[name].path:
                            read_bytes(value)
                except InputError as error:
                    source = error
            self._opened[key] = Inputs.of(files), source
        inputs, source = self._opened[key]
        unchecked = scenario.edits and (key, scenario.edits) not in self._checked
        if unchecked and not isinstance(source, InputError):
            self._checked.add((key, scenario.edits))
            try:
                check_link_edits(edited(source, scenario.edits))
            except InputError as error:
                problems += [f"{self.batch.title} ({scenario.name}): {p}" for p in error.problems]
        return Task(scenario, inputs, keep)

    def run(self, execute: Executor, store: Store | None, *, resume: bool) -> Comparison:
        rows: dict[str, Row] = {}
        watcher, pending = TimeBudget().watcher, []

        def record(done: Done) -> None:
            if store:
                store.save(done)
            rows[done.row.name] = done.row
            watcher.advanced(len(rows), len(self.tasks))

        for task in self.tasks:
            if unreadable := self._opened.get(self._key(task.scenario)):
                record(task.failed(" ".join(unreadable[1].problems[:20]), BAD_INPUT))
            elif store and resume and (row := store.recall(task)):
                rows[row.name] = row
            else:
                pending.append(task)
        for done in execute(pending) if pending else ():
            record(done)
        return compare(self.batch, [rows[task.scenario.name] for task in self.tasks])


def compare(batch: Batch, rows: Sequence[Row]) -> Comparison:
    """Objectives are compared only where they measure the same thing."""
    baseline = batch.baseline or batch.scenarios[0].name
    base = next((row for row in rows if row.name == baseline), None)
    rivals: dict[str, list[Row]] = {}
    for row in rows:
        if row.measure and not row.exit_code:
            rivals.setdefault(row.measure, []).append(row)
    if len(rivals) > 1:
        rivals.pop("duration", None)
    best = {min(group, key=_badness).name for group in rivals.values()}
    compared = [
        replace(
            row,
            best=row.name in best,
            duration_change=_change(row.duration, base and base.duration),
            objective_change=_change(row.objective, base.objective)
            if base and base.measure == row.measure
            else None,
        )
        for row in rows
    ]
    sources = defaultdict(list)
    for row in rows:
        for text in row.notices:
            sources[text].append(row.name)
    notices = [f"{listed(names, 2)}: {text}" for text, names in sources.items()]
    return Comparison(
        command="batch",
        notices=(*batch.notices, *notices),
        baseline=baseline if base else None,
        scenarios=tuple(compared),
        title=batch.title,
    )


def _badness(row: Row) -> tuple[float, float]:
    return (row.objective or 0) * (-1 if row.measure == "value" else 1), row.duration or 0


def _change(value: float | None, base: Any) -> float | None:
    return None if value is None or base is None else tidy(round(value - base, 8))
