"""Any result in any text format."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from cpmopt.reports.describe.comparisons import junit
from cpmopt.reports.describe.schedules import chosen_rows, picked
from cpmopt.reports.document import Document, Screen, View
from cpmopt.reports.export.plan_table import plan_table, with_settings
from cpmopt.reports.text import markdown, terminal
from cpmopt.reports.text.data import csv_text, json_text
from cpmopt.results.base import Columns, JsonRows, Result, Verdict
from cpmopt.results.comparison import Comparison
from cpmopt.results.schedule import Schedule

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
    """What a result says, under its full title and with the verdict on each requirement."""
    document = presentation.describer(result, view)
    title = presentation.title.format(document.title)
    verdicts = [("Requirement", verdict_text(each)) for each in result.requirements]
    return replace(document, title=title, facts=[*document.facts, *verdicts])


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

    document = describe(result, presentation, view)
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
