"""The `cpmopt` command."""

import gc
import sys

import click

from cpmopt.cli import console
from cpmopt.cli.batch import batch
from cpmopt.cli.init import init
from cpmopt.cli.questions import as_click, examples
from cpmopt.commands.catalogue import COMMANDS
from cpmopt.model.errors import InputError
from cpmopt.model.version import __version__

FAULT, BAD_INPUT, INTERRUPTED = 1, 2, 130


@click.group(
    commands=[*map(as_click, COMMANDS.values()), batch, init],
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=examples("", ("init project.xlsx", "schedule project.xlsx --start 2027-03-01 --gantt")),
)
@click.version_option(__version__, prog_name="cpmopt")
def cli() -> None:
    """Schedule a construction project from a spreadsheet."""


def main(arguments: list[str] | None = None) -> None:
    # A large project is millions of small objects without cycles; collecting doubles the time.
    gc.set_threshold(10_000_000)
    try:
        code = cli.main(arguments, "cpmopt", standalone_mode=False)
    except click.ClickException as error:
        error.show()
        code = BAD_INPUT
    except InputError as error:
        console.tell_problems(error.problems)
        code = BAD_INPUT
    except OSError as error:
        console.tell("error", [f"{error.filename or 'Output'}: {error.strerror}."])
        code = BAD_INPUT
    except (ArithmeticError, MemoryError) as error:
        console.tell("error", [f"No answer can be given: {error or 'memory ran out'}."])
        code = FAULT
    except (KeyboardInterrupt, click.Abort):
        console.tell("error", ["Interrupted."])
        code = INTERRUPTED
    sys.exit(code or 0)
