"""How a file was read, in full, for --verbose."""

from collections.abc import Iterator

from cpmopt.commands.revisions import Projects, Sources
from cpmopt.model.calendar_texts import week_text
from cpmopt.model.project import Project
from cpmopt.readers.files.grid import letter
from cpmopt.readers.formats.source import Source
from cpmopt.readers.tables.table import Column, Table
from cpmopt.support.wording import counted, quoted

LONGEST_EXAMPLE = 30  # characters
_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}


def reading_lines(loaded: object, prepared: object) -> Iterator[str]:
    """The lines for what a command loaded, and for what it made of that, if it got so far."""
    if isinstance(loaded, Sources):
        projects = prepared if isinstance(prepared, Projects) else (None, None)
        for source, project in zip(loaded, projects, strict=True):
            yield from reading_lines(source, project)
    if isinstance(table := getattr(loaded, "table", None), Table):
        yield from _table_lines(table)
    if isinstance(loaded, Source):
        yield from _source_lines(loaded)
    if isinstance(prepared, Project):
        yield from _project_lines(prepared)


def _source_lines(source: Source) -> Iterator[str]:
    for table in (source.activities, *source.links):
        yield from _table_lines(table)
    for name, setting in source.settings.items():
        yield f"{name} is {quoted(setting.text)}, from {setting.place}"


def _project_lines(project: Project) -> Iterator[str]:
    for calendar in project.calendars():
        days = f"days of {calendar.day_minutes / 60:g} hours"
        exceptions = counted(len(calendar.exceptions), "exception")
        yield f"calendar {quoted(calendar.name)}: {week_text(calendar)}, {days}, {exceptions}"

    activities = counted(len(project.activities), "activity", "activities")
    links = counted(len(project.links), "link")
    summaries = counted(len(project.summaries), "summary", "summaries")
    yield f"{activities}, {links}, {summaries}"


def _table_lines(table: Table) -> Iterator[str]:
    """Where the table lies, and then what each column was taken for, from left to right."""
    yield _extent(table)

    columns = list(table.columns.items())
    columns += [("not used", column) for column in table.extras]
    for name, column in sorted(columns, key=lambda pair: pair[1].position):
        place = letter(column.position) if column.position >= 0 else "-"
        unit = f" in {column.unit}s" if column.unit and name in table else ""
        yield f"  {place} {quoted(column.header)}: {name}{unit}, {_example(column)}"


def _extent(table: Table) -> str:
    grid = table.grid
    if table.lines:
        text = f"{grid.where} {table.lines[0]} to {table.lines[-1]}"
    else:
        text = f"{grid.where}s: none"

    if grid.encoding:
        text += f", {grid.encoding} with {_DELIMITERS.get(grid.delimiter or '', grid.delimiter)}"
    return text


def _example(column: Column) -> str:
    cell = next(filter(None, column.cells), None)
    return f"as in {quoted(cell, LONGEST_EXAMPLE)}" if cell else "empty"
