"""Work weeks and shifts, such as Mon-Fri 07:00-15:30."""

import re
from collections.abc import Iterable

from cpmopt.model.calendar import DAY, WEEKDAYS, Shifts
from cpmopt.readers.values.numbers import BadValueError, plain
from cpmopt.support.wording import listed

_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SHIFT = re.compile(r"(\d\d?):(\d\d) ?- ?(\d\d?):(\d\d)")


def parse_shifts(text: str) -> Shifts:
    """Shifts such as 08:00-12:00 13:00-17:00. One through midnight ends after minute 1440."""
    text = plain(text)
    shifts = []
    for found in _SHIFT.finditer(text):
        hour, minute, last_hour, last_minute = map(int, found.groups())
        begin = 60 * hour + minute
        end = 60 * last_hour + last_minute
        if max(minute, last_minute) > 59 or begin >= DAY or end > DAY:
            raise BadValueError(f"has the impossible time {found[0]}. Use 00:00 to 24:00.")
        if end <= begin:
            end += DAY
        shifts.append((begin, end))

    if not shifts or _SHIFT.sub("", text).strip(" ,;"):
        raise BadValueError("is not a list of shifts. Write them as 08:00-12:00 13:00-17:00.")
    return merged_shifts(shifts)


def merged_shifts(shifts: Iterable[tuple[int, int]]) -> Shifts:
    """The shifts in order, with those that touch or overlap as one."""
    merged: list[tuple[int, int]] = []
    for begin, end in sorted(shifts):
        if merged and begin <= merged[-1][1]:
            earlier_begin, earlier_end = merged[-1]
            merged[-1] = earlier_begin, max(end, earlier_end)
        else:
            merged.append((begin, end))
    return tuple(merged)


def parse_week(text: str, usual: Shifts) -> tuple[Shifts, ...]:
    """Each weekday's shifts, from Mon-Fri, Mon,Wed,Fri or Mon-Fri 07:00-15:30; Sat 08:00-12:00."""
    text = re.sub(r" ?(-| to ) ?", "-", plain(text).lower())
    if count := re.fullmatch(r"([1-7])(?:[- ]?days?)?(?: (?:work ?)?week)?", text):
        worked = int(count[1])
        return (usual,) * worked + ((),) * (7 - worked)

    week: list[Shifts] = [()] * 7
    for group in filter(str.strip, text.split(";")):
        days, hours = split_hours(group)
        shifts = parse_shifts(hours) if hours else usual
        for run in re.findall(r"[^, ]+", days):
            for day in _weekdays(run):
                week[day] = shifts

    if not any(week):
        raise BadValueError("has no working day. Write a week such as Mon-Fri.")
    return tuple(week)


def split_hours(text: str) -> tuple[str, str]:
    """What stands before the first shift, and the rest, which is blank if there is none."""
    shift = _SHIFT.search(text)
    at = shift.start() if shift else len(text)
    return text[:at], text[at:]


def _weekdays(run: str) -> list[int]:
    """The days of "wed", or of a run such as "sat-wed", with Monday as 0."""
    first, _, last = run.partition("-")
    begin = _weekday(first)
    count = (_weekday(last or first) - begin) % 7 + 1
    return [(begin + step) % 7 for step in range(count)]


def _weekday(word: str) -> int:
    for day, name in enumerate(_NAMES):
        if len(word) > 1 and name.startswith(word):
            return day
    raise BadValueError(f"is not a work week. Write Mon-Fri or the like, from {listed(WEEKDAYS)}.")
