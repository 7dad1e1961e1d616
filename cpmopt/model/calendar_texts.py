"""Calendars written the way that the readers take them back."""

from collections.abc import Mapping
from functools import partial
from itertools import groupby
from typing import NamedTuple

from cpmopt.model.calendar import (
    DAY,
    ELAPSED,
    OFFICE_HOURS,
    WEEKDAYS,
    Calendar,
    Shifts,
    night_end,
    to_datetime,
)


class ExceptionTexts(NamedTuple):
    holidays: list[str]
    workdays: list[str]  # each with its hours


def week_text(calendar: Calendar) -> str:
    """The work week, as in Mon-Fri, with the hours where they are not the usual ones."""
    if calendar is ELAPSED:
        return calendar.name

    groups = []
    for shifts, run in groupby(range(7), partial(_begun_on, calendar, {})):
        if not shifts:
            continue
        text, *later_days = (WEEKDAYS[day] for day in run)
        if later_days:
            text += f"-{later_days[-1]}"
        if shifts != OFFICE_HOURS:
            text += f" {shifts_text(shifts)}"
        groups.append(text)
    return "; ".join(groups)


def exception_texts(calendar: Calendar) -> ExceptionTexts:
    """The days off, and the days with other hours."""
    texts = ExceptionTexts([], [])
    exceptions = dict(calendar.exceptions)
    for day in sorted({day + step for day in exceptions for step in (-1, 0, 1)}):
        shifts = _begun_on(calendar, exceptions, day)
        if shifts == _begun_on(calendar, {}, day):
            continue

        when = f"{to_datetime(day * DAY):%Y-%m-%d}"
        if shifts:
            texts.workdays.append(f"{when} {shifts_text(shifts)}")
        else:
            texts.holidays.append(when)
    return texts


def _begun_on(calendar: Calendar, exceptions: Mapping[int, Shifts], day: int) -> Shifts:
    """The shifts that begin on a day. A night shift is whole, so a holiday takes all of it."""
    yesterday, today, tomorrow = (
        exceptions.get(each, calendar.week[each % 7]) for each in (day - 1, day, day + 1)
    )
    shifts = list(today[1:] if night_end(yesterday, today) else today)
    if spilt := night_end(today, tomorrow):
        begin, _ = shifts.pop()
        shifts.append((begin, spilt))
    return tuple(shifts)


def shifts_text(shifts: Shifts) -> str:
    return " ".join(f"{_time_of_day(begin)}-{_time_of_day(end)}" for begin, end in shifts)


def _time_of_day(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"
