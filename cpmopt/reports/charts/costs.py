"""The time-cost curve, and a batch's scenarios as cost against duration."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from cpmopt.reports.charts.canvas import (
    BLUE,
    GREY,
    INK,
    MARGIN,
    RED,
    WIDTH,
    Sheet,
    clipped,
    inches,
    plain_ticks,
    tick_room,
)
from cpmopt.reports.describe.curves import VALUE_TITLES, has_indirect, shown_points
from cpmopt.reports.document import Document, money, number
from cpmopt.results.comparison import Comparison, Row
from cpmopt.results.plans import Curve

MOST_LABELS = 26


def _panel(
    sheet: Sheet, box: tuple[float, float, float, float], title: str, values: Sequence[float]
) -> Any:
    left, top, width, height = box
    room = tick_room(max(map(abs, values)))
    axes = sheet.axes(left + room, top + 0.3, width - room, height - 0.3)
    axes.set_title(title, loc="left", fontsize=10, fontweight="bold")
    axes.grid()
    plain_ticks(axes.xaxis, int(width / 0.9))
    plain_ticks(axes.yaxis, int(height / 0.6))
    return axes


def curve_chart(curve: Curve, document: Document) -> Figure:
    """Each cost has a scale of its own, since the total's dip is slight beside the direct cost."""
    assert curve.best
    points = [(at, p) for at, p in enumerate(shown_points(curve)) if p.value is not None]
    days, sheet = [point.deadline for _, point in points], Sheet(document, 5.2)
    value, inner = VALUE_TITLES[curve.minimised], WIDTH - 2 * MARGIN - 0.15
    panels = [("total", value, BLUE, (MARGIN, 0.05, inner, 4.8))]
    if has_indirect(curve):
        panels = [
            ("value", value, BLUE, (7.4, 0.05, inner - 7, 2.2)),
            ("indirect", "Indirect cost", GREY, (7.4, 2.65, inner - 7, 2.2)),
            ("total", "Total", INK, (MARGIN, 0.05, 6.6, 4.8)),
        ]
    for field, title, colour, box in panels:
        values = [getattr(point, field) for _, point in points]
        axes = _panel(sheet, box, title, values)
        axes.plot(days, values, color=colour, linewidth=1.8)
        axes.plot(
            curve.best.deadline, getattr(curve.best, field), "o", color=RED, markersize=8, zorder=5
        )
        axes.set_xlabel("Deadline in working days" if box[1] + box[3] > 4 else "")
    for at, point in points if len(points) <= 150 else ():
        face = colour if point.status == "optimal" else "white"
        axes.plot(
            point.deadline,
            point.total,
            "o",
            color=colour,
            markerfacecolor=face,
            markersize=4,
            gid=f"point-{at}",
            zorder=6,
        )
    label = f"Least: {money(curve.best.total or 0)} at {number(curve.best.deadline)} days"
    keys = [Line2D([], [], marker="o", linestyle="", color=RED, markersize=8, label=label)]
    if curve.status != "optimal":
        keys.append(
            Line2D(
                [],
                [],
                marker="o",
                linestyle="",
                color=colour,
                markerfacecolor="white",
                label="Not proven optimal",
            )
        )
    axes.legend(handles=keys, loc="lower right", bbox_to_anchor=(1, 0.99), ncols=2, borderaxespad=0)
    return sheet.figure


def scenario_chart(comparison: Comparison, document: Document) -> Figure:
    answered = [
        row
        for row in comparison.scenarios
        if row.measure and (row.objective, row.duration) != (None, None)
    ]
    kinds = Counter(row.measure for row in answered if row.objective is not None) or Counter(
        ["duration"]
    )
    measure = kinds.most_common(1)[0][0] or ""
    rows = [row for row in answered if row.measure == measure]
    left_out = len(comparison.scenarios) - len(rows)
    note = f"Not drawn, having no {measure}: {left_out:,} of {len(comparison.scenarios):,}." * bool(
        left_out
    )
    if measure == "duration" or any(row.duration is None for row in rows):
        amounts = [
            (row.name, (row.duration if row.objective is None else row.objective) or 0)
            for row in rows
        ]
        return bar_chart(document, measure.capitalize(), amounts, note)
    sheet, values = Sheet(document, 5.7, note=note), [row.objective or 0 for row in rows]
    axes = _panel(sheet, (MARGIN, 0.05, 7.3, 5.2), measure.capitalize(), values)
    axes.set_xlabel("Duration in working days")

    def colour(row: Row) -> str:
        return RED if row.best else GREY if row.exit_code else BLUE

    axes.scatter([row.duration for row in rows], values, c=list(map(colour, rows)), s=30, zorder=3)
    named = sorted(_worth_naming(rows, comparison.baseline), key=lambda row: row.objective or 0)
    low, high = axes.get_ylim()
    wanted = [((row.objective or 0) - low) / (high - low) for row in named]
    for row, height in zip(named, _spread(wanted, 1 / (MOST_LABELS + 1)), strict=True):
        text = clipped(row.name, 2.6, 8) + " (baseline)" * (row.name == comparison.baseline)
        line = {
            "arrowstyle": "-",
            "color": "#c5cbd1",
            "linewidth": 0.6,
            "relpos": (0, 0.5),
            "shrinkB": 4,
        }
        place = (row.duration, row.objective), (1.05, height)
        axes.annotate(
            text,
            *place,
            textcoords="axes fraction",
            arrowprops=line,
            size=8,
            va="center",
            color=colour(row),
            zorder=2,
        )
    keys = (("Best", RED), ("Other", BLUE), ("Fails a requirement", GREY))
    used = set(map(colour, rows))
    sheet.legend(
        [Line2D([], [], marker="o", linestyle="", color=c, label=k) for k, c in keys if c in used]
    )
    return sheet.figure


def _worth_naming(rows: Sequence[Row], baseline: str | None) -> Sequence[Row]:
    """All of a few. Of many: the best, the baseline, and those unbeaten on both counts."""
    if len(rows) <= MOST_LABELS:
        return rows
    frontier: list[Row] = []
    for row in sorted(rows, key=lambda row: (row.duration, row.objective)):
        if not frontier or (row.objective or 0) < (frontier[-1].objective or 0):
            frontier.append(row)
    picked = [
        *(r for r in rows if r.best or r.name == baseline),
        *frontier[:: len(frontier) // 12 + 1],
    ]
    return list({row.name: row for row in picked}.values())


def _spread(wanted: Sequence[float], gap: float) -> list[float]:
    """Rising heights between 0 and 1 that keep a gap, near to those wanted."""
    heights: list[float] = []
    for at, height in enumerate(wanted):
        ceiling = 1 - gap * (len(wanted) - 1 - at)
        heights.append(min(ceiling, max(height, heights[-1] + gap if heights else 0)))
    return heights


def bar_chart(
    document: Document, title: str, amounts: Sequence[tuple[str, float]], note: str = ""
) -> Figure:
    most = 40
    if len(amounts) > most:
        note = f"{note} These are the largest {most} of {len(amounts):,}.".strip()
        amounts = sorted(amounts, key=lambda each: -abs(each[1]))[:most]
    height = 0.24 * max(1, len(amounts))
    sheet, names = (
        Sheet(document, height + 0.5, note=note),
        [clipped(name, 3.5, 9) for name, _ in amounts],
    )
    left = MARGIN + 0.15 + max((inches(name, 9) for name in names), default=0)
    axes = sheet.axes(left, 0.3, WIDTH - MARGIN - 0.4 - left, height)
    bars = axes.barh(
        range(len(amounts)), [amount for _, amount in amounts], color=BLUE, height=0.65
    )
    axes.bar_label(bars, [number(amount) for _, amount in amounts], padding=3, size=8)
    axes.set_yticks(range(len(names)), names)
    axes.set(ylim=(len(amounts) - 0.4, -0.6), xmargin=0.18)
    axes.set_title(title, loc="left", fontsize=10, fontweight="bold")
    plain_ticks(axes.xaxis, 5)
    return sheet.figure
