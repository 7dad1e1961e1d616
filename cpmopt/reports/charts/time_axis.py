"""The horizontal axis of a project's time: dates where it has them, else working days."""

from collections.abc import Sequence
from math import ceil, floor
from typing import Any

from matplotlib.collections import PolyCollection

from cpmopt.cpm.clock import clock
from cpmopt.cpm.stamps import Stamps
from cpmopt.model.calendar import DAY, to_datetime
from cpmopt.model.project import Project
from cpmopt.model.time import Instant
from cpmopt.reports.charts.canvas import PALE, plain_ticks

SHADED_DAYS = 800  # over a longer span, days off are narrower than a line
PADDING = 0.015  # of the span, on each side
# In inches: the room for a tick's label, and the distance that a date keeps from the ends.
NUMBER_ROOM, DATE_ROOM, END_ROOM = 0.8, 0.85, 0.15
DAY_STEPS = (1, 2, 7, 14)
MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 600, 2400, 10**6)


class TimeAxis:
    def __init__(self, project: Project) -> None:
        self._project = project
        self._offsets = Stamps(project).offset

    def of(self, instants: Sequence[Instant]) -> list[float]:
        """Where instants lie on the axis."""
        if self._project.dated:
            return [each / DAY for each in instants]
        return self._offsets.of(instants)

    def draw(
        self,
        axes: Any,
        first: float,
        last: float,
        inches: float,
        *,
        shaded: bool = True,
        labelled: bool = True,
    ) -> bool:
        """Set the span and the ticks of axes that are so wide. Say whether days off are shaded."""
        padding = max(last - first, 1) * PADDING
        left = first - padding
        right = max(last, first + 1) + padding
        axes.set_xlim(left, right)
        axes.grid(axis="x")

        if not self._project.dated:
            plain_ticks(axes.xaxis, int(inches / NUMBER_ROOM))
            if labelled:
                axes.set_xlabel("Working days")
            return False

        ticks = _date_ticks(left, right, inches)
        axes.set_xticks(list(ticks), list(ticks.values()))
        if right - left > SHADED_DAYS or not shaded:
            return False
        return self._shade_days_off(axes, range(floor(left), ceil(right)))

    def _shade_days_off(self, axes: Any, days: range) -> bool:
        """Shade the days without work, and say whether there are any."""
        shifts = clock(self._project.calendar).shifts
        off = [day for day in days if not shifts(day)]
        strips = [[(day, 0), (day + 1, 0), (day + 1, 1), (day, 1)] for day in off]
        transform = axes.get_xaxis_transform()
        shade = PolyCollection(strips, facecolor=PALE, zorder=0, transform=transform)
        axes.add_collection(shade, autolim=False)
        return bool(off)


def _date_ticks(left: float, right: float, inches: float) -> dict[int, str]:
    """Labels by day number, at the shortest step that leaves room for them."""
    span = right - left
    most = inches / DATE_ROOM
    edge = span * END_ROOM / inches
    days = range(ceil(left + edge), floor(right - edge) + 1)

    for step in DAY_STEPS:
        if span <= most * step:
            # Day 0 is a Monday, so weeks begin on one.
            return {day: f"{to_datetime(day * DAY):%d %b %y}" for day in days if day % step == 0}
    months = next(step for step in MONTH_STEPS if span <= most * step * 30)
    return _month_ticks(days, months)


def _month_ticks(days: range, step: int) -> dict[int, str]:
    form = "%Y" if step >= 12 else "%b %Y"
    ticks = {}
    for day in days:
        moment = to_datetime(day * DAY)
        month_number = 12 * moment.year + moment.month - 1
        if moment.day == 1 and month_number % step == 0:
            ticks[day] = f"{moment:{form}}"
    return ticks
