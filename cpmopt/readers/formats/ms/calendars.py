"""The calendars of an MS Project XML file."""

from calendar import monthrange
from collections.abc import Sequence
from datetime import date, timedelta

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.formats.exchange import RESERVED, calendar_texts, unique
from cpmopt.readers.formats.ms.nodes import Node
from cpmopt.support.errors import InputError
from cpmopt.support.wording import quoted

_USUAL = ["08:00-12:00", "13:00-17:00"]
_LONGEST = 36_600  # days in one exception
_MOST_BASES = 10  # calendars in a chain, which may be a loop in a damaged file

# Project's codes for the ways in which an exception recurs.
_YEARLY_BY_DATE, _YEARLY_BY_POSITION = "2", "3"
_MONTHLY_BY_DATE, _MONTHLY_BY_POSITION = "4", "5"
_WEEKLY, _DAILY = "6", "7"
_LAST_POSITION = 4  # after first to fourth
# The MonthItems for any day, a weekday and a weekend day. Single days follow, from Sunday as 3.
_KINDS_OF_DAY: dict[int, Sequence[int]] = {0: range(7), 1: range(5), 2: (5, 6)}

# Shifts such as 08:00-12:00, by weekday from Monday as 0, and by date.
Week = dict[int, list[str]]
Dated = dict[date, list[str]]


class MsCalendars:
    """A file's calendars, by their UIDs."""

    def __init__(self, project: Node, file: str, diagnostics: Diagnostics) -> None:
        self._file = file
        self._diagnostics = diagnostics
        self._nodes = {each["UID"]: each for each in project.all("Calendars", "Calendar")}
        self._texts: dict[str, dict[str, str]] = {}

        taken = set(RESERVED)
        self.names = {
            key: unique(each["Name"] or f"Calendar {key}", taken)
            for key, each in self._nodes.items()
        }
        self.default = project["CalendarUID"]
        if self.default not in self.names:
            self.default = next(iter(self.names), "")

    def texts(self, key: str) -> dict[str, str]:
        """A calendar as a project file would state it."""
        if key not in self._texts:
            self._texts[key] = calendar_texts(*self._working_times(self._chain(key)))
        return self._texts[key]

    def are_alike(self, key: str, other: str) -> bool:
        return self.texts(key) == self.texts(other)

    def _chain(self, key: str) -> list[Node]:
        """A calendar after those on which it is based, the most basic first."""
        chain: list[Node] = []
        while key in self._nodes and len(chain) < _MOST_BASES:
            chain.insert(0, self._nodes[key])
            key = self._nodes[key]["BaseCalendarUID"]
        return chain

    def _working_times(self, chain: Sequence[Node]) -> tuple[Week, Dated]:
        """The shifts of each weekday and exception. Each calendar overrides the one before it."""
        week = dict.fromkeys(range(5), _USUAL)
        seasons: Dated = {}
        exceptions: Dated = {}
        for calendar in chain:
            try:
                week |= _weekdays(calendar)
                seasons |= _seasons(calendar)
                exceptions |= _exceptions(calendar)
            except (ValueError, OverflowError) as error:
                place = f"{self._file}, calendar {quoted(calendar['Name'])}"
                raise InputError(f"{place}: {error}. Export the file again.") from None

        if not any(week.values()):
            self._diagnostics.notice(
                f"The calendar {quoted(chain[-1]['Name'])} has no work week, so Mon-Fri is used."
            )
        return week, seasons | exceptions


def _weekdays(node: Node) -> Week:
    """The weekdays that an element states. Project counts them from Sunday as 1."""
    days = (*node.all("WeekDays", "WeekDay"), *node.all("WeekDay"))
    return {(int(day["DayType"]) - 2) % 7: _shifts(day) for day in days if day["DayType"] != "0"}


def _seasons(calendar: Node) -> Dated:
    """The days of the periods that have a work week of their own."""
    dated: Dated = {}
    for season in calendar.all("WorkWeeks", "WorkWeek"):
        week = _weekdays(season)
        dated |= {day: week[day.weekday()] for day in _period(season) if day.weekday() in week}
    return dated


def _exceptions(calendar: Node) -> Dated:
    dated: Dated = {}
    # Newer files give each exception twice, and the older form has it day by day.
    for each in calendar.all("WeekDays", "WeekDay"):
        if each["DayType"] == "0":
            dated |= dict.fromkeys(_period(each), _shifts(each))
    for each in calendar.all("Exceptions", "Exception"):
        dated |= dict.fromkeys(_occurrences(each), _shifts(each))
    return dated


def _shifts(day: Node) -> list[str]:
    if not day.is_set("DayWorking"):
        return []
    times = [each for each in day.all("WorkingTimes", "WorkingTime") if each["FromTime"]]
    shifts = [f"{each['FromTime'][:5]}-{each['ToTime'][:5]}" for each in times]
    return shifts or _USUAL


def _period(node: Node) -> list[date]:
    """Every day of an element's time period."""
    period = next(node.all("TimePeriod"), None)
    if period is None:
        return []
    first, last = (date.fromisoformat(period[name][:10]) for name in ("FromDate", "ToDate"))
    return [first + timedelta(days) for days in range(min(_LONGEST, (last - first).days + 1))]


def _occurrences(exception: Node) -> list[date]:
    """The days of an exception, which may recur by the day, week, month or year."""
    days = _period(exception)
    if not days:
        return []
    kind = exception["Type"]
    every = max(1, _whole(exception, "Period"))

    if kind == _DAILY:
        return days[::every]
    if kind == _WEEKLY:
        return _weekly(days, every, _whole(exception, "DaysOfWeek"))

    if kind in (_YEARLY_BY_DATE, _YEARLY_BY_POSITION):
        month = _whole(exception, "Month") + 1
        days = [day for day in days if day.month == month]
    elif kind in (_MONTHLY_BY_DATE, _MONTHLY_BY_POSITION):
        days = _monthly(days, every)
    else:
        return days
    return _within_months(days, exception)


def _weekly(days: list[date], every: int, mask: int) -> list[date]:
    """The chosen weekdays of every so many weeks. The mask's lowest bit is Sunday."""
    sunday = days[0] - timedelta(days[0].isoweekday() % 7)
    chosen = []
    for day in days:
        week, weekday = divmod((day - sunday).days, 7)
        if week % every == 0 and mask & (1 << weekday):
            chosen.append(day)
    return chosen


def _monthly(days: list[date], every: int) -> list[date]:
    """All the days of every so many months."""
    first = 12 * days[0].year + days[0].month
    return [day for day in days if (12 * day.year + day.month - first) % every == 0]


def _within_months(days: list[date], exception: Node) -> list[date]:
    """The days that have the exception's date, or its position such as the last Monday."""
    if exception["Type"] in (_YEARLY_BY_DATE, _MONTHLY_BY_DATE):
        return [day for day in days if day.day == _whole(exception, "MonthDay")]

    item = _whole(exception, "MonthItem")
    position = _whole(exception, "MonthPosition")
    weekdays = _KINDS_OF_DAY.get(item, [(item - 4) % 7])
    return [day for day in days if _is_at_position(day, weekdays, position)]


def _is_at_position(day: date, weekdays: Sequence[int], position: int) -> bool:
    """Whether a day has this place, from 0, among those of its month that fall on `weekdays`."""
    _, length = monthrange(day.year, day.month)
    month = (day.replace(day=number + 1) for number in range(length))
    fitting = [each for each in month if each.weekday() in weekdays]
    if position == _LAST_POSITION:
        return day == fitting[-1]
    return day in fitting[position : position + 1]


def _whole(node: Node, name: str) -> int:
    return int(node[name] or 0)
