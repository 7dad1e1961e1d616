"""Ids for a table that has none, and the arrows that ids such as 1-2 stand for."""

import re
from dataclasses import replace

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.tables.table import Column, Table
from cpmopt.readers.tables.vocabulary import EVENTS, LINKING
from cpmopt.readers.values.numbers import is_total

_ARROW_ID = re.compile(r"\(?(?P<from>\d+) ?(?:-+>?|[–→,]) ?(?P<to>\d+)\)?")


def with_ids(table: Table, diagnostics: Diagnostics) -> Table:
    """Give arrows their ids, and ids such as 1-2 their arrows."""
    if "id" not in table:
        return table.with_columns({"id": _stand_in_ids(table)})

    ids = table.columns["id"]
    if table.columns.keys() & LINKING or not _are_arrows(ids):
        return table
    diagnostics.notice("Ids such as 1-2 were read as the events of an arrow diagram.")
    return table.with_columns({end: _events(ids, end) for end in EVENTS})


def _stand_in_ids(table: Table) -> Column:
    """The column that serves as the ids. Arrows without names of their own get their events."""
    name = next((name for name in ("wbs", "name", *EVENTS) if name in table), "id")
    column = table.columns[name]
    if "from" not in table or "to" not in table:
        return column
    if name != "from" and all(column.cells) and len(set(column.cells)) == len(table):
        return column
    return replace(column, cells=list(map(_arrow_id, table.cells("from"), table.cells("to"))))


def _arrow_id(tail: str, head: str) -> str:
    if is_total(tail):
        return tail
    return f"{tail}-{head}" if tail and head else ""


def _are_arrows(ids: Column) -> bool:
    matches = [_ARROW_ID.fullmatch(cell) for cell in ids.cells if cell and not is_total(cell)]
    return bool(matches) and all(matches)


def _events(ids: Column, end: str) -> Column:
    """The event at one end of each arrow."""
    matches = map(_ARROW_ID.fullmatch, ids.cells)
    return replace(ids, cells=[match[end] if match else "" for match in matches])
