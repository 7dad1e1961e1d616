"""JSON and CSV."""

import json
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime
from json.encoder import encode_basestring
from typing import Any

from cpmopt.readers.values.cells import guard
from cpmopt.results.base import Columns, JsonRows, as_json
from cpmopt.support.memo import Memo
from cpmopt.support.numbers import tidy

_SPECIAL = re.compile(r'[",\r\n]|^ ')
_FORMULA = re.compile(r"\0[ '=+\-@\t]")


def json_text(data: dict[str, Any]) -> str:
    """One line for each field and for each row of a table, so that results compare well in git."""
    dump = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode

    def value(item: Any) -> str:
        if isinstance(item, JsonRows):
            rows = _json_rows(item.columns, dump)
        elif isinstance(item := as_json(item), list) and item and isinstance(item[0], dict):
            rows = list(map(dump, item))
        else:
            return dump(item)
        return "[\n    " + ",\n    ".join(rows) + "\n  ]" if rows else "[]"

    text = ",\n".join(f"  {dump(key)}: {value(item)}" for key, item in data.items())
    # JSON escapes the first 32 control characters only, and a terminal acts on these too.
    if "\x7f" in text or not text.isascii():
        text = re.sub("[\x7f-\x9f]", lambda found: f"\\u{ord(found[0]):04x}", text)
    return "{\n" + text + "\n}\n"


def _json_rows(columns: Columns, dump: Callable[[Any], str]) -> list[str]:
    def texts(values: Sequence[Any]) -> Iterable[str]:
        kinds = set(map(type, values))
        if kinds == {str}:
            return map(encode_basestring, values)
        if kinds <= {int, float}:
            return map(repr, values)
        return Memo(lambda value: dump(as_json(value))).of(values)

    template = "{" + ", ".join(f"{dump(name)}: %s" for name in columns) + "}"
    return list(map(template.__mod__, zip(*map(texts, columns.values()), strict=True)))


def csv_text(columns: Columns) -> str:
    """Written a column at a time, which is several times faster than the csv module's rows."""
    texts, done = Memo(_cell), {}
    for values in columns.values():
        if id(values) not in done:
            done[id(values)] = _cells(values, texts)
    rows = zip(*(done[id(values)] for values in columns.values()), strict=True)
    return "\n".join([",".join(map(_cell, columns)), *map(",".join, rows), ""])


def _cells(values: Sequence[Any], texts: Memo[Any, str]) -> Sequence[str]:
    """A column holds one kind of value, or None."""
    if not values or (values[0] is None and values.count(None) == len(values)):
        return [""] * len(values)
    first = next(value for value in values if value is not None)
    if isinstance(first, bool):  # True and 1 would share a key
        return Memo(_cell).of(values)
    if isinstance(first, str) and None not in values:
        joined = "\0" + "\0".join(values)
        risky = any(sign in joined for sign in '",\r\n') or _FORMULA.search(joined)
        return texts.of(values) if risky else values
    return texts.of(values)


def _cell(value: Any) -> str:
    if isinstance(value, str):
        text = guard(value)
        return '"' + text.replace('"', '""') + '"' if _SPECIAL.search(text) else text
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, datetime):
        return value.isoformat(timespec="minutes")
    if isinstance(value, date):
        return value.isoformat()
    return "" if value is None else repr(tidy(value))
