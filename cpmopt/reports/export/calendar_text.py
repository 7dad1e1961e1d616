"""Calendars written the way that the readers take them back."""

from itertools import groupby

from cpmopt.model.calendar import (
    DAY,
    ELAPSED,
    OFFICE_HOURS,
    WEEKDAYS,
    Calendar,
    Shifts,
    to_datetime,
)


def shifts_text(shifts: Shifts) -> str:
    return " ".join(f"{a // 60:02}:{a % 60:02}-{b // 60:02}:{b % 60:02}" for a, b in shifts)


def week_text(calendar: Calendar) -> str:
    """Mon-Fri, with the hours where they are not the usual ones."""
    if calendar is ELAPSED:
        return calendar.name
    groups = []
    for shifts, run in groupby(range(7), calendar.week.__getitem__):
        names = [WEEKDAYS[day] for day in run]
        if shifts:
            hours = "" if shifts == OFFICE_HOURS else " " + shifts_text(shifts)
            groups.append("-".join(dict.fromkeys((names[0], names[-1]))) + hours)
    return "; ".join(groups)


def exception_texts(calendar: Calendar) -> tuple[list[str], list[str]]:
    """The days off, and the days with other hours."""
    dated = [(f"{to_datetime(day * DAY):%Y-%m-%d}", shifts) for day, shifts in calendar.exceptions]
    return (
        [day for day, shifts in dated if not shifts],
        [f"{day} {shifts_text(shifts)}" for day, shifts in dated if shifts],
    )
