"""A project from a table, or from a workbook with sheets of links, settings and calendars."""

from dataclasses import replace
from difflib import get_close_matches

from cpmopt.readers.diagnostics import Diagnostics, Hints
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.formats.assignments import holds_assignments, lacks_labour, with_assignments
from cpmopt.readers.formats.source import (
    DOCUMENT_SETTINGS,
    SETTING_NAMES,
    SIMULATION_SETTINGS,
    Source,
    checked_settings,
)
from cpmopt.readers.settings import CALENDAR_FIELDS, Setting
from cpmopt.readers.tables.activities.read import read_activities
from cpmopt.readers.tables.activities.saved_settings import read_saved_settings
from cpmopt.readers.tables.layout import find_header
from cpmopt.readers.tables.naming import read_table, report_columns
from cpmopt.readers.tables.register import holds_register
from cpmopt.readers.tables.sheets import ranked_grids, report_sheet
from cpmopt.readers.tables.table import Table
from cpmopt.readers.tables.values import Values
from cpmopt.readers.tables.vocabulary import ACTIVITIES, CALENDARS, LINKS, SETTINGS
from cpmopt.readers.values.cells import Broken, usual_serial
from cpmopt.support.wording import quoted

_LINK_SHEETS = ("links", "relationships", "dependencies", "taskpred")
_RESERVED_SHEETS = ("settings", "calendars", "help")
# The settings that several rows may add to.
_LISTS = ("holiday", "workdays", "limits", "peak_cost")


def read_sheets(grids: list[Grid], name: str, diagnostics: Diagnostics) -> Source:
    """The project in one table, or in the sheets of a workbook."""
    activities, main = _main_table(grids, diagnostics)
    source = _with_own_settings(Source(name, activities), diagnostics)
    for grid in grids:
        if grid is not main and any(map(any, grid.rows)):
            source = _with_sheet(source, grid, diagnostics)
    if activities.saved:
        _note_saved_plan(source, main, diagnostics)
    return source


def _main_table(grids: list[Grid], diagnostics: Diagnostics) -> tuple[Table, Grid]:
    """The activities, and the sheet that holds them."""
    candidates = _candidates(grids, diagnostics.hints)
    activities = read_activities(candidates, diagnostics)
    main = next((grid for grid in candidates if grid.label == activities.grid.label), candidates[0])
    rivals = [grid for grid in candidates if grid is not main and not holds_assignments(grid)]
    report_sheet(main, rivals, ACTIVITIES, diagnostics)
    return activities, main


def _candidates(grids: list[Grid], hints: Hints) -> list[Grid]:
    """The sheets that may hold the activities, the likeliest first."""
    if hints.sheet is None:
        grids = [grid for grid in grids if not holds_register(grid)] or grids
    best, *others = ranked_grids(grids, ACTIVITIES, hints)
    # With the links on a sheet of their own, a table without any is no worse than another.
    if any(_title(grid) in _LINK_SHEETS for grid in others) or any(map(_holds_links, others)):
        return [best]
    shown = [grid for grid in others if not grid.hidden]
    return [best, *(grid for grid in shown if _title(grid) not in _RESERVED_SHEETS)]


def _title(grid: Grid) -> str:
    return (grid.sheet or "").strip().lower()


def _with_sheet(source: Source, grid: Grid, diagnostics: Diagnostics) -> Source:
    """The source with what another sheet holds: settings, calendars, risks, links or labour."""
    activities, title = source.activities, _title(grid)
    if title == "settings" and _has_settings(grid):
        return replace(source, settings=_settings(grid, diagnostics))
    if title == "calendars" and _has_calendars(grid):
        return replace(source, calendars=_calendars(grid, diagnostics))
    if holds_register(grid):
        is_unused = sum(map(any, grid.rows)) == 1  # the template's, with its header alone
        return source if is_unused else replace(source, register=grid)
    if title in _LINK_SHEETS or (not activities.saved and _holds_links(grid)):
        return _with_links(source, grid, diagnostics)
    if holds_assignments(grid) and lacks_labour(activities):
        return replace(source, activities=with_assignments(activities, grid, diagnostics))

    if not (activities.saved or title == "help"):
        diagnostics.notice(f"{grid.label} was not used.")
    return source


def _with_links(source: Source, grid: Grid, diagnostics: Diagnostics) -> Source:
    links = read_links(grid, diagnostics)
    if _title(grid) not in _LINK_SHEETS:
        diagnostics.notice(f"Links were read from the sheet {quoted(grid.sheet)}.")
    return replace(source, links=(*source.links, links))


def _note_saved_plan(source: Source, sheet: Grid, diagnostics: Diagnostics) -> None:
    """Say what a plan that cpmopt wrote has lost, and what it still holds."""
    plan = source.activities
    if sheet.delimiter:
        lacking = "deadline, overhead, other contract terms or limits"
        if any(plan.cells("start")) and "holidays" not in source.settings:
            lacking = f"holidays, {lacking}"
        diagnostics.caveat(f"This plan saved as CSV states no {lacking}. Give any as options.")
    if any(plan.cells("start_after")):
        diagnostics.notice(
            "The plan's start_after dates, levelled ones too, stay under a new start or limit."
        )


def _with_own_settings(source: Source, diagnostics: Diagnostics) -> Source:
    """The source with the settings and the calendars of a plan that was saved as CSV."""
    saved = read_saved_settings(source.activities)
    settings = checked_settings(saved.settings, SETTING_NAMES, diagnostics)
    calendars = {
        name: checked_settings(spec, CALENDAR_FIELDS, diagnostics)
        for name, spec in saved.calendars.items()
    }
    return replace(source, settings=settings, calendars=calendars)


def read_links(grid: Grid, diagnostics: Diagnostics) -> Table:
    table = read_table(grid, LINKS, diagnostics)
    report_columns(table, diagnostics)
    return table


def _holds_links(grid: Grid) -> bool:
    """Whether a sheet has the headers of a table of links, and not those of activities."""
    header = find_header(grid, LINKS, Hints())
    if grid.hidden or header is None or header.missing:
        return False
    return bool(ACTIVITIES.missing(ACTIVITIES.fields(header.names)))


def _has_settings(grid: Grid) -> bool:
    """Whether a sheet names any of our settings. Another program's sheet has none."""
    first_cells = (next(filter(None, map(str.strip, row)), "") for row in grid.rows)
    # Any sheet may have a Client or a Speed, so these count only exactly as we write them.
    common = (*SIMULATION_SETTINGS, *DOCUMENT_SETTINGS)
    telling = [name for name in ("setting", *SETTING_NAMES) if name not in common]
    return any(
        cell in common or get_close_matches(cell.lower(), telling, cutoff=0.8)
        for cell in first_cells
    )


def _has_calendars(grid: Grid) -> bool:
    header = find_header(grid, CALENDARS, Hints())
    return header is not None and len(header.missing) < len(CALENDARS.needs)


def _settings(grid: Grid, diagnostics: Diagnostics) -> dict[str, Setting]:
    """The settings in two columns, of names and values. The header may be left out."""
    given: dict[str, Setting] = {}
    for line, row in zip(grid.lines, grid.rows, strict=True):
        begin = next((at for at, cell in enumerate(row) if cell.strip()), None)
        is_header = not SETTINGS.missing(SETTINGS.fields(row))
        if begin is None or is_header:
            continue

        name, value, *_ = *row[begin:], ""
        place = f"{grid.where} {line}"
        if isinstance(value, Broken):
            diagnostics.problems.append(f"{place}: the cell {value}")
        elif name in given and name.lower().startswith(_LISTS):
            given[name] = Setting(_joined_dates(given[name].text, value), place)
        elif name in given:
            diagnostics.problems.append(f"{place}: {name} is set twice. Remove one.")
        else:
            given[name] = Setting(value.strip() if type(value) is str else value, place)
    return checked_settings(given, SETTING_NAMES, diagnostics)


def _joined_dates(first: str, second: str) -> str:
    """Two cells of dates as one. Joined text no longer knows from which year its serials count."""
    return f"{usual_serial(first)};{usual_serial(second)}"


def _calendars(grid: Grid, diagnostics: Diagnostics) -> dict[str, dict[str, Setting]]:
    """Each calendar's settings. Further rows of the same name add holidays and working days."""
    table = read_table(grid, CALENDARS, diagnostics)
    report_columns(table, diagnostics)
    values = Values(table, diagnostics)
    texts = {field: values.texts(field) for field in CALENDAR_FIELDS}

    calendars: dict[str, dict[str, Setting]] = {}
    for row, name in enumerate(values.texts("name")):
        if not name:
            diagnostics.problems.append(f"{table.place(row)}: the calendar has no name. Give one.")
        spec = calendars.setdefault(name, {})
        for field in CALENDAR_FIELDS:
            text = texts[field][row]
            if not text:
                continue
            place = table.columns[field].place(row)
            if field in spec and field in ("holidays", "workdays"):
                text = _joined_dates(spec[field].text, text)
            elif field in spec and spec[field].text != text:
                diagnostics.problems.append(f"{place}: {name} has {field} already. Remove one.")
            spec[field] = Setting(text, place)
    return calendars
