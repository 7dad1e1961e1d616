"""The options and examples that several click commands share."""

from collections.abc import Iterable
from typing import Any

import click

from cpmopt.commands.options import Option
from cpmopt.reports.describe.schedules import SORTS
from cpmopt.reports.formats import endings
from cpmopt.reports.render import FORMATS, Presentation


def examples(name: str, lines: Iterable[str]) -> str:
    """The end of a command's help. Its first character stops click from rewrapping it."""
    commands = (" ".join(f"cpmopt {name} {line}".split()) for line in lines)
    return "\b\nExamples:\n  " + "\n  ".join(commands)


def parameter(option: Option, *, hidden: bool = False) -> click.Option:
    """The click option for a declared one."""
    without_value: dict[str, Any] = {"default": None}
    if option.alone:
        without_value = {"flag_value": option.alone}
    elif option.repeated:
        without_value = {"default": ()}

    return click.Option(
        [option.flag, option.name],
        metavar=option.metavar or None,
        is_flag=option.is_switch,
        multiple=option.repeated,
        help=option.help,
        hidden=hidden,
        **without_value,
    )


def output_parameters(
    presentation: Presentation, formats: Iterable[str] = FORMATS
) -> list[click.Parameter]:
    form = click.Option(
        ["--format", "form"],
        type=click.Choice(list(formats)),
        default="table",
        help="What goes to standard output.",
    )

    outputs = click.Option(
        ["-o", "--output", "outputs"],
        type=click.Path(),
        metavar="FILE",
        multiple=True,
        help=f"Also write a file: {' '.join(endings(presentation))}. Repeatable.",
    )

    chart = click.Option(
        ["--chart"],
        type=click.Choice(presentation.charts),
        hidden=not presentation.charts,
        help="Which picture to draw.",
    )
    return [form, outputs, chart]


def view_parameters() -> list[click.Parameter]:
    """The options of a command that lists activities."""
    return [
        click.Option(["--sort"], type=click.Choice(SORTS), help="The order of activities."),
        click.Option(["--critical"], is_flag=True, help="Show only critical activities."),
        click.Option(["--gantt"], is_flag=True, help="Draw a bar chart in the terminal."),
    ]
