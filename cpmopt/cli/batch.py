"""The `batch` command."""

import os
import re
from functools import partial
from typing import Any

import click

from cpmopt.cli.progress import watching
from cpmopt.cli.questions import examples, output_parameters, parameter, present
from cpmopt.commands.catalogue import COMMANDS, OPTIONS, hints
from cpmopt.commands.options import TABLE_HINTS
from cpmopt.reports.document import View
from cpmopt.reports.formats import endings
from cpmopt.reports.output import check_outputs
from cpmopt.reports.render import FORMATS
from cpmopt.support.errors import InputError
from cpmopt.support.wording import quoted

_FOR_THE_FILE = tuple(option.name for option in TABLE_HINTS)


def _shard(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"(\d{1,9})/(\d{1,9})", text)
    if not found or not 1 <= int(found[1]) <= int(found[2]):
        raise InputError(f"--shard {quoted(text)} is no part of a whole. Write 1/4, 2/4 and so on.")
    return int(found[1]), int(found[2])


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _run(
    files: tuple[str, ...],
    form: str,
    outputs: tuple[str, ...],
    baseline: str | None,
    jobs: int | None,
    shard: str,
    cluster: str | None,
    output_dir: str | None,
    resume: bool,
    **given: Any,
) -> int:
    from cpmopt.batch.cluster import on_cluster
    from cpmopt.batch.processes import in_processes
    from cpmopt.batch.runner import Runner
    from cpmopt.batch.scenario_file import from_projects, read_batch
    from cpmopt.batch.store import Store

    view = View(chart=given.pop("chart", None))
    overrides = {name: value for name, value in given.items() if value not in (None, ())}
    if resume and not output_dir:
        raise InputError("--resume needs the folder of earlier results. Give --output-dir DIR.")
    if "command" in overrides:
        batch = from_projects(files, overrides)
    elif len(files) > 1:
        raise InputError("Give one scenario file, or several projects with --command NAME.")
    else:
        own = hints({name: overrides.pop(name) for name in _FOR_THE_FILE if name in overrides})
        paths = {name: os.path.abspath(overrides[name]) for name in overrides if OPTIONS[name].path}
        batch = read_batch(files[0], overrides | paths, own)
    runner = Runner(
        batch._replace(baseline=baseline or batch.baseline),
        keep=bool(output_dir),
        shard=_shard(shard),
    )
    inputs = [*files, *runner.inputs]
    check_outputs(outputs, inputs, endings("batch"))
    names = [scenario.name for scenario in batch.scenarios]
    store = Store(output_dir, names, inputs) if output_dir else None
    execute = (
        partial(on_cluster, address=cluster)
        if cluster
        else partial(in_processes, jobs=jobs or _cores())
    )
    with watching(patient=False):
        comparison = runner.run(execute, store, resume=resume)
    present(comparison, form, outputs, view)
    return comparison.exit_code


def _option(flag: str, text: str, **more: Any) -> click.Option:
    return click.Option([flag], help=text, **more)


batch = click.Command(
    "batch",
    callback=_run,
    params=[
        click.Argument(["files"], type=click.Path(), nargs=-1, required=True, metavar="FILE..."),
        _option(
            "--command",
            "Treat each FILE as a project, and run this.",
            type=click.Choice(list(COMMANDS)),
            metavar="NAME",
        ),
        _option("--baseline", "The scenario to compare with. [default: the first]", metavar="NAME"),
        _option(
            "--jobs", "Processes. [default: one a core]", type=click.IntRange(1, 60), metavar="N"
        ),
        _option("--shard", "Run only the Kth of N parts.", default="1/1", metavar="K/N"),
        _option("--cluster", "Run on this Dask scheduler.", metavar="ADDRESS"),
        _option(
            "--output-dir",
            "Keep each scenario's full result here.",
            type=click.Path(),
            metavar="DIR",
        ),
        _option("--resume", "Run only what is missing from there, or has changed.", is_flag=True),
        *output_parameters("batch", [*FORMATS, "junit"]),
        *(parameter(option, hidden=name != "require") for name, option in OPTIONS.items()),
    ],
    help="Run and compare bid scenarios.\n\nFILE lists scenarios, as CSV, XLSX or TOML. Any "
    "option of another command may be given too, and then overrides every scenario's own.",
    epilog=examples(
        "batch",
        (
            "bid.toml --format markdown -o report.xml",
            "bid.csv --output-dir results --resume",
            "north.csv south.csv --command crash --deadline 120",
        ),
    ),
)
