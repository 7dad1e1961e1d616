"""The pictures of a comparison: a waterfall of the slip, and old bars against new."""

from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from cpmopt.reports.charts.canvas import (
    BLUE,
    GREY,
    INK,
    MARGIN,
    RED,
    WIDTH,
    Box,
    clipped,
    inches,
    plain_ticks,
    set_title,
)
from cpmopt.reports.charts.sheet import Sheet
from cpmopt.reports.charts.time_axis import TimeAxis
from cpmopt.reports.describe.diffs import finish_text, telling_bars
from cpmopt.reports.document import Document, number
from cpmopt.results.diff import Diff, Span, Step

MOST_ROWS = 24
ROW, STEP_ROW, WIDEST_NAME = 0.24, 0.5, 3.5  # inches
_LOST: dict[str, Any] = {"facecolor": RED, "edgecolor": RED}
_GAINED: dict[str, Any] = {"facecolor": "white", "edgecolor": BLUE, "hatch": "///"}
_WHOLE: dict[str, Any] = {"facecolor": INK, "edgecolor": INK}
_OLD: dict[str, Any] = {"facecolor": "white", "edgecolor": GREY}
_NEW: dict[str, Any] = {"facecolor": "#8fb4d1", "edgecolor": BLUE}


def diff_chart(diff: Diff, document: Document, chart: str) -> Figure:
    return _old_and_new(diff, document) if chart == "bars" else _waterfall(diff, document)


def _waterfall(diff: Diff, document: Document) -> Figure:
    if not diff.steps:
        return Sheet(document, 0, note="Nothing moved the finish.").figure
    steps = [*diff.steps, Step("In all", 0, diff.slip)]
    height = STEP_ROW * len(steps)
    sheet = Sheet(document, height + 1.3)
    axes = sheet.axes(Box(MARGIN + 1, 0.3, WIDTH - 2 * MARGIN - 1.2, height))
    set_title(axes, "From the old finish to the new")

    for row, step in enumerate(steps):
        days = step.after - step.before
        look = _WHOLE if step is steps[-1] else _LOST if days > 0 else _GAINED
        axes.barh(row, days, left=step.before, height=0.6, **look)
        label = f" {'+' if days > 0 else ''}{number(days)}"
        axes.text(max(step.before, step.after), row, label, va="center", weight="bold")
        if step is not steps[-1]:
            axes.plot([step.after] * 2, [row, row + 1], color=GREY, linewidth=0.8, zorder=0)

    old = axes.axvline(0, color=INK, linewidth=1, linestyle=":")
    old.set_label(f"Old finish: {finish_text(diff.old)}")
    new = axes.axvline(diff.slip, color=INK, linewidth=1, linestyle="--")
    new.set_label(f"New finish: {finish_text(diff.new)}")

    axes.use_sticky_edges = False
    axes.set(
        ylim=(len(steps) - 0.5, -0.5), xmargin=0.08, xlabel="Working days after the old finish"
    )
    axes.set_yticks(range(len(steps)), [step.cause for step in steps])
    plain_ticks(axes.xaxis, 10)
    sheet.legend([old, new, Patch(label="Lost", **_LOST), Patch(label="Gained", **_GAINED)])
    return sheet.figure


def _old_and_new(diff: Diff, document: Document) -> Figure:
    rows = telling_bars(diff, MOST_ROWS)
    note = ""
    if len(rows) < len(diff.matches):
        note = f"These are the {len(rows)} most telling of {len(diff.matches):,} activities."
    height = ROW * len(rows)
    sheet = Sheet(document, height + 1, note=note)

    names = [clipped(row.label, WIDEST_NAME, 8) for row in rows]
    left = MARGIN + 0.15 + max(inches(name, 8) for name in names)
    width = WIDTH - MARGIN - left
    axes = sheet.axes(Box(left, 0.3, width, height))
    set_title(axes, "Old and new dates")

    assert diff.new.timing
    axis = TimeAxis(diff.new.timing.project)
    places: list[float] = []
    for at, row in enumerate(rows):
        places += _bar(axes, axis, row.old, at - 0.19, _OLD)
        places += _bar(axes, axis, row.new, at + 0.19, _LOST if row.is_on_path else _NEW)
    axis.draw(axes, min(places), max(places), width)
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.set_yticks(range(len(rows)), names, size=8)

    keys = ("Old", _OLD), ("New", _NEW), ("New, on the longest path", _LOST)
    sheet.legend([Patch(label=label, **look) for label, look in keys])
    return sheet.figure


def _bar(
    axes: Any, axis: TimeAxis, span: Span | None, row: float, look: dict[str, Any]
) -> Sequence[float]:
    """Draw a bar, or a diamond for a milestone. Returns where its ends lie."""
    if span is None:
        return []
    first, last = axis.of(span)
    if first == last:
        axes.scatter(first, row, marker="D", s=22, zorder=3, **look)
    else:
        axes.barh(row, last - first, left=first, height=0.34, linewidth=0.8, zorder=2, **look)
    return first, last
