"""The `init` command."""

import os

import click

from cpmopt.cli import console
from cpmopt.cli.questions import examples
from cpmopt.model.errors import InputError
from cpmopt.reports.output import check_outputs, write_atomically
from cpmopt.reports.template import template_csv, template_workbook


@click.command(epilog=examples("init", ("", "project.xlsx")))
@click.argument("file", type=click.Path(), default="project.csv")
def init(file: str) -> None:
    """Write a CSV or XLSX template to start from."""
    check_outputs([file], [], (".csv", ".xlsx"))
    if os.path.lexists(file):
        raise InputError(f"{file} exists already. Choose another name, or delete it first.")
    write_atomically(file, template_csv() if file.lower().endswith(".csv") else template_workbook())
    console.tell("note", [f"Wrote {file}. Fill it in, then run: cpmopt schedule {file}"])
