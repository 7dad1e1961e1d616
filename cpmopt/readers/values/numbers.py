"""Numbers, blanks and flags, as people type them."""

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
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # its mark may part thousands or decimals
_FRACTION = re.compile(r"(?:(\d{1,6}) )?([1-7])/([2-8])")
_OTHER_MARK = {".": ",", ",": "."}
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
    """Whether a text is blank, or a dash or a word such as n/a that stands for a blank."""
    return len(text) < 12 and plain(text).lower() in _NOTHING


def is_total(cell: str) -> bool:
    """Whether a cell labels a total or a result, and so no work."""
    return bool(_TOTAL.fullmatch(cell)) or fold(cell[:40]).rstrip(":= ") in words("total")


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some text cells prove to be in use."""
    marks = set()
    for cell in cells:
        if type(cell) is not str:
            continue
        for digits in _DIGITS.findall(cell):
            found = re.findall("[.,]", digits.rstrip(".,"))
            if found and not _EITHER.fullmatch(digits):
                last = found[-1]
                parts_thousands = found.count(last) > 1
                marks.add(_OTHER_MARK[last] if parts_thousands else last)
    return marks


def parse_number(cell: str, decimal: str | None = None) -> float:
    """A signed number, without any currency. `decimal` is needed only for one such as 1,500."""
    if isinstance(cell, Stamp):
        raise BadValueError("is a date, where a number belongs. Retype it in a number cell.")
    if isinstance(cell, Number) or (cell.isascii() and cell.isdigit()):
        return within_limit(float(cell))

    text = _CURRENCY.sub("", plain(cell).lower()).strip()
    if text == "-":  # the accountant's zero
        return 0
    if text.startswith("(") and text.endswith(")"):  # and the accountant's minus
        text = "-" + text[1:-1]
    sign, text = split_sign(text)
    return within_limit(sign * _unsigned(text, decimal))


def split_sign(text: str) -> tuple[int, str]:
    """1 or -1, and the text after its sign."""
    if text.startswith("-"):
        return -1, text[1:].strip()
    return 1, text.removeprefix("+").strip()


def within_limit(value: float) -> float:
    """The value, as an int where it is whole."""
    if not abs(value) <= MOST_NUMBER:
        raise TooLargeError(f"is beyond the limit of {MOST_NUMBER:.0e}. Check the value.")
    return int(value) if value.is_integer() else value


def _unsigned(text: str, decimal: str | None) -> float:
    if _SCIENTIFIC.fullmatch(text):
        return float(text.replace(",", "."))
    if fraction := _FRACTION.fullmatch(text):
        units, numerator, denominator = map(int, fraction.groups("0"))
        return units + numerator / denominator
    if _EITHER.fullmatch(text):
        return _settled(text, decimal)

    whole, decimals = _split_at_mark(text)
    if _GROUPED.fullmatch(whole):
        whole = re.sub(r"\D", "", whole)
    if not (whole + decimals).isdecimal():
        raise BadValueError("is not a number. Write one such as 1500 or 2.5.")
    return float(f"{whole}.{decimals}")


def _settled(text: str, decimal: str | None) -> float:
    """A number such as 1,500, as the decimal mark decides."""
    before, after = re.split("[.,]", text)
    if decimal is None:
        raise AmbiguousError(
            f"may be {before}.{after} or {before}{after}. Give --decimal point or --decimal comma."
        )
    return float(f"{before}.{after}" if decimal in text else before + after)


def _split_at_mark(text: str) -> tuple[str, str]:
    """What stands before and after the decimal mark, which is the last and stands only once."""
    found = re.fullmatch(r"(.*)([.,])(\d*)", text)
    if not found or _GROUPED.fullmatch(text):
        return text, ""
    whole, mark, decimals = found.groups()
    return (text, "") if mark in whole else (whole, decimals)


def parse_flag(cell: str) -> bool:
    """Yes or no, in any of the languages."""
    word = fold(cell)
    if word in _YES or word in words("yes"):
        return True
    if word in _NO or word in words("no"):
        return False
    raise BadValueError("is neither yes nor no. Write one of them.")
