"""A template's sheets, with an explanation of each column."""

from collections.abc import Iterator, Mapping
from typing import Any

from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from cpmopt.reports.export.template_help import COLUMNS, TO_FILL, Help
from cpmopt.reports.workbook.sheet import (
    PROSE,
    SheetColumn,
    add_sheet,
    new_book,
    saved,
    table_columns,
)
from cpmopt.results.base import Columns

# A spreadsheet would take -10%..+30% for a formula, and the revision 1.10 for the number 1.1.
_TEXT_SETTINGS = ("spread", "revision")
_VALUE_WIDTH = 30  # characters


def template_book(sheets: Mapping[str, Columns], *, is_example: bool) -> bytes:
    helps = dict(COLUMNS)
    if not is_example:
        helps["Activities"] = COLUMNS["Activities"] | TO_FILL

    book = new_book()
    for name, columns in sheets.items():
        sheet = add_sheet(book, name, _sheet_columns(name, columns), frozen=0)
        if name in helps:
            _explain_headers(sheet, [helps[name][header] for header in columns])
    add_sheet(book, "Help", _help_columns(sheets, helps), frozen=0)
    return saved(book)


def _sheet_columns(title: str, table: Columns) -> list[SheetColumn]:
    columns = table_columns(table)
    if title != "Settings":
        return columns

    setting, value, example, meaning = columns
    text_rows = [at for at, name in enumerate(setting.values) if name in _TEXT_SETTINGS]
    value = value._replace(least_width=_VALUE_WIDTH, text_rows=text_rows)
    return [setting, value, example, meaning._replace(format=PROSE)]


def _explain_headers(sheet: Any, helps: list[Help]) -> None:
    """Show a column's meaning when its header is chosen."""
    for number, (meaning, example) in enumerate(helps, 1):
        header, prompt = f"{get_column_letter(number)}1", f"{meaning} For example: {example}"
        tip = DataValidation(sqref=header, prompt=prompt, showInputMessage=True)
        sheet.data_validations.append(tip)


def _help_columns(
    sheets: Mapping[str, Columns], helps: dict[str, dict[str, Help]]
) -> list[SheetColumn]:
    def rows() -> Iterator[tuple[str, ...]]:
        for title, table in sheets.items():
            if title in helps:
                yield from ((title, header, *helps[title][header]) for header in table)
            else:
                yield title, "value", "Each row explains itself. Any value may stay blank.", ""

    titles, headers, meanings, examples = zip(*rows(), strict=True)
    return [
        SheetColumn("On the sheet", titles),
        SheetColumn("The column", headers),
        SheetColumn("What it holds", meanings, PROSE),
        SheetColumn("For example", examples),
    ]
