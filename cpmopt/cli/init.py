"""The `init` command."""

import os

import click

from cpmopt.api.reading import read
from cpmopt.cli import console
from cpmopt.cli.parameters import examples
from cpmopt.reports.export.template import REGISTER_TO_FILL, table_to_fill
from cpmopt.reports.output import check_outputs, write_atomically
from cpmopt.reports.text.data import csv_file
from cpmopt.reports.workbook.template import template
from cpmopt.results.base import Columns
from cpmopt.support.errors import InputError
from cpmopt.support.wording import option


@click.command(epilog=examples("init", ("", "project.xlsx", "costs.csv --from hotel.xer")))
@click.argument("file", type=click.Path(), required=False)
@click.option(
    "--from", "source", type=click.Path(), help="Write its tables for --with and --risks."
)
@click.option("--project", metavar="CODE", help="The short name of one project of a P6 file.")
def init(file: str | None, source: str | None, project: str | None) -> None:
    """Write a CSV or XLSX template to start from."""
    if not file:
        file = "costs.csv" if source else "project.csv"
    check_outputs([file], [], (".csv", ".xlsx"))
    if os.path.lexists(file):
        raise InputError(f"{file} exists already. Choose another name, or delete it first.")

    table = table_to_fill(read(source, project=project)) if source else None
    _write(file, table, "Activities")
    if not source:
        console.tell("note", [f"Wrote {file}. Fill it in, then run: cpmopt schedule {file}"])
        return

    stem, ending = os.path.splitext(file)
    register = f"{stem}_risks{ending}"
    is_new = not os.path.lexists(register)
    if is_new:
        _write(register, REGISTER_TO_FILL, "Risks")

    read_both = f"{source} {option('--project', project)}" if project else source
    read_both += f" --with {file}"
    notes = [
        f"Wrote {file}. Fill it in, then run: cpmopt crash {read_both} --deadline N",
        f"{'Wrote' if is_new else 'Kept'} {register}, a register of risks. With those and the "
        f"three estimates, run: cpmopt risk {read_both} --risks {register}",
    ]
    console.tell("note", notes)


def _write(file: str, table: Columns | None, title: str) -> None:
    is_workbook = file.lower().endswith(".xlsx")
    data = template(table, workbook=is_workbook, title=title)
    write_atomically(file, data if is_workbook else csv_file(data.decode()))
