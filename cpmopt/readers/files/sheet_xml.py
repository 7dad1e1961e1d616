"""The corrections of an .xlsx workbook.

A quick search of the bytes decides whether a sheet needs the slower look at its XML.
"""

import posixpath
import re
from collections.abc import Iterator
from functools import partial
from string import ascii_uppercase
from typing import IO
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml import ElementTree

from cpmopt.readers.files.corrections import (
    EPOCH_1904,
    PERCENT_FORMATS,
    Correction,
    Corrections,
    Extent,
    Position,
    by_format,
    error,
    indented,
    unsaved,
)

Styles = dict[str, Correction]  # by the style's number

_DEEPEST_INDENT = 250
_DEEPEST_GROUP = 7
_CHUNK = 1 << 22  # bytes
_OVERLAP = 200  # bytes, since a match may lie across two chunks

_FORMULA_OR_ERROR = re.compile(rb"""[<:]f[ >/]|t=["']e["']""")
_GROUPED_ROW = re.compile(rb"""outlineLevel=["'][1-7]""")
_UNPLACED_CELL = re.compile(rb"""<(?:\w+:)?c(?: [st]=["']\w+["'])*>""")
_COLUMN_OF_VALUE = re.compile(rb"""r=["']([A-Z]+)\d+["'][^>]*(?<!/)>""")
_ROW_NUMBER = re.compile(rb"""r=["'][A-Z]*(\d{3,})["']""")  # from 100, since few rows cost little
_TRUE = ("1", "true")


def corrections(archive: ZipFile, file: str) -> dict[str, Corrections]:
    """The corrections of each sheet, by its name."""
    names = archive.namelist()
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {each.get("Id"): each.get("Target", "") for each in relations}
    # Some writers save 0 for every formula, and ask the spreadsheet to work them out.
    stale = any(each.get("fullCalcOnLoad") in _TRUE for each in book.iterfind("{*}calcPr"))
    from_1904 = any(each.get("date1904") in _TRUE for each in book.iterfind("{*}workbookPr"))
    styles = _styles(archive) if "xl/styles.xml" in names else {}

    found = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        relation = next(value for key, value in sheet.items() if key.endswith("}id"))
        part = posixpath.normpath(posixpath.join("xl", targets[relation])).lstrip("/")
        name = sheet.get("name")
        found[name] = Corrections()
        if part in names and _needs_scan(archive.open(part), styles):
            found[name] = _scan(archive, part, f"{file}, sheet '{name}'", styles, stale)
        found[name].epoch = EPOCH_1904 if from_1904 else None
    return found


def _styles(archive: ZipFile) -> Styles:
    """The cell styles that change what a cell shows: 50%, 2 wks, the id 010, an indent."""
    root = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = {str(number): code for number, code in PERCENT_FORMATS.items()}
    for each in root.iterfind(".//{*}numFmt"):
        formats[each.get("numFmtId")] = each.get("formatCode", "")

    styles: Styles = {}
    for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
        if correction := by_format(formats.get(style.get("numFmtId"), "")) or _by_indent(style):
            styles[str(number)] = correction
    return styles


def _by_indent(style: Element) -> Correction | None:
    alignment = style.find("{*}alignment")
    if alignment is None:
        return None
    steps = int(alignment.get("indent", 0))
    return partial(indented, min(steps, _DEEPEST_INDENT)) if steps else None


def _needs_scan(part: IO[bytes], styles: Styles) -> bool:
    """Whether a sheet's bytes show anything that may need a correction, or a value far out."""
    patterns = [_FORMULA_OR_ERROR, _UNPLACED_CELL, _GROUPED_ROW]
    if styles:
        patterns.append(re.compile(rf"""s=["'](?:{"|".join(styles)})["'][^>]*(?<!/)>""".encode()))

    tail = b""
    extent = Extent("")
    while chunk := part.read(_CHUNK):
        text = tail + chunk
        if any(pattern.search(text) for pattern in patterns):
            return True
        _measure(text, extent)
        tail = chunk[-_OVERLAP:]
    return extent.is_too_large


def _measure(text: bytes, extent: Extent) -> None:
    """Add a part of a sheet to its extent, which rows that are only formatted may overstate."""
    columns = _COLUMN_OF_VALUE.findall(text)
    widest = max((_column(each.decode()) for each in set(columns)), default=0)
    lowest = max(map(int, _ROW_NUMBER.findall(text)), default=1)
    extent.add(lowest - 1, widest - 1, len(columns))


def _elements(part: IO[bytes], name: str) -> Iterator[Element]:
    """Each element of this name, whose memory is freed once it has been seen."""
    for _, element in ElementTree.iterparse(part):
        if element.tag.endswith("}" + name):
            yield element
            element.clear()


def _scan(archive: ZipFile, part: str, label: str, styles: Styles, stale: bool) -> Corrections:
    found = Corrections()
    extent = Extent(label)
    filled_rows = set()
    row = 0
    for element in _elements(archive.open(part), "row"):
        row = int(element.get("r", row + 1))
        column = 0
        for cell in element:
            column = _column(cell.get("r", "")) or column + 1
            if not len(cell):
                continue
            place = row - 1, column - 1
            extent.add(*place)
            filled_rows.add(row)

            if correction := _fault(cell, stale) or styles.get(cell.get("s", "0")):
                found.cells[place] = correction
            elif level := int(element.get("outlineLevel", 0)):  # grouped rows read as indented
                found.cells[place] = partial(indented, min(level, _DEEPEST_GROUP))

    extent.check(len(filled_rows))
    if extent.is_too_large:
        found.is_scattered = True
        found.merged = list(_merged(archive.open(part)))
    return found


def _merged(part: IO[bytes]) -> Iterator[tuple[Position, Position]]:
    for element in _elements(part, "mergeCell"):
        first, _, last = element.get("ref", "").partition(":")
        yield _position(first), _position(last or first)


def _position(reference: str) -> Position:
    return int(reference.lstrip(ascii_uppercase)) - 1, _column(reference) - 1


def _column(reference: str) -> int:
    """The column of a reference such as AB12, from 1. A blank one gives 0."""
    number = 0
    for character in reference.rstrip("0123456789"):
        number = 26 * number + ord(character) - ord("A") + 1
    return number


def _fault(cell: Element, stale: bool) -> Correction | None:
    """What stands for an error, or for a formula without a saved value."""
    value, kind = cell.findtext("{*}v"), cell.get("t")
    if kind == "e":
        return error(value)
    if cell.find("{*}f") is None or cell.find("{*}is") is not None:
        return None
    empty = value is None or (not value and kind != "str")
    return unsaved if empty or (stale and value == "0") else None
