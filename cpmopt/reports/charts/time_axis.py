"""The horizontal axis of a project's time: dates where it has them, else working days."""

from collections.abc import Sequence
from math import ceil, floor
from typing import Any

from matplotlib.collections import PolyCollection

from cpmopt.cpm.clock import clock
from cpmopt.cpm.stamps import Stamps
from cpmopt.model.calendar import DAY, to_datetime
from cpmopt.model.project import Project
from cpmopt.reports.charts.canvas import PALE, plain_ticks

SHADED_DAYS = 800  # over a longer span, days off are narrower than a line


class TimeAxis:
    def __init__(self, project: Project) -> None:
        self.project, self._offsets = project, Stamps(project).offset

    def of(self, instants: Sequence[float]) -> list[float]:
        return (
            [each / DAY for each in instants] if self.project.dated else self._offsets.of(instants)
        )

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
        """Set the span and the ticks. Says whether days off are shaded."""
        pad = max(last - first, 1) * 0.015
        first, last = first - pad, max(last, first + 1) + pad
        axes.set_xlim(first, last)
        axes.grid(axis="x")
        if not self.project.dated:
            plain_ticks(axes.xaxis, int(inches / 0.8))
            axes.set_xlabel("Working days" * labelled)
            return False
        axes.set_xticks(*_ticks(first, last, inches))
        if last - first > SHADED_DAYS or not shaded:
            return False
        shifts = clock(self.project.calendar).shifts
        off = [day for day in range(floor(first), ceil(last)) if not shifts(day)]
        strips = [[(day, 0), (day + 1, 0), (day + 1, 1), (day, 1)] for day in off]
        shade = PolyCollection(
            strips, facecolor=PALE, zorder=0, transform=axes.get_xaxis_transform()
        )
        axes.add_collection(shade, autolim=False)
        return bool(off)


def _ticks(first: float, last: float, inches: float) -> tuple[list[int], list[str]]:
    most, edge = inches / 0.85, (last - first) * 0.15 / inches
    days = range(ceil(first + edge), floor(last - edge) + 1)
    for step in (1, 2, 7, 14):
        if last - first <= most * step:
            ticks = [day for day in days if day % step == 0]  # day 0 is a Monday
            return ticks, [f"{to_datetime(day * DAY):%d %b %y}" for day in ticks]
    months = next(
        n for n in (1, 2, 3, 6, 12, 24, 60, 120, 600, 2400, 10**6) if last - first <= most * n * 30
    )
    moments = {day: to_datetime(day * DAY) for day in days}
    firsts = {
        d: m for d, m in moments.items() if m.day == 1 and (12 * m.year + m.month - 1) % months == 0
    }
    return list(firsts), [f"{m:%Y}" if months >= 12 else f"{m:%b %Y}" for m in firsts.values()]
