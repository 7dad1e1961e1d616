"""What the use of resources says."""

from collections.abc import Sequence
from functools import partial
from itertools import islice

from cpmopt.model.calendar import DAY, WEEKDAYS
from cpmopt.reports.describe.sketches import histogram
from cpmopt.reports.document import Document, Field, Kind, Listing, Sketch, View, days, number
from cpmopt.results.usage import Usage

MOST_HISTOGRAMS = 12
_MORE = ("More", "--by day, week or month lists each resource and the totals, period by period.")


def describe_usage(usage: Usage, view: View) -> Document:
    title = f"{usage.project.name}, by {usage.by}"
    if not usage.peak:
        lead = f"The file has costs over {days(usage.duration or 0)}, and no labour or equipment."
        return Document(title, lead, [], [_cumulative_table(usage)])

    largest = max(usage.peak, key=usage.peak.__getitem__)
    lead = (
        f"{_peak_on_site(usage)} {number(usage.work)} man-days in {days(usage.duration or 0)}. "
        f"The most of one resource is {number(usage.peak[largest])} {largest}."
    ).lstrip()
    facts = [("Peak of all labour", number(usage.labour_peak))]
    overview = [_overview(usage, largest)]
    if view.brief:
        peaks = [_peak_table(usage)]
        return Document(usage.project.name, lead, facts, peaks, remarks=[_MORE], overview=overview)

    listings = [_peak_table(usage), usage_table(usage), _cumulative_table(usage)]
    labels = _period_label(usage).texts()
    drawn = islice(usage.series().items(), MOST_HISTOGRAMS)
    sketches = [partial(histogram, name, units, labels) for name, units in drawn]
    return Document(title, lead, facts, listings, sketches, overview=overview)


def _peak_on_site(usage: Usage) -> str:
    """A sentence on the most people at one time. Nothing where there is only equipment."""
    if not usage.labour_peak:
        return ""
    first = _period_label(usage).texts()[usage.labour.index(max(usage.labour))]
    day = first if usage.project.dated else f"day {first}"
    when = f"on {day}" if usage.by == "day" else f"in the {usage.by} from {day}"
    people = "person" if usage.labour_peak == 1 else "people"
    return f"The peak on site is {number(usage.labour_peak)} {people}, first {when}."


def _overview(usage: Usage, largest: str) -> Sketch:
    """A histogram of all labour, or else of the largest resource: by week, or by month if asked."""
    name = "People" if usage.labour_peak else largest
    units = usage.labour if usage.labour_peak else usage.series()[largest]
    labels = _period_label(usage).texts()
    if not usage.project.dated:
        labels = [f"day {label}" for label in labels]

    if usage.by == "month":
        return partial(histogram, f"{name} on site, the most in each month", units, labels)
    weekly = _by_week(usage, units)
    return partial(histogram, f"{name} on site, the most in each week", weekly, labels)


def _by_week(usage: Usage, units: Sequence[float]) -> list[float]:
    """The most in each week, with 0 for a week without work."""
    weeks = [int(start // DAY) // len(WEEKDAYS) for start in usage.edges[:-1]]
    most = [0.0] * (weeks[-1] - weeks[0] + 1)
    for week, amount in zip(weeks, units, strict=True):
        most[week - weeks[0]] = max(most[week - weeks[0]], amount)
    return most


def usage_table(usage: Usage) -> Listing:
    """A row for each period, and a column for each resource."""
    periods = _period_fields(usage)
    resources = [Field(name, units) for name, units in usage.series().items()]
    return Listing("Resource usage", [*periods, *resources], keys=len(periods))


def _period_fields(usage: Usage) -> list[Field]:
    """The day on which each period begins, and its date where there are dates."""
    fields = [Field("Day", usage.cumulative_columns["day"])]
    if usage.project.dated:
        fields.append(Field("Date", usage.cumulative_columns["date"], "start"))
    return fields


def _period_label(usage: Usage) -> Field:
    """The date if there is one, else the day."""
    return _period_fields(usage)[-1]


def _peak_table(usage: Usage) -> Listing:
    series = usage.series()
    label = _period_label(usage)
    first_reached = [label.values[units.index(max(units))] for units in series.values()]

    fields = [
        Field("Resource", list(series), "text"),
        Field("Peak", list(usage.peak.values())),
        Field(f"First on {label.title.lower()}", first_reached, label.kind),
        Field("Unit days", [sum(work) for work in usage.series("work").values()]),
    ]
    return Listing("Peaks", fields)


def _cumulative_table(usage: Usage) -> Listing:
    fields = [
        *_period_fields(usage),
        *_envelope(usage, "work", "man-days", "number"),
        *_envelope(usage, "cost", "cost", "money"),
    ]
    return Listing("Cumulative", fields)


def _envelope(usage: Usage, measure: str, title: str, kind: Kind) -> list[Field]:
    """A measure's totals under early and under late starts, if the project has any of it."""
    early = usage.cumulative_columns[f"early_{measure}"]
    late = usage.cumulative_columns[f"late_{measure}"]
    if not any(early):
        return []
    return [Field(f"Early {title}", early, kind), Field(f"Late {title}", late, kind)]
