"""Calendars, and the instants that they are laid over.

An instant is a count of minutes from a Monday midnight. Instants and durations are whole
numbers, except in a fractional plan.
"""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any, SupportsIndex

from cpmopt.model.time import Instant

DAY = 24 * 60
NOON = DAY // 2  # work that runs from midnight until then is no night shift
EPOCH = datetime(2001, 1, 1)
FIRST_YEAR, LAST_YEAR = 1900, 3000
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

# The working spans of one day, in minutes from its midnight, sorted and apart.
Shifts = tuple[tuple[int, int], ...]

OFFICE_HOURS: Shifts = ((8 * 60, 12 * 60), (13 * 60, 17 * 60))
ALL_DAY: Shifts = ((0, DAY),)


def day_number(day: date) -> int:
    """Days from the epoch. Its remainder by 7 is the weekday, with 0 for Monday."""
    return day.toordinal() - EPOCH.toordinal()


def to_instant(moment: date) -> int:
    """The instant of a date and time, or of the midnight that begins a date."""
    minute = moment.hour * 60 + moment.minute if isinstance(moment, datetime) else 0
    return day_number(moment) * DAY + minute


def to_datetime(instant: Instant) -> datetime:
    return EPOCH + timedelta(minutes=round(instant))


def length(shifts: Shifts) -> int:
    """The working minutes of a day."""
    return sum(end - begin for begin, end in shifts)


@dataclass(frozen=True, eq=False)
class Calendar:
    """When work is done. Calendars compare by identity, so they are cheap to look up."""

    name: str
    week: tuple[Shifts, ...]  # Monday first
    day_minutes: int  # what "one day" of duration, lag or float means
    exceptions: tuple[tuple[int, Shifts], ...] = ()  # by day number, sorted
    known_until: int | None = None  # the last day for which public holidays are known

    @cached_property
    def week_minutes(self) -> int:
        return sum(map(length, self.week))

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        """Elapsed time is known by its identity, which a pickle must keep."""
        return "ELAPSED" if self is ELAPSED else super().__reduce_ex__(protocol)

    def works_like(self, other: "Calendar") -> bool:
        """Whether the two have the same working time and length of day, whatever their names."""
        return self is other or (
            self.week == other.week
            and self.day_minutes == other.day_minutes
            and self.exceptions == other.exceptions
        )


ELAPSED = Calendar("elapsed", (ALL_DAY,) * 7, DAY)


def unit_minutes(unit: str, calendar: Calendar) -> int:
    """The minutes in a unit. A month is four working weeks or 30 elapsed days, as in Project."""
    day, week = calendar.day_minutes, calendar.week_minutes
    month = 30 * day if calendar.name == "elapsed" else 4 * week
    return {"minute": 1, "hour": 60, "day": day, "week": week, "month": month}[unit]


def night_end(yesterday: Shifts, today: Shifts) -> int:
    """The minute of a day at which the night shift of the day before ends, or 0 without one."""
    if not yesterday or not today:
        return 0
    evening_begins, evening_ends = yesterday[-1]
    morning_begins, morning_ends = today[0]
    runs_on = evening_ends == DAY and morning_begins == 0
    return morning_ends if runs_on and morning_ends < min(NOON, evening_begins) else 0
