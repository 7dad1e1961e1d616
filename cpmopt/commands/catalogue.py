"""Every command that answers a question about one file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from keyword import iskeyword
from typing import Any

from cpmopt import api
from cpmopt.commands import options
from cpmopt.commands.options import Option
from cpmopt.readers.arguments import time_budget_of
from cpmopt.readers.build.project import build
from cpmopt.readers.diagnostics import Hints
from cpmopt.readers.formats.load import load
from cpmopt.readers.formats.source import Source, as_settings, pairs
from cpmopt.results.audit import Audit
from cpmopt.results.base import Result
from cpmopt.results.explanation import Explanation
from cpmopt.results.plans import Curve, Plan
from cpmopt.results.schedule import Schedule
from cpmopt.results.supply import Supply
from cpmopt.results.usage import Usage
from cpmopt.supply.api import read_system, solve_system
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed

Given = Mapping[str, Any]

EXIT_CODES = {"infeasible": 3, "unbounded": 3, "timeout": 4}
FAULT, BAD_INPUT, FAILED = 1, 2, 5


def exit_code(result: Result) -> int:
    return EXIT_CODES.get(getattr(result, "status", ""), FAILED if result.passed is False else 0)


def hints(given: Given) -> Hints:
    texts = given.get("column", ())
    columns = pairs("--column", texts, "FIELD=HEADER")
    if len(columns) < len(set(texts)):
        raise InputError(
            f"--column gives a field twice: {listed(texts)}. Give one header for each."
        )
    return Hints(
        columns=columns,
        sheet=given.get("sheet"),
        header_row=given.get("header_row"),
        rows=given.get("rows"),
        encoding=given.get("encoding"),
        date_order=given.get("date_order"),
        decimal=given.get("decimal"),
        project=given.get("project_code"),
        added=given.get("with"),
    )


def _load_project(path: str, given: Given) -> Source:
    return load(path, hints(given))


def _build_project(source: Source, given: Given) -> Any:
    settings = {option.name: given.get(option.name) for option in options.SETTINGS}
    return build(source.with_settings(as_settings(**settings)))


@dataclass(frozen=True)
class Command:
    """A command runs in three steps, so that a batch can keep the first and edit its outcome."""

    name: str
    summary: str
    examples: tuple[str, ...]
    function: Callable[..., Result]
    result: type[Result]
    own: tuple[Option, ...]  # passed to the function by name
    argument: Option | None = None  # given by position on the command line
    reading: tuple[Option, ...] = options.PROJECT
    load: Callable[[str, Given], Any] = _load_project
    prepare: Callable[[Any, Given], Any] = _build_project

    @property
    def options(self) -> tuple[Option, ...]:
        return (*filter(None, [self.argument]), *self.own, options.REQUIRE, *self.reading)

    @property
    def editable(self) -> bool:
        return self.load is _load_project

    def answer(self, subject: Any, given: Given) -> Result:
        stated = {
            option.name + "_" * iskeyword(option.name): given[option.name]
            for option in (*self.own, self.argument)
            if option and given.get(option.name) not in (None, ())
        }
        return self.function(subject, **stated)


def _supply(name: str, summary: str, example: str) -> Command:
    def load_system(path: str, given: Given) -> Any:
        return read_system(name, path, hints(given))

    def answer(
        system: Any, whole: bool = False, time_limit: str | float = api.TIME_LIMIT
    ) -> Supply:
        return solve_system(system, time_budget_of(time_limit), whole=whole)

    own, examples = (
        (options.WHOLE, options.TIME_LIMIT),
        (example, f"{example} --whole -o plan.xlsx"),
    )
    return Command(
        name,
        summary,
        examples,
        answer,
        Supply,
        own,
        None,
        options.TABLE_HINTS,
        load_system,
        lambda system, _: system,
    )


_ALL = (
    Command(
        "schedule",
        "Find dates, floats and the critical path.",
        (
            "project.csv",
            "project.xlsx --start 2027-03-01 --holidays US-CA --gantt",
            "project.csv --deadline 120 --critical",
        ),
        api.schedule,
        Schedule,
        (options.DEADLINE, options.COMPARE),
    ),
    Command(
        "explain",
        "Show why an activity starts when it does.",
        ("project.csv Roof --start 2027-03-01",),
        api.explain,
        Explanation,
        (options.DEADLINE,),
        argument=options.ACTIVITY,
    ),
    Command(
        "check",
        "Assess a schedule by the DCMA 14 points.",
        ("project.xer", "project.csv --data-date 2027-06-01 --threshold lags=10"),
        api.check,
        Audit,
        (options.DEADLINE, options.THRESHOLD),
    ),
    Command(
        "crash",
        "Finish sooner for the least money.",
        (
            "project.csv --deadline 95",
            "project.csv --budget +10000",
            "project.csv --contract-finish 100 --late-penalty 500",
        ),
        api.crash,
        Plan,
        (options.DEADLINE, options.BUDGET, *options.INDIRECT, *options.SOLVING),
    ),
    Command(
        "crew",
        "Find the least man count that meets a deadline.",
        ("project.csv", "project.csv --deadline 100 --time-limit 20"),
        api.crew,
        Plan,
        (options.DEADLINE, options.INDIRECT[0], *options.SOLVING),
    ),
    Command(
        "supervise",
        "Size crews for the least supervision and overhead cost.",
        ("project.csv --overhead 650", "project.csv --deadline 100 --supervision-rate 4"),
        api.supervise,
        Plan,
        (options.DEADLINE, options.SUPERVISION_RATE, *options.INDIRECT, *options.SOLVING),
    ),
    Command(
        "curve",
        "Show how cost or man count changes with the deadline.",
        ("project.csv --overhead 650", "project.csv --objective crew --from 120 --to 80 --step 10"),
        api.curve,
        Curve,
        (
            options.OBJECTIVE,
            *options.SWEEP,
            *options.INDIRECT,
            options.SUPERVISION_RATE,
            *options.SOLVING,
        ),
    ),
    Command(
        "resources",
        "Count each trade and machine on site.",
        ("project.csv", "plan.xlsx --by week -o labour.pdf"),
        api.resources,
        Usage,
        (options.BY,),
    ),
    Command(
        "level",
        "Move starts to keep limits, flatten a peak or follow a curve.",
        (
            "project.csv --limit Carpenter=6 --limit Crane=1",
            "project.csv --flatten",
            "project.csv --target labour.csv",
        ),
        api.level,
        Plan,
        (*options.GOALS, options.DEADLINE, options.TIME_LIMIT),
    ),
    _supply("allocate", "Assign crews or machines to tasks.", "equipment.csv"),
    _supply("flow", "Haul and mix materials at least cost.", "earthwork.csv"),
    _supply("lp", "Solve a table of resources and processes, or an MPS file.", "precast.csv"),
)
COMMANDS = {command.name: command for command in _ALL}
OPTIONS = {option.name: option for command in _ALL for option in command.options}
