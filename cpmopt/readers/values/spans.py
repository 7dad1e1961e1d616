"""Lengths of time, such as 5, 2 wks or 2d 4h."""

import re
from typing import NamedTuple

from cpmopt.model.calendar import Calendar
from cpmopt.readers.limits import MOST_DAYS
from cpmopt.readers.values.cells import Stamp
from cpmopt.readers.values.numbers import AmbiguousError, BadValueError, parse_number, plain

UNITS = {
    word: unit
    for unit, words in {
        "minute": "m min mins minute minutes",
        "hour": "h hr hrs hour hours std stunden heures horas",
        "day": "d dy dys day days wd workday workdays t tag tage j jour jours dia dias día días",
        "week": "w wk wks week weeks woche wochen sem semaine semaines semana semanas",
        "month": "mo mos mon mons mth mths month months",
    }.items()
    for word in words.split()
}
_TERM = re.compile(r" ?((?:\d+ )?\d/\d|[\d.,][\d.,' ]*?(?:e[+-]?\d+)?) ?([^\W\d]+)\.?")


class Span(NamedTuple):
    """A length of time in the units in which it was written."""

    terms: tuple[tuple[float, str], ...]
    elapsed: bool = False

    def minutes(self, calendar: Calendar) -> float:
        return sum(amount * unit_minutes(unit, calendar) for amount, unit in self.terms)


def unit_minutes(unit: str, calendar: Calendar) -> int:
    """A month is four working weeks or 30 elapsed days, as in MS Project."""
    week = calendar.week_minutes
    month = 30 * calendar.day_minutes if calendar.name == "elapsed" else 4 * week
    return {"minute": 1, "hour": 60, "day": calendar.day_minutes, "week": week, "month": month}[
        unit
    ]


def parse_unit(word: str) -> tuple[str, bool]:
    """The unit that a word names, and whether it is elapsed time."""
    if word in UNITS:
        return UNITS[word], False
    if word[:1] in ("e", "c") and word[1:] in UNITS:
        return UNITS[word[1:]], True
    raise BadValueError(f"has the unknown unit '{word[:20]}'. Write min, h, d, wk, mo or ed.")


def parse_span(cell: str, decimal: str | None = None, unit: str = "day") -> Span:
    """A signed length of time. A bare number is in `unit`."""
    text = plain(cell).lower().rstrip("?* ")
    text = re.sub(r"(work(ing)?|business) (?=[dhw])", "", text)
    text = re.sub(r"(elapsed|calendar|cal) (?=[dhwm])", "e", text)
    sign = -1 if text[:1] == "-" else 1
    text = text[text[:1] in ("+", "-") :].strip()
    try:
        if not text[:1] or text[0] not in "0123456789.," or len(text) > 60:
            raise BadValueError
        if not text.rstrip(".")[-1:].isalpha():
            terms = [(abs(parse_number(cell if type(cell) is not str else text, decimal)), unit)]
        elif _TERM.sub("", text):
            raise BadValueError
        else:
            terms = [(parse_number(amount, decimal), word) for amount, word in _TERM.findall(text)]
    except BadValueError as error:
        if isinstance(error, AmbiguousError) or isinstance(cell, Stamp) or "limit" in str(error):
            raise
        raise BadValueError("is not a length of time. Write 5, 2.5, 2 wks or 2d 4h.") from None
    units = [parse_unit(word) for _, word in terms]
    if len({elapsed for _, elapsed in units}) > 1:
        raise BadValueError("mixes working and elapsed time. Write it in one of them.")
    span = Span(
        tuple((sign * amount, name) for (amount, _), (name, _) in zip(terms, units, strict=True)),
        units[0][1],
    )
    days = {"minute": 1 / 1440, "hour": 1 / 24, "day": 1, "week": 7, "month": 30}
    if sum(abs(amount) * days[name] for amount, name in span.terms) > MOST_DAYS:
        raise BadValueError(f"is beyond the limit of {MOST_DAYS:,} days. Check the value.")
    return span
