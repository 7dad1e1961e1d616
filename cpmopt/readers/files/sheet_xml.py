"""What a workbook's XML says and calamine does not.

Calamine gives an error cell, or a formula without a saved value, as an empty cell, and gives 50%
as 0.5. It also allocates the whole rectangle around a sheet's values. A quick search of the bytes
decides whether a sheet needs the slower look here.
"""

import posixpath
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml import ElementTree

from cpmopt.readers.files.grid import letter
from cpmopt.readers.limits import MOST_CELLS
from cpmopt.readers.values.cells import Broken, Measured, Number
from cpmopt.readers.values.spans import UNITS
from cpmopt.support.errors import InputError

# What to make of the cell that calamine gave.
Correction = Callable[[str], str]
Corrections = dict[tuple[int, int], Correction]  # by row and column, from 0
Styles = dict[str, Correction]  # by the style's number

_PERCENT_FORMATS = {"9": "0%", "10": "0.00%"}  # built in, and so in no file
_DEEPEST_INDENT = 250
_DEEPEST_GROUP = 7
_CHUNK = 1 << 22  # bytes
_OVERLAP = 200  # bytes, since a match may lie across two chunks

_FORMULA_OR_ERROR = re.compile(rb"""[<:]f[ >/]|t=["']e["']""")
_GROUPED_ROW = re.compile(rb"""outlineLevel=["'][1-7]""")
_FAR_VALUE = re.compile(rb"""r=["'](?:[A-Z]{3}\d|[A-Z]{2}\d{5}|[A-Z]\d{7})\d*["'][^>]*(?<!/)>""")
_UNSAVED = Broken(
    "is a formula without a saved value. Open the workbook in a spreadsheet and save it again."
)


def corrections(archive: ZipFile, file: str) -> dict[str, Corrections]:
    """The corrections of each sheet, by its name."""
    names = archive.namelist()
    if "content.xml" in names:
        return _open_document(archive, file)
    if "xl/workbook.xml" in names:
        return _office_open_xml(archive, file)
    return {}


def _office_open_xml(archive: ZipFile, file: str) -> dict[str, Corrections]:
    names = archive.namelist()
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {each.get("Id"): each.get("Target", "") for each in relations}
    # Some writers save 0 for every formula, and ask the spreadsheet to work them out.
    stale = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr"))
    styles = _styles(archive) if "xl/styles.xml" in names else {}

    found = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        relation = next(value for key, value in sheet.items() if key.endswith("}id"))
        part = posixpath.normpath(posixpath.join("xl", targets[relation])).lstrip("/")
        if part in names and _needs_scan(archive.open(part), styles):
            label = f"{file}, sheet '{sheet.get('name')}'"
            found[sheet.get("name")] = _scan(archive.open(part), label, styles, stale)
    return found


def _styles(archive: ZipFile) -> Styles:
    """The cell styles that change what a cell shows: 50%, 2 wks, the id 010, an indent."""
    root = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = dict(_PERCENT_FORMATS)
    for each in root.iterfind(".//{*}numFmt"):
        formats[each.get("numFmtId")] = each.get("formatCode", "")

    styles: Styles = {}
    for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
        if correction := _by_format(formats.get(style.get("numFmtId"), "")) or _by_indent(style):
            styles[str(number)] = correction
    return styles


def _by_format(number_format: str) -> Correction | None:
    without_text = re.sub(r'"[^"]*"|\\.', "", number_format)
    if "%" in without_text:
        return _percent
    if re.fullmatch("00+", without_text):
        return partial(_padded, len(without_text))

    for_positives = number_format.partition(";")[0]
    texts = re.findall(r'"([^"]*)"|\\(.)', for_positives)
    word = "".join(in_quotes + escaped for in_quotes, escaped in texts).strip(" .").lower()
    if word in UNITS and word not in ("m", "t"):  # those may be metres and tonnes
        return partial(_measured, UNITS[word])
    return None


def _by_indent(style: Element) -> Correction | None:
    alignment = style.find("{*}alignment")
    if alignment is None:
        return None
    steps = int(alignment.get("indent", 0))
    return partial(_indented, min(steps, _DEEPEST_INDENT)) if steps else None


def _percent(cell: str) -> str:
    return f"{float(cell) * 100:.12g}%" if isinstance(cell, Number) else cell


def _measured(unit: str, cell: str) -> str:
    return Measured.of(cell, unit) if isinstance(cell, Number) else cell


def _indented(steps: int, cell: str) -> str:
    return "  " * steps + cell if type(cell) is str and cell else cell


def _padded(width: int, cell: str) -> str:
    return Number(cell.zfill(width)) if isinstance(cell, Number) and cell.isdigit() else cell


def _needs_scan(part: IO[bytes], styles: Styles) -> bool:
    """Whether a sheet's bytes show anything that may need a correction, or a value far out."""
    patterns = [_FORMULA_OR_ERROR, _FAR_VALUE, _GROUPED_ROW]
    if styles:
        patterns.append(re.compile(rf"""s=["'](?:{"|".join(styles)})["'][^>]*(?<!/)>""".encode()))

    tail = b""
    while chunk := part.read(_CHUNK):
        if any(pattern.search(tail + chunk) for pattern in patterns):
            return True
        tail = chunk[-_OVERLAP:]
    return False


def _elements(part: IO[bytes], name: str) -> Iterator[Element]:
    """Each element of this name, whose memory is freed once it has been seen."""
    for _, element in ElementTree.iterparse(part):
        if element.tag.endswith("}" + name):
            yield element
            element.clear()


def _scan(part: IO[bytes], label: str, styles: Styles, stale: bool) -> Corrections:
    found: Corrections = {}
    row = widest = 0
    for element in _elements(part, "row"):
        row = int(element.get("r", row + 1))
        column = 0
        for cell in element:
            column = _column(cell.get("r", "")) or column + 1
            if not len(cell):
                continue
            widest = max(widest, column)
            _check_extent(label, row, widest)

            place = row - 1, column - 1
            if fault := _fault(cell, stale):
                found[place] = partial(_instead, fault)
            elif style := styles.get(cell.get("s", "0")):
                found[place] = style
            elif level := int(element.get("outlineLevel", 0)):  # grouped rows read as indented
                found[place] = partial(_indented, min(level, _DEEPEST_GROUP))
    return found


def _check_extent(label: str, rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"{label}: values reach cell {letter(columns - 1)}{rows}, which spans more than "
            f"{MOST_CELLS:,} cells. Delete what lies outside the table."
        )


def _column(reference: str) -> int:
    """The column of a reference such as AB12, from 1. A blank one gives 0."""
    number = 0
    for character in reference.rstrip("0123456789"):
        number = 26 * number + ord(character) - ord("A") + 1
    return number


def _fault(cell: Element, stale: bool) -> Broken | None:
    """What stands for an error, or for a formula without a saved value."""
    value, kind = cell.findtext("{*}v"), cell.get("t")
    if kind == "e":
        return _error(value)
    if cell.find("{*}f") is None or cell.find("{*}is") is not None:
        return None
    empty = value is None or (not value and kind != "str")
    return _UNSAVED if empty or (stale and value == "0") else None


def _error(value: str | None) -> Broken:
    return Broken(f"holds the error {value}. Mend the formula, or type the value.")


def _instead(fault: Broken, _: str) -> str:
    return fault


def _open_document(archive: ZipFile, file: str) -> dict[str, Corrections]:
    found: dict[str, Corrections] = {}
    for table in _elements(archive.open("content.xml"), "table"):
        name = _attributes(table).get("name", "")
        found.setdefault(name, {}).update(_scan_open_table(table, file))
    return found


def _scan_open_table(table: Element, file: str) -> Corrections:
    found: Corrections = {}
    row = widest = 0
    for element in table.iterfind(".//{*}table-row"):
        height = int(_attributes(element).get("number-rows-repeated", 1))
        column = 0
        for cell in element:
            given = _attributes(cell)
            if correction := _open_correction(cell, given):
                found[row, column] = correction
            column += int(given.get("number-columns-repeated", 1))
            if "value-type" in given:
                widest = max(widest, column)
                _check_extent(file, row + height, widest)
        row += height
    return found


def _open_correction(cell: Element, attributes: dict[str, str]) -> Correction | None:
    kind = attributes.get("value-type")
    if kind == "error":
        return partial(_instead, _error("".join(cell.itertext())))
    if kind == "percentage":
        return _percent
    if kind is None and "formula" in attributes and not len(cell):
        return partial(_instead, _UNSAVED)
    return None


def _attributes(element: Element) -> dict[str, str]:
    """An element's attributes, without their namespaces."""
    return {key.rpartition("}")[2]: value for key, value in element.items()}
