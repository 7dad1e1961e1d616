"""What a column's values look like, judged on a sample of its rows."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from functools import cached_property
from typing import TypeVar

from cpmopt.readers.tables.table import Column
from cpmopt.readers.tables.vocabulary import DATES, ESTIMATES, LISTS
from cpmopt.readers.values.cells import Broken, Number, Stamp
from cpmopt.readers.values.dates import may_be_date, parse_date
from cpmopt.readers.values.links import parse_lag, parse_type
from cpmopt.readers.values.money import parse_money
from cpmopt.readers.values.numbers import BadValueError, is_nothing, parse_flag
from cpmopt.readers.values.spans import parse_span, split_estimates

Value = TypeVar("Value")

SAMPLE_ROWS = 300  # enough to show what a column holds, and no slower on a long table
SHORT_SAMPLE = 100  # rows, where many columns are compared with each other
MOSTLY = 0.6  # the share of a column's cells that must fit what its header says
NEARLY_ALL = 0.9  # the same where its header says nothing
HALF = 0.5  # where it is enough that the rule outweighs the exceptions

# A cell shows its kind within so many characters, and a long one would slow the patterns.
FIGURE_PREFIX = 40
SHAPE_PREFIX = 100

WORDS = "w"  # the shape of an id that is a word or a phrase, and no code
DATE_ORDERS = ("dmy", "mdy")

_FIGURE = re.compile(r"[-+(\[$€£]{0,2}\.?\d|.*\d\d?\D{1,2}\d{4}|\w{2,3} \d\d?[-/.]\d")


def is_figure(cell: str) -> bool:
    """Whether a cell looks like a number, a length of time or a date, and so like no header."""
    return isinstance(cell, Number | Stamp) or bool(_FIGURE.match(cell[:FIGURE_PREFIX]))


def are_figures(cells: Sequence[str]) -> bool:
    """Whether the cells are mostly figures."""
    return sum(map(is_figure, cells)) >= MOSTLY * len(cells)


def count_filled(cells: Sequence[str]) -> int:
    return sum(map(bool, cells))


def shape(cell: str) -> str:
    """The pattern of an id: A12 and B3 have one shape, and Groundworks another."""
    pattern = re.sub(r"[^\W\d_]{3,}", WORDS, cell[:SHAPE_PREFIX])
    pattern = re.sub(rf"(?!{WORDS})[^\W\d_]{{1,2}}", "a", pattern)
    return WORDS if " " in pattern else re.sub(r"\d+", "9", pattern)


def attempt(parser: Callable[[str], Value], cell: str) -> Value | None:
    """A cell's value, or None where it has none."""
    if isinstance(cell, Broken):
        return None
    try:
        return parser(cell)
    except BadValueError:
        return None


def length_of(cell: str) -> float | None:
    """A duration as a bare number, for comparing with others in the same unit."""
    span = attempt(lambda text: parse_span(text, "."), cell)
    return None if span is None or span.negative else span.terms[0].amount


def date_of(cell: str, order: str) -> date | None:
    return attempt(lambda text: parse_date(text, order), cell)


def _is_date(cell: str) -> bool:
    return may_be_date(cell) and any(date_of(cell, order) for order in DATE_ORDERS)


class Profile:
    """The kinds of value in a column. Each share is of the filled cells, and 0 without any."""

    def __init__(self, column: Column) -> None:
        self.column = column
        self.sample: Sequence[str] = column.cells[:SAMPLE_ROWS]
        self.filled = [cell for cell in self.sample if not is_nothing(cell)]

    def share(self, test: Callable[[str], object]) -> float:
        return sum(bool(test(cell)) for cell in self.filled) / max(1, len(self.filled))

    def parses(self, parser: Callable[[str], object]) -> float:
        return self.share(lambda cell: attempt(parser, cell) is not None)

    @property
    def fullness(self) -> float:
        return len(self.filled) / max(1, len(self.sample))

    @property
    def distinctness(self) -> float:
        return len(set(self.filled)) / max(1, len(self.filled))

    @property
    def is_sparse(self) -> bool:
        """Whether it is too empty for a field that every activity has, even among headings."""
        return self.fullness < HALF

    @property
    def is_varied(self) -> bool:
        """Whether its values differ more than those of a category, such as a zone, would."""
        return self.distinctness > HALF

    @cached_property
    def times(self) -> float:
        """The share that are lengths of time, or three estimates of one."""
        return self.share(lambda cell: length_of(cell) is not None or split_estimates(cell))

    @cached_property
    def times_with_units(self) -> float:
        return self.share(lambda cell: cell.rstrip("?.")[-1:].isalpha() and length_of(cell))

    @cached_property
    def dates(self) -> float:
        return self.share(_is_date)

    @cached_property
    def whole_numbers(self) -> list[int] | None:
        """The filled cells, if they are all plain whole numbers."""
        if self.filled and all(re.fullmatch("[0-9]{1,15}", cell) for cell in self.filled):
            return list(map(int, self.filled))
        return None

    @property
    def counts_rows(self) -> bool:
        """Whether it goes up by one on each row."""
        numbers = self.whole_numbers or []
        return len(numbers) > 1 and numbers == list(range(numbers[0], numbers[0] + len(numbers)))

    def fits(self, field: str) -> bool:
        """Whether the values could be those of an activity's field."""
        if field in DATES:
            return self.dates >= MOSTLY
        if not self.filled:
            return field in LISTS
        if field.endswith("duration") or field in ESTIMATES:
            return self.times >= MOSTLY
        if field in _PARSERS:
            return self.parses(_PARSERS[field]) >= MOSTLY
        return True


_PARSERS: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(
        ("normal_cost", "crash_cost", "crew", "outline_level"), lambda cell: parse_money(cell, ".")
    ),
    "percent_complete": lambda cell: parse_money(cell.rstrip("% "), "."),
    "work": length_of,
    "active": parse_flag,
    "link_type": parse_type,
    "lag": lambda cell: parse_lag(cell, ".", "day"),
}
