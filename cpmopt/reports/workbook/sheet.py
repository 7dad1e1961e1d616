"""Formatted worksheets. Text is always stored as text."""

import io
import re
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import date, datetime
from functools import partial
from itertools import accumulate
from textwrap import wrap
from typing import IO, Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.writer.excel import ExcelWriter

from cpmopt.model.calendar import EPOCH
from cpmopt.readers.values.cells import Number, Stamp
from cpmopt.reports.document import Field, Listing, last_day
from cpmopt.reports.workbook.printing import one_page_wide, print_only
from cpmopt.results.base import Columns
from cpmopt.support.errors import InputError
from cpmopt.support.wording import quoted

# Excel's limits. The rows are those beneath a header.
MOST_CHARACTERS, MOST_ROWS, LONGEST_TITLE = 32_767, 1_048_575, 31
MOST_COLUMNS = 16_384
_NOT_IN_TITLES = re.compile(r"[\\/*?:\[\]]")

TEXT, MONEY, DAY, MINUTE = "@", "#,##0.00", "yyyy-mm-dd", "yyyy-mm-dd hh:mm"
PROSE = "General"  # the format of a column whose sentences wrap
_FIELD_FORMATS = {"id": TEXT, "money": MONEY, "percent": "0.0%", "start": DAY, "finish": DAY}
_TEXT_COLUMNS = "id name parent predecessors predecessor successor from to lag".split()

_WIDEST_COLUMN, _WIDEST_PROSE = 60, 100  # characters
_FILTER_BUTTON = 4  # the characters that it takes from a header
# The characters across a printed page. More would be too small to read.
_UPRIGHT_PAGE, _WIDE_PAGE = 130, 230
_MARKED_CELLS = 2
_LINE_HEIGHT, _LINE_CHARACTERS = 15, 85  # of the summary's wrapped text

# XML cannot hold control characters, so workbooks spell them _x001B_ (ECMA-376, ST_Xstring).
_UNSAFE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


class SheetColumn(NamedTuple):
    title: str
    values: Sequence[Any]
    format: str | None = None
    least_width: int = 0  # characters
    text_rows: Container[int] = ()  # where what is typed stays text, whatever the format


class _Style(NamedTuple):
    font: Font
    fill: PatternFill


_bold = partial(Font, name="Calibri", size=11, bold=True)
_HEAD = _Style(_bold(color="FFFFFF"), PatternFill("solid", start_color="33475B"))
_MARK = _Style(_bold(color="9C1C13"), PatternFill("solid", start_color="FBE3E0"))


class _Undated(ZipFile):
    """An archive without the time of writing, so that the same result gives the same bytes."""

    def open(self, name: str | ZipInfo, *args: Any, **options: Any) -> IO[bytes]:
        if isinstance(name, ZipInfo):
            name.date_time = EPOCH.timetuple()[:6]
        return super().open(name, *args, **options)


def new_book() -> Any:
    book = Workbook(write_only=True)
    book.properties.created = book.properties.modified = EPOCH
    return book


def saved(book: Any) -> bytes:
    file = io.BytesIO()
    # The book's own `save` leaves its archive open when it fails.
    with writing(book), _Undated(file, "w", ZIP_DEFLATED) as archive:
        ExcelWriter(book, archive).save()
    return file.getvalue()


@contextmanager
def writing(book: Any) -> Iterator[None]:
    """Close the book if a step fails. Sheets that are left open print tracebacks at exit."""
    try:
        yield
    except OSError as error:
        _abandon(book)
        raise InputError(
            f"The workbook cannot be put together in the temporary folder: {error.strerror}. "
            "Make room there, or save as CSV instead."
        ) from None
    except BaseException:
        _abandon(book)
        raise


def _abandon(book: Any) -> None:
    for sheet in book.worksheets:
        # A sheet's own `close` stops at the first fault, and leaves its other stream open.
        for name in ("_rows", "_writer"):
            with suppress(Exception):
                getattr(sheet, name).close()


def add_listing(book: Any, listing: Listing) -> Any:
    """Add a document's table as a sheet, and return the sheet."""
    columns = list(map(field_column, listing.fields))
    return add_sheet(book, listing.title[:LONGEST_TITLE], columns, listing.marks)


def field_column(field: Field) -> SheetColumn:
    values = field.values
    if field.kind == "finish":
        values = [each and last_day(each).date() for each in values]
    return SheetColumn(field.title, values, _FIELD_FORMATS.get(field.kind))


def add_tables(book: Any, tables: Mapping[str, Columns]) -> None:
    """Add a sheet for each table, under its title."""
    for title, table in tables.items():
        add_sheet(book, title, table_columns(table), frozen=0)


def table_columns(table: Columns) -> list[SheetColumn]:
    """A table's columns, each in the format that its name and its values call for."""
    return [SheetColumn(name, values, _format(name, values)) for name, values in table.items()]


def _format(name: str, values: Sequence[Any]) -> str | None:
    if name == "value":  # each setting's is of its own kind
        return None
    if any(isinstance(value, datetime) for value in values):
        return MINUTE
    if name in _TEXT_COLUMNS:
        return TEXT
    if "cost" in name.split("_"):
        return MONEY
    return None


def add_sheet(
    book: Any,
    title: str,
    columns: Sequence[SheetColumn],
    marks: Sequence[bool] = (),
    frozen: int = 1,
) -> Any:
    """Add a table with a frozen, filtered header, and return its sheet.

    Marked rows stand out in their first cells. The first `frozen` columns stay in view.
    """
    with writing(book):
        sheet = book.create_sheet(_NOT_IN_TITLES.sub(" ", title))
        _fill_table(sheet, columns, marks, frozen)
    return sheet


def _fill_table(
    sheet: Any, columns: Sequence[SheetColumn], marks: Sequence[bool], frozen: int
) -> None:
    title = sheet.title
    count = len(columns[0].values)
    if count > MOST_ROWS:
        raise InputError(f"The {title} sheet would have {count:,} rows. Save as CSV instead.")
    if len(columns) > MOST_COLUMNS:
        raise InputError(
            f"The {title} sheet would have {len(columns):,} columns. Save as CSV instead."
        )

    _size_columns(sheet, columns)
    sheet.freeze_panes = f"{get_column_letter(frozen + 1)}2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{count + 1}"
    sheet.print_title_rows = "1:1"
    _set_up_printing(sheet, len(columns), count)

    sheet.append([_cell(sheet, column.title, style=_HEAD) for column in columns])
    forms = [column.format for column in columns]
    has_text_rows = any(column.text_rows for column in columns)
    for number, row in enumerate(zip(*(column.values for column in columns), strict=True)):
        if has_text_rows:
            forms = [TEXT if number in each.text_rows else each.format for each in columns]
        style = _MARK if marks and marks[number] else None
        sheet.append(_row_cells(sheet, row, forms, style))


def _set_up_printing(sheet: Any, columns: int, rows: int) -> None:
    """One page wide. A table that is too wide for that prints its first columns, and says so."""
    letters = [get_column_letter(number + 1) for number in range(columns)]
    edges = list(accumulate(sheet.column_dimensions[letter].width for letter in letters))
    one_page_wide(sheet, is_upright=edges[-1] <= _UPRIGHT_PAGE)
    fitting = sum(edge <= _WIDE_PAGE for edge in edges)
    if fitting < columns:
        note = f"The first {fitting} of {columns:,} columns. The rest are in the workbook."
        print_only(sheet, f"A1:{letters[fitting - 1]}{rows + 1}", note)


def _row_cells(
    sheet: Any, row: Sequence[Any], forms: Sequence[str | None], style: _Style | None
) -> list[Any]:
    cells: list[Any] = [None] * len(row)
    for at, value in enumerate(row):
        # An empty cell is written only to keep what is later typed into it as text.
        if value is not None or forms[at] == TEXT:
            cells[at] = _cell(sheet, value, forms[at], style if at < _MARKED_CELLS else None)
    return cells


def _size_columns(sheet: Any, columns: Sequence[SheetColumn]) -> None:
    for number, column in enumerate(columns, 1):
        dimension = sheet.column_dimensions[get_column_letter(number)]
        needed = max(_longest_text(column) + 2, len(column.title) + _FILTER_BUTTON)
        widest = _WIDEST_PROSE if column.format == PROSE else _WIDEST_COLUMN
        dimension.width = min(widest, max(needed, column.least_width))
        if column.format == TEXT:
            dimension.number_format = TEXT
        if column.format == PROSE:
            _fit_rows(sheet, column.values)


def _fit_rows(sheet: Any, sentences: Sequence[str]) -> None:
    for row, sentence in enumerate(sentences, 2):
        sheet.row_dimensions[row].height = _LINE_HEIGHT * len(wrap(sentence, _WIDEST_PROSE))


def _longest_text(column: SheetColumn) -> int:
    if column.format in (DAY, MINUTE):
        return len(column.format)
    shown = "{:,.2f}" if column.format == MONEY else "{:.10g}"
    distinct = set(column.values) - {None}
    texts = (shown.format(v) if isinstance(v, int | float) else str(v) for v in distinct)
    return max(map(len, texts), default=0)


def add_summary(book: Any, title: str, lead: str, facts: Sequence[tuple[str, Any]]) -> None:
    """Add the sheet with the title, the decision, and a row for each fact."""
    with writing(book):
        _fill_summary(book.create_sheet("Summary"), title, lead, facts)


def _fill_summary(sheet: Any, title: str, lead: str, facts: Sequence[tuple[str, Any]]) -> None:
    sheet.column_dimensions["A"].width = 24
    sheet.column_dimensions["B"].width = 90
    one_page_wide(sheet)

    heading = _cell(sheet, title)
    heading.font = _bold(size=14)
    sheet.append([heading])
    sheet.append([])

    if lead:
        facts = [("Decision", lead), *facts]
    for row, (label, value) in enumerate(facts, 3):
        lines = 1 + len(str(value)) // _LINE_CHARACTERS
        sheet.row_dimensions[row].height = _LINE_HEIGHT * lines
        name = _cell(sheet, label)
        name.font = _bold()
        name.alignment = Alignment(vertical="top")
        shown = _cell(sheet, value, _fact_format(value))
        shown.alignment = Alignment(horizontal="left", vertical="top", wrap_text=True)
        sheet.append([name, shown])


def _fact_format(value: Any) -> str:
    if isinstance(value, date):
        return DAY
    return TEXT if isinstance(value, str) else MONEY


def _cell(sheet: Any, value: Any, form: str | None = None, style: _Style | None = None) -> Any:
    """What to append for a value: a cell, or the bare value, which is faster, if that will do."""
    value = _native(value)
    if isinstance(value, str):
        made = WriteOnlyCell(sheet, escaped(value))
        made.data_type = "s"  # never a formula
    elif form or style:
        made = WriteOnlyCell(sheet, value)
    else:
        return value

    if form:
        made.number_format = form
    if form == PROSE:
        made.alignment = Alignment(wrap_text=True)
    if style:
        made.font = style.font
        made.fill = style.fill
    return made


def escaped(value: str) -> str:
    """Text as a cell holds it."""
    text = _UNSAFE.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"{quoted(value)} is too long for a workbook's cell. Shorten it.")
    return text


def _native(value: Any) -> Any:
    """A value as the number or the date that it was in the user's workbook, if it was one."""
    if isinstance(value, Number) and not re.match(r"0\d", value):
        return float(value)
    if isinstance(value, Stamp):
        return datetime.fromisoformat(value) if " " in value else date.fromisoformat(value)
    return None if value == "" else value
