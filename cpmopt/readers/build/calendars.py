"""Calendars from text: work weeks, shifts, holidays and extra working days."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from cpmopt.model.calendar import (
    DAY,
    ELAPSED,
    OFFICE_HOURS,
    Calendar,
    Shifts,
    day_number,
    length,
    to_datetime,
)
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.settings import CALENDAR_FIELDS, Setting, Settings, setting
from cpmopt.readers.tables.profile import attempt
from cpmopt.readers.tables.values import Values
from cpmopt.readers.tables.vocabulary import OWN_CALENDAR
from cpmopt.readers.values.cells import usual_serial
from cpmopt.readers.values.dates import date_orders, parse_date
from cpmopt.readers.values.holidays import PublicDays, is_place, public_holidays
from cpmopt.readers.values.numbers import BadValueError, is_nothing, parse_number, plain
from cpmopt.readers.values.weeks import merged_shifts, parse_shifts, parse_week, split_hours
from cpmopt.support.wording import listed, nearest, quoted

_PROJECT_NAMES = ("project", "standard", "default")
_ELAPSED_NAMES = ("elapsed", "24h", "24hour", "24hours", "24/7")
_NAMIBIA = "NA"  # which elsewhere stands for a blank

# The shifts of the days that differ from their week, by day number.
Changes = dict[int, Shifts]


def _entries(text: str) -> Iterator[str]:
    """The dates, runs of dates and places of a list."""
    for entry in re.split(r"[;\n]", usual_serial(text)):
        # A comma separates entries too, unless it is the one in March 2, 2026.
        parts = re.split(r",(?! *\d{4} *(?:$|,|\.\.|to )| *\d\d?:)", entry)
        for part in map(str.strip, parts):
            if part.upper() == _NAMIBIA or not is_nothing(part):
                yield part


def _days(entry: str, order: str | None) -> range:
    """The day numbers of one date, or of a run such as 2026-12-24..2027-01-03."""
    try:
        ends = [day_number(parse_date(end, order)) for end in re.split(r" *\.\. *| to ", entry)]
    except BadValueError as error:
        raise BadValueError(f"has {quoted(entry)}, which {error}") from None
    if len(ends) > 2 or ends[0] > ends[-1]:
        raise BadValueError(f"has {quoted(entry)}. Write a run of days as FIRST..LAST.")
    return range(ends[0], ends[-1] + 1)


class Calendars:
    """A project's calendars by name. Each takes from the project's whatever it does not state."""

    def __init__(
        self,
        settings: Settings,
        named: Mapping[str, Settings],
        year: int | None,
        diagnostics: Diagnostics,
    ) -> None:
        """`year` is that of the project's start, if it has a date."""
        self._diagnostics = diagnostics
        self._year = year
        self._named = named
        self._built: dict[str, Calendar] = {}
        self._own = {key: settings[key] for key in CALENDAR_FIELDS if key in settings}
        self._added = {"holiday": settings["holiday"]} if "holiday" in settings else {}
        self._keys = {_key(name): name for name in named}

        name = setting(settings, "calendar", self._known, diagnostics)
        if name is not None:
            self._own = {**named[name], **self._own}
        self.project = self._build(name or "project", {})
        self._built[_key(self.project.name)] = self.project
        for each in named:  # so that faults are found in those that no row uses
            self.get(each)

    def is_unknown_name(self, name: str) -> bool:
        """Whether it is a name that nothing defines, and that says nothing of its week."""
        hints_at_week = re.search(r"(?i)[1-46-9]|six|seven|\b(mon|sat|sun)\w*\W", name)
        if self._named or (hints_at_week and "workweek" not in self._own):
            return False
        return attempt(self.get, name) is None

    def _known(self, name: str) -> str:
        """A named calendar's name, as its definition spells it."""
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
        if key in _PROJECT_NAMES:
            return self.project
        if key in _ELAPSED_NAMES:
            return ELAPSED

        try:
            parse_week(name, OFFICE_HOURS)
        except BadValueError:
            known = nearest(name, self._named)
            if self._named and not known:
                known = f" The named calendars are {listed([*self._named])}."
            raise BadValueError(
                "is not a calendar. Write a week such as Mon-Sat, or define the name in a project "
                f"file or on a Calendars sheet.{known}"
            ) from None
        return self._build(name, {"workweek": Setting(name, "calendar")})

    def _build(self, name: str, stated: Settings) -> Calendar:
        diagnostics = self._diagnostics
        spec = {**self._own, **stated}
        if "hours_per_day" not in stated and stated.keys() & {"workweek", "shifts"}:
            spec.pop("hours_per_day", None)

        shifts = setting(spec, "shifts", parse_shifts, diagnostics) or OFFICE_HOURS
        week = setting(spec, "workweek", partial(parse_week, usual=shifts), diagnostics)
        week = week or parse_week("Mon-Fri", shifts)
        [(usual, _)] = Counter(filter(None, week)).most_common(1)

        # Each overrides the one before: holidays, working days, and then those of --holiday.
        changed: Changes = {}
        places = setting(spec, "holidays", partial(self._take_off, changed), diagnostics) or []
        setting(spec, "workdays", partial(self._put_on, changed, usual), diagnostics)
        places += (
            setting(self._added, "holiday", partial(self._take_off, changed), diagnostics) or []
        )
        for place in places:
            self._work_weekends(changed, place, week, usual)
        known_until = min((place.known_until for place in places), default=None)

        hours = setting(spec, "hours_per_day", _hours, diagnostics)
        day_minutes = round(60 * hours) if hours else length(usual)
        return _calendar(name, week, changed, day_minutes, known_until)

    def _date_order(self, entries: list[str]) -> str | None:
        """The order of day and month in a list, which only a project with dates may have."""
        if entries and self._year is None:
            raise BadValueError("needs the project's start date. Give --start DATE.")
        orders = date_orders(entries)
        proven = orders.pop() if len(orders) == 1 else None
        return self._diagnostics.hints.date_order or proven

    def _take_off(self, changed: Changes, text: str) -> list[PublicDays]:
        """Add holidays to `changed`. Returns the days of each place that the list names."""
        entries = list(_entries(text))
        order = self._date_order(entries)
        places = []
        for entry in entries:
            if not is_place(entry):
                changed.update(dict.fromkeys(_days(entry, order), ()))
                continue
            places.append(public_holidays(entry, (self._year or 0) - 1))
            changed.update(dict.fromkeys(places[-1].off, ()))
            if entry.upper() == _NAMIBIA:
                self._diagnostics.caveat("Holidays: NA was read as Namibia. For none, write none.")
        return places

    def _work_weekends(
        self, changed: Changes, place: PublicDays, week: Sequence[Shifts], usual: Shifts
    ) -> None:
        """Add a place's working weekends to `changed`, unless it says otherwise of those days."""
        # A shorter week may never have had the day that is made up for.
        if not all(week[weekday] for weekday in place.weekdays):
            return
        added = [day for day in place.worked if day not in changed and not week[day % 7]]
        changed.update(dict.fromkeys(added, usual))
        if added and to_datetime(added[-1] * DAY).year >= (self._year or 0):
            self._diagnostics.caveat(
                "The weekend days that make up for public holidays are worked. "
                "Give --holiday DATE to take one off."
            )

    def _put_on(self, changed: Changes, usual: Shifts, text: str) -> None:
        """Add working days to `changed`, with their own hours or the usual ones."""
        entries = [
            entry for entry in _entries(text) if not is_nothing(entry)
        ]  # NA is no place here
        order = self._date_order(entries)
        for entry in entries:
            dates, hours = split_hours(entry)
            days = _days(dates.strip(), order)
            shifts = parse_shifts(hours) if hours else usual
            changed.update(dict.fromkeys(days, shifts))


def row_calendars(values: Values, calendars: Calendars) -> list[Calendar]:
    """Each row's calendar. An export names its program's default on every row."""
    names = set(values.table.cells("calendar"))
    if len(names) == 1 and (name := names.pop()) and calendars.is_unknown_name(name):
        values.diagnostics.notice(
            f"Every row has the calendar {quoted(name)}, which was taken as the project's. "
            "Give --workweek to change its days."
        )
        return [calendars.project] * len(values.table)
    return [each or calendars.project for each in values.parse("calendar", calendars.get)]


def own_calendars(values: Values, calendars: Calendars) -> dict[int, Calendar]:
    """The own calendars of the rows that work on their resources'. Lags and floats use them."""
    if OWN_CALENDAR not in values.table:
        return {}
    return {row: each for row, each in enumerate(values.parse(OWN_CALENDAR, calendars.get)) if each}


def _calendar(
    name: str, week: Sequence[Shifts], changed: Changes, day_minutes: int, known_until: int | None
) -> Calendar:
    regular = tuple(_worked(day, week, {}) for day in range(7))
    exceptions = []
    for day in sorted({*changed, *(day + 1 for day in changed)}):
        shifts = _worked(day, week, changed)
        if shifts != regular[day % 7]:
            exceptions.append((day, shifts))
    return Calendar(name, regular, day_minutes, tuple(exceptions), known_until)


def _worked(day: int, week: Sequence[Shifts], changed: Changes) -> Shifts:
    """The work between a day's midnights, with what spills from the night shift before it."""
    today = changed.get(day, week[day % 7])
    yesterday = changed.get(day - 1, week[(day - 1) % 7])
    spilt = [(0, end - DAY) for _, end in yesterday if end > DAY]
    own = [(begin, min(end, DAY)) for begin, end in today]
    return merged_shifts(spilt + own)


def _key(name: str) -> str:
    return plain(name).casefold().replace(" ", "")


def _hours(text: str) -> float:
    hours = parse_number(text, ".")
    if not 1 / 60 <= hours <= 24:
        raise BadValueError("is not a day's length. Give up to 24 hours.")
    return hours
