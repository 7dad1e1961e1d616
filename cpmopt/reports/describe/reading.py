"""How a file was read, in full, for --verbose."""

from collections.abc import Iterator

from cpmopt.model.project import Project
from cpmopt.readers.files.grid import letter
from cpmopt.readers.formats.source import Source
from cpmopt.readers.tables.table import Table
from cpmopt.reports.export.calendar_text import week_text
from cpmopt.support.wording import counted, quoted

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}


def reading_lines(read: object, built: object) -> Iterator[str]:
    if isinstance(plain := getattr(read, "table", None), Table):
        yield from _table(plain)
    if isinstance(read, Source):
        for table in (read.activities, *read.links):
            yield from _table(table)
        for name, (text, place) in read.settings.items():
            yield f"{name} is {quoted(text)}, from {place}"
    if isinstance(built, Project):
        for calendar in built.calendars():
            days = f"days of {calendar.day_minutes / 60:g} hours"
            exceptions = counted(len(calendar.exceptions), "exception")
            yield f"calendar {quoted(calendar.name)}: {week_text(calendar)}, {days}, {exceptions}"
        work = counted(len(built.activities), "activity", "activities")
        summaries = counted(len(built.summaries), "summary", "summaries")
        yield f"{work}, {counted(len(built.links), 'link')}, {summaries}"


def _table(table: Table) -> Iterator[str]:
    grid, span = table.grid, f" {table.lines[0]} to {table.lines[-1]}" if table.lines else "s: none"
    text = f", {grid.encoding} with {_DELIMITERS.get(grid.delimiter or '', grid.delimiter)}"
    yield f"{grid.where}{span}{text if grid.encoding else ''}"
    columns = [*table.columns.items(), *(("not used", column) for column in table.extras)]
    for name, column in sorted(columns, key=lambda pair: pair[1].position):
        unit = f" in {column.unit}s" if column.unit and name in table else ""
        example = next((f", as in {quoted(cell, 30)}" for cell in column.cells if cell), ", empty")
        place = letter(column.position) if column.position >= 0 else "-"
        yield f"  {place} {quoted(column.header)}: {name}{unit}{example}"
