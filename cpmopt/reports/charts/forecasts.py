"""A forecast's pictures: the distribution of the finish, a tornado, and cost against finish."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, PercentFormatter

from cpmopt.cpm.clock import finish_instant
from cpmopt.model.calendar import to_datetime
from cpmopt.model.time import Days
from cpmopt.reports.charts.bars import bar_chart
from cpmopt.reports.charts.canvas import (
    BLUE,
    INK,
    MARGIN,
    RED,
    WIDTH,
    Box,
    in_currency,
)
from cpmopt.reports.charts.sheet import Sheet, add_panel
from cpmopt.reports.describe.forecasts import TORNADO_TITLE, finish_text, target, tornado_bars
from cpmopt.reports.document import Document, chance, last_day, money, number
from cpmopt.results.forecast import Forecast

MOST_DOTS = 2000  # more would only darken the cloud
CURVE_POINTS = 500
BAR_COLOUR = "#b9cfe0"
_BODY = 5.4  # inches
_PANEL = Box(MARGIN, 0.05, WIDTH - 2 * MARGIN - 0.6, 4.35)


def forecast_chart(forecast: Forecast, document: Document, chart: str) -> Figure:
    if chart == "tornado":
        return _tornado(forecast, document)
    if chart == "scatter":
        return _scatter(forecast, document)
    return _distribution(forecast, document)


def _distribution(forecast: Forecast, document: Document) -> Figure:
    sheet = Sheet(document, _BODY)
    axes = add_panel(sheet, _PANEL, "The chance of finishing by each day", [100])
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set_ylim(0, 1.02)

    edges, shares = forecast.histogram()
    scale = 0.9 / max(shares)  # the bars have no axis of their own
    heights = [share * scale for share in shares]
    bars = axes.bar(
        edges[:-1], heights, np.diff(edges), align="edge", color=BAR_COLOUR, edgecolor="white"
    )
    bars.set_label("How often each finish came")

    chances = np.linspace(0, 1, CURVE_POINTS)
    days = np.quantile(forecast.draws.days, chances, method="inverted_cdf")
    axes.plot(days, chances, color=INK, linewidth=2, label="Chance of finishing by then")
    for percent in (50, 80, 90):
        _mark_percentile(axes, forecast, percent)

    _draw_target(axes, forecast)
    _label_days(axes, forecast)
    sheet.legend(axes.get_legend_handles_labels()[0])
    return sheet.figure


def _mark_percentile(axes: Any, forecast: Forecast, percent: int) -> None:
    row = forecast.at(percent)
    place = row.duration, percent / 100
    axes.plot(*place, "o", color=INK, markersize=6)

    days = forecast.draws.days
    has_room = row.duration - days.min() < 0.75 * (days.max() - days.min())
    axes.annotate(
        f"P{percent}: {finish_text(row)}",
        place,
        xytext=(9, -9) if has_room else (-9, 4),
        textcoords="offset points",
        ha="left" if has_room else "right",
        bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1},
    )


def _draw_target(axes: Any, forecast: Forecast) -> None:
    day, label = target(forecast)
    name = f"{label.capitalize()}, day {number(day)}: {chance(forecast.on_time)}"
    axes.axvline(day, color=RED, linewidth=1.8, linestyle="--", label=name)
    if forecast.deadline not in (None, forecast.duration):
        planned = f"As planned, day {number(forecast.duration)}"
        axes.axvline(forecast.duration, color=INK, linewidth=1, linestyle=":", label=planned)


def _label_days(axes: Any, forecast: Forecast) -> None:
    """Write working days along the foot, with their dates beneath where there are dates."""
    project = forecast.project
    axes.set_xlabel("Working days")

    def label(day: Days, _: int) -> str:
        if not project.dated or day <= 0:
            return number(round(day, 6))
        finish = to_datetime(finish_instant(round(day, 6), [project.calendar], project.start))
        return f"{number(round(day, 6))}\n{last_day(finish):%Y-%m-%d}"

    axes.xaxis.set_major_formatter(FuncFormatter(label))


def _tornado(forecast: Forecast, document: Document) -> Figure:
    """The activities by their swing; or, where only risks are uncertain, nothing."""
    bars = [(name, round(swing, 2)) for name, swing in tornado_bars(forecast)]
    if not bars:
        return Sheet(document, 0, note="No activity moves the finish.").figure
    return bar_chart(document, TORNADO_TITLE, bars)


def _scatter(forecast: Forecast, document: Document) -> Figure:
    if not forecast.is_priced:
        return Sheet(document, 0, note="There are no costs to draw against the finish.").figure

    days, costs = forecast.draws.days[:MOST_DOTS], forecast.draws.costs[:MOST_DOTS]
    sheet = Sheet(document, _BODY)
    title = f"{in_currency('Cost', document)} against finish"
    axes = add_panel(sheet, _PANEL, title, [costs.min(), costs.max()])
    dots = f"{len(days):,} of the draws"
    axes.plot(days, costs, "o", color=BLUE, alpha=0.3, markersize=3, markeredgewidth=0, label=dots)

    at_p80 = f"P80: day {number(round(forecast.p80_duration, 1))}"
    at_p80 += f" and {money(round(forecast.p80_cost))}"
    axes.axvline(forecast.p80_duration, color=INK, linewidth=1, label=at_p80)
    axes.axhline(forecast.p80_cost, color=INK, linewidth=1)
    axes.plot(forecast.duration, forecast.cost, "D", color=INK, markersize=6)

    _draw_target(axes, forecast)
    _label_days(axes, forecast)
    sheet.legend(axes.get_legend_handles_labels()[0])
    return sheet.figure
