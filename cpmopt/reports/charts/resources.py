"""Histograms of resources, the S-curve envelope, and a plan against its target."""

from collections.abc import Iterator, Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from cpmopt.model.project import Limit
from cpmopt.reports.charts.canvas import (
    BLUE,
    GREY,
    INK,
    LIGHT_BLUE,
    MARGIN,
    RED,
    SLATE,
    WIDTH,
    Box,
    clipped,
    in_currency,
    plain_ticks,
    set_title,
    tick_room,
)
from cpmopt.reports.charts.sheet import Printed, Sheet, page_label
from cpmopt.reports.charts.time_axis import TimeAxis
from cpmopt.reports.document import Document
from cpmopt.results.plans import Plan
from cpmopt.results.usage import Usage

PAGE_PANELS, MOST_PANELS = 4, 40
PANEL_GAP = 0.62  # inches, for one panel's ticks and the next one's title
ALL_LABOUR = "All labour"
_CUMULATIVE_TITLES = {"work": "Man-days", "cost": "Cost"}
_USE: dict[str, Any] = {"facecolor": LIGHT_BLUE, "edgecolor": BLUE, "linewidth": 0.6}
_FIT_LOOKS = {
    "unlevelled": {"color": GREY, "linestyle": ":", "marker": ""},
    "target": {"color": INK, "linestyle": "--", "marker": "o"},
    "planned": {"color": BLUE, "linestyle": "-", "marker": ""},
}


def _stacked_sheet(
    document: Document, panels: int, height: float, note: str = "", page: str = ""
) -> Sheet:
    """A sheet for so many panels of one height, each above the next."""
    return Sheet(document, panels * (height + PANEL_GAP) + 0.35, note, page)


def _stacked_box(at: int, height: float, largest: float) -> Box:
    """The place of one of those panels, with room for numbers up to `largest`."""
    left = MARGIN + tick_room(largest)
    return Box(left, at * (height + PANEL_GAP) + 0.3, WIDTH - MARGIN - 0.2 - left, height)


def _panel(sheet: Sheet, box: Box, title: str) -> Any:
    axes = sheet.axes(box)
    set_title(axes, clipped(title, 8, 11.5))
    axes.grid(axis="y")
    plain_ticks(axes.yaxis, max(3, int(box.height / 0.5)))
    return axes


def histograms(
    usage: Usage, document: Document, before: Usage | None, limits: Sequence[Limit]
) -> Iterator[Figure]:
    """A panel for each resource, with its limits and the outline of its use `before` levelling."""
    chart = _Histograms(usage, before, limits)
    names = list(chart.series)
    paged = isinstance(document, Printed)
    size = PAGE_PANELS if paged else MOST_PANELS
    firsts = range(0, len(names), size) if paged else [0]

    for count, first in enumerate(firsts, 1):
        part = names[first : first + size]
        note = ""
        if len(names) > size:
            note = f"Resources {first + 1} to {first + len(part)} of {len(names)}."
        yield chart.page(document, part, note, page_label(document, count, len(firsts)))


def _series(usage: Usage) -> dict[str, Sequence[float]]:
    """Each panel's values by period. Several resources are headed by the sum of the crews."""
    series = usage.series()
    return {ALL_LABOUR: usage.labour, **series} if len(series) > 1 else series


class _Histograms:
    def __init__(self, usage: Usage, before: Usage | None, limits: Sequence[Limit]) -> None:
        self.usage = usage
        self.before = before
        self.limits = limits
        self.axis = TimeAxis(usage.project)
        self.series = _series(usage)
        self.edges = self.axis.of(usage.edges)
        self.old_series = _series(before or usage)
        self.old_edges = self.axis.of((before or usage).edges)

    def page(self, document: Document, names: Sequence[str], note: str, label: str) -> Figure:
        height = 3.5 if len(self.series) == 1 else 1.0
        largest = max(map(max, self.series.values()))
        first = min(self.edges[0], self.old_edges[0])
        last = max(self.edges[-1], self.old_edges[-1])

        sheet = _stacked_sheet(document, len(names), height, note, label)
        for at, name in enumerate(names):
            box = _stacked_box(at, height, largest)
            axes = _panel(sheet, box, name)
            self._draw(axes, name)
            self.axis.draw(axes, first, last, box.width, shaded=False, labelled=name == names[-1])
        sheet.legend(self._keys())
        return sheet.figure

    def _draw(self, axes: Any, name: str) -> None:
        axes.stairs(self.series[name], self.edges, fill=True, zorder=2, **_USE)
        if self.before:
            axes.stairs(self.old_series[name], self.old_edges, color=SLATE, linestyle=":", zorder=3)

        shows_all = name == ALL_LABOUR or len(self.series) == 1
        for limit in self.limits:
            if limit.resource == name or (limit.resource == "all" and shows_all):
                first = max(limit.first, self.usage.edges[0])
                last = min(limit.last, self.usage.edges[-1])
                left, right = self.axis.of([first, last])
                axes.hlines(limit.units, left, right, RED, "--", linewidth=1.6, zorder=4)

    def _keys(self) -> list[Any]:
        keys: list[Any] = [Patch(label=f"The most on site in each {self.usage.by}", **_USE)]
        if self.before:
            keys.append(Line2D([], [], color=SLATE, linestyle=":", label="Unlevelled"))
        if self.limits:
            keys.append(Line2D([], [], color=RED, linestyle="--", label="Limit"))
        return keys


def s_curves(usage: Usage, document: Document) -> Figure:
    """Cumulative work and cost, with every activity at its early start and at its late one."""
    columns = usage.cumulative_columns
    measures = [measure for measure in _CUMULATIVE_TITLES if any(columns[f"early_{measure}"])]
    height = 5 / len(measures) - 0.2
    largest = max(columns[f"early_{measure}"][-1] for measure in measures)
    axis = TimeAxis(usage.project)
    edges = axis.of(usage.edges)

    sheet = _stacked_sheet(document, len(measures), height)
    for at, measure in enumerate(measures):
        early = [0, *columns[f"early_{measure}"]]
        late = [0, *columns[f"late_{measure}"]]
        box = _stacked_box(at, height, largest)
        title = f"{_CUMULATIVE_TITLES[measure]}, cumulative"
        axes = _panel(sheet, box, in_currency(title, document) if measure == "cost" else title)

        axes.fill_between(edges, early, late, color="#dce8f1")
        keys = axes.plot(edges, early, color=BLUE, label="Early starts")
        keys += axes.plot(edges, late, color=RED, linestyle="--", label="Late starts")
        is_last = measure == measures[-1]
        axis.draw(axes, edges[0], edges[-1], box.width, shaded=False, labelled=is_last)
    sheet.legend(keys)
    return sheet.figure


def target_chart(plan: Plan, document: Document) -> Figure:
    """A levelled plan's cumulative total, with the target's and the unlevelled plan's."""
    largest = max(max(each.target, each.planned) for each in plan.fit)
    sheet = Sheet(document, 5.5)
    axes = _panel(sheet, _stacked_box(0, 4.6, largest), "Cumulative")

    days = [0, *(each.day for each in plan.fit)]
    keys = []
    for name, look in _FIT_LOOKS.items():
        totals = [0, *(getattr(each, name) for each in plan.fit)]
        keys += axes.plot(days, totals, **look, markersize=3, label=name.capitalize())

    plain_ticks(axes.xaxis, 10)
    axes.set_xlabel("Working days")
    sheet.legend(keys)
    return sheet.figure
