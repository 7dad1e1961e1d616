"""Delimited text: its delimiter and its rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import compress, count, islice
from typing import NamedTuple

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.files.encoding import decode
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.limits import MOST_BYTES, SPARE_ROWS
from cpmopt.support.errors import InputError

DELIMITERS = ",;\t|"
_DECLARATION = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
# A longer text may be mostly blank lines, which should not all be held as rows at once.
_LONGEST_IN_BULK = 1 << 25

# Counts the known headers in a row.
HeaderCount = Callable[[Sequence[str]], int]


class _Rows(NamedTuple):
    """The rows that are not blank, and the line on which each begins."""

    rows: list[list[str]]
    lines: list[int]


class _Fit(NamedTuple):
    """How well a delimiter suits a text. The greater is the better."""

    headers: int  # the most that are known in one row
    alike: int  # the most rows of one width


class _UnclosedError(Exception):
    """A quote swallowed what follows it. Carries the line."""


def read_delimited(
    data: bytes, file: str, diagnostics: Diagnostics, known: HeaderCount, most: int
) -> Grid:
    """The grid of a text with at most `most` rows.

    `known` counts the headers in a row, which is the best sign of the right delimiter.
    """
    text, encoding = decode(data, file, diagnostics)
    text = text.rstrip("\x1a\0")
    if _has_more_rows(text, most + SPARE_ROWS):
        raise InputError(f"{file} has more rows than the limit of {most:,}. Split the project.")
    csv.field_size_limit(MOST_BYTES)

    if declared := _DECLARATION.match(text):
        delimiter = declared[1]
        text = text[declared.end() :]
    else:
        delimiter = max(DELIMITERS, key=lambda each: _fit(text, each, known))
        if _is_apart_by_spaces(text, delimiter, known):
            return Grid(file, *_split_at_spaces(text), delimiter=" ", encoding=encoding)

    return Grid(file, *_split(text, delimiter, file), delimiter=delimiter, encoding=encoding)


def _has_more_rows(text: str, most: int) -> bool:
    if max(text.count("\n"), text.count("\r")) <= most:
        return False
    filled = re.finditer(r"[^\s,;|][^\r\n]*", text)
    return next(islice(filled, most, None), None) is not None


def _fit(text: str, delimiter: str, known: HeaderCount) -> _Fit:
    reader = csv.reader(io.StringIO(text[:50_000], newline=""), delimiter=delimiter)
    first_rows = islice(filter(any, reader), 40)
    parted = [row for row in first_rows if len(row) > 1]
    widths = Counter(map(len, parted))
    return _Fit(max(map(known, parted), default=0), max(widths.values(), default=0))


def _is_apart_by_spaces(text: str, delimiter: str, known: HeaderCount) -> bool:
    """Whether even the best delimiter fits badly, and most lines have a number after a space."""
    sample = [line for line in text[:5000].splitlines() if line.strip()][:20]
    undelimited = sum(delimiter not in line for line in sample)
    if 3 * undelimited < len(sample) or _fit(text, delimiter, known).headers > 1:
        return False
    with_numbers = sum(bool(re.search(r"\s\d+(\s|$)", line)) for line in sample)
    return 2 * with_numbers >= max(3, len(sample))


def _split_at_spaces(text: str) -> _Rows:
    """Part each line at spaces, except those within a list such as A, B."""
    found = _Rows([], [])
    for number, line in enumerate(text.splitlines(), 1):
        if line.strip():
            found.rows.append(re.split(r"(?<![,;\s])\s+", line.strip()))
            found.lines.append(number)
    return found


def _split(text: str, delimiter: str, file: str) -> _Rows:
    if '"' not in text and len(text) < _LONGEST_IN_BULK:
        return _split_unquoted(text, delimiter)
    with suppress(_UnclosedError):
        return _split_quoted(text, delimiter, strict=True)

    # A quote followed by more text, as in "A" frame, is harmless while it stays on its line.
    try:
        return _split_quoted(text, delimiter, strict=False)
    except _UnclosedError as error:
        raise InputError(
            f"{file}, line {error}: a double quote opens a cell and does not close it. "
            'Remove it, or quote the whole cell and write "" for the quote.'
        ) from None


def _split_unquoted(text: str, delimiter: str) -> _Rows:
    # Every line is one row, so a large file can be split in bulk, with no step for each row.
    rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True))
    filled = list(map(any, rows))
    return _Rows(list(compress(rows, filled)), list(compress(count(1), filled)))


def _split_quoted(text: str, delimiter: str, *, strict: bool) -> _Rows:
    """Part a text whose rows may span lines. Such a row is always held to the strict rules."""
    source = io.StringIO(text, newline="")
    # Leading spaces may show an outline, so they go only where they would hide a quote.
    padded = ' "' in text and bool(re.search(f'(?m)(^|{re.escape(delimiter)}) +"', text))
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=padded, strict=strict)

    rows, lines = [], []
    line = 1
    offset = 0
    try:
        for row in reader:
            if not strict:
                record = text[offset : source.tell()]
                offset = source.tell()
                if any("\n" in cell or "\r" in cell for cell in row):
                    next(csv.reader([record], reader.dialect, strict=True))
            if any(row):
                rows.append(row)
                lines.append(line)
            line = reader.line_num + 1
    except csv.Error:
        raise _UnclosedError(line) from None
    return _Rows(rows, lines)
