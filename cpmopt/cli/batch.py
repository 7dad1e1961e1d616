"""The `batch` command. The package that runs batches loads only when one does."""

from __future__ import annotations

import os
import re
import sys
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from cpmopt.cli import console
from cpmopt.cli.parameters import examples, output_parameters, parameter
from cpmopt.cli.present import present
from cpmopt.cli.progress import watching
from cpmopt.commands.catalogue import COMMANDS, OPTIONS
from cpmopt.commands.options import PAPERWORK, REQUIRE, TABLE_HINTS, Given, is_given
from cpmopt.commands.reading import hints, view_of
from cpmopt.reports.describe.comparisons import describe_comparison
from cpmopt.reports.formats import JUNIT, endings
from cpmopt.reports.output import check_outputs
from cpmopt.reports.render import FORMATS, Presentation
from cpmopt.support.errors import InputError
from cpmopt.support.wording import quoted

if TYPE_CHECKING:
    from cpmopt.batch.runner import Executor, Shard
    from cpmopt.batch.scenarios import Batch

PRESENTATION = Presentation(describe_comparison, "Batch {}", ("scenarios",), JUNIT)
MOST_JOBS = 60  # Windows cannot wait for many more pipes at once
_HELP = (
    "Run and compare bid scenarios.\n\nFILE lists scenarios, as CSV, XLSX or TOML. Any "
    "option of another command may be given too, and then overrides every scenario's own."
)
_EXAMPLES = (
    "bid.toml --format markdown -o report.xml",
    "bid.csv --output-dir results --resume",
    "north.csv south.csv --command crash --deadline 120",
)


def batch_command() -> click.Command:
    shown = (REQUIRE, *PAPERWORK)
    overrides = [parameter(option, hidden=option not in shown) for option in OPTIONS.values()]
    parameters = [
        click.Argument(["files"], type=click.Path(), nargs=-1, required=True, metavar="FILE..."),
        *_own_options(),
        *output_parameters(PRESENTATION, [*FORMATS, "junit"]),
        *overrides,
    ]
    epilog = examples("batch", _EXAMPLES)
    return click.Command("batch", callback=_run, params=parameters, help=_HELP, epilog=epilog)


def _own_options() -> list[click.Option]:
    def option(flag: str, metavar: str | None, text: str, **more: Any) -> click.Option:
        return click.Option([flag], metavar=metavar, help=text, **more)

    names = click.Choice(list(COMMANDS))
    jobs = click.IntRange(1, MOST_JOBS)
    return [
        option("--command", "NAME", "Treat each FILE as a project, and run this.", type=names),
        option("--baseline", "NAME", "The scenario to compare with. [default: the first]"),
        option("--jobs", "N", "Processes. [default: one a core]", type=jobs),
        option("--shard", "K/N", "Run only the Kth of N parts.", default="1/1"),
        option("--cluster", "ADDRESS", "Run on this Dask scheduler."),
        option("--output-dir", "DIR", "Keep each scenario's full result here.", type=click.Path()),
        option(
            "--resume", None, "Run only what is missing from there, or has changed.", is_flag=True
        ),
    ]


def _run(
    files: tuple[str, ...],
    form: str,
    outputs: tuple[str, ...],
    chart: str | None,
    baseline: str | None,
    jobs: int | None,
    shard: str,
    cluster: str | None,
    output_dir: str | None,
    resume: bool,
    **given: Any,
) -> int:
    """Read, check, run and show. Returns the exit code."""
    from cpmopt.batch.runner import Runner
    from cpmopt.batch.store import Store

    if resume and not output_dir:
        raise InputError("--resume needs the folder of earlier results. Give --output-dir DIR.")
    # These are of the batch's own report, and so leave the saved results as they are.
    view = view_of({"chart": chart} | {each.name: given.pop(each.name) for each in PAPERWORK})
    batch = _read(files, given)
    if baseline:
        batch = batch._replace(baseline=baseline)
    runner = Runner(batch, keep=bool(output_dir), shard=_parse_shard(shard))

    inputs = [*files, *runner.inputs]
    check_outputs(outputs, inputs, endings(PRESENTATION))
    store = Store(output_dir, batch.names, inputs) if output_dir else None

    with watching(patient=False):
        comparison = runner.run(_executor(cluster, jobs), store, resume=resume)
    present(comparison, PRESENTATION, form, outputs, view)
    return comparison.exit_code


def _read(files: tuple[str, ...], given: Given) -> Batch:
    """The scenarios of one file, or with --command one for each file."""
    from cpmopt.batch.scenario_file import from_projects, read_batch

    overrides = {name: value for name, value in given.items() if is_given(value)}
    if "command" in overrides:
        return from_projects(files, overrides)
    if len(files) > 1:
        raise InputError("Give one scenario file, or several projects with --command NAME.")

    # These hints are about the scenario file itself, and not about its projects.
    own = {each.name: overrides.pop(each.name) for each in TABLE_HINTS if each.name in overrides}
    # A scenario's paths are relative to its file, and the command line's are not.
    files_named = (name for name, value in overrides.items() if OPTIONS[name].is_file(value))
    paths = {name: os.path.abspath(overrides[name]) for name in files_named}
    return read_batch(files[0], overrides | paths, hints(own))


def _parse_shard(text: str) -> Shard:
    from cpmopt.batch.runner import Shard

    if found := re.fullmatch(r"(\d{1,9})/(\d{1,9})", text):
        shard = Shard(part=int(found[1]), parts=int(found[2]))
        if 1 <= shard.part <= shard.parts:
            return shard
    raise InputError(f"--shard {quoted(text)} is no part of a whole. Write 1/4, 2/4 and so on.")


def _executor(cluster: str | None, jobs: int | None) -> Executor:
    from cpmopt.batch.cluster import on_cluster
    from cpmopt.batch.processes import in_processes

    if cluster:
        return partial(on_cluster, address=cluster, tell=partial(console.tell, "note"))
    return partial(in_processes, jobs=jobs or default_jobs())


def default_jobs() -> int:
    return min(_cores(), MOST_JOBS) if sys.platform == "win32" else _cores()


def _cores() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
