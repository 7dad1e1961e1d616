"""A click command for each command of the catalogue."""

import sys
from collections.abc import Iterable
from itertools import zip_longest
from os.path import isfile
from typing import Any

import click

from cpmopt.cli import console
from cpmopt.cli.progress import watching
from cpmopt.commands.catalogue import OPTIONS, Command, exit_code
from cpmopt.commands.gates import judged, parse_gates
from cpmopt.commands.options import REQUIRE, TIME_LIMIT, Option
from cpmopt.readers.files.access import remembering
from cpmopt.reports.describe.reading import reading_lines
from cpmopt.reports.describe.schedules import SORTS
from cpmopt.reports.document import View
from cpmopt.reports.formats import CHARTS, check_origin, contents, endings
from cpmopt.reports.output import check_outputs, write_atomically
from cpmopt.reports.render import FORMATS, render, verdict_text
from cpmopt.results.base import Result
from cpmopt.support.errors import InputError

OPTIMISERS = ("crash", "crew", "supervise")
SHOW_ACTIVITIES = ("schedule", "level", *OPTIMISERS)


def examples(name: str, lines: Iterable[str]) -> str:
    commands = (" ".join(f"cpmopt {name} {line}".split()) for line in lines)
    return "\b\nExamples:\n  " + "\n  ".join(commands)


def parameter(option: Option, *, hidden: bool = False) -> click.Option:
    unset: dict[str, Any] = (
        {"flag_value": option.alone}
        if option.alone
        else {"default": () if option.repeated else None}
    )
    return click.Option(
        [option.flag, option.name],
        metavar=option.metavar or None,
        is_flag=not option.metavar,
        multiple=option.repeated,
        **unset,
        help=option.help,
        hidden=hidden,
    )


def output_parameters(command: str, formats: Iterable[str] = FORMATS) -> list[click.Parameter]:
    return [
        click.Option(
            ["--format", "form"],
            type=click.Choice(list(formats)),
            default="table",
            help="What goes to standard output.",
        ),
        click.Option(
            ["-o", "--output", "outputs"],
            type=click.Path(),
            metavar="FILE",
            multiple=True,
            help=f"Also write a file: {' '.join(endings(command))}. Repeatable.",
        ),
        click.Option(
            ["--chart"], type=click.Choice(CHARTS[command]), help="Which picture to draw."
        ),
    ]


def _view_parameters() -> list[click.Parameter]:
    return [
        click.Option(["--sort"], type=click.Choice(SORTS), help="The order of activities."),
        click.Option(["--critical"], is_flag=True, help="Show only critical activities."),
        click.Option(["--gantt"], is_flag=True, help="Draw a bar chart in the terminal."),
    ]


def present(result: Result, form: str, outputs: Iterable[str], view: View) -> None:
    console.tell("note", result.notices)
    if form != "table" and (reason := getattr(result, "reason", None)):
        console.tell("note", [reason])
    console.tell("failed", [verdict_text(each) for each in result.requirements if not each.passed])
    console.show(render(result, form, view, console.screen(sys.stdout)), data=form != "table")
    for path in outputs:
        data, notices = contents(result, path, view)
        if data is not None:
            write_atomically(path, data)
        console.tell("note", notices)


def _curved(command: Command, project: Any) -> bool:
    return command.name != "crash" or any(a.estimate.cost_curvature for a in project.to_do)


class _Question(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """In `--flatten project.csv`, the file is not the option's value."""
        alone = {each.flag: each.alone for each in OPTIONS.values() if each.alone}
        given = [
            f"{word}={alone[word]}" if word in alone and (after == "-" or isfile(after)) else word
            for word, after in zip_longest(args, args[1:], fillvalue="")
        ]
        return super().parse_args(ctx, given)


def as_click(command: Command) -> click.Command:
    def run(file: str, form: str, outputs: tuple[str, ...], verbose: bool, **given: Any) -> int:
        view = View(**{name: given.pop(name) for name in vars(View()) if name in given})
        models = list(filter(None, [given.pop("write_model", None)]))
        gates = parse_gates(given["require"], command.result.figures(), given["decimal"])
        with remembering({}) as inputs:
            read = command.load(file, given)
            subject: Any = None
            try:
                subject = command.prepare(read, given)
            finally:  # the reading matters most when the values are refused
                console.tell("read", reading_lines(read, subject) if verbose else ())
        inputs |= dict.fromkeys(filter(None, [given.get("target")]), b"")
        check_outputs(outputs, inputs, endings(command.name))
        check_origin(outputs, subject)
        check_outputs(models, inputs, [".mps"])
        if models and not all(each.works_like(subject.calendar) for each in subject.calendars()):
            raise InputError("--write-model needs a project on one calendar. Leave it out.")
        if models and given["fractional"] and _curved(command, subject):
            raise InputError(
                "--write-model exports an LP or a MIP, and curved costs and crews make one only "
                "in whole days. Leave out --fractional."
            )
        with watching(patient=TIME_LIMIT in command.own) as display:
            result = judged(command.answer(subject, given), gates)
        if display.interrupted:
            console.tell("note", ["Interrupted. This is the best that was found so far."])
        present(result, form, outputs, view)
        if models and (model := getattr(result, "model", None)):
            write_atomically(models[0], model())
        return exit_code(result)

    parameters: list[click.Parameter] = [click.Argument(["file"], type=click.Path())]
    if command.argument:
        parameters.append(click.Argument([command.argument.name], metavar=command.argument.metavar))
    parameters += map(parameter, (*command.own, REQUIRE))
    parameters += _view_parameters() if command.name in SHOW_ACTIVITIES else []
    if command.name in OPTIMISERS:
        parameters.append(parameter(Option("write_model", "FILE.mps", "Export the LP or MIP.")))
    parameters += [*output_parameters(command.name), *map(parameter, command.reading)]
    parameters.append(
        click.Option(["-v", "--verbose"], is_flag=True, help="Show how FILE was read.")
    )
    return _Question(
        command.name,
        callback=run,
        params=parameters,
        help=command.summary,
        short_help=command.summary,
        epilog=examples(command.name, command.examples),
    )
