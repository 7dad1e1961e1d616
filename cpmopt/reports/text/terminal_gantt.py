"""A bar chart in characters, readable without colour."""

from collections.abc import Sequence
from math import ceil, floor
from typing import NamedTuple

from rich.cells import cell_len

from cpmopt.model.time import Days
from cpmopt.reports.document import Screen, number, visible
from cpmopt.reports.text.terminal import bold, fit, red
from cpmopt.results.base import Columns
from cpmopt.results.schedule import Schedule

# In characters.
LEAST_ROOM = 10
WIDEST_DAY = 4
TICK_ROOM = 7


class _Signs(NamedTuple):
    critical: str
    work: str
    slack: str
    milestone: str


class _Scale(NamedTuple):
    span: Days
    room: int  # characters
    per_day: float


_UNICODE, _ASCII = _Signs(*"█▒·◆"), _Signs(*"#=.+")


def gantt(schedule: Schedule, rows: Sequence[int], screen: Screen) -> list[str]:
    """The lines of the chart: an axis of working days, a bar for each row, and a key."""
    columns = schedule.columns
    signs = _UNICODE if screen.unicode else _ASCII
    labels = [visible(f"{columns['id'][i]} {columns['name'][i] or ''}".strip()) for i in rows]
    margin = min(max(map(cell_len, ["Day", *labels])), screen.width // 3)
    scale = _scale(columns, max(LEAST_ROOM, screen.width - margin - 2))

    lines = [bold(f"{fit('Day', margin, screen)}  {_axis(scale)}", screen)]
    for index, label in zip(rows, labels, strict=True):
        bar = _bar(columns, index, scale, signs, screen)
        lines.append(f"{fit(label, margin, screen)}  {bar}")
    lines.append(
        f"{signs.critical} critical  {signs.work} other work  "
        f"{signs.slack} float  {signs.milestone} milestone"
    )
    return lines


def _scale(columns: Columns, room: int) -> _Scale:
    span = max(*columns["finish"], *columns["late_finish"]) or 1
    per_day = room / span
    if 1 <= span <= room:
        # A whole number of characters a day keeps equal durations equally long.
        per_day = min(WIDEST_DAY, floor(per_day))
    return _Scale(span, room, per_day)


def _axis(scale: _Scale) -> str:
    step = _tick_step(scale.span, scale.span * scale.per_day / TICK_ROOM)
    axis = ""
    for tick in range(floor(scale.span / step) + 1):
        text = "|" + number(tick * step)
        at = round(tick * step * scale.per_day)
        if len(axis) <= at <= scale.room - len(text):
            axis = axis.ljust(at) + text
    return axis


def _tick_step(span: float, most: float) -> float:
    """The smallest round step that divides a span into at most so many parts."""
    return next(
        digit * 10.0**power
        for power in range(-3, 20)
        for digit in (1, 2, 5)
        if span <= most * digit * 10.0**power
    )


def _bar(columns: Columns, index: int, scale: _Scale, signs: _Signs, screen: Screen) -> str:
    """An activity's bar and float, behind the spaces that put them in their place."""
    begin = round(columns["start"][index] * scale.per_day)
    begin = min(scale.room - 1, max(0, begin))
    length = max(1, round(columns["finish"][index] * scale.per_day) - begin)
    is_critical = columns["critical"][index]

    if not columns["duration"][index]:
        bar = signs.milestone
    elif is_critical:
        bar = signs.critical * length
    else:
        bar = signs.work * length

    if is_critical:
        return " " * begin + red(bar, screen)
    late = min(scale.room, ceil(columns["late_finish"][index] * scale.per_day - 0.5))
    return " " * begin + bar.ljust(late - begin, signs.slack)
