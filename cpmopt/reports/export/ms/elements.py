"""Elements and values as MS Project's XML spells them."""

from typing import Any
from xml.etree.ElementTree import Element, SubElement

from cpmopt.model.calendar import DAY, Calendar, Shifts, to_datetime
from cpmopt.model.time import Instant, Minutes
from cpmopt.reports.document import visible

NO_CALENDAR = -1
CENTS = 100  # costs are saved in hundredths
_MONDAY = 2  # Project counts weekdays from Sunday, which is 1
_DAILY = 1  # how an exception recurs


def add(parent: Element, tag: str, /, **fields: Any) -> Element:
    """Append an element, filled with these fields."""
    element = SubElement(parent, tag)
    fill(element, **fields)
    return element


def fill(element: Element, /, **fields: Any) -> None:
    """Append a child for each field that is not None, in the order given."""
    for name, value in fields.items():
        if value is not None:
            text = str(int(value) if isinstance(value, bool) else value)
            SubElement(element, name).text = visible(text)


def put(element: Element, /, **fields: Any) -> None:
    """As `fill`, but a field that the element has is replaced where it stands."""
    for name, value in fields.items():
        old = element.find(name)
        size = len(element)
        fill(element, **{name: value})
        if old is not None and len(element) > size:
            old.text = element[size].text
            del element[size]


def copied(element: Element) -> Element:
    """An input's element and all beneath it, without their namespace."""
    copy = Element(element.tag.rpartition("}")[2])
    copy.text = None if len(element) else element.text
    copy.extend([copied(each) for each in element])
    return copy


def stamp(instant: Instant | None) -> str | None:
    return None if instant is None else to_datetime(instant).isoformat()


def length(minutes: Minutes) -> str:
    """An ISO 8601 duration, such as PT7H30M0S."""
    hours, rest = divmod(round(minutes), 60)
    return f"PT{hours}H{rest}M0S"


def add_calendar(parent: Element, calendar: Calendar, uid: int) -> None:
    name = "Standard" if calendar.name == "project" else calendar.name
    element = add(
        parent, "Calendar", UID=uid, Name=name, IsBaseCalendar=True, BaseCalendarUID=NO_CALENDAR
    )

    week = add(element, "WeekDays")
    for number in range(1, 8):
        shifts = calendar.week[(number - _MONDAY) % 7]
        weekday = add(week, "WeekDay", DayType=number, DayWorking=bool(shifts))
        _add_shifts(weekday, shifts)

    exceptions = add(element, "Exceptions")
    for day, shifts in calendar.exceptions:
        midnight = day * DAY
        exception = add(exceptions, "Exception", EnteredByOccurrences=False)
        add(exception, "TimePeriod", FromDate=stamp(midnight), ToDate=stamp(midnight + DAY - 1))
        fill(exception, Occurrences=1, Type=_DAILY, DayWorking=bool(shifts))
        _add_shifts(exception, shifts)


def _add_shifts(day: Element, shifts: Shifts) -> None:
    if not shifts:
        return
    times = add(day, "WorkingTimes")
    for begin, end in shifts:
        add(times, "WorkingTime", FromTime=_time_of_day(begin), ToTime=_time_of_day(end))


def _time_of_day(minute: int) -> str:
    return f"{minute // 60 % 24:02}:{minute % 60:02}:00"
