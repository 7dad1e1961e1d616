"""The corrections of an .xls workbook, from its binary records."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from struct import unpack_from

from cpmopt.readers.files.compound_file import stream
from cpmopt.readers.files.corrections import (
    EPOCH_1904,
    PERCENT_FORMATS,
    Correction,
    Corrections,
    Extent,
    by_format,
    error,
)

# The kinds of record.
_BEGIN, _END, _PASSWORD = 0x809, 0x0A, 0x2F
_DATE_MODE, _SHEET, _FORMAT, _STYLE = 0x22, 0x85, 0x41E, 0xE0
_FORMULA, _FLAG_OR_ERROR, _NUMBER, _SHORT_NUMBER, _NUMBERS = 0x06, 0x205, 0x203, 0x27E, 0xBD
_TEXTS = (0xFD, 0x204, 0xD6)
_ONE_CELL = (_FORMULA, _FLAG_OR_ERROR, _NUMBER, _SHORT_NUMBER, *_TEXTS)

_EXCEL_97 = b"\x00\x06"  # the version from which texts are Unicode
_ERROR_RESULT = 2  # the first byte of a formula's saved value
_NO_NUMBER = b"\xff\xff"  # its last two bytes
_ERRORS = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
}


@dataclass
class _Book:
    """What the records before the first sheet say."""

    offsets: list[int] = field(default_factory=list)  # of each sheet's records
    names: list[str] = field(default_factory=list)
    styles: list[Correction | None] = field(default_factory=list)
    epoch: datetime | None = None


def corrections(data: bytes, file: str) -> list[Corrections]:
    """The corrections of each sheet, in the workbook's order."""
    records = stream(data, ("Workbook", "Book", "WORKBOOK", "BOOK"))
    book = _book(records)
    return [
        _scan(records, offset, book, f"{file}, sheet '{name}'")
        for offset, name in zip(book.offsets, book.names, strict=True)
    ]


def _records(data: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    """The kind and body of each record of the part at `offset`, without the charts within it."""
    depth = 0
    while offset < len(data):
        kind, size = unpack_from("<HH", data, offset)
        body = data[offset + 4 : offset + 4 + size]
        offset += 4 + size
        depth += (kind == _BEGIN) - (kind == _END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, body


def _book(data: bytes) -> _Book:
    book = _Book()
    formats = dict(PERCENT_FORMATS)
    is_unicode = data[4:6] == _EXCEL_97
    for kind, body in _records(data, 0):
        if kind == _PASSWORD:
            raise ValueError("it is protected by a password")
        if kind == _DATE_MODE and body[0]:
            book.epoch = EPOCH_1904
        elif kind == _SHEET:
            book.offsets.append(unpack_from("<I", body)[0])
            book.names.append(_text(body[7:], is_unicode))
        elif kind == _FORMAT:
            (number,) = unpack_from("<H", body)
            formats[number] = _text(body[4:] if is_unicode else body[3:], is_unicode)
        elif kind == _STYLE:
            (number,) = unpack_from("<H", body, 2)
            book.styles.append(by_format(formats.get(number, "")))
    return book


def _text(body: bytes, is_unicode: bool) -> str:
    """The text that ends a record. In Unicode, a first byte says how wide its characters are."""
    if not is_unicode:
        return body.decode("latin-1")
    return body[1:].decode("utf-16-le" if body[0] & 1 else "latin-1", "replace")


def _scan(data: bytes, offset: int, book: _Book, label: str) -> Corrections:
    found = Corrections(epoch=book.epoch)
    extent = Extent(label)
    for kind, body in _records(data, offset):
        for row, column, style in _cells(kind, body):
            extent.add(row, column)
            by_style = book.styles[style] if style < len(book.styles) else None
            if correction := _error(kind, body) or by_style:
                found.cells[row, column] = correction
    extent.check()
    return found


def _cells(kind: int, body: bytes) -> Iterator[tuple[int, ...]]:
    """The row, the column and the style of each value in a record."""
    if kind in _ONE_CELL:
        yield unpack_from("<HHH", body)
    elif kind == _NUMBERS:
        row, first = unpack_from("<HH", body)
        for column, offset in enumerate(range(4, len(body) - 2, 6), first):
            yield row, column, unpack_from("<H", body, offset)[0]


def _error(kind: int, body: bytes) -> Correction | None:
    if kind == _FLAG_OR_ERROR and body[7]:
        code = body[6]
    elif kind == _FORMULA and body[6] == _ERROR_RESULT and body[12:14] == _NO_NUMBER:
        code = body[8]
    else:
        return None
    return error(_ERRORS.get(code, f"number {code}"))
