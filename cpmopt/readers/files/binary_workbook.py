"""The corrections of an .xls workbook, from xlrd."""

import io
from collections.abc import Mapping
from typing import TYPE_CHECKING

from cpmopt.readers.files.corrections import (
    EPOCH_1904,
    Correction,
    Corrections,
    Extent,
    by_format,
    error,
)
from cpmopt.support.errors import InputError

if TYPE_CHECKING:
    from xlrd.sheet import Sheet


def corrections(data: bytes, file: str) -> list[Corrections]:
    """The corrections of each worksheet, in the workbook's order. Damage raises ValueError."""
    import xlrd

    try:
        _refuse_loops(data)
        with xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),  # or its warnings go to standard output
            formatting_info=True,
            ragged_rows=True,  # a stray cell widens only its own row
            on_demand=True,
            encoding_override="latin-1",  # the texts come from calamine, so any code page will do
            ignore_workbook_corruption=True,  # some exporters let two streams share sectors
        ) as book:
            formats = {key: each.format_str or "" for key, each in book.format_map.items()}
            styles = {xf.xf_index: by_format(formats.get(xf.format_key, "")) for xf in book.xf_list}

            found = []
            for index, name in enumerate(book.sheet_names()):
                sheet = _scan(book.sheet_by_index(index), styles, f"{file}, sheet '{name}'")
                sheet.epoch = EPOCH_1904 if book.datemode else None
                found.append(sheet)
                book.unload_sheet(index)
            return found
    except InputError:
        raise
    except xlrd.XLRDError as fault:
        raise ValueError(str(fault)) from fault
    except Exception as fault:  # xlrd meets damage with assertions and errors of every kind
        raise ValueError("it is damaged") from fault


def _refuse_loops(data: bytes) -> None:
    """xlrd would follow a loop among the workbook's sectors until the memory is full."""
    from xlrd.compdoc import CompDoc

    container = CompDoc(data, logfile=io.StringIO())
    for entry in container.dirlist:
        if entry.name.lower() not in ("workbook", "book"):
            continue
        is_small = entry.tot_size < container.min_size_std_stream
        following = container.SSAT if is_small else container.SAT
        seen = set()
        sector = entry.first_SID
        while sector >= 0:
            if sector in seen:
                raise ValueError("its sectors form a loop")
            seen.add(sector)
            sector = following[sector]


def _scan(sheet: "Sheet", styles: Mapping[int, Correction | None], label: str) -> Corrections:
    import xlrd

    found = Corrections()
    extent = Extent(label)
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                continue
            extent.add(row, column)
            if kind == xlrd.XL_CELL_ERROR:
                code = sheet.cell_value(row, column)
                shown = xlrd.error_text_from_code.get(code, f"number {code}")
                found.cells[row, column] = error(shown)
            elif correction := styles.get(sheet.cell_xf_index(row, column)):
                found.cells[row, column] = correction
    extent.check()
    return found
