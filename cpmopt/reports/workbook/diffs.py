"""A comparison's sheets, which leave no row out."""

from typing import Any

from openpyxl.chart import BarChart
from openpyxl.chart.legend import LegendEntry

from cpmopt.reports.describe.diffs import driver_table, move_table, rename_table
from cpmopt.reports.document import Field, Listing
from cpmopt.reports.workbook.charts import BLUE, INK, RED, cells, styled
from cpmopt.reports.workbook.sheet import add_listing, add_tables
from cpmopt.results.diff import Diff, Step


def add_diff(book: Any, diff: Diff) -> None:
    if diff.steps:
        _add_waterfall(book, diff)
        add_listing(book, driver_table(diff.drivers))
    if diff.milestones:
        add_listing(book, move_table("Milestones", diff.milestones))
    if diff.joined_path or diff.left_path:
        add_listing(book, _path_table(diff))
    if diff.renames:
        add_listing(book, rename_table("Perhaps renamed", diff.renames))
    add_tables(book, {"Changes": diff.table()})
    add_listing(book, move_table("Finishes", diff.moves))


def _path_table(diff: Diff) -> Listing:
    ways = ["joined"] * len(diff.joined_path) + ["left"] * len(diff.left_path)
    ids = Field("ID", [*diff.joined_path, *diff.left_path], "id")
    return Listing("Longest path", [ids, Field("It has", ways, "text")])


def _add_waterfall(book: Any, diff: Diff) -> None:
    """Stacked bars, of which the first is unseen. They count from the soonest step."""
    steps = [*diff.steps, Step("In all", 0, diff.slip)]
    soonest = min(0, *(step.after for step in steps))
    days = [step.after - step.before for step in steps]
    fields = [
        Field("Cause", [step.cause for step in steps], "text"),
        Field("Days", days),
        Field("Bar begins", [min(step.before, step.after) - soonest for step in steps]),
        Field("Lost", [*(each if each > 0 else None for each in days[:-1]), None]),
        Field("Gained", [*(-each if each < 0 else None for each in days[:-1]), None]),
        Field("In all", [*[None] * len(diff.steps), abs(diff.slip)]),
    ]
    sheet = add_listing(book, Listing("Causes", fields))

    chart = BarChart(barDir="bar", grouping="stacked", overlap=100)
    styled(chart, "From the old finish to the new, in working days")
    for column, colour in enumerate((None, RED, BLUE, INK), 3):
        chart.add_data(cells(sheet, column, len(steps), header=True), titles_from_data=True)
        look = chart.series[-1].graphicalProperties
        look.solidFill, look.noFill = colour, colour is None
    chart.set_categories(cells(sheet, 1, len(steps)))
    chart.x_axis.scaling.orientation = "maxMin"  # the first row at the top
    chart.legend.legendEntry = [LegendEntry(idx=0, delete=True)]
    sheet.add_chart(chart, f"A{len(steps) + 3}")
