"""The calendars of an MS Project XML file."""

from calendar import monthrange
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from xml.etree.ElementTree import Element

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.support.errors import InputError
from cpmopt.support.wording import quoted

_USUAL = ["08:00-12:00", "13:00-17:00"]
LONGEST = 36_600  # days in one exception


class Node(dict[str, str]):
    """An element's simple children by name. A missing one is blank."""

    def __init__(self, element: Element) -> None:
        super().__init__(
            (child.tag.rpartition("}")[2], (child.text or "").strip()) for child in element
        )
        self.element = element

    def __missing__(self, _: str) -> str:
        return ""

    def all(self, *path: str) -> Iterator["Node"]:
        return map(Node, self.element.iterfind("/".join("{*}" + name for name in path)))


def working_times(
    chain: Sequence[Node], file: str, diagnostics: Diagnostics
) -> tuple[dict[int, list[str]], dict[date, list[str]]]:
    """The shifts of each weekday and exception, for a calendar that ends a chain of base ones."""
    week = dict.fromkeys(range(5), _USUAL)
    seasons: dict[date, list[str]] = {}
    exceptions: dict[date, list[str]] = {}
    for calendar in chain:
        try:
            week |= _weekdays(calendar)
            for season in calendar.all("WorkWeeks", "WorkWeek"):
                days = _weekdays(season)
                seasons |= {
                    day: days[day.weekday()] for day in _period(season) if day.weekday() in days
                }
            # Newer files give each exception twice, and the older form has it day by day.
            older = [each for each in calendar.all("WeekDays", "WeekDay") if each["DayType"] == "0"]
            for each in older:
                exceptions |= dict.fromkeys(_period(each), _shifts(each))
            for each in calendar.all("Exceptions", "Exception"):
                exceptions |= dict.fromkeys(_occurrences(each), _shifts(each))
        except (ValueError, OverflowError) as error:
            raise InputError(
                f"{file}, calendar {quoted(calendar['Name'])}: {error}. Export the file again."
            ) from None
    if not any(week.values()):
        diagnostics.notice(
            f"The calendar {quoted(chain[-1]['Name'])} has no work week, so Mon-Fri is used."
        )
    return week, seasons | exceptions


def _weekdays(node: Node) -> dict[int, list[str]]:
    """Project counts from Sunday as 1."""
    days = (*node.all("WeekDays", "WeekDay"), *node.all("WeekDay"))
    return {(int(day["DayType"]) - 2) % 7: _shifts(day) for day in days if day["DayType"] != "0"}


def _shifts(day: Node) -> list[str]:
    times = [each for each in day.all("WorkingTimes", "WorkingTime") if each["FromTime"]]
    shifts = [f"{each['FromTime'][:5]}-{each['ToTime'][:5]}" for each in times]
    return (shifts or _USUAL) if day["DayWorking"] == "1" else []


def _period(node: Node) -> list[date]:
    period = next(node.all("TimePeriod"), None)
    if period is None:
        return []
    first, last = (date.fromisoformat(period[name][:10]) for name in ("FromDate", "ToDate"))
    return [first + timedelta(days) for days in range(min(LONGEST, (last - first).days + 1))]


def _occurrences(exception: Node) -> list[date]:
    """The days of an exception, which may recur by the day, week, month or year."""
    days, kind = _period(exception), exception["Type"]
    if not days:
        return []
    first, every = days[0], max(1, int(exception["Period"] or 1))

    def months(day: date) -> int:
        return 12 * (day.year - first.year) + day.month - first.month

    if kind == "7":
        return days[::every]
    if kind == "6":
        mask, sunday = int(exception["DaysOfWeek"] or 0), first - timedelta(first.isoweekday() % 7)
        return [
            d
            for d in days
            if mask >> d.isoweekday() % 7 & 1 and (d - sunday).days // 7 % every == 0
        ]
    if kind in ("2", "3"):
        days = [day for day in days if day.month == int(exception["Month"] or 0) + 1]
    elif kind in ("4", "5"):
        days = [day for day in days if months(day) % every == 0]
    if kind in ("2", "4"):
        return [day for day in days if day.day == int(exception["MonthDay"] or 0)]
    if kind in ("3", "5"):
        item, position = (int(exception[name] or 0) for name in ("MonthItem", "MonthPosition"))
        weekdays = {0: range(7), 1: range(5), 2: (5, 6)}.get(item, [(item - 4) % 7])

        def chosen(day: date) -> list[date]:
            length = monthrange(day.year, day.month)[1]
            month = [day.replace(day=number + 1) for number in range(length)]
            fitting = [each for each in month if each.weekday() in weekdays]
            return fitting[-1:] if position == 4 else fitting[position : position + 1]

        return [day for day in days if day in chosen(day)]
    return days
