"""The days of an MS Project calendar's exceptions, which may recur."""

from calendar import monthrange
from collections.abc import Sequence
from datetime import date, timedelta

from cpmopt.readers.formats.ms.nodes import Node

_LONGEST = 36_600  # days in one exception
# Project's codes for the ways in which an exception recurs.
_YEARLY_BY_DATE, _YEARLY_BY_POSITION = "2", "3"
_MONTHLY_BY_DATE, _MONTHLY_BY_POSITION = "4", "5"
_WEEKLY, _DAILY = "6", "7"
_BY_PRECEDENCE = (
    _WEEKLY,
    _MONTHLY_BY_POSITION,
    _MONTHLY_BY_DATE,
    _YEARLY_BY_POSITION,
    _YEARLY_BY_DATE,
    _DAILY,
)
_LAST_POSITION = 4  # after first to fourth
# The MonthItems for any day, a weekday and a weekend day. Single days follow, from Sunday as 3.
_KINDS_OF_DAY: dict[int, Sequence[int]] = {0: range(7), 1: range(5), 2: (5, 6)}


def period_days(node: Node) -> list[date]:
    """Every day of an element's time period."""
    period = next(node.all("TimePeriod"), None)
    if period is None:
        return []
    first, last = (date.fromisoformat(period[name][:10]) for name in ("FromDate", "ToDate"))
    return [first + timedelta(days) for days in range(min(_LONGEST, (last - first).days + 1))]


def precedence(exception: Node) -> int:
    """Where exceptions overlap, the higher wins: single days, then daily ones, and weekly last."""
    kind = exception["Type"]
    is_a_run = kind == _DAILY and _whole(exception, "Period") <= 1
    if is_a_run or kind not in _BY_PRECEDENCE:
        return len(_BY_PRECEDENCE) + (len(period_days(exception)) == 1)
    return _BY_PRECEDENCE.index(kind)


def occurrences(exception: Node) -> list[date]:
    """The days of an exception, which may recur by the day, week, month or year."""
    days = period_days(exception)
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
