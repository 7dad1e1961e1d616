"""The `init` command."""

import os

import click

from cpmopt.api.reading import read
from cpmopt.cli import console
from cpmopt.cli.parameters import examples
from cpmopt.reports.export.template import table_to_fill
from cpmopt.reports.output import check_outputs, write_atomically
from cpmopt.reports.text.data import csv_file
from cpmopt.reports.workbook.template import template
from cpmopt.support.errors import InputError


@click.command(epilog=examples("init", ("", "project.xlsx", "costs.csv --from hotel.xer")))
@click.argument("file", type=click.Path(), required=False)
@click.option("--from", "source", type=click.Path(), help="Write this project's table for --with.")
@click.option("--project", metavar="CODE", help="The short name of one project of a P6 file.")
def init(file: str | None, source: str | None, project: str | None) -> None:
    """Write a CSV or XLSX template to start from."""
    if not file:
        file = "costs.csv" if source else "project.csv"
    check_outputs([file], [], (".csv", ".xlsx"))
    if os.path.lexists(file):
        raise InputError(f"{file} exists already. Choose another name, or delete it first.")

    table = table_to_fill(read(source, project=project)) if source else None
    is_workbook = file.lower().endswith(".xlsx")
    data = template(table, workbook=is_workbook)
    write_atomically(file, data if is_workbook else csv_file(data.decode()))

    next_step = f"crash {source} --with {file} --deadline N" if source else f"schedule {file}"
    console.tell("note", [f"Wrote {file}. Fill it in, then run: cpmopt {next_step}"])
