"""Cells, as every kind of file is first read.

A cell is a string. Where a workbook knew more than the text, a subclass keeps that knowledge.
"""

import re
from datetime import date, datetime, time, timedelta
from numbers import Real

USUAL_EPOCH = datetime(1899, 12, 30)  # day 0 of a spreadsheet's serials
_BEYOND_SERIALS = 1e6  # since 20260331 is a date too


class Number(str):
    """A cell stored as a number. Its text has a decimal point and no separators."""


class Measured(Number):
    """A number whose unit of time is shown by its format, or given in another cell."""

    unit: str

    @classmethod
    def of(cls, number: str, unit: str) -> "Measured":
        cell = cls(number)
        cell.unit = unit
        return cell


class Serial(Number):
    """A number of a workbook that counts its dates from an unusual day, such as 1 January 1904."""

    epoch: datetime

    @classmethod
    def of(cls, number: str, epoch: datetime) -> "Serial":
        cell = cls(number)
        cell.epoch = epoch
        return cell


class Stamp(str):
    """A cell stored as a date. Its text is ISO 8601."""


class Broken(str):
    """A cell without a usable value. Its text says why, and how to mend it."""


def to_cell(value: object) -> str:
    """A Python value as a cell. None and NaN are blank."""
    if isinstance(value, str):
        return value
    if value is None or value != value:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Real):
        return Number(value if isinstance(value, int) else f"{float(value):.15g}")
    if isinstance(value, datetime):
        # Spreadsheets hold times as fractions of a day, so 08:00 may come as 07:59:59.999.
        minute = (value + timedelta(seconds=30)).strftime("%Y-%m-%d %H:%M")
        return Stamp(minute.removesuffix(" 00:00"))
    if isinstance(value, date):
        return Stamp(value.isoformat())
    if isinstance(value, time | timedelta):
        return Broken(f"is the clock time {value}. Format the cell as text and write, say, 4h.")
    if isinstance(value, list | tuple):
        return ";".join(map(to_cell, value))
    return str(value)


def usual_serial(cell: str) -> str:
    """A cell that is meant as a date, as text that means the same outside its workbook."""
    if not isinstance(cell, Serial) or float(cell) >= _BEYOND_SERIALS:
        return cell
    return to_cell(float(cell) + (cell.epoch - USUAL_EPOCH).days)


# A spreadsheet runs a CSV cell that begins like a formula, unless an apostrophe guards it.
_RUNS = re.compile(r"'*[=+\-@\t\r]")


def guard(text: str) -> str:
    """The text as it is safe to write in a CSV file."""
    return "'" + text if _RUNS.match(text) else text


def unguard(text: str) -> str:
    """The text that `guard` was given."""
    return text[1:] if text[:1] == "'" and _RUNS.match(text) else text
