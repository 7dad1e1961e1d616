"""Any result in any text format."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from typing import Any

from cpmopt.reports.describe.audits import describe_audit
from cpmopt.reports.describe.comparisons import describe_comparison, junit
from cpmopt.reports.describe.curves import describe_curve
from cpmopt.reports.describe.plans import describe_plan
from cpmopt.reports.describe.schedules import (
    chosen_rows,
    describe_explanation,
    describe_schedule,
    picked,
)
from cpmopt.reports.describe.supply import describe_supply
from cpmopt.reports.describe.usage import describe_usage
from cpmopt.reports.document import Document, Screen, View
from cpmopt.reports.export.plan_table import plan_table
from cpmopt.reports.text import markdown, terminal
from cpmopt.reports.text.data import csv_text, json_text
from cpmopt.results.audit import Audit
from cpmopt.results.base import Columns, JsonRows, Result, Verdict
from cpmopt.results.comparison import Comparison
from cpmopt.results.explanation import Explanation
from cpmopt.results.plans import Curve, Plan
from cpmopt.results.schedule import Schedule
from cpmopt.results.supply import Supply
from cpmopt.results.usage import Usage

FORMATS = ("table", "json", "csv", "markdown")

_DESCRIBERS: dict[type, Callable[[Any, View], Document]] = {
    Schedule: describe_schedule,
    Explanation: describe_explanation,
    Plan: describe_plan,
    Curve: describe_curve,
    Supply: describe_supply,
    Usage: describe_usage,
    Audit: describe_audit,
    Comparison: describe_comparison,
}


def describe(result: Result, view: View) -> Document:
    document = _DESCRIBERS[type(result)](result, view)
    gates = [("Requirement", verdict_text(each)) for each in result.requirements]
    return replace(document, facts=[*document.facts, *gates])


def verdict_text(verdict: Verdict) -> str:
    value = verdict.value
    shown = (
        f"{value:%Y-%m-%d}"
        if isinstance(value, datetime)
        else "nothing"
        if value is None
        else value
    )
    return f"{verdict.require}: {'met' if verdict.passed else 'NOT MET'}, at {shown}"


def render(result: Result, form: str, view: View, screen: Screen | None = None) -> str:
    if form == "json":
        return json_text(_data(result, view))
    if form == "csv":
        return csv_text(_table(result, view))
    if form == "junit" and isinstance(result, Comparison):
        return junit(result)
    if form == "markdown":
        return markdown.render(describe(result, view))
    return terminal.render(describe(result, view), screen or Screen())


def _data(result: Result, view: View) -> dict[str, Any]:
    """JSON and CSV keep the file's order unless another is asked for."""
    data = result.json_fields()
    if isinstance(result, Schedule) and (view.sort or view.critical):
        rows = chosen_rows(result.columns, view, "file")
        data["activities"] = JsonRows(picked(result.columns, rows))
    return data


def _table(result: Result, view: View) -> Columns:
    if not isinstance(result, Schedule) or result.timing is None:
        return result.table()
    table = plan_table(result)
    if not view.sort and not view.critical:
        return table
    place = {name: row for row, name in enumerate(table["id"])}
    ids = result.columns["id"]
    return picked(table, [place[ids[row]] for row in chosen_rows(result.columns, view, "file")])
