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
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        corrections = _inspect(data, file) if data.startswith(b"PK") else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        grids = []
        for sheet in book.sheets_metadata:
            if sheet.typ == SheetTypeEnum.WorkSheet:
                rows = _rows(book.get_sheet_by_name(sheet.name), corrections.get(sheet.name, {}))
                hidden = sheet.visible != SheetVisibleEnum.Visible
                grids.append(Grid(file, rows, range(1, len(rows) + 1), sheet.name, hidden=hidden))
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
    return grids


def _inspect(data: bytes, file: str) -> dict[str, "Corrections"]:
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
    # A cell that is merged downwards speaks for each of its rows.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        if top < len(rows) and left < len(rows[top]):
            for cells in rows[top + 1 : bottom + 1]:
                if left < len(cells) and any(cells):
                    cells[left] = rows[top][left]
    return rows
