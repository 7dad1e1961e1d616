"""The corrections of an .ods workbook, in which one element may stand for many equal cells."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from datetime import datetime
from itertools import product
from typing import NamedTuple
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml import ElementTree

from cpmopt.readers.files.corrections import (
    Correction,
    Corrections,
    Extent,
    error,
    percent,
    unsaved,
)
from cpmopt.readers.files.open_document_styles import Styles
from cpmopt.readers.values.cells import USUAL_EPOCH

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_ERROR_TEXT = re.compile(r"#N/A|#[A-Z/0]+[!?]|Err:\d+")


class _Block(NamedTuple):
    """A cell's element, the rows and columns that it is repeated over, and its style's name."""

    cell: Element
    rows: range
    columns: range
    style: str


class _Columns(NamedTuple):
    """Runs of columns, and the style of the cells in each that have none of their own."""

    starts: list[int]
    styles: list[str]

    def split(self, left: int, right: int) -> Iterator[tuple[range, str]]:
        run = bisect_right(self.starts, left)
        while left < right:
            end = min(self.starts[run], right) if run < len(self.starts) else right
            yield range(left, end), self.styles[run - 1]
            left = end
            run += 1


def corrections(archive: ZipFile, file: str) -> dict[str, Corrections]:
    """The corrections of each sheet, by its name."""
    styles = Styles()
    if "styles.xml" in archive.namelist():
        for _, element in ElementTree.iterparse(archive.open("styles.xml")):
            styles.add(element)

    found = {}
    epoch = USUAL_EPOCH
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        styles.add(element)
        if element.tag == _TABLE + "null-date" and (day := element.get(_TABLE + "date-value")):
            epoch = datetime.fromisoformat(day[:10])
        elif element.tag == _TABLE + "table":
            name = element.get(_TABLE + "name", "")
            found[name] = _scan(element, styles.corrections(), f"{file}, sheet '{name}'")
            found[name].epoch = None if epoch == USUAL_EPOCH else epoch
            element.clear()
    return found


def _scan(table: Element, by_style: Mapping[str, Correction | None], label: str) -> Corrections:
    found = Corrections()
    extent = Extent(label)
    to_correct = []
    for cell, rows, columns, style in _blocks(table):
        correction = _correction(cell, by_style.get(style))
        if correction:
            to_correct.append((rows, columns, correction))
        elif _OFFICE + "value-type" not in cell.attrib:
            continue

        extent.add(rows[-1], columns[-1], len(rows) * len(columns))
        height = int(cell.get(_TABLE + "number-rows-spanned", 1))
        if height > 1:
            found.merged.append(((rows[0], columns[0]), (rows[0] + height - 1, columns[0])))

    extent.check()
    for rows, columns, correction in to_correct:
        found.cells.update(dict.fromkeys(product(rows, columns), correction))
    return found


def _blocks(table: Element) -> Iterator[_Block]:
    defaults = _columns(table)
    top = 0
    for row in table.iter(_TABLE + "table-row"):
        bottom = top + int(row.get(_TABLE + "number-rows-repeated", 1))
        left = 0
        for cell in row:
            right = left + int(cell.get(_TABLE + "number-columns-repeated", 1))
            style = cell.get(_TABLE + "style-name") or row.get(_TABLE + "default-cell-style-name")
            if style or cell.get(_OFFICE + "value-type") != "float":
                yield _Block(cell, range(top, bottom), range(left, right), style or "")
            else:
                for columns, default in defaults.split(left, right):
                    yield _Block(cell, range(top, bottom), columns, default)
            left = right
        top = bottom


def _columns(table: Element) -> _Columns:
    starts = [0]
    styles = []
    for column in table.iter(_TABLE + "table-column"):
        starts.append(starts[-1] + max(1, int(column.get(_TABLE + "number-columns-repeated", 1))))
        styles.append(column.get(_TABLE + "default-cell-style-name", ""))
    return _Columns(starts, [*styles, ""])


def _correction(cell: Element, by_style: Correction | None) -> Correction | None:
    kind = cell.get(_OFFICE + "value-type")
    has_formula = _TABLE + "formula" in cell.attrib
    is_error = "error" in (kind, cell.get(_CALC + "value-type"))
    if is_error or has_formula:
        shown = "".join(text for line in cell.iterfind("{*}p") for text in line.itertext())
        # Some writers save an error as the number 0, and only its text tells.
        if is_error or _ERROR_TEXT.fullmatch(shown):
            return error(shown)

    if kind == "percentage":
        return percent
    if kind is None and has_formula and not len(cell):
        return unsaved
    return by_style if kind == "float" else None
