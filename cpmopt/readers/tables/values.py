"""A table's columns as values. What one cell leaves open, its neighbours may settle."""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import partial
from typing import TypeVar

from cpmopt.readers.diagnostics import Diagnostics, RowFault
from cpmopt.readers.tables.headers import heading
from cpmopt.readers.tables.notation import WORDY, date_order, decimal_mark, is_money, settled
from cpmopt.readers.tables.table import Table
from cpmopt.readers.tables.vocabulary import ACTIVITIES
from cpmopt.readers.values.cells import Broken, Measured, to_cell, usual_serial
from cpmopt.readers.values.dates import When, may_be_date, parse_date, parse_when
from cpmopt.readers.values.money import Rate, parse_money, parse_rate
from cpmopt.readers.values.numbers import (
    AmbiguousError,
    BadValueError,
    is_nothing,
    parse_number,
    within_limit,
)
from cpmopt.readers.values.spans import Span, parse_span
from cpmopt.support.wording import option

Value = TypeVar("Value")

# How the names of the fields with dates begin.
_DATED = ("start", "finish", "actual", "constraint_date", "baseline", "data_date", "resume")
_LISTS_OF_DATES = ("holidays", "workdays")
_NEGATIVE = "is negative. Give 0 or more."


class Values:
    """Reads a table's columns as values. A blank or faulty cell gives None."""

    def __init__(self, table: Table, diagnostics: Diagnostics) -> None:
        self.table = table
        self.diagnostics = diagnostics

    def parse(self, name: str, parser: Callable[[str], Value]) -> list[Value | None]:
        """A field's values under a parser of one cell. What it refuses is reported."""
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
            self._report_faults(name, values, faults)
        return values

    def _report_faults(
        self, name: str, values: Sequence[object], faults: Mapping[str, BadValueError]
    ) -> None:
        """Report each faulty cell; or only the first, where the whole column may be mistaken."""
        column = self.table.columns[name]
        way_out = ""
        if all(value is None for value in values):
            way_out = self._way_out(name, faults)

        for row, cell in enumerate(column.cells):
            if cell in faults and values[row] is None:
                self._report(column.fault(row, f"{faults[cell]}{way_out}"), faults[cell])
                if way_out:
                    break

    def _way_out(self, name: str, faults: Mapping[str, BadValueError]) -> str:
        """Advice for a column of which no cell can be read, and which may be something else."""
        is_optional = name in ACTIVITIES.sure and "id" in self.table and name != "duration"
        is_open = any(isinstance(error, AmbiguousError) for error in faults.values())
        if self.table.imported or self.table.saved or is_open or not is_optional:
            return ""
        if name == "constraint" and all(map(may_be_date, faults)):
            choice = option("--column", f"start_after={self.table.columns[name].header}")
            return f" If no work may start before these dates, give {choice}."
        return f" If the column is no {name}, give --column {name}= to pass over it."

    def _report(self, fault: RowFault, error: BadValueError) -> None:
        """Record a fault. One option settles every ambiguous cell, so it is asked for once."""
        if isinstance(error, AmbiguousError):
            if any(doubt.kind == fault.kind for doubt in self.diagnostics.doubts):
                return
            self.diagnostics.doubts.append(fault)
        self.diagnostics.problems.append(fault)

    def texts(self, name: str) -> list[str]:
        """A field's cells as plain text. A workbook's broken cells are reported."""
        column = self.table.columns.get(name)
        if column is None or column.grid.delimiter:
            return list(self.table.cells(name))

        for row, cell in enumerate(column.cells):
            if isinstance(cell, Broken):
                self.diagnostics.problems.append(column.fault(row, ""))
        if name in _LISTS_OF_DATES:
            return [str(usual_serial(cell)) for cell in column.cells]
        return list(map(str, column.cells))

    def numbers(self, name: str, *, signed: bool = False) -> list[float | None]:
        parse = parse_money if is_money(name) else parse_number

        def parser(cell: str, decimal: str | None) -> float:
            return self._scaled(name, parse(cell, decimal), signed=signed)

        return self.parse(name, self.with_decimal(name, parser))

    def rates(self, name: str, *, signed: bool = False) -> list[Rate | None]:
        def parser(cell: str, decimal: str | None) -> Rate:
            rate = parse_rate(cell, decimal)
            return rate._replace(amount=self._scaled(name, rate.amount, signed=signed))

        return self.parse(name, self.with_decimal(name, parser))

    def _scaled(self, name: str, value: float, *, signed: bool) -> float:
        """The value in the units of a header such as "Cost ($000)"."""
        if value < 0 and not signed:
            raise BadValueError(_NEGATIVE)
        scale = heading(self.table.columns[name].header).scale
        return value if scale == 1 else within_limit(float(f"{value * scale:.15g}"))

    def spans(self, name: str, unit: str = "day") -> list[Span | None]:
        """A field's lengths of time. Bare numbers are in `unit`."""

        def parser(cell: str, decimal: str | None) -> Span:
            span = parse_span(cell, decimal, cell.unit if isinstance(cell, Measured) else unit)
            if span.negative:
                raise BadValueError(_NEGATIVE)
            if len(span.terms) == 1 and re.search(r"\d ?[mM]\??$", cell):
                self.diagnostics.caveat(
                    f"{name}: the unit m was read as minutes. For months write mo."
                )
            return span

        return self.parse(name, self.with_decimal(name, parser))

    def dates(self, name: str) -> list[date | None]:
        """A field's dates. FALSE is what a formula gives for a date that is not yet known."""
        parser = self._with_order(name, parse_date)
        return self.parse(name, lambda cell: None if cell.lower() == "false" else parser(cell))

    def whens(self, name: str) -> list[When | None]:
        """A field's dates, or lengths of time from the project's start."""

        def parser(cell: str, order: str | None) -> When:
            return parse_when(cell, order, self.diagnostics.hints.decimal)

        return self.parse(name, self._with_order(name, parser))

    def check_notation(self) -> None:
        """Read every date and number, for the doubts that this leaves in the reading."""
        for name, column in self.table.columns.items():
            if any(map(may_be_date, column.cells)) and name.startswith(_DATED):
                self.dates(name)
            elif name not in WORDY:
                self.spans(name)
                self.numbers(name)

    def canonical(self, name: str, *, dates: bool) -> list[str]:
        """Cells as text that means the same without its column: ISO dates, or plain numbers.

        A cell that is neither is left for the option's own reader to refuse.
        """
        notices_only = Diagnostics(self.diagnostics.hints, notices=self.diagnostics.notices)
        quiet = Values(self.table, notices_only)
        values: Sequence[object] = quiet.dates(name) if dates else quiet.numbers(name)
        texts = self.texts(name)
        if dates:
            cells = self.table.cells(name)
            texts = [str(usual_serial(cell) if may_be_date(cell) else cell) for cell in cells]
        return [
            cell if value is None or cell[0] == "+" or cell.isdigit() else to_cell(value)
            for cell, value in zip(texts, values, strict=True)
        ]

    def with_decimal(
        self, name: str, parser: Callable[[str, str | None], Value]
    ) -> Callable[[str], Value]:
        """A parser of one cell, from one that must also be told the decimal mark."""
        decide = partial(decimal_mark, self.table, name, self.diagnostics)
        return settled(parser, self.diagnostics.hints.decimal, decide)

    def _with_order(
        self, name: str, parser: Callable[[str, str | None], Value]
    ) -> Callable[[str], Value]:
        given = self.diagnostics.hints.date_order
        return settled(parser, given, lambda _: date_order(self.table, name))
