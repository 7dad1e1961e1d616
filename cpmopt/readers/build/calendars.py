"""Calendars from text: work weeks, shifts, holidays and extra working days."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from cpmopt.model.calendar import (
    DAY,
    ELAPSED,
    OFFICE_HOURS,
    Calendar,
    Shifts,
    day_number,
    length,
)
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.settings import CALENDAR_FIELDS, Setting, Settings, setting
from cpmopt.readers.tables.profile import attempt
from cpmopt.readers.tables.values import Values
from cpmopt.readers.values.dates import date_orders, parse_date
from cpmopt.readers.values.holidays import is_place, public_holidays
from cpmopt.readers.values.numbers import BadValueError, is_nothing, parse_number, plain
from cpmopt.readers.values.weeks import SHIFT, merged_shifts, parse_shifts, parse_week
from cpmopt.support.wording import listed, nearest, quoted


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


class Calendars:
    """A project's calendars by name. Each takes from the project's whatever it does not state."""

    def __init__(
        self,
        settings: Settings,
        named: Mapping[str, Settings],
        year: int | None,
        diagnostics: Diagnostics,
    ) -> None:
        self._reading, self._year, self._named = diagnostics, year, named
        self._built: dict[str, Calendar] = {}
        self._own = {key: settings[key] for key in CALENDAR_FIELDS if key in settings}
        self._added = settings.get("holiday")
        self._keys = {_key(name): name for name in named}
        name = setting(settings, "calendar", self._known, diagnostics)
        if name is not None:
            self._own = {**named[name], **self._own}
        self.project = self._build(name or "project", {})
        self._built[_key(self.project.name)] = self.project
        for each in named:
            self.get(each)

    def is_unknown_name(self, name: str) -> bool:
        """Whether it is a name that nothing defines, and that says nothing of its week."""
        hints_at_week = re.search(r"(?i)[1-46-9]|six|seven|\b(mon|sat|sun)\w*\W", name)
        if self._named or (hints_at_week and "workweek" not in self._own):
            return False
        return attempt(self.get, name) is None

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
        diagnostics, spec = self._reading, {**self._own, **stated}
        if "hours_per_day" not in stated and stated.keys() & {"workweek", "shifts"}:
            spec.pop("hours_per_day", None)
        usual = setting(spec, "shifts", parse_shifts, diagnostics) or OFFICE_HOURS
        week = setting(spec, "workweek", lambda text: parse_week(text, usual), diagnostics)
        week = week or parse_week("Mon-Fri", usual)
        usual = Counter(filter(None, week)).most_common(1)[0][0]
        changed: dict[int, Shifts] = {}
        known_until = setting(spec, "holidays", lambda text: self._off(text, changed), diagnostics)
        setting(spec, "workdays", lambda text: self._on(text, usual, changed), diagnostics)
        if self._added:
            setting({"": self._added}, "", lambda text: self._off(text, changed), diagnostics)
        hours = setting(spec, "hours_per_day", _hours, diagnostics)

        def worked(day: int, changes: Mapping[int, Shifts]) -> Shifts:
            """A night shift belongs to the day on which it begins, and spills into the next."""
            today, before = (changes.get(each, week[each % 7]) for each in (day, day - 1))
            spilt = [(0, end - DAY) for _, end in before if end > DAY]
            return merged_shifts([*spilt, *((begin, min(end, DAY)) for begin, end in today)])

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
            if is_place(entry):
                days, known_until = public_holidays(entry, (self._year or 0) - 1)
            else:
                days = _days(entry, order)
            changed.update(dict.fromkeys(days, ()))
        return known_until

    def _on(self, text: str, usual: Shifts, changed: dict[int, Shifts]) -> None:
        entries = list(_entries(text))
        order = self._order(entries)
        for entry in entries:
            hours = SHIFT.search(entry)
            days = _days(entry[: hours.start()].strip() if hours else entry, order)
            shifts = parse_shifts(entry[hours.start() :]) if hours else usual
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


def _key(name: str) -> str:
    return plain(name).casefold().replace(" ", "")


def _hours(text: str) -> float:
    hours = parse_number(text, ".")
    if not 1 / 60 <= hours <= 24:
        raise BadValueError("is not a day's length. Give up to 24 hours.")
    return hours
