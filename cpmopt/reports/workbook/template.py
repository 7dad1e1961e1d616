"""The file that `cpmopt init` writes: a workbook, or its sheet of activities as CSV."""

from cpmopt.reports.export.template import EXAMPLE_SHEETS
from cpmopt.reports.text.data import csv_text
from cpmopt.results.base import Columns


def template(table: Columns | None, *, workbook: bool, title: str = "Activities") -> bytes:
    """The file of a table to fill in, or without one of a whole example project."""
    sheets = {title: table} if table else EXAMPLE_SHEETS
    if not workbook:
        return csv_text(sheets[title]).encode()

    # openpyxl is slow to load, and a CSV does without it.
    from cpmopt.reports.workbook.sheet import add_tables, new_book, saved

    book = new_book()
    add_tables(book, sheets)
    return saved(book)
