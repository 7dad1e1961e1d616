"""The calendars of an MS Project XML file."""

from collections.abc import Collection
from dataclasses import replace

from cpmopt.model.calendar import (
    DAY,
    OFFICE_HOURS,
    Calendar,
    Shifts,
    day_number,
    length,
    to_datetime,
)
from cpmopt.readers.formats.exchange import RESERVED, calendar_texts, stated_settings, unique
from cpmopt.readers.formats.ms.nodes import Node, Numbers
from cpmopt.readers.formats.ms.recurrence import occurrences, period_days, precedence
from cpmopt.readers.formats.ms.working_time import with_days
from cpmopt.readers.settings import Setting
from cpmopt.readers.values.numbers import BadValueError
from cpmopt.readers.values.weeks import parse_shifts
from cpmopt.support.errors import InputError
from cpmopt.support.memo import Memo
from cpmopt.support.wording import quoted

_MOST_BASES = 10  # calendars in a chain, which may be a loop in a damaged file

Days = dict[int, Shifts]  # by weekday from Monday as 0, or by day number


class MsCalendars:
    """A file's calendars by their UIDs, and those that are made of them for single tasks."""

    def __init__(self, project: Node, numbers: Numbers) -> None:
        self._numbers = numbers
        self._day_minutes = round(numbers.of(project, "MinutesPerDay")) or length(OFFICE_HOURS)
        self._nodes = {each["UID"]: each for each in project.all("Calendars", "Calendar")}
        self._taken = set(RESERVED)
        self.names = {
            key: unique(each["Name"] or f"Calendar {key}", self._taken)
            for key, each in self._nodes.items()
        }
        self._read = Memo(self._calendar)
        self._made: list[Calendar] = []

        default = project["CalendarUID"]
        self.default = self[default if default in self.names else next(iter(self.names), "")]

    def __getitem__(self, key: str) -> Calendar:
        return self._read[key]

    def adopted(self, calendar: Calendar) -> Calendar:
        """A calendar that was made for a task, under a name of its own, or one that is alike."""
        for known in (self.default, *self._read.values(), *self._made):
            if known.works_like(calendar):
                return known
        self._made.append(replace(calendar, name=unique(calendar.name, self._taken)))
        return self._made[-1]

    def settings(self, used: Collection[str]) -> dict[str, dict[str, Setting]]:
        """The project's calendar and those with these names, as a project file would state them."""
        hours = f"{self._day_minutes / 60:.9f}"
        settings = {}
        for calendar in (*self._read.values(), *self._made):
            if calendar.name in used or calendar is self.default:
                place = f"{self._numbers.file}, calendar {quoted(calendar.name)}"
                texts = _texts(calendar)
                settings[calendar.name] = stated_settings(place, hours_per_day=hours, **texts)
        return settings

    def _calendar(self, key: str) -> Calendar:
        """Each calendar of a chain overrides the one on which it is based."""
        name = self.names.get(key, "Standard")
        week: Days = dict.fromkeys(range(5), OFFICE_HOURS)
        seasons: Days = {}
        exceptions: Days = {}
        for node in self._chain(key):
            try:
                week |= _weekdays(node)
                seasons |= _seasons(node)
                exceptions |= _exceptions(node)
            except (ValueError, OverflowError) as error:
                place = f"{self._numbers.file}, calendar {quoted(node['Name'])}"
                raise InputError(f"{place}: {error}. Export the file again.") from None

        if not any(week.values()):
            self._numbers.diagnostics.caveat(
                f"The calendar {quoted(name)} has no work week, so Mon-Fri is used."
            )
            week = dict.fromkeys(range(5), OFFICE_HOURS)
        shifts = tuple(week.get(day, ()) for day in range(7))
        return with_days(Calendar(name, shifts, self._day_minutes), seasons | exceptions)

    def _chain(self, key: str) -> list[Node]:
        """A calendar after those on which it is based, the most basic first."""
        chain: list[Node] = []
        while key in self._nodes and len(chain) < _MOST_BASES:
            chain.insert(0, self._nodes[key])
            key = self._nodes[key]["BaseCalendarUID"]
        return chain


def _texts(calendar: Calendar) -> dict[str, str]:
    week = {day: _shift_texts(shifts) for day, shifts in enumerate(calendar.week)}
    dated = {to_datetime(day * DAY).date(): _shift_texts(each) for day, each in calendar.exceptions}
    return calendar_texts(week, dated)


def _shift_texts(shifts: Shifts) -> list[str]:
    def time(minute: int) -> str:
        return f"{minute % DAY // 60:02}:{minute % 60:02}"

    return [f"{time(begin)}-{time(end)}" for begin, end in shifts]


def _weekdays(node: Node) -> Days:
    """The weekdays that an element states. Project counts them from Sunday as 1."""
    days = (*node.all("WeekDays", "WeekDay"), *node.all("WeekDay"))
    return {(int(day["DayType"]) - 2) % 7: _shifts(day) for day in days if day["DayType"] != "0"}


def _seasons(calendar: Node) -> Days:
    """The days of the periods that have a work week of their own."""
    dated: Days = {}
    for season in calendar.all("WorkWeeks", "WorkWeek"):
        week = _weekdays(season)
        days = map(day_number, period_days(season))
        dated |= {day: week[day % 7] for day in days if day % 7 in week}
    return dated


def _exceptions(calendar: Node) -> Days:
    dated: Days = {}
    # Newer files give each exception twice, and the older form has it day by day.
    for each in calendar.all("WeekDays", "WeekDay"):
        if each["DayType"] == "0":
            dated |= dict.fromkeys(map(day_number, period_days(each)), _shifts(each))
    for each in sorted(calendar.all("Exceptions", "Exception"), key=precedence):
        dated |= dict.fromkeys(map(day_number, occurrences(each)), _shifts(each))
    return dated


def _shifts(day: Node) -> Shifts:
    if not day.is_set("DayWorking"):
        return ()
    times = [each for each in day.all("WorkingTimes", "WorkingTime") if each["FromTime"]]
    text = " ".join(f"{each['FromTime'][:5]}-{each['ToTime'][:5]}" for each in times)
    try:
        return parse_shifts(text) if text else OFFICE_HOURS
    except BadValueError:
        raise ValueError(f"{quoted(text)} are no working times") from None
