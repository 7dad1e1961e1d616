"""A table's columns as values. What one cell leaves open, its neighbours may settle."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import partial
from itertools import chain
from typing import TypeVar

from cpmopt.model.errors import quoted
from cpmopt.readers.reading import Reading
from cpmopt.readers.tables.headers import heading
from cpmopt.readers.tables.table import Table
from cpmopt.readers.values.cells import Broken, Measured, to_cell
from cpmopt.readers.values.dates import date_orders, parse_date, parse_when
from cpmopt.readers.values.numbers import (
    AmbiguousError,
    BadValueError,
    decimal_marks,
    is_nothing,
    parse_number,
)
from cpmopt.readers.values.spans import Span, parse_span

Value = TypeVar("Value")
# Commas and points in these fields say nothing about the decimal mark.
_WORDY = frozenset(
    "id name predecessors successors predecessor successor from to wbs parent calendar trade "
    "resources resource task project require start date set scale add_link drop_link note".split()
)


class Values:
    """Reads a table's columns as values. A blank or faulty cell gives None."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self.table, self.reading = table, reading

    def parse(self, name: str, parser: Callable[[str], Value]) -> list[Value | None]:
        if name not in self.table:
            return [None] * len(self.table)
        column = self.table.columns[name]
        faults: dict[str, BadValueError] = {}

        def read(cell: str) -> Value | None:
            try:
                if isinstance(cell, Broken):
                    raise BadValueError
                return None if is_nothing(cell) else parser(cell)
            except BadValueError as error:
                faults[cell] = error
                return None

        if column.grid.delimiter:
            distinct = {cell: read(cell) for cell in dict.fromkeys(column.cells)}
            values = list(map(distinct.__getitem__, column.cells))
        else:  # equal text may have been a number in one cell and text in another
            values = list(map(read, column.cells))
        if faults:
            self.reading.problems += [
                column.fault(row, faults[cell])
                for row, cell in enumerate(column.cells)
                if cell in faults and values[row] is None
            ]
        return values

    def texts(self, name: str) -> list[str]:
        cells = self.table.cells(name)
        if name in self.table and not self.table.columns[name].grid.delimiter:
            for row in (row for row, cell in enumerate(cells) if isinstance(cell, Broken)):
                self.reading.problems.append(self.table.columns[name].fault(row, ""))
            return list(map(str, cells))
        return list(cells)

    def numbers(self, name: str, *, signed: bool = False) -> list[float | None]:
        scale = heading(self.table.columns[name].header).scale if name in self.table else 1

        def parser(cell: str, decimal: str | None) -> float:
            value = parse_number(cell, decimal)
            if value < 0 and not signed:
                raise BadValueError("is negative. Give 0 or more.")
            return value if scale == 1 else float(f"{value * scale:.15g}")

        return self.parse(name, self.with_decimal(name, parser))

    def spans(self, name: str, unit: str = "day") -> list[Span | None]:
        def parser(cell: str, decimal: str | None) -> Span:
            span = parse_span(cell, decimal, cell.unit if isinstance(cell, Measured) else unit)
            if span.terms[0][0] < 0:
                raise BadValueError("is negative. Give 0 or more.")
            if len(span.terms) == 1 and cell.rstrip("?")[-1] in "mM":
                self.reading.notice(f"{name}: the unit m was read as minutes. For months write mo.")
            return span

        return self.parse(name, self.with_decimal(name, parser))

    def dates(self, name: str) -> list[date | None]:
        return self.parse(name, self._with_order(name, parse_date))

    def whens(self, name: str) -> list[float | date | None]:
        return self.parse(name, self._with_order(name, parse_when))

    def canonical(self, name: str, *, dates: bool) -> list[str]:
        """Cells as text that means the same without its column: ISO dates, or plain numbers.

        A cell that is neither is left for the option's own reader to refuse.
        """
        quiet = Values(self.table, Reading(self.reading.hints, notices=self.reading.notices))
        values: Sequence[object] = quiet.dates(name) if dates else quiet.numbers(name)
        return [
            cell if value is None or cell[0] == "+" or cell.isdigit() else to_cell(value)
            for cell, value in zip(self.texts(name), values, strict=True)
        ]

    def with_decimal(
        self, name: str, parser: Callable[[str, str | None], Value]
    ) -> Callable[[str], Value]:
        return _settled(parser, self.reading.hints.decimal, partial(self._decimal, name))

    def _with_order(
        self, name: str, parser: Callable[[str, str | None], Value]
    ) -> Callable[[str], Value]:
        def order(_: str) -> str | None:
            others = chain(self.table.columns.values(), self.table.extras)
            everywhere = (cell for column in others for cell in set(column.cells))
            return _sole(date_orders(set(self.table.cells(name))) or date_orders(everywhere))

        return _settled(parser, self.reading.hints.date_order, order)

    def _decimal(self, name: str, example: str) -> str | None:
        """Ask the column, then the other numbers, then the delimiter."""
        column = self.table.columns[name]
        numeric = {key: each for key, each in self.table.columns.items() if key not in _WORDY}
        marks = decimal_marks(set(column.cells) if name in numeric else ()) or decimal_marks(
            cell for each in numeric.values() for cell in set(each.cells) if not _is_date(cell)
        )
        if marks:
            return _sole(marks)
        if column.grid.delimiter == "," and "," not in example:
            return "."
        if column.grid.delimiter == "," or set(example) & set("$£"):
            self.reading.notice(
                f"{column.header}: {quoted(example)} was read with a decimal point and commas "
                "between thousands. Otherwise give --decimal comma."
            )
            return "."
        return None


def _is_date(cell: str) -> bool:
    return cell.count(".") == 2 and len(cell.split(".")[1]) < 3


def _sole(choices: Iterable[str]) -> str | None:
    first, *others = [*choices] or [""]
    return None if others or not first else first


def _settled(
    parser: Callable[[str, str | None], Value],
    given: str | None,
    decide: Callable[[str], str | None],
) -> Callable[[str], Value]:
    """A parser that, at the first ambiguous cell, asks `decide` once for the whole column."""
    answers = [given] if given else []

    def parse(cell: str) -> Value:
        try:
            return parser(cell, answers[0] if answers else None)
        except AmbiguousError:
            if not answers:
                answers.append(decide(cell))  # type: ignore[arg-type]
            return parser(cell, answers[0])

    return parse
