"""A click command for each command of the catalogue."""

from functools import partial
from itertools import zip_longest
from os.path import isfile
from typing import Any

import click

from cpmopt.api.limits import without_resources
from cpmopt.cli import console
from cpmopt.cli.parameters import examples, output_parameters, parameter, view_parameters
from cpmopt.cli.present import present
from cpmopt.cli.progress import watching
from cpmopt.cli.verbose import reading_lines
from cpmopt.commands.catalogue import OPTIONS
from cpmopt.commands.declaration import Command
from cpmopt.commands.gates import judged
from cpmopt.commands.options import REQUIRE, WRITE_MODEL, Given
from cpmopt.commands.reading import view_of
from cpmopt.readers.files.access import remembering
from cpmopt.reports.formats import check_origin, endings
from cpmopt.reports.output import check_outputs, write_atomically
from cpmopt.results.exit_codes import exit_code


class _Question(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Parse as usual, except that in `--flatten project.csv` the file is no option's value."""
        alone = {option.flag: option.alone for option in OPTIONS.values() if option.alone}
        words = []
        for word, following in zip_longest(args, args[1:], fillvalue=""):
            if word in alone and (following == "-" or isfile(following)):
                words.append(f"{word}={alone[word]}")
            else:
                words.append(word)
        return super().parse_args(ctx, words)


def as_click(command: Command) -> click.Command:
    return _Question(
        command.name,
        callback=partial(_run, command),
        params=_parameters(command),
        help=command.summary,
        short_help=command.summary,
        epilog=examples(command.name, command.examples or ["FILE"]),
    )


def _parameters(command: Command) -> list[click.Parameter]:
    """The arguments and options, in the order of --help."""
    file = click.Argument(["file"], type=click.Path(), metavar=command.file_label)
    parameters: list[click.Parameter] = [file]
    if second := command.second_file:
        parameters.append(click.Argument([second.name], type=click.Path(), required=False))
    if command.argument:
        parameters.append(click.Argument([command.argument.name], metavar=command.argument.metavar))
    parameters += map(parameter, (*command.own, REQUIRE))

    if command.lists_activities:
        parameters += view_parameters()
    if command.model_export:
        parameters.append(parameter(WRITE_MODEL))
    parameters += output_parameters(command.presentation)

    parameters += (parameter(each) for each in command.reading if each is not command.second_file)
    verbose = click.Option(["-v", "--verbose"], is_flag=True, help="Show how FILE was read.")
    return [*parameters, verbose]


def _run(
    command: Command, file: str, form: str, outputs: tuple[str, ...], verbose: bool, **given: Any
) -> int:
    """Read, check, answer and show. Returns the exit code."""
    view = view_of(given)
    gates = command.gates(given)
    with remembering({}) as files_read:
        subject = _read(command, file, given, verbose=verbose)

    inputs = [*files_read, *_files_to_read(command, given)]
    check_outputs(outputs, inputs, endings(command.presentation))
    check_origin(outputs, subject)
    model_path = given.get(WRITE_MODEL.name)
    if model_path and command.model_export:
        check_outputs([model_path], inputs, [".mps"])
        command.model_export.check_options(subject, given.get("confidence"))
        command.model_export.check(subject, fractional=given["fractional"])
        resources = given["limit"], given["peak_cost"]
        subject = without_resources(
            subject, WRITE_MODEL.flag, *resources, no_limits=given["no_limits"]
        )

    with watching(patient=command.searches) as display:
        result = judged(command.answer(subject, given), gates)
    if display.interrupted:
        console.tell("note", ["Interrupted. This is the best that was found so far."])

    present(result, command.presentation, form, outputs, view, brief=not given.get("by"))
    if model_path and (model := getattr(result, "model", None)):
        write_atomically(model_path, model())
    return exit_code(result)


def _read(command: Command, file: str, given: Given, *, verbose: bool) -> Any:
    """What the command's function takes, which is mostly a project."""
    loaded = command.load(file, given)
    subject = None
    try:
        subject = command.prepare(loaded, given)
    finally:  # the reading matters most when the values are refused
        if verbose:
            console.tell("read", reading_lines(loaded, subject))
    return subject


def _files_to_read(command: Command, given: Given) -> list[str]:
    """The inputs that the command's function opens itself, such as a target."""
    return [given[option.name] for option in command.own if option.is_file(given[option.name])]
