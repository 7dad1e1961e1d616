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
    from cpmopt.reports.workbook.template_book import template_book

    return template_book(sheets, is_example=not table)
