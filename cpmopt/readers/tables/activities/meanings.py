"""Headers with two meanings, such as "Cost per day": which is taken, and the notice of it."""

import re
from dataclasses import replace

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.tables.headers import heading
from cpmopt.readers.tables.profile import Profile, attempt, is_figure
from cpmopt.readers.tables.table import Column, Table
from cpmopt.readers.values.cells import Broken
from cpmopt.readers.values.links import parse_type
from cpmopt.support.wording import option

_TOTALS = (
    ("crash_cost", {"crash", "cost"}, "the total cost at the crash duration", "cost_slope"),
    ("normal_cost", {"cost"}, "the activity's total cost, not a daily one", "running_cost"),
)


def with_meanings_settled(table: Table, diagnostics: Diagnostics) -> Table:
    columns, extras, chosen = dict(table.columns), list(table.extras), diagnostics.hints.columns

    def say(column: Column, meaning: str, other: str) -> None:
        diagnostics.notice(
            f"The column {column.title} was read as {meaning}. "
            f"Otherwise give {option('--column', f'{other}={column.header}')}."
        )

    # A column headed "Type" may hold anything.
    kinds = columns.get("link_type")
    if kinds and "link_type" not in chosen and not Profile(kinds).share(has_link_type):
        extras.append(columns.pop("link_type"))

    # A schedule needs none of these, and a column of which no cell is a number is something else.
    for name in ("crew", "work", "percent_complete"):
        profile = Profile(columns[name]) if name in columns and name not in chosen else None
        is_needed = name == "work" and "duration" not in columns
        if (
            profile
            and profile.filled
            and not is_needed
            and not profile.share(lambda c: is_figure(c) or isinstance(c, Broken))
        ):
            extras.append(columns.pop(name))

    for total, rate in (("normal_cost", "running_cost"), ("crash_cost", "cost_slope")):
        is_rate = (
            total in columns and total not in chosen and columns[total].unit not in (None, "minute")
        )
        if is_rate and rate not in columns:
            columns[rate] = columns.pop(total)
            say(columns[rate], _MEANINGS[rate], total)

    if daily := columns.pop("daily_cost", None):
        if rate_field := _daily_meaning(columns):
            columns[rate_field] = daily
            other = "running_cost" if rate_field == "cost_slope" else "cost_slope"
            say(daily, _MEANINGS[rate_field], other)
        else:
            extras.append(daily)

    for name, words, meaning, other in _TOTALS:
        column = columns.get(name)
        is_bare = column and column.header != name and set(heading(column.header).words) == words
        if column and is_bare and name not in chosen:
            say(column, meaning, other)
    return replace(table, columns=columns, extras=sorted(extras, key=lambda each: each.position))


_MEANINGS = {
    "cost_slope": "the cost of each day saved",
    "running_cost": "the cost of each day worked",
}


def _daily_meaning(columns: dict[str, Column]) -> str | None:
    """The one cost that a "Cost per day" can be, given the others."""
    crashes = "crash_duration" in columns or "crash_limit" in columns
    if crashes and not columns.keys() & {"cost_slope", "crash_cost"}:
        return "cost_slope"
    return None if columns.keys() & {"running_cost", "normal_cost"} else "running_cost"


def has_link_type(cell: str) -> bool:
    return any(attempt(parse_type, part.strip()) for part in re.split("[;,]", cell))
