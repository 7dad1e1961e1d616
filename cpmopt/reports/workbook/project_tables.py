"""The sheets that stand beside a plan's activities, so that the workbook can be read again."""

from collections.abc import Iterator
from math import inf
from typing import Any, NamedTuple

from cpmopt.cpm.stamps import Stamps
from cpmopt.model.calendar import ELAPSED, Calendar, to_datetime
from cpmopt.model.calendar_texts import exception_texts, week_text
from cpmopt.model.notation import lag_text
from cpmopt.model.project import Contract, Limit, Link, Project, SummaryLink
from cpmopt.model.rules import Rules
from cpmopt.model.uncertainty import Uncertainty
from cpmopt.readers.values.cells import to_cell
from cpmopt.reports.export.link_cells import stated_links
from cpmopt.reports.export.plan_table import finish_cell, start_cell
from cpmopt.results.base import Columns
from cpmopt.support.numbers import tidy
from cpmopt.support.version import FORMAT_VERSION

DATES_IN_A_CELL = 100


class _LinkRow(NamedTuple):
    predecessor: str
    successor: str
    type: str
    lag: str
    calendar: str | None


class _CalendarRow(NamedTuple):
    name: str
    workweek: str | None = None
    hours_per_day: float | None = None
    holidays: str | None = None
    workdays: str | None = None


class _RiskRow(NamedTuple):
    name: str
    probability: float
    activities: str | None
    low: str | None = None
    likely: str | None = None
    high: str | None = None
    cost: float | None = None
    distribution: str | None = None


def project_tables(project: Project) -> dict[str, Columns]:
    """The project's links, calendars, settings and risks, by the titles of their sheets."""
    tables = {
        "Links": _columns(_LinkRow._fields, list(_link_rows(project))),
        "Calendars": _columns(_CalendarRow._fields, list(_calendar_rows(project))),
        "Settings": _settings(project),
    }
    if project.uncertainty.register.risks:
        tables["Risks"] = _columns(_RiskRow._fields, list(_risk_rows(project)))
    return tables


def _columns(headers: tuple[str, ...], rows: list[Any]) -> Columns:
    return {header: [getattr(row, header) for row in rows] for header in headers}


def _link_rows(project: Project) -> Iterator[_LinkRow]:
    for link in stated_links(project):
        before = project.activities[link.before]
        after = project.activities[link.after]
        yield _link_row(before.id, after.id, link, before.calendar)
    for stated in project.summary_links:
        yield _link_row(stated.before, stated.after, stated, project.calendar)


def _link_row(before: str, after: str, link: Link | SummaryLink, usual: Calendar) -> _LinkRow:
    """A link's row. Its lag's calendar is named only where a reader would take another."""
    calendar = None
    if link.lag and link.lag.calendar not in (usual, ELAPSED):
        calendar = link.lag.calendar.name
    return _LinkRow(before, after, link.type, lag_text(link.lag).removeprefix("+"), calendar)


def _calendar_rows(project: Project) -> Iterator[_CalendarRow]:
    """A row for each calendar, and further rows for the dates that one cell cannot hold."""
    for calendar in project.calendars():
        if calendar is ELAPSED:
            continue
        exceptions = exception_texts(calendar)
        holidays, *more_holidays = _date_cells(exceptions.holidays)
        workdays, *more_workdays = _date_cells(exceptions.workdays)

        hours = calendar.day_minutes / 60
        yield _CalendarRow(calendar.name, week_text(calendar), hours, holidays, workdays)
        for cell in more_holidays:
            yield _CalendarRow(calendar.name, holidays=cell)
        for cell in more_workdays:
            yield _CalendarRow(calendar.name, workdays=cell)


def _date_cells(dates: list[str]) -> list[str]:
    firsts = range(0, len(dates), DATES_IN_A_CELL)
    return ["; ".join(dates[first : first + DATES_IN_A_CELL]) for first in firsts] or ["none"]


def _risk_rows(project: Project) -> Iterator[_RiskRow]:
    for risk in project.uncertainty.register.risks:
        row = _RiskRow(risk.name, risk.probability, risk.stated_activities or None)
        if risk.impact:
            low, likely, high = (_impact_text(value, risk.unit) for value in risk.impact)
            row = row._replace(low=low, likely=likely, high=high)
        yield row._replace(cost=risk.cost or None, distribution=risk.distribution)


def _impact_text(value: float, unit: str | None) -> str:
    return f"{tidy(value)} {unit}" if unit else f"{tidy(100 * value)}%"


def _simulation(project: Project) -> dict[str, Any]:
    """The settings of a simulation that differ from the usual ones."""
    own, usual = project.uncertainty, Uncertainty()
    names = ("distribution", "correlation", "iterations")
    settings = {name: getattr(own, name) for name in names}
    settings = {name: value for name, value in settings.items() if value != getattr(usual, name)}
    if spread := own.spread:
        low, high = (tidy(100 * (factor - 1)) for factor in (spread.low, spread.high))
        settings["spread"] = f"{low:+}%..{high:+}%"
    if project.seed:
        settings["seed"] = project.seed
    return settings


def _settings(project: Project) -> Columns:
    stamps = Stamps(project)
    settings: dict[str, Any] = {
        "format": FORMAT_VERSION,
        "name": project.name,
        "calendar": project.calendar.name,
    }
    if project.dated:
        settings["start"] = to_datetime(project.start)
    if project.data_date is not None:
        settings["data_date"] = start_cell(stamps, project.data_date)
    if project.status_date is not None:
        settings["status_date"] = finish_cell(stamps, project.status_date)
    settings |= project.paperwork._replace(title=None, depth=None).stated()
    if project.limits:
        settings["limits"] = "; ".join(_limit_text(each, stamps) for each in project.limits)
    if project.rules != Rules():
        settings |= project.rules.as_settings()
    settings |= _terms(project.contract, stamps)
    settings |= _simulation(project)
    return {"setting": list(settings), "value": list(settings.values())}


def _terms(contract: Contract, stamps: Stamps) -> dict[str, Any]:
    """The terms that the contract states."""
    unstated = vars(Contract())
    terms = {name: value for name, value in vars(contract).items() if value != unstated[name]}
    typed = dict(terms.pop("typed_dates", ()))
    for name in ("deadline", "contract_finish"):
        if name in terms:
            terms[name] = typed.get(name) or finish_cell(stamps, terms[name])
    if prices := terms.pop("peak_costs", None):
        terms["peak_cost"] = "; ".join(f"{name}={price:.15g}" for name, price in prices)
    return terms


def _limit_text(limit: Limit, stamps: Stamps) -> str:
    text = f"{limit.resource}={limit.units:.15g}"
    if limit.first > -inf:
        text += f" from {to_cell(start_cell(stamps, limit.first))}"
    if limit.last < inf:
        text += f" to {to_cell(finish_cell(stamps, limit.last))}"
    return text
