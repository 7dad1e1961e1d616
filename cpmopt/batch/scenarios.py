"""Scenarios: what each inherits, how a matrix expands, and which options they may have."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from math import prod
from typing import Any

from cpmopt.commands.catalogue import COMMANDS, OPTIONS
from cpmopt.commands.gates import parse_gates
from cpmopt.readers.values.numbers import BadValueError, parse_flag
from cpmopt.support.errors import InputError, refuse
from cpmopt.support.wording import listed, nearest, quoted

MOST_SCENARIOS = 100_000

# A value is text, a tuple of texts for a repeated option, or None to drop an inherited one.
Stated = Mapping[str, Any]
Edits = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Draft:
    """A scenario as written."""

    name: str
    place: str
    values: Stated = field(default_factory=dict)  # project, command, extends and options
    edits: Edits = ()
    matrix: Mapping[str, Sequence[Any]] = field(default_factory=dict)


@dataclass(frozen=True)
class Scenario:
    """A scenario ready to run. Its paths are relative to `folder`."""

    name: str
    folder: str
    project: str
    command: str
    options: Stated
    edits: Edits

    def located(self) -> tuple[str, dict[str, Any]]:
        """The project and the options, with paths as this process must open them."""
        options = {
            name: os.path.join(self.folder, value) if OPTIONS[name].path else value
            for name, value in self.options.items()
        }
        return os.path.join(self.folder, self.project), options


def resolve(
    drafts: Sequence[Draft], defaults: Draft, overrides: Stated, folder: str
) -> list[Scenario]:
    """`overrides` come from the command line, and win wherever the command takes them."""
    by_name = {draft.name: draft for draft in drafts}
    scenarios: list[Scenario] = []
    problems: list[str] = []
    for draft in drafts:
        try:
            lineage = [defaults, *_lineage(draft, by_name)]
            for name, values, edits in _expanded(lineage, MOST_SCENARIOS - len(scenarios)):
                own = {*draft.values, *draft.matrix}
                scenarios.append(_checked(name, values, own, edits, overrides, folder))
        except InputError as error:
            problems += [f"{draft.place} ({draft.name}): {problem}" for problem in error.problems]
    names = Counter(scenario.name for scenario in scenarios)
    problems += [
        f"{defaults.place}: {count} scenarios are named {quoted(name)}. Give each its own name."
        for name, count in names.items()
        if count > 1
    ]
    used = {name for scenario in scenarios for name in scenario.options}
    problems += [
        f"{OPTIONS[name].flag} is no option of any scenario's command. Leave it out."
        for name in overrides.keys() - used - {"command"}
        if not problems
    ]
    refuse(problems)
    return scenarios


def _lineage(draft: Draft, by_name: Mapping[str, Draft]) -> list[Draft]:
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


def _expanded(lineage: Sequence[Draft], most: int) -> Iterator[tuple[str, Stated, Edits]]:
    """Later drafts override earlier ones, but edits and requirements add up."""
    values: dict[str, Any] = {}
    matrix: dict[str, Sequence[Any]] = {}
    for draft in lineage:
        required = (*(values.get("require") or ()), *(draft.values.get("require") or ()))
        values |= draft.values
        if draft.values.get("require"):
            values["require"] = required
        matrix = {name: axis for name, axis in matrix.items() if name not in draft.values}
        matrix |= draft.matrix
    if prod(map(len, matrix.values())) > most:
        raise InputError(f"there are more than {MOST_SCENARIOS:,} scenarios. Use a smaller matrix.")
    edits = tuple(edit for draft in lineage for edit in draft.edits)
    for choice in product(*matrix.values()):
        chosen = dict(zip(matrix, choice, strict=True))
        labels = [f"{name}={_label(value)}" for name, value in chosen.items()]
        more = tuple(
            (name, text) for name in chosen if name not in KEYS for text in chosen[name] or ()
        )
        stated = {name: value for name, value in chosen.items() if name in KEYS}
        yield " ".join([lineage[-1].name, *labels]), values | stated, edits + more


KEYS = ("project", "command", "extends", *OPTIONS)


def _label(value: Any) -> str:
    return "none" if value is None else value if isinstance(value, str) else ";".join(value)


def _checked(
    name: str, values: Stated, own: set[str], edits: Edits, overrides: Stated, folder: str
) -> Scenario:
    """An inherited option that the command lacks is passed over. A scenario's own is a fault."""
    kind = (overrides.get("command") or values.get("command") or "").lower()
    if kind not in COMMANDS:
        fault = f"{quoted(kind)} is no command" if kind else "no command is given"
        raise InputError(
            f"{fault}.{nearest(kind, COMMANDS) or f' Give one of {listed([*COMMANDS], 20)}.'}"
        )
    if not values.get("project") or values["project"] == "-":
        raise InputError("no project is given. Name its file in the column 'project'.")
    command, problems = COMMANDS[kind], []
    options: dict[str, Any] = {}
    takes = {option.name for option in command.options}
    required = (*(values.get("require") or ()), *overrides.get("require", ()))
    for key, value in {**values, **overrides, "require": required}.items():
        if key not in OPTIONS or value in (None, ()):
            continue
        if key not in takes:
            problems += [f"{kind} has no option {key}. Clear it."] * (key in own)
            continue
        try:
            options[key] = value if OPTIONS[key].metavar or value is True else parse_flag(value)
        except BadValueError as error:
            problems.append(f"{key} {quoted(value)} {error}")
    if command.argument and command.argument.name not in options:
        problems.append(f"{kind} needs an {command.argument.name}. Give it as an option.")
    if edits and not command.editable:
        problems.append(f"{kind} reads no project, so there is nothing to edit. Clear the edits.")
    refuse(problems)
    parse_gates(options.get("require", ()), command.result.figures())
    return Scenario(name, folder, values["project"], kind, dict(sorted(options.items())), edits)
