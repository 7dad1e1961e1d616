"""One scenario's run, the same in a local process and on a cluster."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from cpmopt.batch.scenarios import Edits, Scenario
from cpmopt.commands.catalogue import BAD_INPUT, COMMANDS, FAULT, exit_code
from cpmopt.commands.gates import judged, parse_gates
from cpmopt.readers.files.access import remembering
from cpmopt.readers.formats.edits import edited
from cpmopt.readers.formats.source import SETTING_NAMES
from cpmopt.reports.text.data import json_text
from cpmopt.results.comparison import Row
from cpmopt.support.errors import InputError
from cpmopt.support.version import __version__


@dataclass(frozen=True)
class Inputs:
    """The bytes of every file that a project rests on. Two are equal if their digests are."""

    digest: str
    files: Mapping[str, bytes]

    @classmethod
    def of(cls, files: Mapping[str, bytes]) -> "Inputs":
        digests = b"".join(hashlib.sha256(data).digest() for data in files.values())
        return cls(hashlib.sha256(digests).hexdigest(), files)

    def __hash__(self) -> int:
        return hash(self.digest)


class Task(NamedTuple):
    scenario: Scenario
    inputs: Inputs
    keep: bool  # whether the full result is wanted

    def row(self, **outcome: Any) -> Row:
        scenario = self.scenario
        options = dict(scenario.options)
        for kind, text in scenario.edits:
            options[kind] = (*options.get(kind, ()), text)
        stated = json.dumps(
            [scenario.command, scenario.options, scenario.edits, self.inputs.digest]
        )
        digest = hashlib.sha256(stated.encode()).hexdigest()
        return Row(scenario.name, scenario.project, scenario.command, options, digest, **outcome)

    def failed(self, message: str, code: int = FAULT) -> "Done":
        row = self.row(status="error", error=message, exit_code=code)
        return Done(
            row, _full(row, {"command": row.command, "version": __version__}) if self.keep else None
        )


class Done(NamedTuple):
    row: Row
    full: str | None  # JSON


def _full(row: Row, result: dict[str, Any]) -> str:
    head = {"options": row.options, "input_hash": row.input_hash, "scenario": row.to_dict()}
    return json_text(result | head)


def run(task: Task) -> Done:
    """Never raises: a fault costs only its own scenario."""
    command = COMMANDS[task.scenario.command]
    path, options = task.scenario.located()
    reading = tuple(
        (each.name, options[each.name]) for each in command.reading if each.name in options
    )
    try:
        with remembering(dict(task.inputs.files)):
            subject = prepared(task.inputs, command.name, path, reading, task.scenario.edits)
            gates = parse_gates(
                options.get("require", ()), command.result.figures(), options.get("decimal")
            )
            result = judged(command.answer(subject, options), gates)
        row = task.row(
            status=getattr(result, "status", None),
            objective=getattr(result, "objective", None),
            gap=getattr(result, "gap", None),
            measure=result.measure,
            duration=getattr(result, "duration", None),
            finish_date=getattr(result, "finish_date", None),
            passed=result.passed,
            error=getattr(result, "reason", None),
            failed=tuple(each.require for each in result.requirements if not each.passed),
            notices=result.notices,
            exit_code=exit_code(result),
        )
        return Done(row, _full(row, result.json_fields()) if task.keep else None)
    except InputError as error:
        return task.failed(" ".join(error.problems[:20]), BAD_INPUT)
    except Exception as error:
        return task.failed(f"No answer can be given: {error or type(error).__name__}")


Reading = tuple[tuple[str, Any], ...]


@lru_cache(maxsize=16)
def loaded(inputs: Inputs, command: str, path: str, hints: Reading) -> Any:
    return COMMANDS[command].load(path, dict(hints))


@lru_cache(maxsize=4)
def prepared(inputs: Inputs, command: str, path: str, reading: Reading, edits: Edits) -> Any:
    hints = tuple(pair for pair in reading if pair[0] not in SETTING_NAMES)
    source = loaded(inputs, command, path, hints)
    return COMMANDS[command].prepare(edited(source, edits) if edits else source, dict(reading))
