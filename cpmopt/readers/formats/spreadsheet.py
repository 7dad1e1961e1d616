"""A project from a table, or from a workbook with sheets of links, settings and calendars."""

from difflib import get_close_matches

from cpmopt.readers.diagnostics import Diagnostics, Hints
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.formats.assignments import holds_assignments, lacks_labour, with_assignments
from cpmopt.readers.formats.source import SETTING_NAMES, Source, checked_settings
from cpmopt.readers.settings import CALENDAR_FIELDS, Setting
from cpmopt.readers.tables.activities.read import read_activities
from cpmopt.readers.tables.layout import find_header
from cpmopt.readers.tables.naming import read_table, report_columns
from cpmopt.readers.tables.sheets import ranked_grids, report_sheet
from cpmopt.readers.tables.table import Table
from cpmopt.readers.tables.values import Values
from cpmopt.readers.tables.vocabulary import ACTIVITIES, CALENDARS, LINKS, SETTINGS
from cpmopt.readers.values.cells import Broken
from cpmopt.support.wording import quoted

_LINK_SHEETS = ("links", "relationships", "dependencies", "taskpred")


def read_sheets(grids: list[Grid], name: str, diagnostics: Diagnostics) -> Source:
    candidates = _candidates(grids, diagnostics.hints)
    activities = read_activities(candidates, diagnostics)
    main = next((grid for grid in candidates if grid.label == activities.grid.label), candidates[0])
    rivals = [grid for grid in candidates if grid is not main and not holds_assignments(grid)]
    report_sheet(main, rivals, ACTIVITIES, diagnostics)

    links, settings, calendars = [], _own_week(activities), {}
    for grid in grids:
        title = (grid.sheet or "").strip().lower()
        if grid is main or not any(map(any, grid.rows)):
            continue
        if title == "settings" and _has_settings(grid):
            settings = _settings(grid, diagnostics)
        elif title == "calendars" and _has_calendars(grid):
            calendars = _calendars(grid, diagnostics)
        elif title in _LINK_SHEETS or (not activities.saved and _holds_links(grid)):
            links.append(read_links(grid, diagnostics))
            if title not in _LINK_SHEETS:
                diagnostics.notice(f"Links were read from the sheet {quoted(grid.sheet)}.")
        elif holds_assignments(grid) and lacks_labour(activities):
            activities = with_assignments(activities, grid, diagnostics)
        elif not activities.saved and title != "help":
            diagnostics.notice(f"{grid.label} was not used.")
    if activities.saved and main.delimiter and any(activities.cells("start")):
        diagnostics.notice(
            "A plan saved as CSV keeps its work week, but no holidays or other settings. "
            "Give them as options."
        )
    if activities.saved and any(activities.cells("start_after")):
        diagnostics.notice(
            "The plan's start_after dates, levelled ones too, stay under a new start or limit."
        )
    return Source(name, activities, tuple(links), settings, calendars)


def _candidates(grids: list[Grid], hints: Hints) -> list[Grid]:
    """The sheets that may hold the activities, the likeliest first."""
    best, *others = ranked_grids(grids, ACTIVITIES, hints)
    titles = [(grid.sheet or "").strip().lower() for grid in others]
    # With the links on a sheet of their own, a table without any is no worse than another.
    if any(title in _LINK_SHEETS for title in titles) or any(map(_holds_links, others)):
        return [best]
    reserved = ("settings", "calendars", "help")
    pairs = zip(others, titles, strict=True)
    return [best, *(grid for grid, title in pairs if title not in reserved and not grid.hidden)]


def _own_week(plan: Table) -> dict[str, Setting]:
    """The work week of a plan that was saved as CSV."""
    weeks = plan.cells("workweek")
    row = next((row for row, week in enumerate(weeks) if week), None)
    return {} if row is None else {"workweek": Setting(weeks[row], plan.place(row))}


def read_links(grid: Grid, diagnostics: Diagnostics) -> Table:
    table = read_table(grid, LINKS, diagnostics)
    report_columns(table, diagnostics)
    return table


def _holds_links(grid: Grid) -> bool:
    header = find_header(grid, LINKS, Hints())
    if grid.hidden or header is None or header.missing:
        return False
    return bool(ACTIVITIES.missing(ACTIVITIES.fields(header.names)))


def _has_settings(grid: Grid) -> bool:
    """Another program's sheet of that name has none of ours."""
    first_cells = (next(filter(None, map(str.strip, row)), "") for row in grid.rows)
    return any(
        get_close_matches(cell.lower(), ("setting", *SETTING_NAMES), cutoff=0.8)
        for cell in first_cells
    )


def _has_calendars(grid: Grid) -> bool:
    header = find_header(grid, CALENDARS, Hints())
    return header is not None and len(header.missing) < len(CALENDARS.needs)


def _settings(grid: Grid, diagnostics: Diagnostics) -> dict[str, Setting]:
    """Two columns, of names and values. The header may be left out."""
    given: dict[str, Setting] = {}
    for line, row in zip(grid.lines, grid.rows, strict=True):
        begin = next((at for at, cell in enumerate(row) if cell.strip()), None)
        if begin is None or not SETTINGS.missing(SETTINGS.fields(row)):
            continue
        name, value, *_ = *row[begin:], ""
        place = f"{grid.where} {line}"
        if isinstance(value, Broken):
            diagnostics.problems.append(f"{place}: the cell {value}")
        elif name in given and name.lower().startswith(("holiday", "workdays", "limits")):
            given[name] = Setting(f"{given[name].text};{value}", place)
        elif name in given:
            diagnostics.problems.append(f"{place}: {name} is set twice. Remove one.")
        else:
            given[name] = Setting(value.strip() if type(value) is str else value, place)
    return checked_settings(given, SETTING_NAMES, diagnostics)


def _calendars(grid: Grid, diagnostics: Diagnostics) -> dict[str, dict[str, Setting]]:
    """A row for each calendar. Further rows of the same name add holidays and working days."""
    table = read_table(grid, CALENDARS, diagnostics)
    report_columns(table, diagnostics)
    values = Values(table, diagnostics)
    calendars: dict[str, dict[str, Setting]] = {}
    texts = {field: values.texts(field) for field in CALENDAR_FIELDS}
    for row, name in enumerate(values.texts("name")):
        if not name:
            diagnostics.problems.append(f"{table.place(row)}: the calendar has no name. Give one.")
        spec = calendars.setdefault(name, {})
        for field in (field for field in CALENDAR_FIELDS if texts[field][row]):
            text, place = texts[field][row], table.columns[field].place(row)
            if field in spec and field in ("holidays", "workdays"):
                text = f"{spec[field].text};{text}"
            elif field in spec and spec[field].text != text:
                diagnostics.problems.append(f"{place}: {name} has {field} already. Remove one.")
            spec[field] = Setting(text, place)
    return calendars
