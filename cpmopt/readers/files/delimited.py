"""Delimited text: its delimiter and its rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import compress, count, islice

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.files.encoding import decode
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.limits import SPARE_ROWS
from cpmopt.support.errors import InputError

DELIMITERS = ",;\t|"


def read_delimited(
    data: bytes,
    file: str,
    diagnostics: Diagnostics,
    known: Callable[[Sequence[str]], int],
    most: int,
) -> Grid:
    """`known` counts the headers in a row, which is the best sign of the right delimiter."""
    text, encoding = decode(data, file, diagnostics)
    text = text.rstrip("\x1a\0")
    if max(text.count("\n"), text.count("\r")) > most + SPARE_ROWS:
        filled = re.finditer(r"[^\s,;|][^\r\n]*", text)
        if next(islice(filled, most + SPARE_ROWS, None), None):
            raise InputError(f"{file} has more rows than the limit of {most:,}. Split the project.")
    declared = re.match(r'"?sep=([^\r\n"])"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() :]
    csv.field_size_limit(1 << 30)
    delimiter = declared[1] if declared else max(DELIMITERS, key=lambda d: _fit(text, d, known))
    if not declared and (spaced := _apart_by_spaces(text, delimiter, known)):
        return Grid(file, *spaced, delimiter=" ", encoding=encoding)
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
    return Grid(file, rows, lines, delimiter=delimiter, encoding=encoding)


def _apart_by_spaces(
    text: str, delimiter: str, known: Callable[[Sequence[str]], int]
) -> tuple[list[list[str]], list[int]] | None:
    """The rows and lines of a table whose cells are apart by spaces, where no delimiter fits."""
    sample = [line for line in text[:5000].splitlines() if line.strip()][:20]
    undelimited = sum(delimiter not in line for line in sample)
    if 3 * undelimited < len(sample) or _fit(text, delimiter, known)[0] > 1:
        return None
    has_numbers = sum(bool(re.search(r"\s\d+(\s|$)", line)) for line in sample)
    if 2 * has_numbers < max(3, len(sample)):
        return None
    numbered = [(line, row) for line, row in enumerate(text.splitlines(), 1) if row.strip()]
    rows = [re.split(r"(?<![,;\s])\s+", row.strip()) for _, row in numbered]
    return rows, [line for line, _ in numbered]


class _UnclosedError(Exception):
    """A quote swallowed what follows it. Carries the line."""


def _split(text: str, delimiter: str, *, strict: bool) -> tuple[list[list[str]], list[int]]:
    source = io.StringIO(text, newline="")
    # Leading spaces may show an outline, so they go only where they would hide a quote.
    padded = ' "' in text and bool(re.search(f'(?m)(^|{re.escape(delimiter)}) +"', text))
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=padded, strict=strict)
    if '"' not in text and len(text) < 1 << 25:  # then every line is one row
        every = list(reader)
        filled = list(map(any, every))
        return list(compress(every, filled)), list(compress(count(1), filled))
    rows, lines, line, offset = [], [], 1, 0
    try:
        for row in reader:
            if not strict:
                record, offset = text[offset : source.tell()], source.tell()
                if any("\n" in cell or "\r" in cell for cell in row):
                    next(csv.reader([record], reader.dialect, strict=True))
            if any(row):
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
