"""A table's columns as values. What one cell leaves open, its neighbours may settle."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from functools import partial
from itertools import chain
from typing import TypeVar

from cpmopt.readers.diagnostics import Diagnostics, RowFault
from cpmopt.readers.tables.headers import heading
from cpmopt.readers.tables.table import Table
from cpmopt.readers.tables.vocabulary import ACTIVITIES
from cpmopt.readers.values.cells import Broken, Measured, to_cell
from cpmopt.readers.values.dates import When, date_orders, may_be_date, parse_date, parse_when
from cpmopt.readers.values.money import Rate, parse_money, parse_rate
from cpmopt.readers.values.numbers import (
    AmbiguousError,
    BadValueError,
    decimal_marks,
    is_nothing,
    parse_number,
)
from cpmopt.readers.values.spans import Span, parse_span
from cpmopt.support.wording import option, quoted

Value = TypeVar("Value")
# Commas and points in these fields say nothing about the decimal mark.
_WORDY = frozenset(
    "id name predecessors successors predecessor successor from to wbs parent calendar trade "
    "resources resource task project require start finish task_mode date "
    "set scale add_link drop_link note".split()
)

_DATED = ("start", "finish", "actual", "constraint_date", "baseline", "data_date", "resume")
_MONEY = ("overhead", "late_penalty", "early_bonus", "supervision_rate", "budget")


class Values:
    """Reads a table's columns as values. A blank or faulty cell gives None."""

    def __init__(self, table: Table, diagnostics: Diagnostics) -> None:
        self.table, self.diagnostics = table, diagnostics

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
        if not faults:
            return values
        way_out = "" if any(each is not None for each in values) else self._way_out(name, faults)
        for row, cell in enumerate(column.cells):
            if cell in faults and values[row] is None:
                self._report(column.fault(row, f"{faults[cell]}{way_out}"), faults[cell])
                if way_out:
                    break
        return values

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
        """One option settles every ambiguous cell, so it is asked for once."""
        if isinstance(error, AmbiguousError):
            if any(doubt.kind == fault.kind for doubt in self.diagnostics.doubts):
                return
            self.diagnostics.doubts.append(fault)
        self.diagnostics.problems.append(fault)

    def texts(self, name: str) -> list[str]:
        cells = self.table.cells(name)
        if name in self.table and not self.table.columns[name].grid.delimiter:
            for row in (row for row, cell in enumerate(cells) if isinstance(cell, Broken)):
                self.diagnostics.problems.append(self.table.columns[name].fault(row, ""))
            return list(map(str, cells))
        return list(cells)

    def numbers(self, name: str, *, signed: bool = False) -> list[float | None]:
        parse = parse_money if _is_money(name) else parse_number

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
            raise BadValueError("is negative. Give 0 or more.")
        scale = heading(self.table.columns[name].header).scale
        return value if scale == 1 else float(f"{value * scale:.15g}")

    def spans(self, name: str, unit: str = "day") -> list[Span | None]:
        def parser(cell: str, decimal: str | None) -> Span:
            span = parse_span(cell, decimal, cell.unit if isinstance(cell, Measured) else unit)
            if span.negative:
                raise BadValueError("is negative. Give 0 or more.")
            if len(span.terms) == 1 and re.search(r"\d ?[mM]\??$", cell):
                self.diagnostics.notice(
                    f"{name}: the unit m was read as minutes. For months write mo."
                )
            return span

        return self.parse(name, self.with_decimal(name, parser))

    def dates(self, name: str) -> list[date | None]:
        """FALSE is what a formula gives for a date that is not yet known."""
        parser = self._with_order(name, parse_date)
        return self.parse(name, lambda cell: None if cell.lower() == "false" else parser(cell))

    def whens(self, name: str) -> list[When | None]:
        decimal = self.diagnostics.hints.decimal
        return self.parse(name, self._with_order(name, lambda c, o: parse_when(c, o, decimal)))

    def check_notation(self) -> None:
        """Read every date and number, for the doubts that this leaves in the reading."""
        for name, column in self.table.columns.items():
            if any(map(may_be_date, column.cells)) and name.startswith(_DATED):
                self.dates(name)
            elif name not in _WORDY:
                self.spans(name)
                self.numbers(name)

    def canonical(self, name: str, *, dates: bool) -> list[str]:
        """Cells as text that means the same without its column: ISO dates, or plain numbers.

        A cell that is neither is left for the option's own reader to refuse.
        """
        quiet = Values(
            self.table, Diagnostics(self.diagnostics.hints, notices=self.diagnostics.notices)
        )
        values: Sequence[object] = quiet.dates(name) if dates else quiet.numbers(name)
        return [
            cell if value is None or cell[0] == "+" or cell.isdigit() else to_cell(value)
            for cell, value in zip(self.texts(name), values, strict=True)
        ]

    def with_decimal(
        self, name: str, parser: Callable[[str, str | None], Value]
    ) -> Callable[[str], Value]:
        return _settled(parser, self.diagnostics.hints.decimal, partial(self._decimal, name))

    def _with_order(
        self, name: str, parser: Callable[[str, str | None], Value]
    ) -> Callable[[str], Value]:
        def order(_: str) -> str | None:
            others = chain(self.table.columns.values(), self.table.extras)
            everywhere = (cell for column in others for cell in set(column.cells))
            return _sole(date_orders(set(self.table.cells(name))) or date_orders(everywhere))

        return _settled(parser, self.diagnostics.hints.date_order, order)

    def _decimal(self, name: str, example: str) -> str | None:
        """Ask the column, then the other numbers, then the delimiter."""
        column = self.table.columns[name]
        numeric = {key: each for key, each in self.table.columns.items() if key not in _WORDY}
        marks = decimal_marks(set(column.cells) if name in numeric else ()) or decimal_marks(
            cell for each in numeric.values() for cell in set(each.cells) if not _is_date(cell)
        )
        if marks:
            return _sole(marks)
        if re.search(r"(?i)R\$|\bRp", example):
            return ","
        if column.grid.delimiter == "," and "," not in example:
            return "."
        has_sign = bool(set(example) & set("$£"))
        if column.grid.delimiter != "," and not has_sign:
            return None
        # Money has no thousandths, so £8,500 is not in doubt.
        if "," not in example or not (has_sign or _is_money(name)):
            self.diagnostics.notice(
                f"{column.header}: {quoted(example)} was read with a decimal point and commas "
                "between thousands. Otherwise give --decimal comma."
            )
        return "."


def _is_money(name: str) -> bool:
    return "cost" in name or name in _MONEY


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
