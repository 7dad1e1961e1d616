"""Headers with two meanings, such as "Cost per day": which is taken, and the notice of it."""

import re
from collections.abc import Container
from dataclasses import replace
from typing import NamedTuple

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.tables.headers import heading
from cpmopt.readers.tables.profile import Profile, attempt, is_figure
from cpmopt.readers.tables.table import Column, Table
from cpmopt.readers.values.cells import Broken
from cpmopt.readers.values.links import parse_type
from cpmopt.support.wording import option


class _Total(NamedTuple):
    """A cost whose bare header might also have meant a daily rate."""

    field: str
    bare_words: set[str]
    rate: str


_NORMAL = _Total("normal_cost", {"cost"}, "running_cost")
_CRASH = _Total("crash_cost", {"crash", "cost"}, "cost_slope")
_MEANINGS = {
    "normal_cost": "the activity's total cost, not a daily one",
    "crash_cost": "the total cost at the crash duration",
    "cost_slope": "the cost of each day saved",
    "running_cost": "the cost of each day worked",
}


def with_meanings_settled(table: Table, diagnostics: Diagnostics) -> Table:
    """The table with one meaning for each such header, and without columns that belie theirs."""
    chosen = diagnostics.hints.columns
    columns = dict(table.columns)
    extras = list(table.extras)
    for name in ("link_type", "crew", "work", "percent_complete"):
        if name in table and name not in chosen and _is_something_else(table, name):
            extras.append(columns.pop(name))

    _take_totals_as_rates(columns, diagnostics)
    if daily := columns.pop("daily_cost", None):
        if rate := _daily_meaning(columns):
            columns[rate] = daily
            other = "running_cost" if rate == "cost_slope" else "cost_slope"
            _say(daily, rate, other, diagnostics)
        else:
            extras.append(daily)
    _announce_bare_totals(columns, diagnostics)

    extras.sort(key=lambda column: column.position)
    return replace(table, columns=columns, extras=extras)


def _is_something_else(table: Table, name: str) -> bool:
    """Whether a column that a schedule can do without has no cell of the kind its header says."""
    profile = Profile(table.columns[name])
    if name == "link_type":  # a column headed "Type" may hold anything
        return not profile.share(_has_link_type)
    if name == "work" and "duration" not in table:
        return False
    has_numbers = any(is_figure(cell) or isinstance(cell, Broken) for cell in profile.filled)
    return bool(profile.filled) and not has_numbers


def _has_link_type(cell: str) -> bool:
    return any(attempt(parse_type, part.strip()) for part in re.split("[;,]", cell))


def _take_totals_as_rates(columns: dict[str, Column], diagnostics: Diagnostics) -> None:
    """Move a cost whose header has a unit of time to the field of its rate."""
    for total in (_NORMAL, _CRASH):
        column = columns.get(total.field)
        if not column or total.field in diagnostics.hints.columns or total.rate in columns:
            continue
        if column.unit not in (None, "minute"):
            columns[total.rate] = columns.pop(total.field)
            _say(column, total.rate, total.field, diagnostics)


def _daily_meaning(fields: Container[str]) -> str | None:
    """The one cost that a "Cost per day" can be, given the others."""
    crashes = "crash_duration" in fields or "crash_limit" in fields
    if crashes and "cost_slope" not in fields and "crash_cost" not in fields:
        return "cost_slope"
    if "running_cost" in fields or "normal_cost" in fields:
        return None
    return "running_cost"


def _announce_bare_totals(columns: dict[str, Column], diagnostics: Diagnostics) -> None:
    for total in (_CRASH, _NORMAL):
        column = columns.get(total.field)
        if not column or total.field in diagnostics.hints.columns or column.header == total.field:
            continue
        if set(heading(column.header).words) == total.bare_words:
            _say(column, total.field, total.rate, diagnostics)


def _say(column: Column, taken: str, other: str, diagnostics: Diagnostics) -> None:
    """Give notice of the field that a column was taken for, and of how to get the other."""
    choice = option("--column", f"{other}={column.header}")
    diagnostics.notice(
        f"The column {column.title} was read as {_MEANINGS[taken]}. Otherwise give {choice}."
    )
