"""The cells of a range: lengths of time, percentages and the names of distributions."""

from collections.abc import Sequence
from typing import NamedTuple

from cpmopt.model.uncertainty import DISTRIBUTIONS, PERT, TRIANGULAR, UNIFORM
from cpmopt.readers.tables.values import Values
from cpmopt.readers.values.cells import Measured, unguard
from cpmopt.readers.values.numbers import BadValueError, parse_number, plain, split_sign
from cpmopt.readers.values.spans import Span, parse_span
from cpmopt.support.wording import listed

MOST_PERCENT = 100_000

_DISTRIBUTIONS = {
    **dict.fromkeys(("triangular", "triangle", "triang", "tri"), TRIANGULAR),
    **dict.fromkeys(("pert", "betapert"), PERT),
    "uniform": UNIFORM,
}


class Percentage(NamedTuple):
    value: float
    is_signed: bool


Amount = Span | Percentage


def parse_distribution(text: str) -> str:
    name = "".join(filter(str.isalpha, text.lower()))
    if name not in _DISTRIBUTIONS:
        raise BadValueError(f"is not one of {listed(DISTRIBUTIONS)}. Write one of them.")
    return _DISTRIBUTIONS[name]


def parse_percentage(text: str, decimal: str | None) -> Percentage:
    written = plain(text).removesuffix("%").strip()
    sign, digits = split_sign(written)
    value = sign * parse_number(digits, decimal)
    if abs(value) > MOST_PERCENT:
        raise BadValueError(f"is beyond {MOST_PERCENT:,}%. Check the value.")
    return Percentage(value, is_signed=digits != written)


def amounts(values: Values, name: str, usual_unit: str) -> list[Amount | None]:
    """A column of signed lengths of time or percentages. Its header may give the unit."""
    column = values.table.columns.get(name)
    unit = (column and column.unit) or usual_unit
    has_percent_header = column is not None and "%" in column.header

    def parser(cell: str, decimal: str | None) -> Amount:
        text = unguard(cell)
        if text.rstrip().endswith("%") or (has_percent_header and text[-1].isdigit()):
            return parse_percentage(text, decimal if type(cell) is str else ".")
        return parse_span(text, decimal, cell.unit if isinstance(cell, Measured) else unit)

    return values.parse(name, values.with_decimal(name, parser))


def are_changes(row: Sequence[Amount | None]) -> bool:
    """Whether a row's percentages are changes, as -10% is, and not shares, as 90% is.

    One sign settles it for all, since a spreadsheet drops the plus of +30%.
    """
    return any(isinstance(each, Percentage) and each.is_signed for each in row)


def factor(percentage: Percentage, *, is_change: bool) -> float:
    return (100 + percentage.value) / 100 if is_change else percentage.value / 100
