"""The time-cost curve."""

from typing import Any, NamedTuple

from matplotlib.figure import Figure

from cpmopt.reports.charts.canvas import (
    BLUE,
    GREY,
    INK,
    MARGIN,
    RED,
    WIDTH,
    Box,
    dot_key,
    in_currency,
)
from cpmopt.reports.charts.sheet import Sheet, add_panel
from cpmopt.reports.describe.curves import has_indirect, shown_points
from cpmopt.reports.document import Document, money, number
from cpmopt.results.plans import Curve, Point

MOST_DOTS = 150  # more would hide the line


class _Panel(NamedTuple):
    field: str  # of a Point
    title: str
    colour: str
    box: Box
    at_foot: bool = True  # no other panel is beneath it


def curve_chart(curve: Curve, document: Document) -> Figure:
    """The costs against the deadline, with the least total marked."""
    best = curve.best
    assert best
    points = {at: each for at, each in enumerate(shown_points(curve)) if each.value is not None}
    sheet = Sheet(document, 5.2)

    *parts, total = _panels(curve)
    if curve.quantity.is_money:
        *parts, total = (
            panel._replace(title=in_currency(panel.title, document)) for panel in (*parts, total)
        )
    for panel in parts:
        _draw(sheet, panel, list(points.values()), best)
    axes = _draw(sheet, total, list(points.values()), best)
    if len(points) <= MOST_DOTS:
        _dots(axes, points, total.colour)

    least = f"Least: {money(best.total or 0)} at {number(best.deadline)} days"
    keys = [dot_key(least, RED, markersize=8)]
    if curve.status != "optimal":
        keys.append(dot_key("Not proven optimal", total.colour, markerfacecolor="white"))
    axes.legend(handles=keys, loc="lower right", bbox_to_anchor=(1, 0.99), ncols=2, borderaxespad=0)
    return sheet.figure


def _panels(curve: Curve) -> list[_Panel]:
    """A panel for each cost, the total's last. Its dip would be lost on the direct cost's scale."""
    title = curve.quantity.title
    width = WIDTH - 2 * MARGIN - 0.15
    if not has_indirect(curve):
        return [_Panel("total", title, BLUE, Box(MARGIN, 0.05, width, 4.8))]
    return [
        _Panel("value", title, BLUE, Box(7.4, 0.05, width - 7, 2.2), at_foot=False),
        _Panel("indirect", "Indirect cost", GREY, Box(7.4, 2.65, width - 7, 2.2)),
        _Panel("total", "Total", INK, Box(MARGIN, 0.05, 6.6, 4.8)),
    ]


def _draw(sheet: Sheet, panel: _Panel, points: list[Point], best: Point) -> Any:
    """Draw one cost's line, and return its axes."""
    deadlines = [point.deadline for point in points]
    values = [getattr(point, panel.field) for point in points]
    axes = add_panel(sheet, panel.box, panel.title, values)
    axes.plot(deadlines, values, color=panel.colour, linewidth=1.8)
    axes.plot(best.deadline, getattr(best, panel.field), "o", color=RED, markersize=8, zorder=5)
    if panel.at_foot:
        axes.set_xlabel("Deadline in working days")
    return axes


def _dots(axes: Any, points: dict[int, Point], colour: str) -> None:
    """Draw a dot for each total, hollow if it is unproven. The page finds them by their ids."""
    for at, point in points.items():
        axes.plot(
            point.deadline,
            point.total,
            "o",
            color=colour,
            markerfacecolor=colour if point.status == "optimal" else "white",
            markersize=4,
            gid=f"point-{at}",
            zorder=6,
        )
