"""The working times of a calendar in P6 XML, as the text that an .xer file keeps them in."""

from datetime import date, time
from xml.etree.ElementTree import Element

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.formats.p6.calendars import DAY_ZERO
from cpmopt.readers.formats.p6.xml_elements import line_of, text_of
from cpmopt.support.errors import InputError
from cpmopt.support.wording import quoted

_DAYS = ("Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday")
# Early versions give the number in place of the name.
_DAY_NUMBERS = {key: number for number, day in enumerate(_DAYS, 1) for key in (day, str(number))}
_DAY_MINUTES = 24 * 60
_WHOLE_DAY = "(0||0(s|00:00|f|00:00)())"


def calendar_data(calendar: Element, file: str, diagnostics: Diagnostics) -> str:
    """The field clndr_data."""
    week = []
    for day in calendar.iterfind("StandardWorkWeek/StandardWorkHours"):
        name = text_of(day, "DayOfWeek")
        if name not in _DAY_NUMBERS:
            raise _fault(file, day, "DayOfWeek", "day of the week")
        week.append(f"(0||{_DAY_NUMBERS[name]}()({_shifts(day, file)}))")

    exceptions = []
    for day in calendar.iterfind("HolidayOrExceptions/HolidayOrException"):
        shifts = _shifts(day, file)
        if shifts == _WHOLE_DAY:
            shifts = ""
            diagnostics.caveat(
                f"The calendar {quoted(text_of(calendar, 'Name'))} has exceptions from 00:00 to "
                "23:59, which are read as days off. If they are days of work, export an .xer file."
            )
        exceptions.append(f"(0||0(d|{_day_number(day, file)})({shifts}))")
    return f"(0||DaysOfWeek()({''.join(week)}))(0||Exceptions()({''.join(exceptions)}))"


def _shifts(day: Element, file: str) -> str:
    shifts = []
    for work in day.iterfind("WorkTime"):
        if not (text_of(work, "Start") or text_of(work, "Finish")):
            continue  # a day off has one that is empty
        start = _minute(work, "Start", file)
        finish = _minute(work, "Finish", file)

        # P6 gives a shift's last minute, so 15:59 means until 16:00. Its shifts end on the hour
        # or the half hour, and other programs give that end itself.
        if finish % 5:
            finish += 1
        shifts.append(f"(0||0(s|{_clock(start)}|f|{_clock(finish)})())")
    return "".join(shifts)


def _minute(work: Element, name: str, file: str) -> int:
    text = text_of(work, name)
    if text.startswith("24:00"):
        return _DAY_MINUTES
    try:
        moment = time.fromisoformat(text)
    except ValueError:
        raise _fault(file, work, name, "time of day") from None
    return 60 * moment.hour + moment.minute


def _clock(minute: int) -> str:
    hours, minutes = divmod(minute % _DAY_MINUTES, 60)
    return f"{hours:02}:{minutes:02}"


def _day_number(exception: Element, file: str) -> int:
    try:
        day = date.fromisoformat(text_of(exception, "Date").partition("T")[0])
    except ValueError:
        raise _fault(file, exception, "Date", "date") from None
    return (day - DAY_ZERO).days


def _fault(file: str, element: Element, name: str, expected: str) -> InputError:
    return InputError(
        f"{file}, line {line_of(element)}, {name}: {quoted(text_of(element, name))} is not a "
        f"{expected}. Export the file again."
    )
