"""A change that can be carried over to another statement, and the values that it shows."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from cpmopt.cpm.clock import offset
from cpmopt.model.calendar import DAY, ELAPSED, Calendar, to_datetime
from cpmopt.model.project import Project
from cpmopt.model.statement import Statement
from cpmopt.model.time import Instant, Minutes
from cpmopt.results.diff import Alteration, Value
from cpmopt.support.numbers import tidy
from cpmopt.support.tolerances import HALF_MINUTE

DAY_PLACES = 4


class Edit(NamedTuple):
    """One step from the old revision towards the new."""

    changes: Sequence[Alteration]  # the first names it; there are none for a change of no account
    apply: Callable[[Statement], None]
    rows: Sequence[str] = ()  # the keys of those that it touches; none for the whole project
    size: float = float("inf")  # in days, where that is known. The largest are tried first.


def setting_fields(key: str, **fields: Any) -> Callable[[Statement], None]:
    """The step that gives an activity these fields."""

    def apply(statement: Statement) -> None:
        statement.activities[key] = statement.activities[key]._replace(**fields)

    return apply


def setting_frame(**fields: Any) -> Callable[[Statement], None]:
    """The step that gives the project these fields."""

    def apply(statement: Statement) -> None:
        statement.frame = replace(statement.frame, **fields)

    return apply


def in_days(minutes: Minutes | None, calendar: Calendar) -> float:
    return tidy(round((minutes or 0) / calendar.day_minutes, DAY_PLACES))


def length_shown(minutes: Minutes | None, calendar: Calendar) -> Value:
    """Working days as a number, and elapsed days as a user writes them."""
    days = in_days(minutes, calendar)
    return f"{days}ed" if calendar is ELAPSED else days


def is_same_length(before: Minutes, old: Calendar, after: Minutes, new: Calendar) -> bool:
    """Whether a length of time has kept its hours or its days, as its calendar changed or not."""
    if (old is ELAPSED) != (new is ELAPSED):
        return before == after == 0
    return before == after or abs(before * new.day_minutes / old.day_minutes - after) <= HALF_MINUTE


def length_on(minutes: int, own: Calendar, other: Calendar, project: Project) -> int:
    """A length of time on another calendar. A program's file keeps hours, and a table days."""
    if project.origin or ELAPSED in (own, other):
        return minutes
    return round(minutes * other.day_minutes / own.day_minutes)


def when_shown(project: Project, instant: Instant | None) -> Value:
    """A date and time, a bare date for midnight, or a day number where there are no dates."""
    if instant is None:
        return None
    if not project.dated:
        return tidy(round(offset(project.calendar, project.start, instant), DAY_PLACES))
    return to_datetime(instant).isoformat(timespec="minutes").removesuffix("T00:00")


def is_same_day(before: Instant | None, after: Instant | None) -> bool:
    if before is None or after is None:
        return before is after
    return before // DAY == after // DAY
