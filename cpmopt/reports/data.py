"""JSON and CSV."""

import json
import re
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from cpmopt.cpm.clock import Memo
from cpmopt.model.results import Columns, tidy
from cpmopt.readers.cells import guard

_SPECIAL = re.compile(r'[",\r\n]|^ ')
_RISKY = re.compile(r"""[",\r\n]|\0[ '=+\-@\t]""")


def json_text(data: dict[str, Any]) -> str:
    """One line for each field and for each row of a table, so that results compare well in git."""
    dump = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode

    def value(item: Any) -> str:
        if isinstance(item, list) and item and isinstance(item[0], dict):
            return "[\n    " + ",\n    ".join(map(dump, item)) + "\n  ]"
        return dump(item)

    text = ",\n".join(f"  {dump(key)}: {value(item)}" for key, item in data.items())
    # JSON escapes the first 32 control characters only, and a terminal acts on these too.
    text = re.sub("[\x7f-\x9f]", lambda found: f"\\u{ord(found[0]):04x}", text)
    return "{\n" + text + "\n}\n"


def csv_text(columns: Columns) -> str:
    """Written a column at a time, which is several times faster than the csv module's rows."""
    rows = zip(*map(_cells, columns.values()), strict=True)
    return "\n".join([",".join(map(_cell, columns)), *map(",".join, rows), ""])


def _cells(values: Sequence[Any]) -> Sequence[str]:
    kinds = set(map(type, values))
    if kinds == {str} and not _RISKY.search("\0" + "\0".join(values)):
        return values
    if bool in kinds and len(kinds) > 1:  # True and 1 would share a key
        return list(map(_cell, values))
    return Memo(_cell).of(values)


def _cell(value: Any) -> str:
    if isinstance(value, str):
        text = guard(value)
        return '"' + text.replace('"', '""') + '"' if _SPECIAL.search(text) else text
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, datetime):
        return value.isoformat(timespec="minutes")
    return "" if value is None else repr(tidy(value))
