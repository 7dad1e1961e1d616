"""The `cpmopt` command."""

import gc
import sys

import click

from cpmopt.cli import console
from cpmopt.cli.batch import batch
from cpmopt.cli.init import init
from cpmopt.cli.questions import as_click, examples
from cpmopt.commands.catalogue import BAD_INPUT, COMMANDS, FAULT
from cpmopt.support.errors import InputError
from cpmopt.support.version import __version__

INTERRUPTED = 130


PURPOSES = {
    "Schedule": ("init", "schedule", "explain", "check"),
    "Finish sooner, and size the crews": ("crash", "curve", "crew", "supervise"),
    "Shape the labour curve": ("resources", "level"),
    "Compare bids": ("batch",),
    "Machines and materials": ("allocate", "flow", "lp"),
}


class _ByPurpose(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for purpose, names in PURPOSES.items():
            with formatter.section(purpose):
                formatter.write_dl(
                    [(f"{name:9}", self.commands[name].get_short_help_str(70)) for name in names]
                )


@click.group(
    cls=_ByPurpose,
    commands=[*map(as_click, COMMANDS.values()), batch, init],
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=examples(
        "",
        (
            "init project.xlsx",
            "schedule project.xlsx --start 2027-03-01 --gantt",
            "crash project.xlsx --deadline 95 -o plan.html",
        ),
    ),
)
@click.version_option(__version__, prog_name="cpmopt")
def cli() -> None:
    """Schedule a construction project, and find how to finish it sooner for the least money."""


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
