"""Dates, as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta

from cpmopt.model.calendar import FIRST_YEAR, LAST_YEAR
from cpmopt.readers.limits import MOST_DAYS
from cpmopt.readers.values.cells import Number
from cpmopt.readers.values.numbers import AmbiguousError, BadValueError, parse_number, plain

MONTHS = (
    "january february march april may june july august september october november december".split()
)
# As an offset this would be 77 working years, and as a spreadsheet's serial it is 1954.
FIRST_SERIAL = 20_000

_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_TIME = re.compile(
    r"(?:,? |(?<=\d)t)(\d\d?):(\d\d)(?::\d\d(?:\.\d+)?)? ?([ap])?(?:\.?m\.?)?(?:z|[+-]\d\d:?\d\d)?$"
)
_NUMERIC = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|((?:19|20)\d\d)(\d\d)(\d\d)")
_DAY_FIRST = re.compile(r"(\d\d?)(?:st|nd|rd|th)?[-/. ]*(?:of )?([a-z]{3,9})[-/., ]*(\d{4}|\d\d)")
_MONTH_FIRST = re.compile(r"([a-z]{3,9})[-/. ]*(\d\d?)(?:st|nd|rd|th)?[-/,' ]+(\d{4}|\d\d)")


def _parts(cell: str) -> tuple[str, re.Match[str] | None]:
    """The date alone, without a weekday or P6's marks for actual and constrained; the time."""
    text = _WEEKDAY.sub("", plain(cell[:100]).lower()).removesuffix(" a").rstrip("* ")
    time = _TIME.search(text)
    return (text[: time.start()] if time else text), time


def date_orders(cells: Iterable[str]) -> set[str]:
    """The orders of day and month that some cells prove to be in use."""
    orders = set()
    for cell in cells:
        if found := _NUMERIC.fullmatch(_parts(cell)[0]):
            first, second = int(found[1]), int(found[3])
            if (first > 12) != (second > 12):
                orders.add("dmy" if first > 12 else "mdy")
    return orders


def parse_date(cell: str, order: str | None = None) -> date:
    """A date, or a datetime where a time other than midnight is given."""
    if re.fullmatch(r"\d{5,6}([.,]\d+)?", cell.strip()) and float(cell.split(",")[0]) < 402_000:
        minutes = round(float(cell.replace(",", ".")) * 1440)
        moment = datetime(1899, 12, 30) + timedelta(minutes=minutes)
    else:
        text, time = _parts(cell)
        year, month, day = _fields(text, order)
        try:
            moment = datetime(year, month, day) + _time_of_day(time)
        except (ValueError, OverflowError):
            raise BadValueError("is no date of the calendar. Check the day and month.") from None
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise BadValueError(f"is outside the years {FIRST_YEAR} to {LAST_YEAR}. Check the year.")
    return moment if moment.hour or moment.minute or "24:00" in cell else moment.date()


def _time_of_day(time: re.Match[str] | None) -> timedelta:
    if time is None:
        return timedelta()
    hour, minute = int(time[1]), int(time[2])
    if hour * 60 + minute > 1440 or minute > 59 or (time[3] and hour > 12):
        raise ValueError
    return timedelta(hours=hour % 12 + 12 * (time[3] == "p") if time[3] else hour, minutes=minute)


def _fields(text: str, order: str | None) -> tuple[int, int, int]:
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = map(int, filter(None, found.groups()))
        return year, month, day
    if found := _NUMERIC.fullmatch(text):
        first, second = int(found[1]), int(found[3])
        if order is None and first != second:
            raise AmbiguousError(
                "does not say whether the day or the month comes first. "
                "Give --date-order dmy or mdy, or write dates as 2026-03-31."
            )
        month, day = (second, first) if order == "dmy" else (first, second)
        return _year(found[4]), month, day
    for pattern, day_at, month_at in ((_DAY_FIRST, 1, 2), (_MONTH_FIRST, 2, 1)):
        if found := pattern.fullmatch(text):
            for month, name in enumerate(MONTHS, 1):
                if name.startswith(found[month_at]):
                    return _year(found[3]), month, int(found[day_at])
    raise BadValueError("is not a date. Write one such as 2026-03-31.")


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) == 4 else year + (2000 if year < 70 else 1900)


def parse_when(cell: str, order: str | None = None, *, serials: bool = True) -> float | date:
    """An offset in working days, or a date. With `serials`, a large bare number is a date."""
    text = re.sub(r"^day ?| ?(working )?d(ays?)?$", "", plain(cell).lower())
    if not isinstance(cell, Number) and not re.fullmatch(r"[-+]?\d*[.,]?\d+(e[-+]?\d+)?", text):
        try:
            return parse_date(cell, order)
        except BadValueError as error:
            if "not a date" not in str(error):
                raise
            raise BadValueError(
                "is neither a day number nor a date. Write one such as 120 or 2026-03-31."
            ) from None
    days = parse_number(text, ".")
    if serials and FIRST_SERIAL <= days < 1e8 and text == plain(cell):
        return parse_date(text, order)
    if not 0 <= days <= MOST_DAYS:
        raise BadValueError(f"is not between day 0 and day {MOST_DAYS:,}. Check the value.")
    return days
