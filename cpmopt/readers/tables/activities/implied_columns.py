"""Facts that a spreadsheet states outside their own column, moved to where they are read."""

import re
from dataclasses import replace
from itertools import takewhile

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.tables.activities.saved_dates import duration_fit
from cpmopt.readers.tables.headers import heading
from cpmopt.readers.tables.profile import MOSTLY, NEARLY_ALL, length_of, shape
from cpmopt.readers.tables.table import Column, Table
from cpmopt.readers.tables.values import Values
from cpmopt.readers.tables.vocabulary import ESTIMATES
from cpmopt.readers.values.cells import Broken, Measured, Number, to_cell
from cpmopt.readers.values.links import Resolver, is_no_link
from cpmopt.readers.values.numbers import is_nothing
from cpmopt.readers.values.spans import UNITS, Span, split_estimates
from cpmopt.readers.values.words import fold, unit_words, words
from cpmopt.support.wording import listed, quoted

_TIMES = (
    "duration",
    "crash_duration",
    "crash_limit",
    "max_duration",
    "remaining_duration",
    *ESTIMATES,
)
_STATED_UNIT = re.compile(
    r"\b(?:durations?|times?)\b.{0,20}\bin (?:working )?((?:calendar )?(?:hour|day|week|month)s)\b",
    re.IGNORECASE,
)
_WEIGHTS = (1, 4, 1)  # of the three estimates in the expected duration


def with_implied_columns(table: Table, diagnostics: Diagnostics) -> Table:
    diagnostics.problems += [
        f"{table.grid.label}: the unit of {column.title} is not known. "
        "Give hours, days, weeks or months."
        for name, column in table.columns.items()
        if name in _TIMES and heading(column.header).has_unknown_unit
    ]
    steps = (
        _marked_actuals,
        _estimates_in_one_cell,
        _expected_durations,
        _unit_in_title,
        _unit_from_dates,
        _start_and_end,
        _word_for_no_link,
    )
    for step in steps:
        table = step(table, diagnostics)
    return table


def _marked_actuals(table: Table, diagnostics: Diagnostics) -> Table:
    """P6 prints an A after a start or a finish that has happened."""
    found = {}
    for end in ("start", "finish"):
        column, name = table.columns.get(end), f"actual_{end}"
        if column and name not in table and any(cell.endswith(" A") for cell in column.cells):
            cells = [cell if cell.endswith(" A") else "" for cell in column.cells]
            found[name] = replace(column, cells=cells)
            diagnostics.notice(f"The dates marked A in {column.title} were read as {name}.")
    return table.with_columns(found)


def _estimates_in_one_cell(table: Table, diagnostics: Diagnostics) -> Table:
    """A duration such as (2, 3, 10) is three estimates."""
    column = table.columns.get("duration")
    trios = {cell: split_estimates(cell) for cell in set(table.cells("duration"))}
    if column is None or not any(trios.values()) or "most_likely" in table:
        return table
    columns = {
        name: replace(
            column,
            header=f"{name} ({column.unit}s)" if column.unit else name,
            cells=[(trios[cell] or [""] * 3)[at] for cell in column.cells],
        )
        for at, name in enumerate(ESTIMATES)
    }
    single = replace(column, cells=["" if trios[cell] else cell for cell in column.cells])
    return table.with_columns({**columns, "duration": single})


def _expected_durations(table: Table, diagnostics: Diagnostics) -> Table:
    """Where a row has no duration, its estimates give one: (a + 4m + b) / 6."""
    if "most_likely" not in table:
        return table
    likely = table.columns["most_likely"]
    own = table.columns.get("duration") or replace(likely, cells=[""] * len(table))
    rows = [row for row, cell in enumerate(own.cells) if is_nothing(cell)]
    if not rows:
        return table

    named = [table.columns[name] for name in ("duration", *ESTIMATES) if name in table]
    unit = next(filter(None, (column.unit for column in named)), None)
    values = Values(table.only(rows), diagnostics)
    spans = [
        values.spans(name, table.columns[name].unit or unit or "day" if name in table else "day")
        for name in ESTIMATES
    ]
    cells = list(own.cells)
    for row, (best, usual, worst) in zip(rows, zip(*spans, strict=True), strict=True):
        if usual and best and worst:
            cells[row] = _weighted(best, usual, worst, unit or "day")
        elif usual:
            cells[row] = likely.cells[row]

    is_trio = all(name in table for name in ESTIMATES)
    taken = "(a + 4m + b) / 6 of the three estimates" if is_trio else "the most likely estimates"
    diagnostics.notice(f"The durations are {taken}. Otherwise give --column duration=HEADER.")
    header = own.header if own.unit or not unit else f"{own.header} ({unit}s)"
    return table.with_columns({"duration": replace(own, header=header, cells=cells)})


def _weighted(best: Span, usual: Span, worst: Span, unit: str) -> str:
    """The expected duration as a cell: a bare number if all three are in the column's unit."""
    totals: dict[str, float] = {}
    for span, weight in zip((best, usual, worst), _WEIGHTS, strict=True):
        for amount, name in span.terms:
            name = f"e{name}" if span.elapsed else name
            totals[name] = totals.get(name, 0) + amount * weight / sum(_WEIGHTS)
    if list(totals) == [unit]:
        return Number(f"{totals[unit]:.12f}".rstrip("0").rstrip("."))
    return " ".join(f"{amount:.9f} {name}" for name, amount in totals.items())


def _unit_in_title(table: Table, diagnostics: Diagnostics) -> Table:
    """A line above the header, such as "All durations in weeks"."""
    column = table.columns.get("duration")
    if column is None or column.unit or not len(table):
        return table
    rows = zip(table.grid.lines, table.grid.rows, strict=True)
    for line, row in takewhile(lambda each: each[0] < table.lines[0], rows):
        if found := _STATED_UNIT.search(" ".join(row)[:1000]):
            diagnostics.notice(f"{table.grid.where} {line}: durations were read in {found[1]}.")
            header = f"{column.header} ({found[1]})"
            return table.with_columns({"duration": replace(column, header=header)})
    return table


def _unit_from_dates(table: Table, diagnostics: Diagnostics) -> Table:
    """Bare durations are weeks or hours if that is what the saved dates span."""
    column, start, finish = map(table.columns.get, ("duration", "start", "finish"))
    if not column or not start or not finish or column.unit or len(table) < 3:
        return table
    if duration_fit(column, start, finish) >= MOSTLY:
        return table
    for unit in ("weeks", "hours"):
        measured = replace(column, header=f"{column.header} ({unit})")
        if duration_fit(measured, start, finish) >= NEARLY_ALL and (
            unit == "weeks" or any((length_of(cell) or 0) > 8 for cell in column.cells)
        ):
            diagnostics.notice(
                f"The file's dates show that {column.title} is in {unit}. "
                "Otherwise give --column finish=."
            )
            return table.with_columns({"duration": measured})
    return table


def with_unit_column(table: Table, diagnostics: Diagnostics) -> Table:
    """A column of time units beside the durations. One of m or t measures quantities."""
    duration = table.columns.get("duration")
    units = next((c for c in table.extras if duration and _holds_units(c, duration)), None)
    if units is None:
        return table
    diagnostics.notice(
        f"{units.title} was read as the unit of each row's durations, and not of its lags or rates."
    )
    measured = {
        name: replace(column, cells=list(map(_in_unit, column.cells, units.cells)))
        for name, column in table.columns.items()
        if name in _TIMES
    }
    return table.with_columns(measured, units)


def _holds_units(column: Column, duration: Column) -> bool:
    header = {word.removesuffix("s") for word in heading(column.header).words}
    is_headed_so = len(header) == 1 and header <= words("unit")
    is_beside = column.position == duration.position + 1
    if header != {"duration", "unit"} and not (is_beside and is_headed_so and not duration.unit):
        return False
    cells = set(column.cells) - {""}
    return bool(cells) and all(map(_unit_of, cells))


def _unit_of(cell: str) -> str | None:
    word = cell.lower().rstrip(".")
    unit = UNITS.get(word) or (unit_words().get(fold(word)) if len(word) > 2 else None)
    return None if word in ("m", "t", "mon") or unit == "year" else unit


def _in_unit(cell: str, unit_cell: str) -> str:
    unit = _unit_of(unit_cell)
    if unit and isinstance(cell, Number):
        return Measured.of(cell, unit)
    return f"{cell} {unit}" if unit and cell[-1:].isdigit() else cell


def _start_and_end(table: Table, diagnostics: Diagnostics) -> Table:
    """Rows without a duration take no time if they are called Start, End, Dummy or Milestone."""
    column = table.columns.get("duration")
    if column is None or not any(map(is_nothing, set(column.cells))) or "work" in table:
        return table
    ids, names = table.cells("id"), table.cells("name")
    instant = words("ends") | {"dummy"}
    every = [each.cells for each in (*table.columns.values(), *table.extras)]

    def is_milestone(row: int) -> bool:
        first_words = {fold(cells[row][:20]).partition(" ")[0].rstrip(":") for cells in every}
        return bool(
            {fold(ids[row]), fold(names[row])} & instant or first_words & words("milestone")
        )

    rows = [
        row
        for row, cell in enumerate(column.cells)
        if is_nothing(cell) and ids[row] and is_milestone(row)
    ]
    if not rows:
        return table
    diagnostics.notice(
        f"Without a duration, and read as milestones: {listed([ids[r] for r in rows])}."
    )
    cells = list(column.cells)
    for row in rows:
        cells[row] = to_cell(0)
    return table.with_columns({"duration": replace(column, cells=cells)})


def _word_for_no_link(table: Table, diagnostics: Diagnostics) -> Table:
    """Some activity must come first. If every row has a link, the first row's word means none."""
    column = table.columns.get("predecessors")
    if column is None or len(table) < 3 or "" in column.cells:
        return table
    word, ids = column.cells[0], table.cells("id")
    if any(map(is_no_link, set(column.cells))) or any(map(str.isdigit, word)):
        return table
    resolver = Resolver(ids, table.cells("name"), diagnostics.trial(), suggests=False)
    is_like_id = shape(word.strip(",; ")) in map(shape, ids)
    if is_like_id or isinstance(word, Broken) or resolver.legible(word):
        return table
    diagnostics.notice(f"{quoted(word)} is no id, and was read as no link.")
    cells = ["" if cell == word else cell for cell in column.cells]
    return table.with_columns({"predecessors": replace(column, cells=cells)})
