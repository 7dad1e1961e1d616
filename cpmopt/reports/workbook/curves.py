"""A curve's sheets. Each cost has its own chart, since on one scale they all look flat."""

from math import ceil, floor, log10
from typing import Any

from openpyxl.chart import Reference, Series
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.utils import get_column_letter

from cpmopt.reports.document import Document, Listing, days, money
from cpmopt.reports.workbook.charts import BLUE, GREY, INK, RED, against_days, line
from cpmopt.reports.workbook.sheet import add_listing, add_tables
from cpmopt.results.base import Columns
from cpmopt.results.plans import Curve

_CHART_ROWS = 23  # that one chart covers, with a gap beneath it
_COLOURS = {"Total": INK, "Indirect cost": GREY}


def add_curve(book: Any, curve: Curve, document: Document) -> None:
    for listing in document.listings:
        sheet = add_listing(book, listing)
        sheet.page_setup.orientation = "landscape"
        if len(listing.marks) <= len(_cost_columns(listing)) * _CHART_ROWS:
            sheet.page_setup.fitToHeight = 1
        beside = get_column_letter(len(listing.fields) + 2)
        for at, column in enumerate(_cost_columns(listing)):
            chart = _chart(sheet, listing, column, document.block.currency)
            if at == 0 and any(listing.marks):
                chart.series.append(_least(sheet, listing, column))
            else:
                chart.legend = None
            sheet.add_chart(chart, f"{beside}{2 + at * _CHART_ROWS}")
    if curve.points:
        add_tables(book, {"Changes": _curve_changes(curve)})


def _cost_columns(listing: Listing) -> list[int]:
    """The columns to draw, counted from 1. The total, which is the last of them, comes first."""
    fields = enumerate(listing.fields, 1)
    *parts, total = (at for at, each in fields if each.kind == "money" and each.title != "Per day")
    return [total, *parts]


def _chart(sheet: Any, listing: Listing, column: int, currency: str | None) -> Any:
    deadlines, cost = listing.fields[0].values, listing.fields[column - 1]
    chart = against_days(f"{cost.title} against the deadline", deadlines, "#,##0")
    chart.x_axis.scaling.max = ceil(max(deadlines)) + 1
    if currency and ("cost" in cost.title.lower() or cost.title == "Total"):
        chart.y_axis.title = currency
    _close_in(chart.y_axis, [value for value in cost.values if value is not None])

    colour = _COLOURS.get(cost.title, BLUE)
    chart.series.append(line(sheet, across=1, upwards=column, count=len(deadlines), colour=colour))
    return chart


def _close_in(axis: Any, values: list[float]) -> None:
    """End the axis at round numbers just beyond the values, and not at 0."""
    if values and (spread := max(values) - min(values)):
        unit = 10 ** floor(log10(spread / 2))
        axis.scaling.min = (ceil(min(values) / unit) - 1) * unit
        axis.scaling.max = (floor(max(values) / unit) + 1) * unit


def _least(sheet: Any, listing: Listing, column: int) -> Any:
    """A dot on the marked row, whose figures the legend gives."""
    at = list(listing.marks).index(True)
    deadline, cost = listing.fields[0].values[at], listing.fields[column - 1].values[at]
    across, upwards = (Reference(sheet, min_col=each, min_row=at + 2) for each in (1, column))
    dot = Series(upwards, across, title=f"Least: {money(cost)} at {days(deadline)}")
    dot.graphicalProperties.line.noFill = True
    dot.marker.symbol = "circle"
    dot.marker.size = 10
    dot.marker.graphicalProperties = GraphicalProperties(solidFill=RED)
    dot.graphicalProperties.solidFill = RED
    return dot


def _curve_changes(curve: Curve) -> Columns:
    changes = [change for point in curve.points for change in point.changes]
    options = [change.option for change in changes]
    return {
        "deadline": [point.deadline for point in curve.points for _ in point.changes],
        "id": [change.id for change in changes],
        "duration": [change.duration for change in changes],
        "crew": [change.crew for change in changes],
        **({"option": options} if any(options) else {}),
    }
