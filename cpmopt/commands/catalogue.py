"""Every command that answers a question about one file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from keyword import iskeyword
from typing import Any

from cpmopt import api
from cpmopt.commands import options
from cpmopt.commands.options import Option
from cpmopt.model.errors import InputError, quoted
from cpmopt.model.results import Result
from cpmopt.readers.build import build
from cpmopt.readers.load import load
from cpmopt.readers.reading import Hints
from cpmopt.readers.source import Source, as_settings

Options = Mapping[str, Any]


@dataclass(frozen=True)
class Command:
    name: str
    summary: str
    examples: tuple[str, ...]
    function: Callable[..., Result]
    own: tuple[Option, ...]  # passed to the function by name
    argument: str | None = None  # a second positional argument, passed the same way
    reading: tuple[Option, ...] = options.PROJECT

    def load(self, path: str, given: Options) -> Source:
        return load(path, hints(given))

    def prepare(self, source: Source, given: Options) -> Any:
        settings = {option.name: given.get(option.name) for option in options.SETTINGS}
        return build(source.with_settings(as_settings(**settings)))

    def answer(self, subject: Any, given: Options) -> Result:
        names = [option.name for option in self.own] + [self.argument] * bool(self.argument)
        stated = {
            name + "_" * iskeyword(name): given[name]
            for name in names
            if name and given.get(name) not in (None, ())
        }
        return self.function(subject, **stated)


EXIT_CODES = {"infeasible": 3, "unbounded": 3, "timeout": 4}


def exit_code(result: Result) -> int:
    return EXIT_CODES.get(getattr(result, "status", ""), 0)


def pairs(flag: str, texts: tuple[str, ...], form: str) -> dict[str, str]:
    """The values of a repeated NAME=VALUE option."""
    if wrong := [text for text in texts if "=" not in text]:
        raise InputError(*(f"{flag} {quoted(text)} has no '='. Write {form}." for text in wrong))
    return {name.strip(): value.strip() for name, _, value in (t.partition("=") for t in texts)}


def hints(given: Options) -> Hints:
    return Hints(
        pairs("--column", given.get("column", ()), "FIELD=HEADER"),
        *(given.get(name) for name in ("sheet", "encoding", "date_order", "decimal")),
    )


_ALL = (
    Command(
        "schedule",
        "Find each activity's dates and float, and the critical path.",
        (
            "project.csv",
            "project.xlsx --start 2027-03-01 --holidays US-CA --gantt",
            "project.csv --deadline 120 --critical",
        ),
        api.schedule,
        (options.DEADLINE,),
    ),
    Command(
        "explain",
        "Show why an activity starts when it does.",
        ("project.csv Roof --start 2027-03-01",),
        api.explain,
        (options.DEADLINE,),
        argument="activity",
    ),
    Command(
        "crash",
        "Finish sooner for the least money.",
        (
            "project.csv --deadline 95",
            "project.csv --budget +10000",
            "project.csv --overhead 650 --contract-finish 100 --late-penalty 500",
        ),
        api.crash,
        (options.DEADLINE, options.BUDGET, *options.INDIRECT, *options.SOLVING),
    ),
    Command(
        "crew",
        "Find the least man count that meets a deadline.",
        ("project.csv", "project.csv --deadline 100 --time-limit 20"),
        api.crew,
        (options.DEADLINE, options.INDIRECT[0], *options.SOLVING),
    ),
    Command(
        "supervise",
        "Size the crews for the least supervision and overhead cost.",
        ("project.csv --overhead 650", "project.csv --deadline 100 --supervision-rate 4"),
        api.supervise,
        (options.DEADLINE, options.SUPERVISION_RATE, *options.INDIRECT, *options.SOLVING),
    ),
    Command(
        "curve",
        "Show how cost or man count changes with the deadline.",
        ("project.csv --overhead 650", "project.csv --objective crew --from 120 --to 80 --step 10"),
        api.curve,
        (
            options.OBJECTIVE,
            *options.SWEEP,
            *options.INDIRECT,
            options.SUPERVISION_RATE,
            *options.SOLVING,
        ),
    ),
)
COMMANDS = {command.name: command for command in _ALL}
