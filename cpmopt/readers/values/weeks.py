"""Work weeks and shifts, such as Mon-Fri 07:00-15:30."""

import re
from collections.abc import Iterable

from cpmopt.model.calendar import (
    DAY,
    WEEKDAYS,
    Shifts,
)
from cpmopt.readers.values.numbers import BadValueError, plain
from cpmopt.support.wording import listed

_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
SHIFT = re.compile(r"(\d\d?):(\d\d) ?- ?(\d\d?):(\d\d)")


def parse_shifts(text: str) -> Shifts:
    """A shift that runs through midnight ends after minute 1440."""
    text = plain(text)
    shifts = []
    for found in SHIFT.finditer(text):
        hour, minute, last_hour, last_minute = map(int, found.groups())
        begin, end = 60 * hour + minute, 60 * last_hour + last_minute
        if max(minute, last_minute) > 59 or begin >= DAY or end > DAY:
            raise BadValueError(f"has the impossible time {found[0]}. Use 00:00 to 24:00.")
        shifts.append((begin, end if end > begin else end + DAY))
    if not shifts or SHIFT.sub("", text).strip(" ,;"):
        raise BadValueError("is not a list of shifts. Write them as 08:00-12:00 13:00-17:00.")
    return merged_shifts(shifts)


def merged_shifts(shifts: Iterable[tuple[int, int]]) -> Shifts:
    merged: list[tuple[int, int]] = []
    for begin, end in sorted(shifts):
        if merged and begin <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((begin, end))
    return tuple(merged)


def parse_week(text: str, usual: Shifts) -> tuple[Shifts, ...]:
    """Mon-Fri, or Mon,Wed,Fri, or Mon-Fri 07:00-15:30; Sat 08:00-12:00."""
    text = re.sub(r" ?(-| to ) ?", "-", plain(text).lower())
    if count := re.fullmatch(r"([1-7])(?:[- ]?days?)?(?: (?:work ?)?week)?", text):
        return (usual,) * int(count[1]) + ((),) * (7 - int(count[1]))
    week: list[Shifts] = [()] * 7
    for group in filter(str.strip, text.split(";")):
        hours = SHIFT.search(group)
        shifts = parse_shifts(group[hours.start() :]) if hours else usual
        for run in re.findall(r"[^, ]+", group[: hours.start()] if hours else group):
            first, _, last = run.partition("-")
            begin, end = _weekday(first), _weekday(last or first)
            for day in range(begin, begin + (end - begin) % 7 + 1):
                week[day % 7] = shifts
    if not any(week):
        raise BadValueError("has no working day. Write a week such as Mon-Fri.")
    return tuple(week)


def _weekday(word: str) -> int:
    for day, name in enumerate(_NAMES):
        if len(word) > 1 and name.startswith(word):
            return day
    raise BadValueError(f"is not a work week. Write Mon-Fri or the like, from {listed(WEEKDAYS)}.")
