"""Durations from three estimates."""

from collections.abc import Sequence
from dataclasses import replace

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.tables.table import Column, Table
from cpmopt.readers.tables.values import Values
from cpmopt.readers.tables.vocabulary import ESTIMATES
from cpmopt.readers.values.cells import Number
from cpmopt.readers.values.numbers import is_nothing
from cpmopt.readers.values.spans import Span, split_estimates

_WEIGHTS = (1, 4, 1)  # of the three estimates in PERT's expected duration
_NO_ESTIMATES = ("", "", "")


def with_estimates_split(table: Table, diagnostics: Diagnostics) -> Table:
    """Give three estimates in one cell, such as (2, 3, 10), a column each."""
    column = table.columns.get("duration")
    if column is None or "most_likely" in table:
        return table
    trios = {cell: trio for cell in set(column.cells) if (trio := split_estimates(cell))}
    if not trios:
        return table

    columns = {}
    for at, name in enumerate(ESTIMATES):
        header = f"{name} ({column.unit}s)" if column.unit else name
        cells = [trios.get(cell, _NO_ESTIMATES)[at] for cell in column.cells]
        columns[name] = replace(column, header=header, cells=cells)
    single = ["" if cell in trios else cell for cell in column.cells]
    return table.with_columns({**columns, "duration": replace(column, cells=single)})


def with_expected_durations(table: Table, diagnostics: Diagnostics) -> Table:
    """Give each row without a duration the one that its estimates give: (a + 4m + b) / 6."""
    if "most_likely" not in table:
        return table
    own = _own_durations(table)
    rows = [row for row, cell in enumerate(own.cells) if is_nothing(cell)]
    if not rows:
        return table

    unit = _stated_unit(table)
    cells = list(own.cells)
    expected = _expected(table.only(rows), unit or "day", diagnostics)
    for row, cell in zip(rows, expected, strict=True):
        cells[row] = cell or cells[row]

    taken = "the most likely estimates"
    if table.columns.keys() >= set(ESTIMATES):
        taken = "(a + 4m + b) / 6 of the three estimates"
    diagnostics.caveat(f"The durations are {taken}. Otherwise give --column duration=HEADER.")

    header = own.header
    if unit and not own.unit:
        header += f" ({unit}s)"
    return table.with_columns({"duration": replace(own, header=header, cells=cells)})


def _own_durations(table: Table) -> Column:
    """The duration column; or a blank one, whose faults point to the most likely estimates."""
    if "duration" in table:
        return table.columns["duration"]
    return replace(table.columns["most_likely"], cells=[""] * len(table))


def _stated_unit(table: Table) -> str | None:
    """The first unit that the header of the durations or of an estimate gives."""
    units = (table.columns[name].unit for name in ("duration", *ESTIMATES) if name in table)
    return next(filter(None, units), None)


def _expected(table: Table, unit: str, diagnostics: Diagnostics) -> list[str]:
    """Each row's expected duration, or its most likely one, or a blank."""
    values = Values(table, diagnostics)
    own_units = {name: column.unit for name, column in table.columns.items()}
    estimates = [values.spans(name, own_units.get(name) or unit) for name in ESTIMATES]

    cells = []
    for row, (best, likely, worst) in enumerate(zip(*estimates, strict=True)):
        if best and likely and worst:
            cells.append(_weighted((best, likely, worst), unit))
        elif likely:
            cells.append(table.columns["most_likely"].cells[row])
        else:
            cells.append("")
    return cells


def _weighted(estimates: Sequence[Span], unit: str) -> str:
    """The expected duration as a cell: a bare number if all three are in the column's unit."""
    totals: dict[str, float] = {}
    for span, weight in zip(estimates, _WEIGHTS, strict=True):
        for term in span.terms:
            name = f"e{term.unit}" if span.elapsed else term.unit
            totals[name] = totals.get(name, 0) + term.amount * weight / sum(_WEIGHTS)

    if list(totals) == [unit]:
        return Number(f"{totals[unit]:.12f}".rstrip("0").rstrip("."))
    return " ".join(f"{amount:.9f} {name}" for name, amount in totals.items())
