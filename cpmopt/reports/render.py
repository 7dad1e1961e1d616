"""Any result in any text format."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from cpmopt.model.calendar import to_datetime
from cpmopt.model.paperwork import Paperwork
from cpmopt.model.project import Project
from cpmopt.reports.describe.comparisons import junit
from cpmopt.reports.describe.schedules import chosen_rows, picked
from cpmopt.reports.document import Document, Screen, TitleBlock, View, day_name, last_day
from cpmopt.reports.export.plan_table import plan_table, with_settings
from cpmopt.reports.text import markdown, terminal
from cpmopt.reports.text.data import csv_text, json_text
from cpmopt.results.audit import Audit
from cpmopt.results.base import Columns, JsonRows, Result, Verdict
from cpmopt.results.comparison import Comparison
from cpmopt.results.diff import Diff
from cpmopt.results.explanation import Explanation
from cpmopt.results.plans import Plan
from cpmopt.results.schedule import Schedule
from cpmopt.support.wording import Aside

FORMATS = ("table", "json", "csv", "markdown")


@dataclass(frozen=True)
class Presentation:
    """How one command's results are shown. It is part of the command's declaration."""

    describer: Callable[[Any, View], Document]
    title: str  # {} stands for the describer's own title, which is mostly the project's name
    charts: tuple[str, ...] = ()  # the choices of --chart, the natural one first
    more_endings: tuple[str, ...] = ()  # kinds of file beyond those that every command writes
    page_has_all_charts: bool = False


def describe(result: Result, presentation: Presentation, view: View) -> Document:
    """What a result says, under its full title and with the verdict on each requirement.

    The depth is the view's alone, so that a workbook can be whole whatever the project states.
    """
    paperwork = with_own_paperwork(result, view).paperwork
    view = replace(view, paperwork=paperwork._replace(depth=view.paperwork.depth))
    document = presentation.describer(result, view)
    project = project_of(result)
    name = document.title if project else view.paperwork.title or document.title
    if isinstance(result, Plan) and not project:  # a refusal has no schedule, but has a name
        paperwork = paperwork._replace(title=name)
    verdicts = [("Requirement", verdict_text(each)) for each in result.requirements]
    return replace(
        document,
        title=presentation.title.format(name),
        facts=[*document.facts, *verdicts],
        block=_title_block(project, paperwork),
        notes=[notice for notice in result.notices if not isinstance(notice, Aside)],
        paper=view.paperwork.paper or document.paper,
    )


def project_of(result: Result) -> Project | None:
    """The project that a result is about. Of two revisions it is the new one."""
    if isinstance(result, Diff):
        result = result.new
    if isinstance(result, Audit | Explanation):
        result = result.schedule
    if isinstance(result, Schedule) and result.timing:
        return result.timing.project
    return getattr(result, "project", None)


def with_own_paperwork(result: Result, view: View) -> View:
    """The view, with the project's settings where it has no options."""
    project = project_of(result)
    return replace(view, paperwork=view.paperwork.over(project.paperwork)) if project else view


def _title_block(project: Project | None, paperwork: Paperwork) -> TitleBlock:
    block = TitleBlock(
        paperwork.title, paperwork.client, paperwork.revision, None, paperwork.currency
    )
    if project is None:
        return block

    data_date = None
    if project.dated and project.data_date is not None:
        data_date = day_name(to_datetime(project.data_date))
    elif project.dated and project.status_date is not None:
        data_date = day_name(last_day(to_datetime(project.status_date)))
    return replace(block, project=paperwork.title or project.name, data_date=data_date)


def verdict_text(verdict: Verdict) -> str:
    value = verdict.value
    if value is None:
        value = "nothing"
    elif isinstance(value, datetime):
        value = f"{value:%Y-%m-%d}"

    outcome = "met" if verdict.passed else "NOT MET"
    return f"{verdict.require}: {outcome}, at {value}"


def render(
    result: Result, presentation: Presentation, form: str, view: View, screen: Screen | None = None
) -> str:
    """The result in one of FORMATS, or a batch as "junit"."""
    if form == "json":
        return json_text(_json_fields(result, view))
    if form == "csv":
        return csv_text(_main_table(result, view))
    if form == "junit" and isinstance(result, Comparison):
        return junit(result)

    document = describe(result, presentation, with_own_paperwork(result, view))
    if form == "markdown":
        return markdown.render(document)
    return terminal.render(document, screen or Screen())


def _json_fields(result: Result, view: View) -> dict[str, Any]:
    """The JSON, with its activities in the file's order unless another is asked for."""
    fields = result.json_fields()
    if isinstance(result, Schedule) and (view.sort or view.critical):
        rows = chosen_rows(result.columns, view, "file")
        fields["activities"] = JsonRows(picked(result.columns, rows))
    return fields


def _main_table(result: Result, view: View) -> Columns:
    """The table for CSV. That of a schedule can be read again as a project."""
    if not isinstance(result, Schedule) or result.timing is None:
        return result.table()
    table = plan_table(result)
    if not view.sort and not view.critical:
        return with_settings(table, result.timing)

    # The plan's table has rows for summaries too, so rows are matched by id.
    row_by_id = {name: row for row, name in enumerate(table["id"])}
    ids = [result.columns["id"][row] for row in chosen_rows(result.columns, view, "file")]
    chosen = picked(table, [row_by_id[name] for name in ids])
    return with_settings(chosen, result.timing)
