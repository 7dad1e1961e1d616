"""Facts that a spreadsheet states outside their own column, moved to where they are read."""

import re
from dataclasses import replace
from itertools import takewhile

from cpmopt.model.errors import listed, quoted
from cpmopt.readers.reading import Reading
from cpmopt.readers.tables.headers import heading
from cpmopt.readers.tables.table import Column, Table
from cpmopt.readers.tables.vocabulary import ACTIVITIES
from cpmopt.readers.values.cells import Broken, Measured, Number, Stamp
from cpmopt.readers.values.numbers import is_nothing
from cpmopt.readers.values.spans import UNITS

_TIMES = ("duration", "crash_duration", "crash_limit", "max_duration", "remaining_duration")
_STATED_UNIT = re.compile(
    r"\b(?:durations?|times?)\b.{0,20}\bin (?:working )?((?:calendar )?(?:hour|day|week|month)s)\b",
    re.IGNORECASE,
)
_FINISH_WORDS = ({"finish"}, {"end"})
_UNKNOWN_UNITS = frozenset("year years yr yrs quarter quarters fortnight fortnights".split())


def gathered(table: Table, reading: Reading) -> Table:
    if table.saved:
        return table
    for step in (_numbered_links, _marked_actuals, _unit_in_title, _unit_column):
        table = step(table, reading)
    reading.problems += [
        f"{table.grid.label}: the unit of {quoted(column.header)} is not known. "
        "Give hours, days, weeks or months."
        for name, column in table.columns.items()
        if name in _TIMES and _UNKNOWN_UNITS.intersection(heading(column.header).words)
    ]
    return table


def _with(table: Table, columns: dict[str, Column], *used: Column) -> Table:
    extras = [each for each in table.extras if not any(each is other for other in used)]
    return replace(table, columns={**table.columns, **columns}, extras=extras)


def _numbered_links(table: Table, reading: Reading) -> Table:
    """Predecessor 1, Predecessor 2 and so on are one list."""
    for name in ("predecessors", "successors"):
        more = [
            each
            for each in table.extras
            if (name, 0) in ACTIVITIES.claims(each.header.rstrip("0123456789 #_"))
        ]
        if not more or reading.hints.columns.get(name) == "":
            continue
        parts = [table.columns[name], *more] if name in table else more
        headers = listed([quoted(each.header) for each in parts])
        if "lag" in table or "link_type" in table:
            reading.problems.append(
                f"{table.grid.label}: it is not clear which of {headers} a lag or type is for. "
                "Write it beside the id, as in B SS+2."
            )
        reading.notice(f"The columns {headers} were read as {name}.")
        cells = list(map(_one_list, zip(*(each.cells for each in parts), strict=True)))
        table = _with(table, {name: replace(parts[0], cells=cells)}, *more)
    return table


def _one_list(cells: tuple[str, ...]) -> str:
    """A faulty cell stands for its row, so that it is reported."""
    faulty: list[str] = [cell for cell in cells if isinstance(cell, Broken | Stamp)]
    given = faulty[:1] or [cell for cell in cells if not is_nothing(cell)]
    return given[0] if len(given) == 1 else ";".join(given)


def _marked_actuals(table: Table, reading: Reading) -> Table:
    """P6 prints an A after a start or a finish that has happened."""
    finishes = (
        each for each in table.extras if {*heading(each.header).words} - {"date"} in _FINISH_WORDS
    )
    found = {}
    for name, column in (
        ("actual_start", table.columns.get("start")),
        ("actual_finish", next(finishes, None)),
    ):
        if column and name not in table and any(cell.endswith(" A") for cell in column.cells):
            cells = [cell if cell.endswith(" A") else "" for cell in column.cells]
            found[name] = replace(column, cells=cells)
            reading.notice(f"The dates marked A in {quoted(column.header)} were read as {name}.")
    return _with(table, found)


def _unit_in_title(table: Table, reading: Reading) -> Table:
    """A line above the header, such as "All durations in weeks"."""
    column = table.columns.get("duration")
    if column is None or column.unit or not len(table):
        return table
    rows = zip(table.grid.lines, table.grid.rows, strict=True)
    for line, row in takewhile(lambda each: each[0] < table.lines[0], rows):
        if found := _STATED_UNIT.search(" ".join(row)[:1000]):
            reading.notice(f"{table.grid.where} {line}: durations were read in {found[1]}.")
            header = f"{column.header} ({found[1]})"
            return _with(table, {"duration": replace(column, header=header)})
    return table


def _unit_column(table: Table, reading: Reading) -> Table:
    """A column of time units beside the durations. One of m or t measures quantities."""
    duration = table.columns.get("duration")
    for column in table.extras if duration else ():
        words = {word.removesuffix("s") for word in heading(column.header).words}
        beside = duration and column.position == duration.position + 1
        if not (words == {"duration", "unit"} or (beside and words in ({"unit"}, {"uom"}))):
            continue
        units = [cell.lower().rstrip(".") for cell in column.cells]
        if any(units) and set(units) <= {"", *UNITS} - {"m", "t"}:
            reading.notice(
                f"{quoted(column.header)} was read as the unit of each row's durations, and not "
                "of its lags or rates."
            )
            timed = {name: each for name, each in table.columns.items() if name in _TIMES}
            return _with(
                table,
                {n: replace(c, cells=list(map(_in, c.cells, units))) for n, c in timed.items()},
                column,
            )
    return table


def _in(cell: str, unit: str) -> str:
    if unit and isinstance(cell, Number):
        return Measured.of(cell, UNITS[unit])
    return f"{cell} {unit}" if unit and cell[-1:].isdigit() else cell
