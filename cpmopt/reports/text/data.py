"""JSON and CSV."""

import json
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from json.encoder import encode_basestring
from typing import Any

from cpmopt.readers.values.cells import guard
from cpmopt.results.base import Columns, JsonRows, as_json
from cpmopt.support.memo import Memo
from cpmopt.support.numbers import tidy

_NEEDS_QUOTES = re.compile(r'[",\r\n]|^ ')
_RISKY_START = re.compile(r"\0[ '=+\-@\t]")  # among cells that each follow a NUL
_dump = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def json_text(data: dict[str, Any]) -> str:
    """JSON with a line for each field and each row of a table, so that it compares well in git."""
    text = ",\n".join(f"  {_dump(key)}: {_json_value(item)}" for key, item in data.items())
    # JSON escapes the first 32 control characters only, and a terminal acts on these too.
    if "\x7f" in text or not text.isascii():
        text = re.sub("[\x7f-\x9f]", lambda found: f"\\u{ord(found[0]):04x}", text)
    return "{\n" + text + "\n}\n"


def _json_value(item: Any) -> str:
    if isinstance(item, JsonRows):
        return _json_lines(_json_rows(item.columns))
    plain = as_json(item)
    if isinstance(plain, list) and plain and isinstance(plain[0], dict):
        return _json_lines(list(map(_dump, plain)))
    return _dump(plain)


def _json_lines(rows: list[str]) -> str:
    if not rows:
        return "[]"
    return "[\n    " + ",\n    ".join(rows) + "\n  ]"


def _json_rows(columns: Columns) -> list[str]:
    """An object for each row. Encoding by columns into a template spares a dict for each."""
    template = "{" + ", ".join(f"{_dump(name)}: %s" for name in columns) + "}"
    rows = zip(*map(_json_column, columns.values()), strict=True)
    return list(map(template.__mod__, rows))


def _json_column(values: Sequence[Any]) -> Iterable[str]:
    kinds = set(map(type, values))
    if kinds == {str}:
        return map(encode_basestring, values)
    if kinds <= {int, float}:
        return map(repr, values)
    return Memo(lambda value: _dump(as_json(value))).of(values)


def csv_text(columns: Columns) -> str:
    """A table as CSV, made a column at a time: several times faster than the csv module's rows."""
    texts = Memo(_cell)
    # Planned dates are often the early dates themselves, and are then converted once.
    distinct = {id(values): values for values in columns.values()}
    cells = {key: _cells(values, texts) for key, values in distinct.items()}

    header = ",".join(map(_cell, columns))
    rows = zip(*(cells[id(values)] for values in columns.values()), strict=True)
    return "\n".join([header, *map(",".join, rows), ""])


def csv_file(text: str) -> bytes:
    """The bytes of a CSV file. Excel reads UTF-8 as such only after a byte-order mark."""
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "backslashreplace")


def _cells(values: Sequence[Any], texts: Memo[Any, str]) -> Sequence[str]:
    """The cells of a column, which holds one kind of value, or None."""
    if not values or (values[0] is None and values.count(None) == len(values)):
        return [""] * len(values)

    first = next(value for value in values if value is not None)
    if isinstance(first, bool):  # True and 1 would share a key
        return Memo(_cell).of(values)
    if isinstance(first, str) and None not in values and _are_harmless(values):
        return values
    return texts.of(values)


def _are_harmless(texts: Sequence[str]) -> bool:
    """Whether none needs quotes or could be taken for a formula. One search covers them all."""
    joined = "\0" + "\0".join(texts)
    return not any(sign in joined for sign in '",\r\n') and not _RISKY_START.search(joined)


def _cell(value: Any) -> str:
    if isinstance(value, str):
        text = guard(value)
        if _NEEDS_QUOTES.search(text):
            return '"' + text.replace('"', '""') + '"'
        return text
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, datetime):
        return value.isoformat(timespec="minutes")
    if isinstance(value, date):
        return value.isoformat()
    return "" if value is None else repr(tidy(value))
