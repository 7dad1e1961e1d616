"""Any result as a workbook. One that holds a schedule can be read again, dates and all."""

from typing import Any

from cpmopt.analysis.profiles import usage
from cpmopt.model.project import Project
from cpmopt.reports.describe.usage import usage_table
from cpmopt.reports.document import Document, View
from cpmopt.reports.export.plan_table import plan_table
from cpmopt.reports.workbook.curves import add_curve
from cpmopt.reports.workbook.diffs import add_diff
from cpmopt.reports.workbook.forecasts import add_forecast
from cpmopt.reports.workbook.printing import print_first_rows, set_pages
from cpmopt.reports.workbook.programme_sheet import add_programme
from cpmopt.reports.workbook.project_tables import project_tables
from cpmopt.reports.workbook.sheet import (
    add_listing,
    add_sheet,
    add_summary,
    add_tables,
    new_book,
    saved,
    table_columns,
)
from cpmopt.results.audit import Audit
from cpmopt.results.base import Columns, Result
from cpmopt.results.diff import Diff
from cpmopt.results.forecast import Forecast
from cpmopt.results.plans import Curve
from cpmopt.results.schedule import Schedule
from cpmopt.support.version import FORMAT_VERSION, __version__

_ACTIVITIES = "Activities"


def workbook(result: Result, document: Document, view: View) -> bytes:
    """The .xlsx file of a result: a summary, the document's tables, and the data behind them.

    A workbook leaves no row out, so `document` describes all of the result. The view is for
    the programme alone, on which the workbook of a schedule opens.
    """
    book = new_book()
    book.properties.creator = f"cpmopt {__version__}"
    if isinstance(result, Schedule) and result.timing:
        add_programme(book, result, document, view)
    add_summary(book, document.title, document.lead, _facts(result, document))

    if isinstance(result, Schedule) and result.timing:
        _add_schedule(book, result, result.timing.project, document)
    elif isinstance(result, Curve):
        add_curve(book, result, document)
    elif isinstance(result, Diff):
        add_diff(book, result)
    elif isinstance(result, Forecast):
        add_forecast(book, result)
    else:
        for listing in document.listings:
            add_listing(book, listing)
    if isinstance(result, Audit):
        add_tables(book, {"Offenders": _offenders(result)})
    set_pages(book, document)
    return saved(book)


def _facts(result: Result, document: Document) -> list[tuple[str, Any]]:
    """The summary's lines. The objective and its bound are numbers there, for use in formulas."""
    facts: list[tuple[str, Any]] = [*document.block.entries()]
    facts += [fact for fact in document.facts if fact not in facts]
    for name in ("objective", "bound"):
        figure = getattr(result, name, None)
        if figure is not None and not isinstance(result, Forecast):
            facts.append((name.capitalize(), figure))

    facts += document.remarks
    facts += [("Note", note) for note in document.notes]
    facts.append(("Made by", f"cpmopt {__version__}, format {FORMAT_VERSION}"))
    return facts


def _add_schedule(book: Any, schedule: Schedule, project: Project, document: Document) -> None:
    """Add the document's tables, but the activities in the form that can be read again."""
    for listing in document.listings:
        if listing.title != _ACTIVITIES:
            add_listing(book, listing)

    table = plan_table(schedule, alone=False)
    add_sheet(book, _ACTIVITIES, table_columns(table), table["critical"], frozen=2)
    estimates = (activity.estimate for activity in project.to_do)
    if any(each.crew or each.work or each.resources for each in estimates):
        daily = usage_table(usage(schedule, "day"))
        print_first_rows(add_listing(book, daily), len(daily.fields[0].values))
    add_tables(book, project_tables(project))


def _offenders(audit: Audit) -> Columns:
    return {
        "check": [check.title for check in audit.checks for _ in check.offenders],
        "id": [offender for check in audit.checks for offender in check.offenders],
    }
