"""How a workbook's sheets print."""

from typing import Any

from openpyxl.utils import get_column_letter, range_boundaries
from openpyxl.worksheet.page import PageMargins

from cpmopt.readers.files.programme_sheet import PROGRAMME
from cpmopt.reports.document import Document, visible

_PAPER_CODES = {"Letter": 1, "A3": 8, "A4": 9}  # ECMA-376, pageSetup
_LONGEST_HEADER = 120  # characters; Excel refuses 255, and an ampersand takes two
_PAGE_ROWS = 50
_HEADER_SIZE = 8  # points


def one_page_wide(sheet: Any, *, is_upright: bool = False) -> None:
    """Call this before the sheet's first row is written."""
    sheet.page_setup.orientation = "portrait" if is_upright else "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_margins = PageMargins(0.4, 0.4, 0.6, 0.6, header=0.3, footer=0.3)  # inches


def print_only(sheet: Any, cells: str, note: str | None = None) -> None:
    """Print a part of the sheet. The note, at the foot of the page, says what is left out."""
    sheet.print_area = cells
    if note:
        _write(sheet.oddFooter.center, note)


def print_first_rows(sheet: Any, rows: int) -> None:
    """Print one page of a table that is kept for its figures, and not to be read through."""
    if rows > _PAGE_ROWS:
        last = sheet.print_area or sheet.auto_filter.ref
        column = get_column_letter(range_boundaries(last.rpartition("!")[2])[2])
        note = f"The first {_PAGE_ROWS} of {rows:,} rows, to column {column}."
        print_only(sheet, f"A1:{column}{_PAGE_ROWS + 1}", f"{note} The rest are in the workbook.")
        sheet.page_setup.fitToHeight = 1


def print_chart_alone(sheet: Any, cells: str) -> None:
    """Print the cells that a chart covers, and not the long table from which it is drawn."""
    print_only(sheet, cells, "The figures behind this chart are in the workbook.")
    sheet.print_title_rows = None
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 1


def set_pages(book: Any, document: Document) -> None:
    """Give every sheet the paper, the title block and page numbers."""
    block = "  |  ".join(f"{label}: {text}" for label, text in document.block.entries())
    header = visible(block)[:_LONGEST_HEADER].replace("&", "&&")
    for sheet in book.worksheets:
        sheet.page_setup.paperSize = _PAPER_CODES[document.paper]
        _write(sheet.oddFooter.left, "&A")  # the sheet's name
        _write(sheet.oddFooter.right, "Page &P of &N")
        if header and sheet.title not in (PROGRAMME, "Summary"):
            _write(sheet.oddHeader.left, header)


def _write(part: Any, text: str) -> None:
    part.text, part.size = text, _HEADER_SIZE
