"""A forecast's sheets, with charts that a spreadsheet draws from their cells."""

from itertools import accumulate
from typing import Any

from openpyxl.chart import BarChart
from openpyxl.chart.shapes import GraphicalProperties

from cpmopt.reports.describe.forecasts import (
    TORNADO_TITLE,
    driver_table,
    percentile_table,
    ranked_drivers,
    risk_table,
    target,
    tornado_bars,
)
from cpmopt.reports.document import Field, Listing
from cpmopt.reports.workbook.charts import BLUE, INK, RED, against_days, cells, line, styled
from cpmopt.reports.workbook.printing import print_chart_alone
from cpmopt.reports.workbook.sheet import add_listing
from cpmopt.results.forecast import Forecast

MOST_DRAWS = 1000  # on their sheet


def add_forecast(book: Any, forecast: Forecast) -> None:
    percents = [each.percent for each in forecast.percentiles]
    add_listing(book, percentile_table(forecast, percents))
    _add_distribution(book, forecast)
    _add_tornado(book, forecast)
    add_listing(book, driver_table("Criticality", ranked_drivers(forecast)))
    if forecast.risks:
        add_listing(book, risk_table(forecast))
    if forecast.is_priced:
        _add_draws(book, forecast)


def _add_distribution(book: Any, forecast: Forecast) -> None:
    edges, shares = forecast.histogram()
    day, label = target(forecast)
    blanks = [None] * (len(edges) - 2)
    # A scatter chart has no bars, so the histogram is a line of steps in columns of its own.
    steps = [edge for edge in edges for _ in range(2)]
    heights = [0, *(share / max(shares) for share in shares for _ in range(2)), 0]
    below = [None] * len(edges)
    fields = [
        Field("Days", [*edges, *below]),
        Field("Share of draws", [None, *shares, *below], "percent"),
        Field("Chance by then", [0, *accumulate(shares), *below], "percent"),
        Field("Day of the target", [day, day, *blanks, *below]),
        Field(label.capitalize(), [0, 1, *blanks, *below], "percent"),
        Field("Day of a step", steps),
        Field("How often, against the commonest", heights, "percent"),
    ]
    sheet = add_listing(book, Listing("Distribution", fields))

    chart = against_days("The chance of finishing by each day", [*edges, day], "0%")
    chart.y_axis.scaling.min, chart.y_axis.scaling.max = 0, 1
    chart.series.append(line(sheet, across=6, upwards=7, count=len(steps), colour=BLUE))
    chart.series.append(line(sheet, across=1, upwards=3, count=len(edges), colour=INK))
    chart.series.append(line(sheet, across=4, upwards=5, count=2, colour=RED))
    sheet.add_chart(chart, "I2")
    print_chart_alone(sheet, "I2:U24")


def _add_tornado(book: Any, forecast: Forecast) -> None:
    bars = tornado_bars(forecast)
    if not bars:
        return
    names, swings = zip(*bars, strict=True)
    fields = [Field("Activity", names, "text"), Field("Swing, days", swings)]
    sheet = add_listing(book, Listing("Tornado", fields))

    chart = styled(BarChart(barDir="bar"), TORNADO_TITLE)
    chart.add_data(cells(sheet, 2, len(bars), header=True), titles_from_data=True)
    chart.set_categories(cells(sheet, 1, len(bars)))
    chart.series[0].graphicalProperties.solidFill = BLUE
    chart.x_axis.scaling.orientation = "maxMin"  # the first row at the top
    chart.x_axis.tickLblSkip = 1
    chart.legend = None
    chart.width, chart.height = 26, 15
    sheet.page_setup.orientation = "landscape"
    sheet.add_chart(chart, "D2")


def _add_draws(book: Any, forecast: Forecast) -> None:
    days = forecast.draws.days[:MOST_DRAWS].round(2).tolist()
    costs = forecast.draws.costs[:MOST_DRAWS].round(2).tolist()
    sheet = add_listing(
        book, Listing("Draws", [Field("Days", days), Field("Cost", costs, "money")])
    )

    dots = line(sheet, across=1, upwards=2, count=len(days), colour=BLUE)
    dots.graphicalProperties.line.solidFill = None
    dots.graphicalProperties.line.noFill = True
    dots.marker.symbol = "circle"
    dots.marker.size = 3
    dots.marker.graphicalProperties = GraphicalProperties(solidFill=BLUE)

    chart = against_days(f"Cost against finish, in the first {len(days):,} draws", days, "#,##0")
    chart.series.append(dots)
    chart.legend = None
    sheet.add_chart(chart, "D2")
    print_chart_alone(sheet, "D2:P24")
