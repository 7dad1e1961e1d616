"""A project's time as narrow columns of equal length, and the heads that stand above them."""

from collections.abc import Callable, Sequence
from datetime import datetime
from itertools import groupby
from math import ceil, floor
from typing import NamedTuple

from cpmopt.cpm.stamps import Stamps
from cpmopt.model.calendar import DAY, to_datetime
from cpmopt.model.project import Project
from cpmopt.model.time import Instant

MOST_COLUMNS = 120
MOST_BANDS = 32  # in a row of heads; more leave no room for their labels
MOST_MONTHS = 20  # likewise, since their names are wider than numbers
MARGIN = 2  # columns on each side, for a milestone's mark


class Band(NamedTuple):
    """A period, such as a month, and the columns that it covers."""

    label: str | int
    columns: range


class TimeScale:
    """Columns of whole days: calendar days where there are dates, and else working days."""

    def __init__(self, project: Project, instants: Sequence[Instant]) -> None:
        self._is_dated = project.dated
        self._offsets = Stamps(project).offset
        first, last = floor(self._day(min(instants))), ceil(self._day(max(instants)))
        self.step = max(1, ceil((last - first) / MOST_COLUMNS))

        # A column ends on the deadline, so that even one day's lateness shows beyond its line.
        if (deadline := project.contract.deadline) is not None:
            first -= (first - ceil(self._day(deadline))) % self.step
        self._origin = first - MARGIN * self.step
        self.count = ceil((last - self._origin) / self.step) + MARGIN

    def _day(self, instant: Instant) -> float:
        return instant / DAY if self._is_dated else self._offsets[instant]

    def _place(self, instant: Instant) -> float:
        return (self._day(instant) - self._origin) / self.step

    def columns(self, start: Instant, finish: Instant) -> range:
        """The columns that a span touches. A moment has the column that it ends."""
        end = ceil(self._place(finish))
        return range(min(floor(self._place(start)), end - 1), end)

    def edge(self, instant: Instant) -> int:
        """The column whose left edge is nearest."""
        return round(self._place(instant))

    def heads(self) -> tuple[list[Band], list[Band]]:
        """The long periods, and the short ones beneath them."""
        if not self._is_dated:
            return [Band("Working days", range(self.count))], self._day_numbers()

        months = self._bands(lambda day: f"{_date(day):%b %Y}")
        years = self._bands(lambda day: _date(day).year)
        days = self.count * self.step
        if days <= MOST_BANDS:
            return months, self._bands(lambda day: _date(day).day)
        if days <= 7 * MOST_BANDS:
            first, *weeks = self._bands(lambda day: _date(day - day % 7).day)  # day 0 is a Monday
            return months, [first._replace(label=""), *weeks]  # its Monday may be off the scale
        if len(months) <= MOST_MONTHS:
            return years, self._bands(lambda day: f"{_date(day):%b}")
        if len(months) <= 3 * MOST_BANDS:
            return years, self._bands(lambda day: f"Q{(_date(day).month + 2) // 3}")
        decades = self._bands(lambda day: f"{_date(day).year // 10}0s")
        return decades, self._bands(lambda day: f"{_date(day):%y}")

    def _day_numbers(self) -> list[Band]:
        """Bands of a round number of days, each under the day at its left edge."""
        sizes = (digit * 10**power for power in range(12) for digit in (1, 2, 5))
        size = next(each for each in sizes if self.count * self.step <= each * MOST_BANDS / 2)
        first, *rest = self._bands(lambda day: day - day % size if day >= 0 else "")
        return [first._replace(label=""), *rest]

    def _bands(self, label: Callable[[int], str | int]) -> list[Band]:
        middle = self._origin + self.step // 2
        groups = groupby(range(self.count), lambda at: label(middle + at * self.step))
        runs = ((name, list(columns)) for name, columns in groups)
        return [Band(name, range(columns[0], columns[-1] + 1)) for name, columns in runs]


def _date(day: int) -> datetime:
    return to_datetime(day * DAY)
