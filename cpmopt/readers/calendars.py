"""Calendars from text: work weeks, shifts, holidays and extra working days."""

import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from functools import lru_cache
from typing import NamedTuple, TypeVar

from cpmopt.model.calendar import (
    DAY,
    ELAPSED,
    OFFICE_HOURS,
    WEEKDAYS,
    Calendar,
    Shifts,
    day_number,
    length,
)
from cpmopt.model.errors import listed, nearest, quoted
from cpmopt.readers.dates import date_orders, parse_date
from cpmopt.readers.numbers import BadValueError, is_nothing, parse_number, plain
from cpmopt.readers.reading import Reading

Value = TypeVar("Value")

CALENDAR_FIELDS = ("workweek", "shifts", "holidays", "workdays", "hours_per_day")
_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SHIFT = re.compile(r"(\d\d?):(\d\d) ?- ?(\d\d?):(\d\d)")
_PLACE = re.compile(r"([A-Za-z]{2,3})(?:-([^\s;,]+))?")


class Setting(NamedTuple):
    """A value as written, and where."""

    text: str
    place: str


Settings = Mapping[str, Setting]


def setting(
    settings: Settings, name: str, parser: Callable[[str], Value], reading: Reading
) -> Value | None:
    if name not in settings:
        return None
    text, place = settings[name]
    try:
        return parser(text)
    except BadValueError as error:
        reading.problems.append(f"{place}: {quoted(text)} {error}")
        return None


def parse_shifts(text: str) -> Shifts:
    """A shift that runs through midnight ends after minute 1440."""
    text = plain(text)
    shifts = []
    for found in _SHIFT.finditer(text):
        hour, minute, last_hour, last_minute = map(int, found.groups())
        begin, end = 60 * hour + minute, 60 * last_hour + last_minute
        if max(minute, last_minute) > 59 or begin >= DAY or end > DAY:
            raise BadValueError(f"has the impossible time {found[0]}. Use 00:00 to 24:00.")
        shifts.append((begin, end if end > begin else end + DAY))
    if not shifts or _SHIFT.sub("", text).strip(" ,;"):
        raise BadValueError("is not a list of shifts. Write them as 08:00-12:00 13:00-17:00.")
    return _merged(shifts)


def _merged(shifts: Iterable[tuple[int, int]]) -> Shifts:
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
        hours = _SHIFT.search(group)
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


def _entries(text: str) -> Iterator[str]:
    for entry in re.split(r"[;\n]", text):
        # A comma separates entries too, unless it is the one in March 2, 2026.
        parts = re.split(r",(?! *\d{4} *(?:$|,|\.\.|to )| *\d\d?:)", entry)
        yield from (part.strip() for part in parts if not is_nothing(part))


def _days(entry: str, order: str | None) -> range:
    """The day numbers of one date, or of a run such as 2026-12-24..2027-01-03."""
    try:
        ends = [day_number(parse_date(end, order)) for end in re.split(r" *\.\. *| to ", entry)]
    except BadValueError as error:
        raise BadValueError(f"has {quoted(entry)}, which {error}") from None
    if len(ends) > 2 or ends[0] > ends[-1]:
        raise BadValueError(f"has {quoted(entry)}. Write a run of days as FIRST..LAST.")
    return range(ends[0], ends[-1] + 1)


@lru_cache(maxsize=32)
def public_holidays(place: str, first_year: int) -> tuple[list[int], int]:
    """A country's holidays as day numbers, and the last day for which they are known."""
    import holidays

    country, _, region = place.upper().partition("-")
    supported = holidays.list_supported_countries()
    regions = {each.upper(): each for each in supported.get(country, ())}
    if country not in supported:
        raise BadValueError("is neither a date nor a country code. Write US, GB-ENG or 2026-12-25.")
    if region and region not in regions:
        raise BadValueError(f"names no region of {country}. Use one of {listed([*regions], 70)}.")
    known, last_year = holidays.country_holidays(country, subdiv=regions.get(region)), first_year
    # The package warns of the first year for which it lacks some of a country's holidays.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        for year in range(first_year, known.end_year + 1):
            known.get(date(year, 1, 1))
            last_year = year if not caught else last_year
    return [day_number(day) for day in known], day_number(date(last_year, 12, 31))


class Calendars:
    """A project's calendars by name. Each takes from the project's whatever it does not state."""

    def __init__(
        self, settings: Settings, named: Mapping[str, Settings], year: int | None, reading: Reading
    ) -> None:
        self._reading, self._year, self._named = reading, year, named
        self._built: dict[str, Calendar] = {}
        self._own = {key: settings[key] for key in CALENDAR_FIELDS if key in settings}
        self._added = settings.get("holiday")
        self._keys = {_key(name): name for name in named}
        name = setting(settings, "calendar", self._known, reading)
        if name is not None:
            self._own = {**named[name], **self._own}
        self.project = self._build(name or "project", {})
        self._built[_key(self.project.name)] = self.project
        for each in named:
            self.get(each)

    def _known(self, name: str) -> str:
        if _key(name) not in self._keys:
            raise BadValueError(f"is not a named calendar.{nearest(name, self._named)}")
        return self._keys[_key(name)]

    def get(self, name: str) -> Calendar:
        """A named calendar, or the project's with another work week."""
        key = _key(name)
        if key not in self._built:
            self._built[key] = self._find(name, key)
        return self._built[key]

    def _find(self, name: str, key: str) -> Calendar:
        if key in self._keys:
            return self._build(self._keys[key], self._named[self._keys[key]])
        if key in ("project", "standard", "default"):
            return self.project
        if key in ("elapsed", "24h", "24hour", "24hours", "24/7"):
            return ELAPSED
        try:
            parse_week(name, OFFICE_HOURS)
        except BadValueError:
            known = nearest(name, self._named) or (
                f" The named calendars are {listed([*self._named])}." if self._named else ""
            )
            raise BadValueError(
                "is not a calendar. Write a week such as Mon-Sat, or define the name in a project "
                f"file or on a Calendars sheet.{known}"
            ) from None
        return self._build(name, {"workweek": Setting(name, "calendar")})

    def _build(self, name: str, stated: Settings) -> Calendar:
        reading, spec = self._reading, {**self._own, **stated}
        if "hours_per_day" not in stated and stated.keys() & {"workweek", "shifts"}:
            spec.pop("hours_per_day", None)
        usual = setting(spec, "shifts", parse_shifts, reading) or OFFICE_HOURS
        week = setting(spec, "workweek", lambda text: parse_week(text, usual), reading)
        week = week or parse_week("Mon-Fri", usual)
        usual = Counter(filter(None, week)).most_common(1)[0][0]
        changed: dict[int, Shifts] = {}
        known_until = setting(spec, "holidays", lambda text: self._off(text, changed), reading)
        setting(spec, "workdays", lambda text: self._on(text, usual, changed), reading)
        if self._added:
            setting({"": self._added}, "", lambda text: self._off(text, changed), reading)
        hours = setting(spec, "hours_per_day", _hours, reading)

        def worked(day: int, changes: Mapping[int, Shifts]) -> Shifts:
            """A night shift belongs to the day on which it begins, and spills into the next."""
            today, before = (changes.get(each, week[each % 7]) for each in (day, day - 1))
            spilt = [(0, end - DAY) for _, end in before if end > DAY]
            return _merged([*spilt, *((begin, min(end, DAY)) for begin, end in today)])

        regular = tuple(worked(day, {}) for day in range(7))
        touched = sorted({*changed, *(day + 1 for day in changed)})
        exceptions = [(day, worked(day, changed)) for day in touched]
        return Calendar(
            name,
            regular,
            round(60 * hours) if hours else length(usual),
            tuple((day, shifts) for day, shifts in exceptions if shifts != regular[day % 7]),
            known_until,
        )

    def _order(self, entries: list[str]) -> str | None:
        if entries and self._year is None:
            raise BadValueError("needs the project's start date. Give --start DATE.")
        orders = date_orders(entries)
        return self._reading.hints.date_order or (orders.pop() if len(orders) == 1 else None)

    def _off(self, text: str, changed: dict[int, Shifts]) -> int | None:
        entries, known_until = list(_entries(text)), None
        order = self._order(entries)
        for entry in entries:
            days: Iterable[int]
            if _PLACE.fullmatch(entry) and not entry[-4:].isdigit():
                days, known_until = public_holidays(entry, (self._year or 0) - 1)
            else:
                days = _days(entry, order)
            changed.update(dict.fromkeys(days, ()))
        return known_until

    def _on(self, text: str, usual: Shifts, changed: dict[int, Shifts]) -> None:
        entries = list(_entries(text))
        order = self._order(entries)
        for entry in entries:
            hours = _SHIFT.search(entry)
            days = _days(entry[: hours.start()].strip() if hours else entry, order)
            shifts = parse_shifts(entry[hours.start() :]) if hours else usual
            changed.update(dict.fromkeys(days, shifts))


def _key(name: str) -> str:
    return plain(name).casefold().replace(" ", "")


def _hours(text: str) -> float:
    hours = parse_number(text, ".")
    if not 1 / 60 <= hours <= 24:
        raise BadValueError("is not a day's length. Give up to 24 hours.")
    return hours
