"""Workbooks as grids. The values come from calamine, which opens .xlsx, .xlsm, .xls and .ods."""

import io
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING

from cpmopt.readers.files import binary_workbook, open_document, sheet_xml
from cpmopt.readers.files.corrections import Corrections
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.limits import MOST_BYTES
from cpmopt.readers.values.cells import Number, Serial, to_cell
from cpmopt.support.errors import InputError

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, SyntaxError)
_BLANKS_KEPT = 1000  # rows at the top, where a table on its side has its columns by position
_LAST_ROW = 1 << 24  # of the largest spreadsheets

Rows = dict[int, list[str]]  # by number, from 0


def read_workbook(data: bytes, file: str) -> list[Grid]:
    """A grid for each worksheet, hidden or not."""
    from python_calamine import CalamineError

    try:
        return _grids(data, file)
    except InputError:
        raise
    except BaseException as error:
        # A panic in calamine's Rust arrives as a BaseException with no importable class.
        expected = (CalamineError, LookupError, OverflowError, struct.error, *DAMAGE)
        if not isinstance(error, expected) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{file} cannot be opened as a workbook ({error}). "
            "Save it again as .xlsx or CSV, without a password."
        ) from None


def _grids(data: bytes, file: str) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    # The file is inspected first, since calamine may allocate every sheet as it opens it.
    is_zipped = data.startswith(b"PK")
    by_name = _inspect(data, file) if is_zipped else {}
    in_order = [] if is_zipped else binary_workbook.corrections(data, file)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    worksheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    if not is_zipped:
        by_name = dict(zip((each.name for each in worksheets), in_order, strict=True))

    grids = []
    for sheet in worksheets:
        corrections = by_name.get(sheet.name, Corrections())
        if corrections.is_scattered:
            rows = dict(_scattered_rows(data, sheet.name))
            merged = corrections.merged
        else:
            cells = book.get_sheet_by_name(sheet.name)
            rows = dict(_filled_rows(cells))
            merged = cells.merged_cell_ranges or corrections.merged
        _correct(rows, replace(corrections, merged=merged))
        hidden = sheet.visible != SheetVisibleEnum.Visible
        grids.append(Grid(file, *_numbered(rows), sheet.name, hidden=hidden))
    return grids


def _inspect(data: bytes, file: str) -> dict[str, Corrections]:
    """Each sheet's corrections. Refuses a workbook that is too large for calamine to open."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MOST_BYTES:
            raise InputError(
                f"{file} unpacks to {unpacked / 2**30:,.1f} GB, and the limit is 1 GB. "
                "Copy the table alone into a new workbook."
            )
        if "content.xml" in archive.namelist():
            return open_document.corrections(archive, file)
        if "xl/workbook.xml" in archive.namelist():
            return sheet_xml.corrections(archive, file)
        return {}


def _correct(rows: Rows, corrections: Corrections) -> None:
    if corrections.epoch:
        _count_from(corrections.epoch, rows)

    for (row, column), correct in corrections.cells.items():
        cells = rows.setdefault(row, [])
        cells.extend([""] * (column + 1 - len(cells)))
        cells[column] = correct(cells[column])

    for (top, left), (bottom, _) in corrections.merged:
        _fill_down(rows, left, top, bottom)


def _filled_rows(sheet: "CalamineSheet") -> Iterator[tuple[int, list[str]]]:
    """The rows that are not blank, taken one at a time so that the blank ones cost nothing."""
    if sheet.end is None:
        return
    width = sheet.end[1] + 1
    for row, values in enumerate(sheet.iter_rows()):
        if values.count("") < len(values):
            margin = [""] * (width - len(values))  # calamine leaves out empty columns on the left
            yield row, margin + list(map(to_cell, values))


def _scattered_rows(data: bytes, name: str) -> list[tuple[int, list[str]]]:
    """The same from openpyxl, which is slower, but holds only the cells that the file has."""
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # of the features that it would not save
        sheet = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)[name]
        sheet.reset_dimensions()  # or it fills every row to the width of the widest
        return [
            (row, list(map(to_cell, values)))
            for row, values in enumerate(sheet.iter_rows(values_only=True))
            if values.count(None) < len(values)
        ]


def _count_from(epoch: datetime, rows: Rows) -> None:
    """Tell each number from which day it counts, should it be read as a date."""
    for cells in rows.values():
        cells[:] = [Serial.of(cell, epoch) if isinstance(cell, Number) else cell for cell in cells]


def _numbered(rows: Rows) -> tuple[list[list[str]], list[int]]:
    """The rows in order, and their numbers. Far down a sheet, blank rows are left out."""
    height = max(rows, default=-1) + 1
    kept = sorted({*range(min(height, _BLANKS_KEPT)), *rows})
    return [rows.get(row, []) for row in kept], [row + 1 for row in kept]


def _fill_down(rows: Rows, column: int, top: int, bottom: int) -> None:
    """Let a cell that is merged downwards speak for each of its rows that is not blank."""
    if column >= len(rows.get(top, ())):
        return
    for row in range(top + 1, min(bottom + 1, _LAST_ROW)):
        cells = rows.get(row, [])
        if any(cells):
            cells.extend([""] * (column + 1 - len(cells)))
            cells[column] = rows[top][column]
