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
    MARGIN,
    RED,
    WIDTH,
    Sheet,
    clipped,
    plain_ticks,
    tick_room,
)
from cpmopt.reports.charts.time_axis import TimeAxis
from cpmopt.reports.document import Document
from cpmopt.results.plans import Plan
from cpmopt.results.usage import Usage

PAGE_PANELS, MOST_PANELS = 4, 40
ALL_LABOUR = "All labour"


def _panel(sheet: Sheet, at: int, height: float, title: str, largest: float) -> tuple[Any, float]:
    left = MARGIN + tick_room(largest)
    width = WIDTH - MARGIN - 0.2 - left
    axes = sheet.axes(left, at * (height + 0.62) + 0.3, width, height)
    axes.set_title(clipped(title, 8, 11.5), loc="left", fontsize=10, fontweight="bold")
    axes.grid(axis="y")
    plain_ticks(axes.yaxis, max(3, int(height / 0.5)))
    return axes, width


def _panels(usage: Usage) -> dict[str, Sequence[float]]:
    series = usage.series()
    return {ALL_LABOUR: usage.labour, **series} if len(series) > 1 else series


def histograms(
    usage: Usage, document: Document, before: Usage | None, limits: Sequence[Limit], *, paged: bool
) -> Iterator[Figure]:
    axis, series = TimeAxis(usage.project), _panels(usage)
    old_series = _panels(before) if before else {}
    edges, old_edges = (axis.of(each.edges) for each in (usage, before or usage))
    span, names = (min(edges[0], old_edges[0]), max(edges[-1], old_edges[-1])), list(series)
    size = PAGE_PANELS if paged else MOST_PANELS
    for first in range(0, len(names) if paged else 1, size):
        part, largest = names[first : first + size], max(map(max, series.values()))
        height = 3.5 if len(names) == 1 else 1.0
        note = f"Resources {first + 1} to {first + len(part)} of {len(names)}." * (
            len(names) > size
        )
        sheet = Sheet(document, len(part) * (height + 0.62) + 0.35, note=note)
        for at, name in enumerate(part):
            axes, width = _panel(sheet, at, height, name, largest)
            axes.stairs(series[name], edges, fill=True, color=BLUE, zorder=2)
            if before:
                axes.stairs(old_series[name], old_edges, color=GREY, linewidth=1, zorder=3)
            limited = "all" if name == ALL_LABOUR or len(names) == 1 else name
            for limit in (each for each in limits if each.resource in (name, limited)):
                ends = axis.of([max(limit.first, usage.edges[0]), min(limit.last, usage.edges[-1])])
                axes.hlines(limit.units, *ends, RED, linewidth=1, zorder=4)
            axis.draw(axes, *span, width, shaded=False, labelled=at == len(part) - 1)
        keys = [Patch(color=BLUE, label=f"The most on site in each {usage.by}")]
        lines = (("Unlevelled", GREY, before), ("Limit", RED, limits))
        sheet.legend(
            [*keys, *(Line2D([], [], color=c, label=text) for text, c, shown in lines if shown)]
        )
        yield sheet.figure


def s_curves(usage: Usage, document: Document) -> Figure:
    axis, columns = TimeAxis(usage.project), usage.cumulative_columns
    measures = [
        (m, title)
        for m, title in (("work", "Man-days"), ("cost", "Cost"))
        if any(columns[f"early_{m}"])
    ]
    height, edges = 5 / len(measures) - 0.2, axis.of(usage.edges)
    sheet = Sheet(document, len(measures) * (height + 0.62) + 0.35)
    largest = max(columns[f"early_{measure}"][-1] for measure, _ in measures)
    for at, (measure, title) in enumerate(measures):
        axes, width = _panel(sheet, at, height, f"{title}, cumulative", largest)
        early, late = ([0, *columns[f"{start}_{measure}"]] for start in ("early", "late"))
        axes.fill_between(edges, early, late, color="#dce8f1")
        keys = axes.plot(edges, early, color=BLUE, label="Early starts")
        keys += axes.plot(edges, late, color=RED, linestyle="--", label="Late starts")
        axis.draw(axes, edges[0], edges[-1], width, shaded=False, labelled=at == len(measures) - 1)
    sheet.legend(keys)
    return sheet.figure


def target_chart(plan: Plan, document: Document) -> Figure:
    sheet, days = Sheet(document, 5.5), [0, *(each.day for each in plan.fit)]
    axes, _ = _panel(sheet, 0, 4.6, "Cumulative", max(max(f.target, f.planned) for f in plan.fit))
    looks = (("unlevelled", GREY, ":", ""), ("target", INK, "--", "o"), ("planned", BLUE, "-", ""))
    keys = []
    for name, colour, line, marker in looks:
        totals = [0, *(getattr(each, name) for each in plan.fit)]
        keys += axes.plot(
            days,
            totals,
            color=colour,
            linestyle=line,
            marker=marker,
            markersize=3,
            label=name.capitalize(),
        )
    plain_ticks(axes.xaxis, 10)
    axes.set_xlabel("Working days")
    sheet.legend(keys)
    return sheet.figure
