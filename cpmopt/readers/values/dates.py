"""Dates, as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from functools import cache
from typing import NamedTuple

from cpmopt.model.calendar import DAY, FIRST_YEAR, LAST_YEAR
from cpmopt.readers.limits import MOST_DAYS
from cpmopt.readers.values.cells import USUAL_EPOCH, Number, usual_serial
from cpmopt.readers.values.numbers import AmbiguousError, BadValueError, parse_number, plain
from cpmopt.readers.values.spans import Span, parse_span
from cpmopt.readers.values.words import fold, month_names, words

MONTHS = (
    "january february march april may june july august september october november december".split()
)
# As an offset this would be 77 working years, and as a spreadsheet's serial it is 1954.
FIRST_SERIAL = 20_000
_BEYOND_DATES = 1e8  # since 20260331 is a date too
_FIRST_SHORT_YEAR = 70  # 69 is 2069, and 70 is 1970

# Working days from the project's start, a length of time from it, or a date.
When = float | Span | date

_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_FIRST_WORD = re.compile(r"([^\W\d]+(?:-feira)?)\.?,? (?=\d)")
_NUMERIC = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)\.?")
_YEAR_FIRST = re.compile(
    r"(\d{4})[-/.年년] ?(\d\d?)[-/.月월] ?(\d\d?)[.日일]?|((?:19|20)\d\d)(\d\d)(\d\d)"
)
_DAY_FIRST = re.compile(
    r"(\d\d?)(?:st|nd|rd|th|er)?[-/. ]*(?:of |de )?([^\W\d]{3,10})[-/.,' ]*(?:de )?"
    r"(\d{4}|\d\d)(?: ?г\.?)?"
)
_MONTH_FIRST = re.compile(r"([^\W\d]{3,10})[-/. ]*(\d\d?)(?:st|nd|rd|th)?[-/,' ]+(\d{4}|\d\d)")
_DAY_NUMBER = re.compile(r"[-+]?\d*[.,]?\d+(e[-+]?\d+)?|\d{1,3}([.,]\d{3})+")


class NoDateError(BadValueError):
    """The text has the form of no date at all."""


class _Parts(NamedTuple):
    day: str
    time: re.Match[str] | None


@cache
def _time_pattern() -> re.Pattern[str]:
    """A time of day at the end of a date, with its mark for AM or PM before or after it."""
    marks = "|".join(r"\.?".join(mark) for mark in words("am") | words("pm"))
    return re.compile(
        rf"(?:,? |(?<=\d)t)(?:(?P<before>{marks}) ?)?"
        r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::\d\d(?:\.\d+)?)? ?"
        rf"(?:(?P<after>[ap]|{marks})(?:\.? ?m)?\.?|uhr|h)?(?:z|[+-]\d\d:?\d\d)?$"
    )


def _parts(cell: str) -> _Parts:
    """The date alone, without a weekday or P6's marks for actual and constrained; the time."""
    text = _WEEKDAY.sub("", fold(plain(cell[:100])))
    text = text.removesuffix(" a").rstrip("* ")
    first = _FIRST_WORD.match(text)

    time = _time_pattern().search(text) if ":" in text else None
    if time:
        text = text[: time.start()]

    if first and not _MONTH_FIRST.fullmatch(text) and _is_weekday(first[1]):
        text = text[first.end() :]
    if text.endswith(")"):  # a weekday, as East Asian dates have it
        text = re.sub(r" ?\([^\W\d]{1,3}\)$", "", text)
    return _Parts(text, time)


def _is_weekday(word: str) -> bool:
    return len(word) > 1 and any(name.startswith(word) for name in words("weekdays"))


def date_orders(cells: Iterable[str]) -> set[str]:
    """The orders of day and month that some cells prove to be in use."""
    orders = set()
    for cell in cells:
        if found := _NUMERIC.fullmatch(_parts(cell).day):
            first, second = int(found[1]), int(found[3])
            if (first > 12) != (second > 12):
                orders.add("dmy" if first > 12 else "mdy")
    return orders


def parse_date(cell: str, order: str | None = None) -> date:
    """A date, or a datetime where a time other than midnight is given."""
    moment = _from_serial(cell) or _from_text(cell, order)
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise BadValueError(f"is outside the years {FIRST_YEAR} to {LAST_YEAR}. Check the year.")
    has_time = moment.hour or moment.minute or "24:00" in cell
    return moment if has_time else moment.date()


def _from_serial(cell: str) -> datetime | None:
    """The moment of a spreadsheet's count of days, if the cell is one."""
    if not re.fullmatch(r"\d{5,6}([.,]\d+)?", cell.strip()):
        return None
    days = float(usual_serial(cell).replace(",", "."))
    return USUAL_EPOCH + timedelta(minutes=round(days * DAY))


def _from_text(cell: str, order: str | None) -> datetime:
    text, time = _parts(cell)
    year, month, day = _fields(text, order)
    try:
        return datetime(year, month, day) + _time_of_day(time)
    except (ValueError, OverflowError):
        raise BadValueError("is no date of the calendar. Check the day and month.") from None


def may_be_date(cell: str) -> bool:
    """Whether a cell is meant as a date, rather than as a day number or a word."""
    if isinstance(cell, Number) or cell.replace(".", "", 1).isdecimal():
        return float(cell) >= FIRST_SERIAL
    return sum(map(str.isdigit, cell)) >= 3


def _time_of_day(time: re.Match[str] | None) -> timedelta:
    if time is None:
        return timedelta()
    hour, minute = int(time["hour"]), int(time["minute"])
    mark = (time["before"] or time["after"] or "").replace(".", "")
    if hour * 60 + minute > DAY or minute > 59 or (mark and hour > 12):
        raise ValueError

    if mark:
        hour %= 12
        if mark == "p" or mark in words("pm"):
            hour += 12
    return timedelta(hours=hour, minutes=minute)


def _fields(text: str, order: str | None) -> tuple[int, int, int]:
    """The year, the month and the day."""
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = map(int, filter(None, found.groups()))
        return year, month, day

    if found := _NUMERIC.fullmatch(text):
        first, second = int(found[1]), int(found[3])
        if order is None and first != second:
            raise AmbiguousError(
                "does not say whether the day or the month comes first. "
                "Give --date-order dmy or --date-order mdy."
            )
        month, day = (second, first) if order == "dmy" else (first, second)
        return _year(found[4]), month, day

    if (found := _DAY_FIRST.fullmatch(text)) and (month := _month(found[2])):
        return _year(found[3]), month, int(found[1])
    if (found := _MONTH_FIRST.fullmatch(text)) and (month := _month(found[1])):
        return _year(found[3]), month, int(found[2])
    raise NoDateError("is not a date. Write one such as 2026-03-31.")


def _month(word: str) -> int:
    """The month whose name begins so, in English or in any one other language; else 0."""
    for number, name in enumerate(MONTHS, 1):
        if name.startswith(word):
            return number
    numbers = {number for name, number in month_names() if name.startswith(word)}
    return numbers.pop() if len(numbers) == 1 else 0


def _year(digits: str) -> int:
    year = int(digits)
    if len(digits) == 4:
        return year
    return year + (2000 if year < _FIRST_SHORT_YEAR else 1900)


def parse_when(
    cell: str, order: str | None = None, decimal: str | None = None, *, serials: bool = True
) -> When:
    """A day number, a length of time or a date. With `serials`, a large bare number is a date."""
    text = re.sub(r"^day ?| ?(working )?(?<![a-z])d(ays?)?$", "", plain(cell).lower())
    if not isinstance(cell, Number) and not _DAY_NUMBER.fullmatch(text):
        try:
            return parse_date(cell, order)
        except NoDateError:
            return _time_from_start(cell, decimal)

    days = parse_number(cell if isinstance(cell, Number) else text, decimal or ".")
    if serials and FIRST_SERIAL <= days < _BEYOND_DATES and text == plain(cell):
        return parse_date(cell if isinstance(cell, Number) else text, order)
    if not 0 <= days <= MOST_DAYS:
        raise BadValueError(f"is not between day 0 and day {MOST_DAYS:,}. Check the value.")
    return days


def _time_from_start(cell: str, decimal: str | None) -> Span:
    if re.fullmatch(r"[\d., ]+m", cell.lower()):
        raise BadValueError("may be minutes or months. Write min or mo.")
    try:
        span = parse_span(cell, decimal or ".")
    except BadValueError:
        raise BadValueError(
            "is no day number, length of time or date. Write one such as 120, 20wks or 2026-03-31."
        ) from None
    if span.negative:
        raise BadValueError("is negative. Give 0 or more.")
    return span
