"""One formatted worksheet. Text is always stored as text."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from functools import partial
from typing import Any, NamedTuple

from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from cpmopt.readers.values.cells import Number, Stamp
from cpmopt.support.errors import InputError
from cpmopt.support.wording import quoted

TEXT, MONEY, DAY, MINUTE = "@", "#,##0.00", "yyyy-mm-dd", "yyyy-mm-dd hh:mm"
MOST_CHARACTERS, MOST_ROWS = 32_767, 1_048_575
_bold = partial(Font, name="Calibri", size=11, bold=True)
_HEAD = _bold(color="FFFFFF"), PatternFill("solid", start_color="33475B")
_MARK = _bold(color="9C1C13"), PatternFill("solid", start_color="FBE3E0")
# XML cannot hold control characters, so workbooks spell them _x001B_ (ECMA-376, ST_Xstring).
_UNSAFE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


class SheetColumn(NamedTuple):
    title: str
    values: Sequence[Any]
    format: str | None = None


def _native(value: Any) -> Any:
    """What was a number or a date in the user's workbook is one again."""
    if isinstance(value, Number) and not re.match(r"0\d", value):
        return float(value)
    if isinstance(value, Stamp):
        return datetime.fromisoformat(value) if " " in value else date.fromisoformat(value)
    return None if value == "" else value


def cell(
    sheet: Any, value: Any, form: str | None = None, style: tuple[Font, PatternFill] | None = None
) -> Any:
    value = _native(value)
    if isinstance(value, str):
        text = _UNSAFE.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
        if len(text) > MOST_CHARACTERS:
            raise InputError(f"{quoted(value)} is too long for a workbook's cell. Shorten it.")
        made = WriteOnlyCell(sheet, text)
        made.data_type = "s"
    elif form or style:
        made = WriteOnlyCell(sheet, value)
    else:
        return value
    if form:
        made.number_format = form
    if style:
        made.font, made.fill = style
    return made


def _width(column: SheetColumn) -> float:
    if column.format in (DAY, MINUTE):
        longest = len(column.format)
    else:
        shown = "{:,.2f}" if column.format == MONEY else "{:.10g}"
        distinct = set(column.values) - {None}
        texts = (shown.format(v) if isinstance(v, int | float) else str(v) for v in distinct)
        longest = max(map(len, texts), default=0)
    return min(60, max(longest + 2, len(column.title) + 4))  # the filter's button needs room


def add_sheet(
    book: Any,
    title: str,
    columns: Sequence[SheetColumn],
    marks: Sequence[bool] = (),
    frozen: int = 1,
) -> Any:
    """A table with a frozen, filtered header. Marked rows stand out in their first two cells."""
    sheet, count = book.create_sheet(title), len(columns[0].values)
    if count > MOST_ROWS:
        raise InputError(f"The {title} sheet would have {count:,} rows. Save as CSV instead.")
    for number, column in enumerate(columns, 1):
        dimension = sheet.column_dimensions[get_column_letter(number)]
        dimension.width = _width(column)
        if column.format == TEXT:
            dimension.number_format = TEXT
    sheet.freeze_panes = f"{get_column_letter(frozen + 1)}2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{count + 1}"
    sheet.print_title_rows = "1:1"
    if len(columns) < 15:
        _print_one_page_wide(sheet)
    sheet.append([cell(sheet, column.title, style=_HEAD) for column in columns])
    forms = [column.format for column in columns]
    for number, row in enumerate(zip(*(column.values for column in columns), strict=True)):
        style = _MARK if marks and marks[number] else None
        cells = [
            cell(sheet, value, forms[at], style if at < 2 else None)
            if value is not None or forms[at] == TEXT
            else None
            for at, value in enumerate(row)
        ]
        sheet.append(cells)
    return sheet


def _print_one_page_wide(sheet: Any) -> None:
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True


def add_summary(book: Any, title: str, lead: str, facts: Sequence[tuple[str, Any]]) -> None:
    sheet = book.create_sheet("Summary")
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 24, 90
    _print_one_page_wide(sheet)
    heading = cell(sheet, title)
    heading.font = _bold(size=14)
    sheet.append([heading])
    sheet.append([])
    for row, (label, value) in enumerate([("Decision", lead)] * bool(lead) + list(facts), 3):
        sheet.row_dimensions[row].height = 15 * (1 + len(str(value)) // 85)
        form = DAY if isinstance(value, date) else None if isinstance(value, str) else "#,##0.00"
        name, shown = (
            cell(sheet, label),
            cell(sheet, value, form or TEXT),
        )
        name.font, name.alignment = _bold(), Alignment(vertical="top")
        shown.alignment = Alignment(horizontal="left", vertical="top", wrap_text=True)
        sheet.append([name, shown])
