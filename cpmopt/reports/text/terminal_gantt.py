"""A bar chart in characters, readable without colour."""

from math import ceil, floor
from typing import NamedTuple

from rich.cells import cell_len

from cpmopt.model.time import Days
from cpmopt.reports.document import Screen, number, visible
from cpmopt.reports.text.terminal import bold, fit, red, rest_of_rows, rows_shown, wrap
from cpmopt.results.base import Columns

# In characters.
LEAST_ROOM = 10
WIDEST_DAY = 4
TICK_ROOM = 7


class _Signs(NamedTuple):
    critical: str
    work: str
    slack: str
    milestone: str
    deadline: str


class _Scale(NamedTuple):
    span: Days
    room: int  # characters
    per_day: float
    deadline: int | None  # the number of cells before its line


_UNICODE, _ASCII = _Signs(*"█▒·◆┃"), _Signs(*"#=.+!")


def gantt(
    columns: Columns, span: Days, deadline: Days | None, screen: Screen, *, crews: bool
) -> list[str]:
    """The lines of the chart: an axis of `span` working days, a bar for each row, and a key."""
    signs = _UNICODE if screen.unicode else _ASCII
    count = len(columns["id"])
    heading, *labels = _labels(columns, rows_shown(count, screen), screen, crews=crews)
    scale = _scale(span, deadline, max(LEAST_ROOM, screen.width - cell_len(heading) - 2))

    lines = [bold(f"{heading}  {_axis(scale)}", screen)]
    for index, label in enumerate(labels):
        bar = _with_deadline(_bar(columns, index, scale, signs), scale, signs)
        lines.append(f"{label}  {red(bar, screen) if columns['critical'][index] else bar}")
    lines += rest_of_rows(count, screen)

    key = (
        f"{signs.critical} critical  {signs.work} other work  "
        f"{signs.slack} float  {signs.milestone} milestone"
    )
    if deadline is None:
        return [*lines, key]
    return [
        *lines,
        *wrap(f"{key}  {signs.deadline} deadline, day {number(deadline)}", screen.width),
    ]


def _labels(columns: Columns, count: int, screen: Screen, *, crews: bool) -> list[str]:
    """What stands before the axis, and then before each of the first bars, all of one width."""
    names = ["Activity" if crews else "Day", *map(visible, columns["label"][:count])]
    margin = min(max(map(cell_len, names)), screen.width // 3)
    labels = [fit(name, margin, screen) for name in names]
    if not crews:
        return labels

    sizes = ["Crew", *(number(crew) if crew else "" for crew in columns["crew"][:count])]
    width = max(map(len, sizes))
    return [f"{label}  {size:>{width}}" for label, size in zip(labels, sizes, strict=True)]


def _scale(span: Days, deadline: Days | None, room: int) -> _Scale:
    if deadline is not None:
        room -= 1  # its line has a column of its own, and so hides no bar
    span = max(span, deadline or 0) or 1
    per_day = room / span
    if 1 <= span <= room:
        # A whole number of characters a day keeps equal durations equally long.
        per_day = min(WIDEST_DAY, floor(per_day))
    line = None if deadline is None else max(0, round(deadline * per_day))
    return _Scale(span, room, per_day, line)


def _axis(scale: _Scale) -> str:
    step = _tick_step(scale.span, scale.span * scale.per_day / TICK_ROOM)
    axis = ""
    for tick in range(floor(scale.span / step) + 1):
        text = "|" + number(tick * step)
        at = round(tick * step * scale.per_day)
        if scale.deadline is not None and at > scale.deadline:
            at += 1
        if len(axis) <= at <= scale.room - len(text):
            axis = axis.ljust(at) + text
    return axis


def _with_deadline(bar: str, scale: _Scale, signs: _Signs) -> str:
    if scale.deadline is None:
        return bar
    return bar[: scale.deadline].ljust(scale.deadline) + signs.deadline + bar[scale.deadline :]


def _tick_step(span: float, most: float) -> float:
    """The smallest round step that divides a span into at most so many parts."""
    return next(
        digit * 10.0**power
        for power in range(-3, 20)
        for digit in (1, 2, 5)
        if span <= most * digit * 10.0**power
    )


def _bar(columns: Columns, index: int, scale: _Scale, signs: _Signs) -> str:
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
        return " " * begin + bar
    late = min(scale.room, ceil(columns["late_finish"][index] * scale.per_day - 0.5))
    return " " * begin + bar.ljust(late - begin, signs.slack)
