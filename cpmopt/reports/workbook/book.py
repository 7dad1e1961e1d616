"""Any result as a workbook. One that holds a schedule can be read again, dates and all."""

import io
from collections.abc import Iterator
from datetime import datetime
from math import inf
from typing import Any

from openpyxl import Workbook
from openpyxl.chart import Reference, ScatterChart, Series

from cpmopt.analysis.profiles import usage
from cpmopt.cpm.stamps import Stamps
from cpmopt.model.calendar import ELAPSED, Calendar, to_datetime
from cpmopt.model.notation import lag_text
from cpmopt.model.project import Limit, Link, Project, Rules, SummaryLink
from cpmopt.readers.values.cells import to_cell
from cpmopt.reports.describe.usage import usage_table
from cpmopt.reports.document import Field, Listing, View, last_day
from cpmopt.reports.export.calendar_text import exception_texts, week_text
from cpmopt.reports.export.plan_table import finish_cell, plan_table, start_cell, stated_links
from cpmopt.reports.render import describe
from cpmopt.reports.workbook.sheet import (
    DAY,
    MINUTE,
    MONEY,
    TEXT,
    SheetColumn,
    add_sheet,
    add_summary,
)
from cpmopt.results.audit import Audit
from cpmopt.results.base import Columns, Result
from cpmopt.results.plans import Curve
from cpmopt.results.schedule import Schedule
from cpmopt.support.version import FORMAT_VERSION, __version__

_TEXTS = ("id", "name", "parent", "predecessors", "predecessor", "successor", "from", "to", "lag")
_FORMATS = {"id": TEXT, "money": MONEY, "percent": "0.0%", "start": DAY, "finish": DAY}
DATES_IN_A_CELL = 100


def workbook(result: Result, view: View) -> bytes:
    book, document = Workbook(write_only=True), describe(result, View(sort=view.sort))
    book.properties.creator = f"cpmopt {__version__}"
    figures = [
        (name.replace("_", " ").capitalize(), getattr(result, name, None))
        for name in ("objective", "bound")
    ]
    facts = [
        *document.facts,
        *(each for each in figures if each[1] is not None),
        *document.remarks,
        *(("Note", notice) for notice in result.notices),
        ("Made by", f"cpmopt {__version__}, format {FORMAT_VERSION}"),
    ]
    add_summary(book, document.title, document.lead, facts)
    timing = result.timing if isinstance(result, Schedule) else None
    for listing in document.listings:
        if not (timing and listing.title == "Activities"):
            columns = list(map(_from_field, listing.fields))
            sheet = add_sheet(book, listing.title[:31], columns, listing.marks)
            if isinstance(result, Curve):
                sheet.add_chart(_curve_chart(sheet, listing), f"{chr(ord('B') + len(columns))}2")
    if isinstance(result, Curve) and result.points:
        add_tables(book, Changes=_curve_changes(result))
    if isinstance(result, Audit):
        found = [(check.title, name) for check in result.checks for name in check.offenders]
        add_tables(
            book, Offenders={"check": [c for c, _ in found], "id": [name for _, name in found]}
        )
    if isinstance(result, Schedule) and timing:
        table = plan_table(result, with_links=False, name=lambda calendar: calendar.name)
        add_sheet(book, "Activities", _from_table(table), table["critical"], frozen=2)
        project = timing.project
        if any(
            each.estimate.crew or each.estimate.work or each.estimate.resources
            for each in project.to_do
        ):
            listing = usage_table(usage(result, "day"))
            add_sheet(book, listing.title, list(map(_from_field, listing.fields)))
        add_tables(
            book, Links=_links(project), Calendars=_calendars(project), Settings=_settings(project)
        )
    return saved(book)


def saved(book: Any) -> bytes:
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def add_tables(book: Any, **tables: Columns) -> None:
    for title, table in tables.items():
        add_sheet(book, title, _from_table(table), frozen=0)


def _from_field(field: Field) -> SheetColumn:
    values = (
        [each and last_day(each).date() for each in field.values]
        if field.kind == "finish"
        else field.values
    )
    return SheetColumn(field.title, values, _FORMATS.get(field.kind))


def _from_table(table: Columns) -> list[SheetColumn]:
    def form(name: str) -> str | None:
        if any(isinstance(value, datetime) for value in table[name]):
            return MINUTE if name != "value" else None
        return TEXT if name in _TEXTS else MONEY if "cost" in name.split("_") else None

    return [SheetColumn(name, values, form(name)) for name, values in table.items()]


def _curve_chart(sheet: Any, listing: Listing) -> Any:
    chart, last = ScatterChart(), len(listing.fields[0].values) + 1
    chart.title, chart.x_axis.title = "Against the deadline", "Working days"
    chart.height, chart.width, chart.legend.position = 11, 20, "b"
    chart.x_axis.delete = chart.y_axis.delete = chart.title.overlay = False
    chart.x_axis.scaling.min, chart.x_axis.scaling.max = listing.fields[0].values[-1], None
    chart.y_axis.number_format = "#,##0"
    days = Reference(sheet, min_col=1, min_row=2, max_row=last)
    colours = iter(("2F6690", "8A939B", "C0392B"))
    for number, field in enumerate(listing.fields, 1):
        if field.kind == "money" and field.title != "Per day":
            values = Reference(sheet, min_col=number, min_row=1, max_row=last)
            series = Series(values, days, title_from_data=True)
            series.smooth, series.graphicalProperties.line.solidFill = False, next(colours)
            series.marker.symbol = "none"
            chart.series.append(series)
    return chart


def _curve_changes(curve: Curve) -> Columns:
    changes = [(point.deadline, each) for point in curve.points for each in point.changes]
    return {
        "deadline": [deadline for deadline, _ in changes],
        **{
            name: [getattr(each, name) for _, each in changes]
            for name in ("id", "duration", "crew")
        },
    }


def _links(project: Project) -> Columns:
    """A lag's calendar is named only where it is not the one that would be taken anyway."""
    activities = project.activities
    rows: list[tuple[str, str, Link | SummaryLink, Calendar]] = [
        (
            activities[each.before].id,
            activities[each.after].id,
            each,
            activities[each.before].calendar,
        )
        for each in stated_links(project)
    ]
    rows += [(each.before, each.after, each, project.calendar) for each in project.summary_links]
    return {
        "predecessor": [before for before, _, _, _ in rows],
        "successor": [after for _, after, _, _ in rows],
        "type": [link.type for _, _, link, _ in rows],
        "lag": [lag_text(link.lag).removeprefix("+") for _, _, link, _ in rows],
        "calendar": [
            link.lag.calendar.name
            if link.lag and link.lag.calendar not in (usual, ELAPSED)
            else None
            for _, _, link, usual in rows
        ],
    }


def _calendars(project: Project) -> Columns:
    def chunks(texts: list[str]) -> Iterator[str]:
        for at in range(0, len(texts), DATES_IN_A_CELL):
            yield "; ".join(texts[at : at + DATES_IN_A_CELL])

    rows: list[tuple[Any, ...]] = []
    for calendar in (each for each in project.calendars() if each is not ELAPSED):
        off, on = ([*chunks(texts)] or ["none"] for texts in exception_texts(calendar))
        name = calendar.name
        rows.append((name, week_text(calendar), calendar.day_minutes / 60, off[0], on[0]))
        rows += [(name, None, None, text, None) for text in off[1:]]
        rows += [(name, None, None, None, text) for text in on[1:]]
    headers = "name", "workweek", "hours_per_day", "holidays", "workdays"
    return dict(zip(headers, zip(*rows, strict=True), strict=True))


def _settings(project: Project) -> Columns:
    settings: dict[str, Any] = {"format": FORMAT_VERSION, "name": project.name}
    settings["calendar"] = project.calendar.name
    if project.dated:
        settings["start"] = to_datetime(project.start)
    if project.data_date is not None:
        settings["data_date"] = start_cell(Stamps(project), project.data_date)
    if project.limits:
        settings["limits"] = "; ".join(_limit(each, Stamps(project)) for each in project.limits)
    if project.rules != Rules():
        settings |= vars(project.rules)
    for name, value in vars(project.contract).items():
        if value is not None and name in ("deadline", "contract_finish"):
            settings[name] = finish_cell(Stamps(project), value)
        elif value or (value == 0 and name == "supervision_rate"):
            settings[name] = value
    return {"setting": list(settings), "value": list(settings.values())}


def _limit(limit: Limit, stamps: Stamps) -> str:
    first = f" from {to_cell(start_cell(stamps, limit.first))}" if limit.first > -inf else ""
    last = f" to {to_cell(finish_cell(stamps, limit.last))}" if limit.last < inf else ""
    return f"{limit.resource}={limit.units:.15g}{first}{last}"
