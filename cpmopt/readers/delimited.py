"""Delimited text: its encoding, its delimiter and its rows."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import islice

from cpmopt.model.errors import InputError, quoted
from cpmopt.readers.cells import Grid
from cpmopt.readers.limits import MOST_LINKS
from cpmopt.readers.reading import Reading

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
DELIMITERS = ",;\t|"


def decode(data: bytes, file: str, reading: Reading) -> str:
    marked = next((name for mark, name in MARKS if data.startswith(mark)), None)
    encoding = marked or reading.hints.encoding or _unmarked_utf16(data)
    try:
        return data.decode(encoding or "utf-8").lstrip("\ufeff")
    except LookupError:
        raise InputError(
            f"--encoding {quoted(encoding)} is not known. Try utf-8, cp1252 or cp1251."
        ) from None
    except UnicodeError as error:
        if encoding:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(
                f"{file}, line {line}: the text is not {encoding}. "
                "Give the right --encoding, or save the file as UTF-8."
            ) from None
    encoding = code_page(data)
    reading.notice(
        f"{file} is not UTF-8, and was read as {encoding}. If names look wrong, give --encoding."
    )
    return decode_page(data, encoding)


def code_page(data: bytes) -> str:
    """Western text has accents one or two at a time; Cyrillic has whole words of high bytes."""
    runs = [len(run) for run in re.findall(rb"[\xc0-\xff]+", data[:4_000_000])]
    return "cp1251" if 2 * sum(run for run in runs if run > 2) > sum(runs) else "cp1252"


def decode_page(data: bytes, encoding: str) -> str:
    """Windows gives a code page's unassigned bytes their Latin-1 meaning; Python refuses them."""
    table = "".join(bytes([byte]).decode(encoding, "ignore") or chr(byte) for byte in range(256))
    return codecs.charmap_decode(data, "strict", table)[0]


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) * 5 <= len(data[:400]):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def read_delimited(
    data: bytes, file: str, reading: Reading, known: Callable[[Sequence[str]], int]
) -> Grid:
    """`known` counts the headers in a row, which is the best sign of the right delimiter."""
    text = decode(data, file, reading).rstrip("\x1a\0")
    if max(text.count("\n"), text.count("\r")) > MOST_LINKS:
        raise InputError(f"{file} has more than {MOST_LINKS:,} lines. Split the project.")
    declared = re.match(r'"?sep=([^\r\n"])"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() :]
    csv.field_size_limit(1 << 30)
    delimiter = declared[1] if declared else max(DELIMITERS, key=lambda d: _fit(text, d, known))
    try:
        rows, lines = _split(text, delimiter, strict=True)
    except _UnclosedError:
        # A quote followed by more text, as in "A" frame, is harmless while it stays on its line.
        try:
            rows, lines = _split(text, delimiter, strict=False)
        except _UnclosedError as error:
            raise InputError(
                f"{file}, line {error}: a double quote opens a cell and does not close it. "
                'Remove it, or quote the whole cell and write "" for the quote.'
            ) from None
    return Grid(file, rows, lines, delimiter=delimiter)


class _UnclosedError(Exception):
    """A quote swallowed what follows it. Carries the line."""


def _split(text: str, delimiter: str, *, strict: bool) -> tuple[list[list[str]], list[int]]:
    source = io.StringIO(text, newline="")
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=strict)
    rows, lines, line, offset = [], [], 1, 0
    try:
        for row in reader:
            if not strict:
                record, offset = text[offset : source.tell()], source.tell()
                if any("\n" in cell or "\r" in cell for cell in row):
                    next(csv.reader([record], reader.dialect, strict=True))
            rows.append(row)
            lines.append(line)
            line = reader.line_num + 1
    except csv.Error:
        raise _UnclosedError(line) from None
    return rows, lines


def _fit(text: str, delimiter: str, known: Callable[[Sequence[str]], int]) -> tuple[int, int]:
    reader = csv.reader(io.StringIO(text[:50_000], newline=""), delimiter=delimiter)
    rows = list(islice(filter(any, reader), 40))
    widths = Counter(len(row) for row in rows if len(row) > 1)
    headers = max((known(row) for row in rows if len(row) > 1), default=0)
    return headers, max(widths.values(), default=0)
