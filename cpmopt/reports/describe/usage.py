"""What the use of resources says, and its histogram in the terminal."""

from collections.abc import Sequence
from functools import partial
from math import ceil

from cpmopt.reports.document import Document, Field, Listing, Screen, View, days, number, visible
from cpmopt.results.usage import Usage

HEIGHT, MOST_HISTOGRAMS = 8, 12


def usage_table(usage: Usage) -> Listing:
    series = [Field(name, values) for name, values in usage.series().items()]
    return Listing("Resource usage", [*_when(usage), *series], keys=len(_when(usage)))


def _when(usage: Usage) -> list[Field]:
    columns = usage.cumulative_columns
    dated = [Field("Date", columns["date"], "start")] * usage.project.dated
    return [Field("Day", columns["day"]), *dated]


def describe_usage(usage: Usage, view: View) -> Document:
    units, work, columns = usage.series(), usage.series("work"), usage.cumulative_columns
    tops = [list(series).index(max(series)) for series in units.values()]
    when = _when(usage)[-1]
    fields = [
        Field("Resource", list(units), "text"),
        Field("Peak", list(usage.peak.values())),
        Field(f"First on {when.title.lower()}", [when.values[at] for at in tops], when.kind),
        Field("Unit days", [sum(series) for series in work.values()]),
    ]
    curves = [
        Field(
            f"{start.capitalize()} {title}",
            columns[f"{start}_{measure}"],
            "money" if measure == "cost" else "number",
        )
        for measure, title in (("work", "man-days"), ("cost", "cost"))
        for start in ("early", "late")
        if any(columns[f"early_{measure}"])
    ]
    listings = [
        Listing("Peaks", fields),
        usage_table(usage),
        Listing("Cumulative", [*_when(usage), *curves]),
    ]
    largest = max(usage.peak, key=usage.peak.__getitem__)
    lead = f"{number(usage.work)} man-days in {days(usage.duration or 0)}. "
    lead += f"The highest peak is {number(usage.peak[largest])} {largest}."
    sketches = [
        partial(histogram, name, series, when.texts())
        for name, series in list(units.items())[:MOST_HISTOGRAMS]
    ]
    return Document(
        f"Resources of {usage.project.name}, by {usage.by}", lead, (), listings, sketches
    )


def histogram(
    name: str, values: Sequence[float], labels: Sequence[str], screen: Screen
) -> list[str]:
    """Where periods outnumber the columns, each column shows the highest of its periods."""
    top = max(values)
    margin = len(number(top))
    room = min(screen.width, 120) - margin - 3
    group, wide = ceil(len(values) / room), max(1, min(3, room // len(values)))
    columns = [
        max(values[at : at + group]) for at in range(0, len(values), group) for _ in range(wide)
    ]
    height = max(1, min(HEIGHT, ceil(top)))
    blocks = " ▁▂▃▄▅▆▇█" if screen.unicode else " ....####"
    lines = [visible(name)]
    for row in reversed(range(height)):
        cells = (
            min(8, max(0, ceil(8 * (value / (top or 1) * height - row) - 1e-9)))
            for value in columns
        )
        label = number(top) if row == height - 1 else ""
        lines.append(f"{label:>{margin}} |{''.join(blocks[cell] for cell in cells)}".rstrip())
    gap = max(1, len(columns) - len(labels[0]) - len(labels[-1]))
    return [
        *lines,
        f"{'':{margin}} +{'-' * len(columns)}",
        f"{'':{margin}}  {labels[0]}{' ' * gap}{labels[-1]}",
    ]
