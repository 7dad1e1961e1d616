"""Amounts such as 10k, and rates such as 150/week."""

import re
from typing import NamedTuple

from cpmopt.model.calendar import Calendar, unit_minutes
from cpmopt.readers.values.numbers import BadValueError, parse_number, plain, within_limit
from cpmopt.readers.values.spans import parse_unit

_MULTIPLES = {"k": 1e3, "thousand": 1e3, "m": 1e6, "mn": 1e6, "mio": 1e6, "million": 1e6}
_MULTIPLE = re.compile(rf"(.*\d) ?({'|'.join(_MULTIPLES)})(?![a-z])(.*)")
_PERIOD = re.compile(r"(.+?) ?(?:/| per | an? ) ?(?:working )?(calendar )?([^\W\d]+)\.?")


class Rate(NamedTuple):
    """Money for a unit of time, which is None where no period was written."""

    amount: float
    unit: str | None = None
    elapsed: bool = False

    def per_day(self, calendar: Calendar, unit: str = "day") -> float:
        """The money for one working day. `unit` is the period of a rate that has none."""
        unit = self.unit or unit
        if self.elapsed and unit == "day":
            return self.amount * 7 * calendar.day_minutes / calendar.week_minutes
        if unit == "day":
            return self.amount
        return self.amount * calendar.day_minutes / unit_minutes(unit, calendar)


def parse_money(cell: str, decimal: str | None = None) -> float:
    """A signed amount, which may be given in thousands or millions."""
    found = _with_word(_MULTIPLE, cell)
    if not found:
        return parse_number(cell, decimal)
    number, multiple, currency = found.groups()
    amount = parse_number(number + currency, decimal) * _MULTIPLES[multiple]
    return within_limit(float(f"{amount:.15g}"))


def parse_rate(cell: str, decimal: str | None = None) -> Rate:
    """A signed amount, with or without a period."""
    found = _with_word(_PERIOD, cell)
    if not found:
        return Rate(parse_money(cell, decimal))
    amount, calendar_time, word = found.groups()
    if word == "m":
        raise BadValueError("may be for a minute or for a month. Write /min or /mo.")
    unit, elapsed = parse_unit(word)
    return Rate(parse_money(amount, decimal), unit, elapsed or bool(calendar_time))


def _with_word(pattern: re.Pattern[str], cell: str) -> re.Match[str] | None:
    """Match an amount that is followed by a word. Most cells end in a digit, and are spared."""
    if cell[-1:].isdigit():
        return None
    return pattern.fullmatch(plain(cell[:100]).lower())
