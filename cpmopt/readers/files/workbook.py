"""Workbooks as grids. The values come from calamine, which opens .xlsx, .xlsm, .xls and .ods."""

import io
import zipfile
import zlib
from typing import TYPE_CHECKING

from cpmopt.readers.files.grid import Grid
from cpmopt.readers.limits import MOST_BYTES
from cpmopt.readers.values.cells import to_cell
from cpmopt.support.errors import InputError

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

    from cpmopt.readers.files.sheet_xml import Corrections

DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, SyntaxError)


def read_workbook(data: bytes, file: str) -> list[Grid]:
    """A grid for each worksheet, hidden or not."""
    from python_calamine import CalamineError

    try:
        return _grids(data, file)
    except InputError:
        raise
    except BaseException as error:
        # A panic in calamine's Rust arrives as a BaseException with no importable class.
        expected = (CalamineError, LookupError, OverflowError, *DAMAGE)
        if not isinstance(error, expected) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{file} cannot be opened as a workbook ({error}). "
            "Save it again as .xlsx or CSV, without a password."
        ) from None


def _grids(data: bytes, file: str) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    corrections = _inspect(data, file) if data.startswith(b"PK") else {}
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    grids = []
    for sheet in book.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet:
            rows = _rows(book.get_sheet_by_name(sheet.name), corrections.get(sheet.name, {}))
            hidden = sheet.visible != SheetVisibleEnum.Visible
            grids.append(Grid(file, rows, range(1, len(rows) + 1), sheet.name, hidden=hidden))
    return grids


def _inspect(data: bytes, file: str) -> dict[str, "Corrections"]:
    """Each sheet's corrections. Refuses a workbook that is too large for calamine to open."""
    from cpmopt.readers.files.sheet_xml import corrections

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MOST_BYTES:
            raise InputError(
                f"{file} unpacks to {unpacked / 2**30:,.1f} GB, and the limit is 1 GB. "
                "Copy the table alone into a new workbook."
            )
        return corrections(archive, file)


def _rows(sheet: "CalamineSheet", corrections: "Corrections") -> list[list[str]]:
    rows = [list(map(to_cell, row)) for row in sheet.to_python(skip_empty_area=False)]
    for (row, column), correct in corrections.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = correct(rows[row][column])

    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        _fill_down(rows, left, top, bottom)
    return rows


def _fill_down(rows: list[list[str]], column: int, top: int, bottom: int) -> None:
    """Let a cell that is merged downwards speak for each of its rows that is not blank."""
    if top >= len(rows) or column >= len(rows[top]):
        return
    for cells in rows[top + 1 : bottom + 1]:
        if column < len(cells) and any(cells):
            cells[column] = rows[top][column]
