"""The unit of the durations, where it is stated outside their header and their cells."""

import re
from dataclasses import replace

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.tables.date_fit import dates_agree, duration_fit
from cpmopt.readers.tables.headers import LONGEST_INITIALS, fold_header, heading
from cpmopt.readers.tables.profile import NEARLY_ALL, length_of
from cpmopt.readers.tables.table import Column, Table
from cpmopt.readers.tables.vocabulary import ESTIMATES
from cpmopt.readers.values.cells import Measured, Number
from cpmopt.readers.values.spans import UNITS
from cpmopt.readers.values.words import fold, unit_words, words

LONGEST_TITLE = 1000  # characters of a line above the header that are searched for a unit
FEWEST_DATED_ROWS = 3  # fewer fit another unit by chance
HOURS_A_DAY = 8  # durations that are all within this fit a day's dates whatever they measure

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


def unknown_units(table: Table) -> list[str]:
    """A fault for each column of times that is in years or the like."""
    return [
        f"{table.grid.label}: the unit of {column.title} is not known. "
        "Give hours, days, weeks or months."
        for name, column in table.columns.items()
        if name in _TIMES and heading(column.header).has_unknown_unit
    ]


def with_unit_from_title(table: Table, diagnostics: Diagnostics) -> Table:
    """Take the unit from a line above the header, such as "All durations in weeks"."""
    column = table.columns.get("duration")
    if column is None or column.unit or not len(table):
        return table

    # "Lead time in weeks" over a column of its own speaks only of that column.
    filled = {each.position for each in table.all_columns if any(each.cells)}
    for line, row in zip(table.grid.lines, table.grid.rows, strict=True):
        if line >= table.lines[0]:
            break
        is_header = any(_is_part_of(cell, column.header) for cell in row[column.position :][:1])
        cells = (cell for at, cell in enumerate(row) if not (is_header and at in filled))
        if found := _STATED_UNIT.search(" ".join(cells)[:LONGEST_TITLE]):
            diagnostics.caveat(f"{table.grid.where} {line}: durations were read in {found[1]}.")
            return table.with_columns({"duration": _headed_with(column, found[1])})
    return table


def _is_part_of(cell: str, header: str) -> bool:
    """Whether a cell is a header, or one row of it."""
    return bool(cell.strip()) and fold_header(cell) in fold_header(header)


def with_unit_from_dates(table: Table, diagnostics: Diagnostics) -> Table:
    """Take bare durations as weeks or hours, if that is what the saved dates span."""
    column, start, finish = map(table.columns.get, ("duration", "start", "finish"))
    if not column or not start or not finish or column.unit or len(table) < FEWEST_DATED_ROWS:
        return table
    unit = _spanned_unit(column, start, finish)
    if unit is None:
        return table

    diagnostics.caveat(
        f"The file's dates show that {column.title} is in {unit}. Otherwise give --column finish=."
    )
    return table.with_columns({"duration": _headed_with(column, unit)})


def _spanned_unit(duration: Column, start: Column, finish: Column) -> str | None:
    """The unit in which the durations fit the dates, unless days do."""
    if dates_agree(duration, start, finish):
        return None
    if duration_fit(_headed_with(duration, "weeks"), start, finish) >= NEARLY_ALL:
        return "weeks"
    if duration_fit(_headed_with(duration, "hours"), start, finish) < NEARLY_ALL:
        return None
    passes_a_day = any((length_of(cell) or 0) > HOURS_A_DAY for cell in duration.cells)
    return "hours" if passes_a_day else None


def _headed_with(column: Column, unit: str) -> Column:
    return replace(column, header=f"{column.header} ({unit})")


def with_unit_column(table: Table, diagnostics: Diagnostics) -> Table:
    """Take each row's unit from a column of time units beside the durations."""
    duration = table.columns.get("duration")
    if duration is None:
        return table
    units = next((column for column in table.extras if _holds_units(column, duration)), None)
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
    """The unit of time that a cell names."""
    word = cell.lower().rstrip(".")
    if word in ("m", "t", "mon"):  # more likely metres, tonnes and Monday
        return None
    unit = UNITS.get(word)
    if not unit and len(word) > LONGEST_INITIALS:
        unit = unit_words().get(fold(word))
    return None if unit == "year" else unit


def _in_unit(cell: str, unit_cell: str) -> str:
    """A cell with the unit that another names, unless it has its own."""
    unit = _unit_of(unit_cell)
    if unit and isinstance(cell, Number):
        return Measured.of(cell, unit)
    return f"{cell} {unit}" if unit and cell[-1:].isdigit() else cell
