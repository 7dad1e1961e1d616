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

# By row and column: what to make of the cell that calamine gave.
Corrections = dict[tuple[int, int], Callable[[str], str]]

_FORMULA_OR_ERROR = re.compile(rb"""[<:]f[ >/]|t=["']e["']""")
_GROUPED_ROW = re.compile(rb"""outlineLevel=["'][1-7]""")
_FAR_VALUE = re.compile(rb"""r=["'](?:[A-Z]{3}\d|[A-Z]{2}\d{5}|[A-Z]\d{7})\d*["'][^>]*(?<!/)>""")
_UNSAVED = Broken(
    "is a formula without a saved value. Open the workbook in a spreadsheet and save it again."
)


def corrections(archive: ZipFile, file: str) -> dict[str, Corrections]:
    """For each sheet by name."""
    names = archive.namelist()
    if "content.xml" in names:
        return _open_document(archive, file)
    if "xl/workbook.xml" not in names:
        return {}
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
        if part in names and _suspect(archive.open(part), styles):
            label = f"{file}, sheet '{sheet.get('name')}'"
            found[sheet.get("name")] = dict(_scan(archive.open(part), label, styles, stale))
    return found


def _styles(archive: ZipFile) -> dict[str, Callable[[str], str]]:
    """The cell styles that change what a cell shows: 50%, 2 wks, the id 010, an indent."""
    root = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {"9": "0%", "10": "0.00%"}
    codes |= {f.get("numFmtId"): f.get("formatCode", "") for f in root.iterfind(".//{*}numFmt")}
    styles: dict[str, Callable[[str], str]] = {}
    for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
        whole = codes.get(style.get("numFmtId"), "")
        code = re.sub(r'"[^"]*"|\\.', "", whole)
        label = "".join(map("".join, re.findall(r'"([^"]*)"|\\(.)', whole.partition(";")[0])))
        if "%" in code:
            styles[str(number)] = _percent
        elif re.fullmatch("00+", code):
            styles[str(number)] = partial(_padded, len(code))
        elif (word := label.strip(" .").lower()) in UNITS and word not in ("m", "t"):
            styles[str(number)] = partial(_measured, UNITS[word])
        elif (alignment := style.find("{*}alignment")) is not None and (
            steps := int(alignment.get("indent", 0))
        ):
            styles[str(number)] = partial(_indented, min(steps, 250))
    return styles


def _percent(cell: str) -> str:
    return f"{float(cell) * 100:.12g}%" if isinstance(cell, Number) else cell


def _measured(unit: str, cell: str) -> str:
    return Measured.of(cell, unit) if isinstance(cell, Number) else cell


def _indented(steps: int, cell: str) -> str:
    return "  " * steps + cell if type(cell) is str and cell else cell


def _padded(width: int, cell: str) -> str:
    return Number(cell.zfill(width)) if isinstance(cell, Number) and cell.isdigit() else cell


def _suspect(part: IO[bytes], styles: dict[str, Callable[[str], str]]) -> bool:
    patterns = [_FORMULA_OR_ERROR, _FAR_VALUE, _GROUPED_ROW]
    if styles:
        patterns.append(re.compile(rf"""s=["'](?:{"|".join(styles)})["'][^>]*(?<!/)>""".encode()))
    tail = b""
    while chunk := part.read(1 << 22):
        if any(pattern.search(tail + chunk) for pattern in patterns):
            return True
        tail = chunk[-200:]
    return False


def _elements(part: IO[bytes], name: str) -> Iterator[Element]:
    for _, element in ElementTree.iterparse(part):
        if element.tag.endswith("}" + name):
            yield element
            element.clear()


def _scan(
    part: IO[bytes], label: str, styles: dict[str, Callable[[str], str]], stale: bool
) -> Iterator[tuple[tuple[int, int], Callable[[str], str]]]:
    row = widest = 0
    for element in _elements(part, "row"):
        row, column = int(element.get("r", row + 1)), 0
        for cell in element:
            column = _column(cell.get("r", "")) or column + 1
            if not len(cell):
                continue
            widest = max(widest, column)
            _check_extent(label, row, widest)
            if fault := _fault(cell, stale):
                yield (row - 1, column - 1), partial(_instead, fault)
            elif style := styles.get(cell.get("s", "0")):
                yield (row - 1, column - 1), style
            elif level := int(element.get("outlineLevel", 0)):  # grouped rows read as indented
                yield (row - 1, column - 1), partial(_indented, min(level, 7))


def _check_extent(label: str, rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"{label}: values reach cell {letter(columns - 1)}{rows}, which spans more than "
            f"{MOST_CELLS:,} cells. Delete what lies outside the table."
        )


def _column(reference: str) -> int:
    number = 0
    for character in reference.rstrip("0123456789"):
        number = 26 * number + ord(character) - ord("A") + 1
    return number


def _fault(cell: Element, stale: bool) -> Broken | None:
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
    def attributes(element: Element) -> dict[str, str]:
        return {key.rpartition("}")[2]: value for key, value in element.items()}

    found: dict[str, Corrections] = {}
    for table in _elements(archive.open("content.xml"), "table"):
        fixes = found.setdefault(attributes(table).get("name", ""), {})
        row = widest = 0
        for element in table.iterfind(".//{*}table-row"):
            column, rows = 0, int(attributes(element).get("number-rows-repeated", 1))
            for cell in element:
                given = attributes(cell)
                if given.get("value-type") == "error":
                    fixes[row, column] = partial(_instead, _error("".join(cell.itertext())))
                elif given.get("value-type") == "percentage":
                    fixes[row, column] = _percent
                elif "formula" in given and "value-type" not in given and not len(cell):
                    fixes[row, column] = partial(_instead, _UNSAVED)
                column += int(given.get("number-columns-repeated", 1))
                if "value-type" in given:
                    widest = max(widest, column)
                    _check_extent(file, row + rows, widest)
            row += rows
    return found
