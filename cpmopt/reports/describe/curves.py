"""What a curve says, and its plot in the terminal."""

from bisect import bisect_left
from collections.abc import Sequence
from functools import partial

from cpmopt.reports.describe.plans import status_text
from cpmopt.reports.document import Document, Field, Listing, Screen, View, days, money, number
from cpmopt.results.base import to_columns
from cpmopt.results.plans import Curve, Point
from cpmopt.support.wording import listed

VALUE_TITLES = {"cost": "Direct cost", "crew": "Man count", "supervision": "Supervision cost"}
HEIGHT = 14


def shown_points(curve: Curve) -> list[Point]:
    """The points, with the best among them even where it is no corner of the curve."""
    points = list(curve.points)
    if curve.best and curve.best not in points:
        points = sorted([*points, curve.best], key=lambda point: -point.deadline)
    return points


def has_indirect(curve: Curve) -> bool:
    return any(point.indirect for point in curve.points)


def describe_curve(curve: Curve, view: View) -> Document:
    value = VALUE_TITLES[curve.minimised]
    kind = "Time-cost" if curve.minimised == "cost" else value
    title = f"{kind} curve of {curve.project.name}"
    facts = [("Status", status_text(curve.status, None, None))]
    for label, time in (("Normal", curve.normal_duration), ("Shortest", curve.shortest_duration)):
        facts += [] if time is None else [(f"{label} duration", days(time))]
    if curve.best is None:
        return Document(title, curve.reason or "", facts)
    points = shown_points(curve)
    columns, valued = to_columns(points, Point), [p for p in points if p.value is not None]
    fields = [Field("Days", columns["deadline"])]
    if any(columns["date"]):
        fields.append(Field("Finish", columns["date"], "finish", spare=1))
    fields.append(Field(value, columns["value"], "money"))
    if has_indirect(curve):
        fields += [
            Field("Indirect cost", columns["indirect"], "money"),
            Field("Total", columns["total"], "money"),
        ]
        total = money(curve.best.total or 0)
        lead = f"The best of these deadlines is {days(curve.best.deadline)}, at a total of {total}."
    else:
        first, last = valued[0], valued[-1]
        lead = (
            f"{value} runs from {money(first.value or 0)} at {days(first.deadline)} to "
            f"{money(last.value or 0)} at {number(last.deadline)}. "
            "Give --overhead to find the best duration."
        )
    fields.append(Field("Per day", columns["slope"], "money"))
    if any(point.status != "optimal" for point in points):
        fields += [
            Field("Status", columns["status"], "id"),
            Field("Gap", columns["gap"], "percent"),
        ]
    changes = [
        listed([f"{c.id}:{number(c.duration)}" for c in point.changes], 4) for point in points
    ]
    fields.append(Field("New durations", changes, "text", spare=2))
    listing = Listing("Curve", fields, [point == curve.best for point in points], "the least total")
    sketches = [partial(_plot, valued, curve.best, value, has_indirect(curve))] * (len(valued) > 1)
    return Document(title, lead, facts, [listing], sketches)


def _plot(
    points: Sequence[Point], best: Point, value: str, indirect: bool, screen: Screen
) -> list[str]:
    """Only the total is drawn where there is one, since its dip is slight beside the parts."""
    times = [point.deadline for point in reversed(points)]
    values = [point.total or 0 for point in reversed(points)]
    low, high = min(values), max(values)
    labels = {
        0: money(high),
        HEIGHT // 2: money(round(high - (high - low) * (HEIGHT // 2) / (HEIGHT - 1))),
        HEIGHT - 1: money(low),
    }
    margin = max(map(len, labels.values()))
    width = min(screen.width, 100) - margin - 3
    dot, bar, corner, rule = "•│└─" if screen.unicode else ".|+-"
    cells = [[" "] * width for _ in range(HEIGHT)]

    def row(amount: float) -> int:
        return round((high - amount) / (high - low) * (HEIGHT - 1)) if high > low else HEIGHT - 1

    for column in range(width):
        time = times[0] + (times[-1] - times[0]) * column / (width - 1)
        at = min(max(1, bisect_left(times, time)), len(times) - 1)
        share = (time - times[at - 1]) / (times[at] - times[at - 1])
        cells[row(values[at - 1] + share * (values[at] - values[at - 1]))][column] = dot
    place = round((best.deadline - times[0]) / (times[-1] - times[0]) * (width - 1))
    cells[row(best.total or 0)][place] = "*"
    ends = number(times[0]), number(times[-1])
    return [
        "Total" if indirect else value,
        *(
            f"{labels.get(at, ''):>{margin}} {bar}{''.join(line)}".rstrip()
            for at, line in enumerate(cells)
        ),
        f"{'':{margin}} {corner}{rule * width}",
        f"{'':{margin}}  {ends[0]}{'working days':^{width - len(ends[0]) - len(ends[1])}}{ends[1]}",
    ]
