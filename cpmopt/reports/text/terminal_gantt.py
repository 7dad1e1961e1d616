"""A bar chart in characters, readable without colour."""

from collections.abc import Sequence
from math import ceil, floor

from rich.cells import cell_len

from cpmopt.reports.document import Screen, number, visible
from cpmopt.reports.text.terminal import bold, fit, red
from cpmopt.results.schedule import Schedule


def tick_step(span: float, most: float) -> float:
    """The smallest round step that divides a span into at most so many parts."""
    return next(
        digit * 10.0**power
        for power in range(-3, 20)
        for digit in (1, 2, 5)
        if span <= most * digit * 10.0**power
    )


def gantt(schedule: Schedule, rows: Sequence[int], screen: Screen) -> list[str]:
    columns = schedule.columns
    critical, work, slack, milestone = "█▒·◆" if screen.unicode else "#=.+"
    labels = [visible(f"{columns['id'][i]} {columns['name'][i] or ''}".strip()) for i in rows]
    margin = min(max([3, *map(cell_len, labels)]), screen.width // 3)
    room = max(10, screen.width - margin - 2)
    span = max(*columns["finish"], *columns["late_finish"]) or 1
    # A whole number of characters a day keeps equal durations equally long.
    scale = min(4, floor(room / span)) if 1 <= span <= room else room / span

    step, axis = tick_step(span, span * scale / 7), ""
    for tick in range(floor(span / step) + 1):
        text, at = "|" + number(tick * step), round(tick * step * scale)
        if len(axis) <= at <= room - len(text):
            axis = axis.ljust(at) + text
    lines = [bold(f"{fit('Day', margin, screen)}  {axis}", screen)]
    for index, label in zip(rows, labels, strict=True):
        begin = min(room - 1, max(0, round(columns["start"][index] * scale)))
        length = max(1, round(columns["finish"][index] * scale) - begin)
        urgent = columns["critical"][index]
        bar = (critical if urgent else work) * length if columns["duration"][index] else milestone
        late = min(room, ceil(columns["late_finish"][index] * scale - 0.5))
        bar = red(bar, screen) if urgent else bar + slack * (late - begin - len(bar))
        lines.append(f"{fit(label, margin, screen)}  {' ' * begin}{bar}")
    return [*lines, f"{critical} critical  {work} other work  {slack} float  {milestone} milestone"]
