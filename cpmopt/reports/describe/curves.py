"""What a curve says."""

from collections.abc import Sequence
from functools import partial

from cpmopt.reports.describe.plans import duration_facts, status_text
from cpmopt.reports.describe.sketches import curve_plot
from cpmopt.reports.document import Document, Field, Listing, Sketch, View, days, money, number
from cpmopt.results.base import to_columns
from cpmopt.results.plans import Curve, Point
from cpmopt.support.wording import listed

MOST_CHANGES = 4  # named at one point


def shown_points(curve: Curve) -> list[Point]:
    """The points, with the best among them even where it is no corner of the curve."""
    points = list(curve.points)
    if curve.best and curve.best not in points:
        points = sorted([*points, curve.best], key=lambda point: -point.deadline)
    return points


def has_indirect(curve: Curve) -> bool:
    return any(point.indirect for point in curve.points)


def describe_curve(curve: Curve, view: View) -> Document:
    value_title = curve.quantity.title
    kind = value_title if curve.quantity.chooses_crews else "Time-cost"
    title = f"{kind} curve of {curve.project.name}"
    facts = [("Status", status_text(curve.status, None, None)), *duration_facts(curve)]
    if curve.best is None:
        return Document(title, curve.reason or "", facts)

    points = shown_points(curve)
    possible = [point for point in points if point.value is not None]
    if has_indirect(curve):
        lead = _best_deadline(curve.best)
        plot_title = "Total"  # drawn alone, since its dip is slight beside its parts
    else:
        lead = _range_of_values(value_title, possible[0], possible[-1])
        plot_title = value_title

    if free := sum(point.free for point in points):
        lead += f" A weekend or a holiday makes {free} of these deadlines free."
    if unsolved := sum(point.status == "timeout" for point in points):
        lead += f" The search stopped with {unsolved} of the {len(points)} points unsolved."

    sketches: list[Sketch] = []
    if len(possible) > 1:
        sketches.append(partial(curve_plot, plot_title, possible, curve.best))
    return Document(title, lead, facts, [_point_table(curve, points)], sketches)


def _best_deadline(best: Point) -> str:
    total = money(best.total or 0)
    return f"The best of these deadlines is {days(best.deadline)}, at a total of {total}."


def _range_of_values(value_title: str, first: Point, last: Point) -> str:
    return (
        f"{value_title} runs from {money(first.value or 0)} at {days(first.deadline)} to "
        f"{money(last.value or 0)} at {number(last.deadline)}. "
        "Give --overhead to find the best duration."
    )


def _point_table(curve: Curve, points: Sequence[Point]) -> Listing:
    columns = to_columns(points, Point)
    fields = [Field("Days", columns["deadline"])]
    if any(columns["date"]):
        fields.append(Field("Finish", columns["date"], "finish", spare=1))

    fields.append(Field(curve.quantity.title, columns["value"], "money"))
    if has_indirect(curve):
        fields.append(Field("Indirect cost", columns["indirect"], "money"))
        fields.append(Field("Total", columns["total"], "money"))
    fields.append(Field("Per day", columns["slope"], "money"))
    if any(columns["free"]):
        fields.append(Field("Free", ["yes" if free else None for free in columns["free"]], "id"))

    if any(point.status != "optimal" for point in points):
        fields.append(Field("Status", columns["status"], "id"))
        fields.append(Field("Gap", columns["extra_gap"], "percent"))
    fields.append(Field("New durations", list(map(_new_durations, points)), "text", spare=2))
    return Listing("Curve", fields, [point == curve.best for point in points], "the least total")


def _new_durations(point: Point) -> str:
    texts = [f"{choice.id}:{number(choice.duration)}" for choice in point.changes]
    return listed(texts, MOST_CHANGES)
