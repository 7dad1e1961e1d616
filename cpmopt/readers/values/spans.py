"""Lengths of time, such as 5, 2 wks or 2d 4h."""

import re
from typing import NamedTuple

from cpmopt.model.calendar import DAY, Calendar, unit_minutes
from cpmopt.readers.limits import MOST_DAYS
from cpmopt.readers.values.cells import Stamp
from cpmopt.readers.values.numbers import (
    AmbiguousError,
    BadValueError,
    TooLargeError,
    parse_number,
    plain,
    split_sign,
)
from cpmopt.readers.values.words import fold, unit_words, words

UNITS = {
    word: unit
    for unit, text in {
        "minute": "m min mins minute minutes",
        "hour": "h hr hrs hour hours std stunden heures horas",
        "day": "d dy dys day days wd workday workdays t tag tage j jour jours dia dias día días",
        "week": "w wk wks week weeks woche wochen sem semaine semaines semana semanas",
        "month": "mo mos mon mons mth mths month months",
    }.items()
    for word in text.split()
}
_TERM = re.compile(r" ?((?:\d+ )?\d/\d|[\d.,][\d.,' ]*?(?:e[+-]?\d+)?) ?([^\W\d]+)\.?")
_ISO_PERIOD = re.compile(r"p(-?\d+[dw])|pt(\d+h(?:\d+m)?)(?:0s)?")
_ESTIMATES = re.compile(r"[(\[]? ?([\d.]+) ?([,;/-]) ?([\d.]+) ?\2 ?([\d.]+) ?[)\]]? ?([^\W\d]*)")
_MOST_MINUTES_IN = {"minute": 1, "hour": 60, "day": DAY, "week": 7 * DAY, "month": 30 * DAY}


class Term(NamedTuple):
    """One part of a span, such as the 4h of 2d 4h."""

    amount: float
    unit: str


class Span(NamedTuple):
    """A length of time in the units in which it was written."""

    terms: tuple[Term, ...]
    elapsed: bool = False

    @property
    def negative(self) -> bool:
        return self.terms[0].amount < 0

    def minutes(self, calendar: Calendar) -> float:
        return sum(amount * unit_minutes(unit, calendar) for amount, unit in self.terms)


def parse_unit(word: str) -> tuple[str, bool]:
    """The unit that a word names, and whether it is elapsed time."""
    unit = _unit(word)
    if unit is None and word[:1] in ("e", "c") and _unit(word[1:]):
        unit = f"e{_unit(word[1:])}"
    if unit is None or unit.removeprefix("e") not in _MOST_MINUTES_IN:
        raise BadValueError(f"has the unknown unit '{word[:20]}'. Write min, h, d, wk, mo or ed.")
    return unit.removeprefix("e"), unit.startswith("e")


def _unit(word: str) -> str | None:
    return UNITS.get(word) or unit_words().get(fold(word))


def parse_span(cell: str, decimal: str | None = None, unit: str = "day") -> Span:
    """A signed length of time. A bare number is in `unit`."""
    text = _with_plain_units(plain(cell).lower().rstrip("?* "))
    sign, text = split_sign(text)
    try:
        written = _terms(cell, text, decimal, unit)
    except BadValueError as error:
        if isinstance(error, AmbiguousError | TooLargeError) or isinstance(cell, Stamp):
            raise
        raise BadValueError("is not a length of time. Write 5, 2.5, 2 wks or 2d 4h.") from None

    terms = []
    kinds = set()
    for amount, word in written:
        name, elapsed = parse_unit(word)
        terms.append(Term(sign * amount, name))
        kinds.add(elapsed)

    if len(kinds) > 1:
        raise BadValueError("mixes working and elapsed time. Write it in one of them.")
    if sum(abs(term.amount) * _MOST_MINUTES_IN[term.unit] for term in terms) > MOST_DAYS * DAY:
        raise TooLargeError(f"is beyond the limit of {MOST_DAYS:,} days. Check the value.")
    return Span(tuple(terms), kinds.pop())


def _with_plain_units(text: str) -> str:
    """Each unit as one word: "working days" is days, and "días corridos" is edías."""
    if period := _ISO_PERIOD.fullmatch(text):
        return period[1] or period[2]
    if " " not in text:
        return text

    text = re.sub(r"(work(ing)?|business) (?=[dhw])", "", text)
    text = re.sub(r"(elapsed|calendar|cal) (?=[dhwm])", "e", text)
    if found := re.fullmatch(r"(.*\d) ?([^\W\d]+)\.? ([^\W\d]+)\.?", text):
        amount, first, second = found.groups()
        for unit, qualifier in ((first, second), (second, first)):
            if fold(qualifier) in words("working"):
                return f"{amount} {unit}"
            if fold(qualifier) in words("elapsed"):
                return f"{amount} e{unit}"
    return text


def _terms(cell: str, text: str, decimal: str | None, unit: str) -> list[tuple[float, str]]:
    """Each amount of an unsigned text, with the word that follows it."""
    if not text[:1] or text[0] not in "0123456789.," or len(text) > 60:
        raise BadValueError
    if not text.rstrip(".")[-1:].isalpha():
        # A workbook's own number has a decimal point, whatever the file's text has.
        return [(abs(parse_number(text if type(cell) is str else cell, decimal)), unit)]
    if _TERM.sub("", text):
        raise BadValueError
    return [(parse_number(amount, decimal), word) for amount, word in _TERM.findall(text)]


def split_estimates(cell: str) -> tuple[str, ...] | None:
    """The three lengths of time in a cell such as (2, 3, 10) or 2-3-10."""
    found = _ESTIMATES.fullmatch(cell[:100]) if type(cell) is str else None
    if not found:
        return None
    low, _, likely, high, unit = found.groups()
    numbers = low, likely, high

    if not all(re.fullmatch(r"[0-9]{1,3}(\.[0-9]+)?", number) for number in numbers):
        return None
    # 1,000,000 is a number, and 01-02-27 is a date.
    if any(re.match("0[0-9]", number) for number in numbers):
        return None

    amounts = list(map(float, numbers))
    if amounts != sorted(amounts) and cell[0] not in "([":
        return None
    return tuple(number + unit for number in numbers)
