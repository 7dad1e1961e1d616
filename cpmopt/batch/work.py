"""One scenario's run, the same in a local process and on a cluster."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from cpmopt.batch.drafts import Edits
from cpmopt.batch.scenarios import Scenario
from cpmopt.commands.catalogue import COMMANDS
from cpmopt.commands.faults import fault_text
from cpmopt.commands.gates import judged
from cpmopt.readers.files.access import remembering
from cpmopt.readers.formats.edits import edited
from cpmopt.readers.formats.source import SETTING_NAMES
from cpmopt.reports.text.data import json_text
from cpmopt.results.base import Result
from cpmopt.results.comparison import Row
from cpmopt.results.exit_codes import BAD_INPUT, FAULT, exit_code
from cpmopt.support.errors import InputError
from cpmopt.support.threads import DEFAULT_THREADS
from cpmopt.support.version import __version__
from cpmopt.support.wording import Aside

MOST_PROBLEMS = 20  # in one scenario's error

OptionPairs = tuple[tuple[str, Any], ...]  # names and values, in a form that can be a key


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


class Done(NamedTuple):
    row: Row
    full: str | None  # the whole result as JSON, if it is to be kept


class Task(NamedTuple):
    """All that a worker needs to run a scenario."""

    scenario: Scenario
    inputs: Inputs
    keep: bool  # whether the full result is wanted

    def row(self, **outcome: Any) -> Row:
        """The scenario's row. Its hash covers everything that the outcome rests on."""
        scenario = self.scenario
        options = dict(scenario.options)
        for kind, text in scenario.edits:
            options[kind] = (*options.get(kind, ()), text)

        stated = [scenario.command, scenario.options, scenario.edits, self.inputs.digest]
        digest = hashlib.sha256(json.dumps(stated).encode()).hexdigest()
        return Row(scenario.name, scenario.project, scenario.command, options, digest, **outcome)

    def answered(self, result: Result) -> Done:
        row = self.row(
            status=getattr(result, "status", None),
            objective=getattr(result, "objective", None),
            gap=getattr(result, "gap", None),
            extra_gap=getattr(result, "extra_gap", None),
            on_time=getattr(result, "on_time", None),
            p80_duration=getattr(result, "p80_duration", None),
            slip=getattr(result, "slip", None),
            measure=COMMANDS[self.scenario.command].measure_of(result),
            duration=getattr(result, "duration", None),
            finish_date=getattr(result, "finish_date", None),
            passed=result.passed,
            error=getattr(result, "reason", None),
            failed=tuple(each.require for each in result.requirements if not each.passed),
            notices=result.notices,
            exit_code=exit_code(result),
        )
        return self._done(row, result.json_fields() if self.keep else {})

    def failed(self, message: str, code: int = FAULT) -> Done:
        row = self.row(status="error", error=message, exit_code=code)
        return self._done(row, {"command": row.command, "version": __version__})

    def refused(self, error: InputError) -> Done:
        return self.failed(" ".join(error.problems[:MOST_PROBLEMS]), BAD_INPUT)

    def _done(self, row: Row, result_fields: dict[str, Any]) -> Done:
        if not self.keep:
            return Done(row, None)
        about = {"options": row.options, "input_hash": row.input_hash, "scenario": row.to_dict()}
        about["asides"] = [each for each in row.notices if isinstance(each, Aside)]
        return Done(row, json_text(result_fields | about))


def run(task: Task) -> Done:
    """Run a scenario. This never raises, so that a fault costs only its own scenario."""
    usual = DEFAULT_THREADS.set(1)  # the other cores are for the other scenarios
    try:
        return task.answered(_answer(task))
    except InputError as error:
        return task.refused(error)
    except Exception as error:
        return task.failed(f"No answer can be given: {fault_text(error)}.")
    finally:
        DEFAULT_THREADS.reset(usual)


def _answer(task: Task) -> Result:
    scenario = task.scenario
    command = COMMANDS[scenario.command]
    options = scenario.located_options()
    reading = tuple(
        (option.name, options[option.name]) for option in command.reading if option.name in options
    )

    with remembering(dict(task.inputs.files)):
        subject = _prepared(task.inputs, command.name, scenario.path, reading, scenario.edits)
        gates = command.gates(options)
        return judged(command.answer(subject, options), gates)


# Most scenarios share a project with the one before. `inputs` is a key of both caches, so that a
# worker which outlives a batch never answers from a file's earlier contents.
@lru_cache(maxsize=4)
def _prepared(inputs: Inputs, command: str, path: str, reading: OptionPairs, edits: Edits) -> Any:
    hints = tuple((name, value) for name, value in reading if name not in SETTING_NAMES)
    source = _loaded(inputs, command, path, hints)
    if edits:
        source = edited(source, edits)
    return COMMANDS[command].prepare(source, dict(reading))


@lru_cache(maxsize=16)
def _loaded(inputs: Inputs, command: str, path: str, hints: OptionPairs) -> Any:
    return COMMANDS[command].load(path, dict(hints))
