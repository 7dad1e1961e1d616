"""Numbers and lengths of time, as people type them."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from cpmopt.model.calendar import Calendar
from cpmopt.readers.cells import Number, Stamp
from cpmopt.readers.limits import MOST_DAYS, MOST_NUMBER


class BadValueError(ValueError):
    """A value cannot be read. The text follows the value in a message, and gives the mend."""


class AmbiguousError(BadValueError):
    """A value has two readings, and its neighbours may decide between them."""


_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("‐‑‒–—―−", "-")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff", "")
    | {"’": "'", "⁄": "/"}
    | {part: " " + unicodedata.normalize("NFKC", part).replace("⁄", "/") for part in "¼½¾"}
)
_NOTHING = frozenset(("", "-", "--", "---", "none", "n/a", "n.a.", "na", "nil", "null", "nan"))
CURRENCIES = "usd|eur|gbp|cad|aud|nzd|chf|inr|aed|sar|zar|sek|nok|dkk|pln|jpy|cny|mxn|brl|kr|zł|rs"
_CURRENCY = re.compile(rf"[a-z]{{0,2}}\$|[€£¥₹₽₩₪₺]|(?<![a-z])(?:{CURRENCIES})(?![a-z])\.?")
_SCIENTIFIC = re.compile(r"\d+([.,]\d+)?e[+-]?\d+")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ])(?:\d{2,3}\1)*\d{3}")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_DIGITS = re.compile(r"\d[\d.,]*")


def plain(text: str) -> str:
    """Text with ordinary spaces, dashes and digits."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_TYPOGRAPHY))
    return " ".join(text.split())


def is_nothing(text: str) -> bool:
    return len(text) < 12 and plain(text).lower() in _NOTHING


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some text cells prove to be in use."""
    marks = set()
    for cell in cells:
        if type(cell) is str:
            for digits in _DIGITS.findall(cell):
                found = re.findall("[.,]", digits.rstrip(".,"))
                if found and not _EITHER.fullmatch(digits):
                    last = found[-1]
                    marks.add(last if found.count(last) == 1 else {".": ",", ",": "."}[last])
    return marks


def parse_number(cell: str, decimal: str | None = None) -> float:
    """`decimal` settles values such as 1,500 and is not needed for any other."""
    if isinstance(cell, Stamp):
        raise BadValueError("is a date, where a number belongs. Retype it in a number cell.")
    if isinstance(cell, Number) or (cell.isascii() and cell.isdigit()):
        value = float(cell)
    else:
        text = _CURRENCY.sub("", plain(cell).lower()).strip()
        if text == "-":  # the accountant's zero
            return 0
        negative = text[:1] == "-" or (text[:1], text[-1:]) == ("(", ")")
        text = text[1:-1] if text[:1] == "(" and negative else text[text[:1] in ("+", "-") :]
        value = _unsigned(text.strip(), decimal) * (-1 if negative else 1)
    if not abs(value) <= MOST_NUMBER:
        raise BadValueError(f"is beyond the limit of {MOST_NUMBER:.0e}. Check the value.")
    return int(value) if value.is_integer() else value


def _unsigned(text: str, decimal: str | None) -> float:
    if _SCIENTIFIC.fullmatch(text):
        return float(text.replace(",", "."))
    if fraction := re.fullmatch(r"(?:(\d{1,6}) )?([1-7])/([2-8])", text):
        return int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3])
    if _EITHER.fullmatch(text):
        if decimal is None:
            raise AmbiguousError(
                f"may be {text[:-4]}.{text[-3:]} or {text[:-4]}{text[-3:]}. "
                "Give --decimal point or --decimal comma."
            )
        return float(text.replace(",", ".") if decimal in text else text[:-4] + text[-3:])
    whole, part = text, ""
    if not _GROUPED.fullmatch(text) and (split := re.fullmatch(r"(.*)([.,])(\d*)", text)):
        whole, part = ("?", "") if split[2] in split[1] else (split[1], split[3])
    if _GROUPED.fullmatch(whole):
        whole = re.sub(r"\D", "", whole)
    if not (whole + part).isdecimal():
        raise BadValueError("is not a number. Write one such as 1500 or 2.5.")
    return float(f"{whole}.{part}")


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


def parse_flag(cell: str) -> bool:
    word = cell.lower()
    if word not in ("yes", "y", "true", "1", "x", "active", "no", "n", "false", "0", "inactive"):
        raise BadValueError("is neither yes nor no. Write one of them.")
    return word not in ("no", "n", "false", "0", "inactive")
