"""Numbers and lengths of time, as people type them."""

import re
import unicodedata
from collections.abc import Iterable

from cpmopt.readers.limits import MOST_NUMBER
from cpmopt.readers.values.cells import Number, Stamp
from cpmopt.readers.values.words import fold, words


class BadValueError(ValueError):
    """A value cannot be read. The text follows the value in a message, and gives the mend."""


class AmbiguousError(BadValueError):
    """A value has two readings, and its neighbours may decide between them."""


class TooLargeError(BadValueError):
    """A value is beyond one of the stated limits."""


_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("‐‑‒–—―−", "-")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff", "")
    | {"’": "'", "⁄": "/"}
    | {part: " " + unicodedata.normalize("NFKC", part).replace("⁄", "/") for part in "¼½¾"}
)
_NOTHING = frozenset(("", "-", "--", "---", "none", "n/a", "n.a.", "na", "nil", "null", "nan"))
CURRENCIES = "usd|eur|gbp|cad|aud|nzd|chf|inr|aed|sar|zar|sek|nok|dkk|pln|jpy|cny|mxn|brl|kr|zł|rs"
_LOCAL_CURRENCIES = "rp|idr|tl|try|rub|krw|руб|元|원"
_CURRENCY = re.compile(
    rf"[a-z]{{0,2}}\$|[€£¥₹₽₩₪₺]|(?<![a-z])(?:{CURRENCIES}|{_LOCAL_CURRENCIES})(?![a-z])\.?"
)
_SCIENTIFIC = re.compile(r"\d+([.,]\d+)?e[+-]?\d+")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ])(?:\d{2,3}\1)*\d{3}")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_TOTAL = re.compile(
    r"(?:(?:grand|project|sub)[- ]?)?(?:totals?|sum|summe|gesamt)"
    r"(?: (?:duration|costs?|days|project))?:?",
    re.IGNORECASE,
)
_YES = frozenset(("yes", "y", "true", "1", "x", "active"))
_NO = frozenset(("no", "n", "false", "0", "inactive"))
_DIGITS = re.compile(r"\d[\d.,]*")


def plain(text: str) -> str:
    """Text with ordinary spaces, dashes and digits."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_TYPOGRAPHY))
    return " ".join(text.split())


def is_nothing(text: str) -> bool:
    return len(text) < 12 and plain(text).lower() in _NOTHING


def is_total(cell: str) -> bool:
    """Whether a cell labels a total or a result, and so no work."""
    return bool(_TOTAL.fullmatch(cell)) or fold(cell[:40]).rstrip(":= ") in words("total")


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
    return within_limit(value)


def within_limit(value: float) -> float:
    """The value, as an int where it is whole."""
    if not abs(value) <= MOST_NUMBER:
        raise TooLargeError(f"is beyond the limit of {MOST_NUMBER:.0e}. Check the value.")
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


def parse_flag(cell: str) -> bool:
    word = fold(cell)
    if word in _YES or word in words("yes"):
        return True
    if word in _NO or word in words("no"):
        return False
    raise BadValueError("is neither yes nor no. Write one of them.")
