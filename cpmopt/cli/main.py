"""The `cpmopt` command."""

import gc
import sys

import click

from cpmopt.cli import console
from cpmopt.cli.batch import batch_command
from cpmopt.cli.init import init
from cpmopt.cli.parameters import examples
from cpmopt.cli.questions import as_click
from cpmopt.commands.catalogue import COMMANDS
from cpmopt.commands.declaration import Purpose
from cpmopt.commands.faults import fault_text
from cpmopt.results.exit_codes import ANSWERED, BAD_INPUT, FAULT, INTERRUPTED
from cpmopt.support.errors import InputError
from cpmopt.support.version import __version__

# A large project is millions of small objects without cycles; collecting doubles the time.
OBJECTS_BETWEEN_COLLECTIONS = 10_000_000
LONGEST_SUMMARY = 70  # characters
_EXAMPLES = (
    "init project.xlsx",
    "schedule project.xlsx --start 2027-03-01 --gantt",
    "crash project.xlsx --deadline 95 -o plan.html",
)


def names_by_purpose() -> dict[Purpose, list[str]]:
    """Every command, as --help lists it."""
    names: dict[Purpose, list[str]] = {purpose: [] for purpose in Purpose}
    names[Purpose.SCHEDULE].append("init")
    names[Purpose.COMPARE_BIDS].append("batch")
    for command in sorted(COMMANDS.values(), key=lambda command: command.help_rank):
        names[command.purpose].append(command.name)
    return names


class _ByPurpose(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))  # so that the sections line up
        for purpose, names in names_by_purpose().items():
            rows = [
                (name.ljust(width), self.commands[name].get_short_help_str(LONGEST_SUMMARY))
                for name in names
            ]
            with formatter.section(purpose.value):
                formatter.write_dl(rows)


def command_group() -> click.Group:
    """The whole command line, with every command that has been declared."""

    @click.group(
        cls=_ByPurpose,
        commands=[*map(as_click, COMMANDS.values()), batch_command(), init],
        context_settings={"help_option_names": ["-h", "--help"]},
        epilog=examples("", _EXAMPLES),
    )
    @click.version_option(__version__, prog_name="cpmopt")
    def cli() -> None:
        """Schedule a construction project, and find how to finish it sooner for the least money."""

    return cli


def main(arguments: list[str] | None = None) -> None:
    """Run the command line and exit. An error becomes a message and a code, not a traceback."""
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)

    try:
        code = command_group().main(arguments, "cpmopt", standalone_mode=False)
    except click.ClickException as error:
        error.show()
        code = BAD_INPUT
    except InputError as error:
        console.tell_problems(error.problems)
        code = BAD_INPUT
    except OSError as error:
        reason = error.strerror or fault_text(error)
        console.tell("error", [f"{error.filename or 'Output'}: {reason}."])
        code = BAD_INPUT
    except (ArithmeticError, MemoryError) as error:
        console.tell("error", [f"No answer can be given: {fault_text(error)}."])
        code = FAULT
    except (KeyboardInterrupt, click.Abort):
        console.tell("error", ["Interrupted."])
        code = INTERRUPTED

    sys.exit(code or ANSWERED)
