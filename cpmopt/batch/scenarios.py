"""Scenarios: what each inherits, how a matrix expands, and which options they may have."""

import os
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import prod
from typing import Any, NamedTuple

from cpmopt.batch.drafts import KEYS, Draft, Edits, Stated
from cpmopt.commands.catalogue import COMMANDS, OPTIONS
from cpmopt.commands.declaration import Command
from cpmopt.commands.options import is_given
from cpmopt.readers.formats.source import ENDS, overridden
from cpmopt.readers.values.numbers import BadValueError, parse_flag
from cpmopt.support.errors import InputError, refuse
from cpmopt.support.wording import listed, nearest, quoted

MOST_SCENARIOS = 100_000


@dataclass(frozen=True)
class Scenario:
    """A scenario ready to run. Its paths are relative to `folder`."""

    name: str
    folder: str
    project: str
    command: str
    options: Stated
    edits: Edits

    @property
    def path(self) -> str:
        """The project, as this process must open it."""
        return os.path.join(self.folder, self.project)

    def located_options(self) -> dict[str, Any]:
        """The options, with paths as this process must open them."""
        return {
            name: os.path.join(self.folder, value) if OPTIONS[name].is_file(value) else value
            for name, value in self.options.items()
        }


class Batch(NamedTuple):
    title: str
    scenarios: Sequence[Scenario]
    baseline: str | None = None
    notices: Sequence[str] = ()

    @property
    def names(self) -> list[str]:
        return [scenario.name for scenario in self.scenarios]


def resolve(
    drafts: Sequence[Draft],
    defaults: Draft,
    overrides: Stated,
    folder: str,
    decimal: str | None = None,
) -> list[Scenario]:
    """Turn drafts into checked scenarios, or refuse all their faults at once.

    `overrides` come from the command line, and win wherever the command takes them. `decimal`
    is the mark that was stated for the scenario file.
    """
    by_name = {draft.name: draft for draft in drafts}
    scenarios: list[Scenario] = []
    problems: list[str] = []
    for draft in drafts:
        own_keys = {*draft.values, *draft.matrix}
        try:
            whole = _inherited([defaults, *_lineage(draft, by_name)])
            for variant in _expanded(whole, MOST_SCENARIOS - len(scenarios)):
                scenario = _checked(variant, own_keys, overrides, folder)
                scenarios.append(_with_checked_gates(scenario, decimal))
        except InputError as error:
            problems += [f"{draft.place} ({draft.name}): {problem}" for problem in error.problems]

    refuse([*problems, *_repeated_names(scenarios, defaults.place)])
    refuse(_unused_overrides(scenarios, overrides))
    return scenarios


def _repeated_names(scenarios: Sequence[Scenario], place: str) -> list[str]:
    counts = Counter(scenario.name for scenario in scenarios)
    return [
        f"{place}: {count} scenarios are named {quoted(name)}. Give each its own name."
        for name, count in counts.items()
        if count > 1
    ]


def _unused_overrides(scenarios: Sequence[Scenario], overrides: Stated) -> list[str]:
    used = {name for scenario in scenarios for name in scenario.options}
    return [
        f"{OPTIONS[name].flag} is no option of any scenario's command. Leave it out."
        for name in overrides
        if name not in used and name != "command"
    ]


def _lineage(draft: Draft, by_name: Mapping[str, Draft]) -> list[Draft]:
    """The drafts that this one extends, the remotest first, and then itself."""
    chain = [draft]
    while parent := chain[0].values.get("extends"):
        if parent not in by_name:
            raise InputError(
                f"it extends {quoted(parent)}, which is no scenario.{nearest(parent, by_name)}"
            )
        if any(each.name == parent for each in chain):
            raise InputError(f"it extends itself, through {quoted(parent)}. Break the circle.")
        chain.insert(0, by_name[parent])
    return chain


def _inherited(lineage: Sequence[Draft]) -> Draft:
    """The last draft with all it inherits. Later values win, but edits and requirements add up."""
    values: dict[str, Any] = {}
    matrix: dict[str, Sequence[Any]] = {}
    edits: Edits = ()
    for draft in lineage:
        earlier = _requirements(values)
        values = overridden(values, draft.values)
        if more := _requirements(draft.values):
            values["require"] = earlier + more

        if any(name in draft.matrix for name in ENDS):
            values = {
                key: each for key, each in values.items() if key not in ENDS or key in draft.values
            }
        inherited = overridden(matrix, draft.values)
        matrix = {key: axis for key, axis in inherited.items() if key not in draft.values}
        matrix = overridden(matrix, draft.matrix)
        edits += draft.edits
    return replace(lineage[-1], values=values, edits=edits, matrix=matrix)


def _requirements(values: Stated) -> tuple[str, ...]:
    return tuple(values.get("require") or ())


def _expanded(draft: Draft, most: int) -> Iterator[Draft]:
    """A draft for each combination in the matrix, named after its choices."""
    if prod(map(len, draft.matrix.values())) > most:
        raise InputError(f"there are more than {MOST_SCENARIOS:,} scenarios. Use a smaller matrix.")

    for combination in product(*draft.matrix.values()):
        name = draft.name
        values = dict(draft.values)
        edits = draft.edits
        for key, value in zip(draft.matrix, combination, strict=True):
            name += f" {key}={_label(value)}"
            if key in KEYS:
                values[key] = value
            else:
                edits += tuple((key, text) for text in value or ())
        yield Draft(name, draft.place, values, edits)


def _label(value: Any) -> str:
    if value is None:
        return "none"
    return value if isinstance(value, str) else ";".join(value)


def _checked(draft: Draft, own_keys: Collection[str], overrides: Stated, folder: str) -> Scenario:
    """The scenario of a draft that has nothing left to inherit or expand."""
    command = _command(overrides.get("command") or draft.values.get("command") or "")
    project = draft.values.get("project")
    if not project or project == "-":
        raise InputError("no project is given. Name its file in the column 'project'.")

    problems: list[str] = []
    required = _requirements(draft.values) + _requirements(overrides)
    stated = {**overridden(draft.values, overrides), "require": required}
    options = _options(command, stated, own_keys, problems)
    if command.argument and command.argument.name not in options:
        problems.append(f"{command.name} needs an {command.argument.name}. Give it as an option.")
    if draft.edits and not command.editable:
        problems.append(
            f"{command.name} reads no project, so there is nothing to edit. Clear the edits."
        )
    refuse(problems)

    return Scenario(draft.name, folder, project, command.name, options, draft.edits)


def _with_checked_gates(scenario: Scenario, decimal: str | None) -> Scenario:
    """The scenario with requirements that its worker will read as they were meant."""
    command = COMMANDS[scenario.command]
    gates = command.gates({"decimal": decimal, **scenario.options})
    if not gates or decimal != "," or "decimal" in scenario.options:
        return scenario

    # The scenario file's mark does not travel to the worker, since it is not the project's.
    required = tuple(gate.with_decimal_point() for gate in gates)
    return replace(scenario, options={**scenario.options, "require": required})


def _command(written: str) -> Command:
    name = written.lower()
    if name in COMMANDS:
        return COMMANDS[name]
    fault = f"{quoted(name)} is no command" if name else "no command is given"
    hint = nearest(name, COMMANDS) or f" Give one of {listed([*COMMANDS], 20)}."
    raise InputError(f"{fault}.{hint}")


def _options(
    command: Command, stated: Stated, own_keys: Collection[str], problems: list[str]
) -> dict[str, Any]:
    """The options that the command takes, sorted so that their order changes no hash.

    An inherited option that the command lacks is passed over. A scenario's own is a fault.
    """
    taken = {option.name for option in command.options}
    options = {}
    for key, value in stated.items():
        if key not in OPTIONS or not is_given(value):
            continue

        if key in taken:
            try:
                options[key] = _parsed(key, value)
            except BadValueError as error:
                problems.append(f"{key} {quoted(value)} {error}")
        elif key in own_keys:
            problems.append(f"{command.name} has no option {key}. Clear it.")
    return dict(sorted(options.items()))


def _parsed(key: str, value: Any) -> Any:
    """A switch as a bool. Any other value is left for the command to read."""
    if OPTIONS[key].is_switch and value is not True:
        return parse_flag(value)
    # Where a name may stand too, only the plainest words mean "off".
    if OPTIONS[key].alone and value.lower() in ("false", "no"):
        return False
    return value
