"""The instants that one end of an activity can have, in order. Each has a number, its level.

A cell is one step of a calendar's working time. Most ladders have one level for each cell.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from cpmopt.cpm.clock import Clock
from cpmopt.model.calendar import DAY
from cpmopt.model.time import Instant
from cpmopt.support.memo import Memo

JUST = 0.125  # minutes; less than any step, and well above the clock's noise


class Ladder:
    """The instants at which a calendar's cells are finished."""

    is_by_cell = True  # whether a level is the same number as its cell

    def __init__(self, own: Clock, step: int) -> None:
        self.clock = own
        self.step = step
        self.levels_a_day = max(1, own.calendar.day_minutes // step)

    def instant(self, level: int) -> Instant:
        return self.clock.finish_at(level * self.step)

    def just_before(self, level: int) -> Instant:
        """Where an end is that is a moment short of a level. A start is then before time off."""
        return self.clock.finish_at(level * self.step - JUST)

    def level_below(self, instant: Instant) -> int:
        return round(self.clock.position(instant)) // self.step

    def level_above(self, instant: Instant) -> int:
        return -(-round(self.clock.position(instant)) // self.step)

    def cell(self, level: int) -> int:
        """How many cells of the calendar are done at a level."""
        return level

    def first(self, cell: int) -> int:
        """The lowest level at which so many cells are done."""
        return cell

    def last(self, cell: int) -> int:
        return self.first(cell + 1) - 1


class StartLadder(Ladder):
    """The instants at which a calendar's cells are begun."""

    def instant(self, level: int) -> Instant:
        return self.clock.start_at(level * self.step)


class OpenLadder(Ladder):
    """The borders of every calendar's cells, for an end that a link can hold in time off."""

    is_by_cell = False

    def __init__(self, own: Clock, step: int, borders: Sequence[int]) -> None:
        super().__init__(own, step)
        self._borders = borders  # minutes of the day
        self.levels_a_day = len(borders)
        self._cells = Memo(self._cell)
        self._firsts = Memo(self._first)

    def instant(self, level: int) -> Instant:
        day, number = divmod(level, len(self._borders))
        return day * DAY + self._borders[number]

    def just_before(self, level: int) -> Instant:
        return self.instant(level) - JUST

    def level_below(self, instant: Instant) -> int:
        day, minute = divmod(round(instant), DAY)
        return day * len(self._borders) + bisect_right(self._borders, minute) - 1

    def level_above(self, instant: Instant) -> int:
        day, minute = divmod(round(instant), DAY)
        return day * len(self._borders) + bisect_left(self._borders, minute)

    def cell(self, level: int) -> int:
        return self._cells[level]

    def first(self, cell: int) -> int:
        return self._firsts[cell]

    def _cell(self, level: int) -> int:
        return round(self.clock.position(self.instant(level))) // self.step

    def _first(self, cell: int) -> int:
        return self.level_above(self.clock.finish_at(cell * self.step))
