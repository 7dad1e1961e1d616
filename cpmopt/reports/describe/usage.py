"""What the use of resources says."""

from functools import partial
from itertools import islice

from cpmopt.reports.describe.sketches import histogram
from cpmopt.reports.document import Document, Field, Kind, Listing, View, days, number
from cpmopt.results.usage import Usage

MOST_HISTOGRAMS = 12


def describe_usage(usage: Usage, view: View) -> Document:
    title = f"{usage.project.name}, by {usage.by}"
    if not usage.peak:
        lead = f"The file has costs over {days(usage.duration or 0)}, and no labour or equipment."
        return Document(title, lead, [], [_cumulative_table(usage)])

    largest = max(usage.peak, key=usage.peak.__getitem__)
    lead = (
        f"{number(usage.work)} man-days in {days(usage.duration or 0)}. "
        f"The highest peak is {number(usage.peak[largest])} {largest}."
    )
    facts = [("Peak of all labour", number(usage.labour_peak))]
    listings = [_peak_table(usage), usage_table(usage), _cumulative_table(usage)]

    labels = _period_label(usage).texts()
    drawn = islice(usage.series().items(), MOST_HISTOGRAMS)
    sketches = [partial(histogram, name, units, labels) for name, units in drawn]
    return Document(title, lead, facts, listings, sketches)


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
