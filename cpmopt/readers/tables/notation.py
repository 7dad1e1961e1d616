"""The decimal mark and the order of day and month, where one cell alone leaves them open."""

import re
from collections.abc import Callable, Collection
from typing import TypeVar

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.tables.table import Table
from cpmopt.readers.values.dates import date_orders
from cpmopt.readers.values.numbers import AmbiguousError, decimal_marks
from cpmopt.support.wording import quoted

Parsed = TypeVar("Parsed")

# Commas and points in these fields say nothing about the decimal mark.
WORDY = frozenset(
    "id name predecessors successors predecessor successor from to wbs parent calendar trade "
    "resources resource task project require start finish task_mode date "
    "set scale add_link drop_link note".split()
)
_MONEY = ("overhead", "late_penalty", "early_bonus", "supervision_rate", "budget")
THOUSANDS_DIGITS = 3  # between two marks of a number; a date has fewer


def is_money(name: str) -> bool:
    return "cost" in name or name in _MONEY


def settled(
    parser: Callable[[str, str | None], Parsed],
    given: str | None,
    decide: Callable[[str], str | None],
) -> Callable[[str], Parsed]:
    """A parser that, at the first ambiguous cell, asks `decide` once for the whole column."""
    notation = given
    is_decided = given is not None

    def parse(cell: str) -> Parsed:
        nonlocal notation, is_decided
        try:
            return parser(cell, notation)
        except AmbiguousError:
            if not is_decided:
                notation = decide(cell)
                is_decided = True
            return parser(cell, notation)

    return parse


def date_order(table: Table, name: str) -> str | None:
    """The order that a column's dates prove, or else the table's other dates."""
    everywhere = (cell for column in table.all_columns for cell in set(column.cells))
    return _sole(date_orders(set(table.cells(name))) or date_orders(everywhere))


def decimal_mark(table: Table, name: str, diagnostics: Diagnostics, example: str) -> str | None:
    """The mark of an ambiguous cell, by the table's numbers, its currency or the delimiter."""
    if marks := _proven_marks(table, name):
        return _sole(marks)
    if re.search(r"(?i)R\$|\bRp", example):  # reais and rupiah
        return ","

    column = table.columns[name]
    is_comma_separated = column.grid.delimiter == ","
    has_comma = "," in example
    has_sign = "$" in example or "£" in example
    if is_comma_separated and not has_comma:
        return "."
    if not is_comma_separated and not has_sign:
        return None

    # Money has no thousandths, so £8,500 is not in doubt.
    if not has_comma or not (has_sign or is_money(name)):
        diagnostics.notice(
            f"{column.header}: {quoted(example)} was read with a decimal point and commas "
            "between thousands. Otherwise give --decimal comma."
        )
    return "."


def _proven_marks(table: Table, name: str) -> set[str]:
    """The decimal marks that a column's own cells prove, or else the table's other numbers."""
    if name not in WORDY and (marks := decimal_marks(set(table.cells(name)))):
        return marks
    numeric = (column for field, column in table.columns.items() if field not in WORDY)
    cells = (cell for column in numeric for cell in set(column.cells))
    return decimal_marks(cell for cell in cells if not _is_dotted_date(cell))


def _is_dotted_date(cell: str) -> bool:
    return cell.count(".") == 2 and len(cell.split(".")[1]) < THOUSANDS_DIGITS


def _sole(choices: Collection[str]) -> str | None:
    """The one choice, unless there are none or several."""
    return next(iter(choices)) if len(choices) == 1 else None
