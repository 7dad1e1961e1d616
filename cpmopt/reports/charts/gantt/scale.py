"""The time scale that all pages share, with the dates that are ruled down them."""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from itertools import groupby
from math import ceil, floor
from typing import NamedTuple

from matplotlib.ticker import MaxNLocator

from cpmopt.cpm.clock import clock
from cpmopt.cpm.schedule import misses_deadline
from cpmopt.model.calendar import DAY, to_datetime
from cpmopt.model.time import Instant
from cpmopt.reports.charts.canvas import BLUE, INK, RED
from cpmopt.reports.charts.time_axis import TimeAxis
from cpmopt.reports.document import days, last_day, number
from cpmopt.results.schedule import Schedule

PADDING = 0.02  # of the span, on each side
FARTHEST_RULE = 1.0  # in spans of the work; a date further off would squeeze the bars
END_ROOM = 0.09  # inches between a number and the edge
NARROWEST_DAY_OFF, NARROWEST_CELL, NAMED_MONTH, NUMBER_ROOM = 0.025, 0.14, 0.24, 0.5  # inches


class Cell(NamedTuple):
    """A period in the scale's head, with its labels from the longest to the shortest."""

    left: float
    right: float
    labels: Sequence[str]
    names_its_start: bool = False  # as a week's label does, so that it stands at the left


class Rule(NamedTuple):
    """A date that is ruled down the chart."""

    label: str
    instant: Instant
    colour: str
    dashes: str
    is_missed: bool = False


class _Unit(NamedTuple):
    days: float
    period: Callable[[datetime], object]  # the same for all the days of one
    labels: Callable[[datetime], Sequence[str]]


_DAY = _Unit(1, lambda day: day.date(), lambda day: [str(day.day)])
_WEEK = _Unit(7, lambda day: day.isocalendar()[:2], lambda day: [str(day.day)])
_MONTH = _Unit(30, lambda day: day.month, lambda day: [f"{day:%b}"])
_INITIAL = _MONTH._replace(labels=lambda day: [f"{day:%b}"[0]])
_FULL_MONTH = _MONTH._replace(labels=lambda day: [f"{day:%B %Y}", f"{day:%b %y}", f"{day:%b}"])
_QUARTER = _Unit(91, lambda day: (day.month - 1) // 3, lambda day: [f"Q{(day.month + 2) // 3}"])
_YEAR = _Unit(365, lambda day: day.year, lambda day: [f"{day:%Y}", f"'{day:%y}"])
_DECADE = _Unit(3652, lambda day: day.year // 10, lambda day: [f"{day.year // 10}0s"])
_CENTURY = _Unit(36524, lambda day: day.year // 100, lambda day: [f"{day.year // 100}00s"])
_TIERS = (
    (_FULL_MONTH, _DAY),
    (_FULL_MONTH, _WEEK),
    (_YEAR, _MONTH),
    (_YEAR, _QUARTER),
    (_DECADE, _YEAR),
    (_CENTURY, _DECADE),
)


class Scale:
    """Places instants between two edges, in inches."""

    def __init__(
        self, schedule: Schedule, instants: Sequence[Instant], left: float, right: float
    ) -> None:
        assert schedule.timing
        self._project = schedule.timing.project
        self._axis = TimeAxis(self._project)
        self.left, self.right = left, right
        self.rules = list(_rules(schedule))

        first, last = self._axis.of([min(instants), max(instants)])
        reach = max(last - first, 1) * FARTHEST_RULE
        ruled = self._axis.of([rule.instant for rule in self.rules])
        places = [first, last, *(at for at in ruled if first - reach <= at <= last + reach)]
        span = max(max(places) - min(places), 1)
        self._first = min(places) - span * PADDING
        self._last = min(places) + span * (1 + PADDING)
        self._day = (right - left) / (self._last - self._first)  # inches

        self.upper, self.lower = self._dated_tiers() if self._project.dated else self._day_tiers()
        self.days_off = self._days_off()

    def x(self, instant: Instant) -> float:
        """Where an instant lies, or the edge beyond which it does."""
        return self._x(self._axis.of([instant])[0])

    def _x(self, place: float) -> float:
        return min(self.right, max(self.left, self.left + (place - self._first) * self._day))

    def _days(self) -> range:
        return range(floor(self._first), ceil(self._last))

    def _dated_tiers(self) -> tuple[list[Cell], list[Cell]]:
        fitting = (pair for pair in _TIERS if pair[1].days * self._day >= NARROWEST_CELL)
        upper, lower = next(fitting, _TIERS[-1])
        if lower is _MONTH and lower.days * self._day < NAMED_MONTH:
            lower = _INITIAL
        return self._cells(upper), self._cells(lower)

    def _cells(self, unit: _Unit) -> list[Cell]:
        cells = []
        for _, group in groupby(self._days(), lambda day: unit.period(to_datetime(day * DAY))):
            first, *rest = group
            labels = unit.labels(to_datetime(first * DAY))
            cells.append(
                Cell(self._x(first), self._x(first + len(rest) + 1), labels, unit is _WEEK)
            )
        return cells

    def _day_tiers(self) -> tuple[list[Cell], list[Cell]]:
        """Cells of working days. Each has no width, and stands for the line that it numbers."""
        locator = MaxNLocator(int((self.right - self.left) / NUMBER_ROOM), steps=[1, 2, 5, 10])
        first, last = self._first + END_ROOM / self._day, self._last - END_ROOM / self._day
        ticks = locator.tick_values(self._first, self._last)
        inside = [round(float(tick), 6) + 0 for tick in ticks if first < tick < last]
        lower = [Cell(self._x(tick), self._x(tick), [number(tick)]) for tick in inside]
        return [Cell(self.left, self.right, ["Working days"])], lower

    def _days_off(self) -> list[Cell]:
        if not self._project.dated or self._day < NARROWEST_DAY_OFF:
            return []
        shifts = clock(self._project.calendar).shifts
        return [Cell(self._x(day), self._x(day + 1), ()) for day in self._days() if not shifts(day)]


def _rules(schedule: Schedule) -> Iterator[Rule]:
    assert schedule.timing
    project = schedule.timing.project
    contract = project.contract

    def when(instant: Instant, *, is_finish: bool = True) -> str:
        if not project.dated:
            return f"day {number(TimeAxis(project).of([instant])[0])}"
        moment = to_datetime(instant)
        return f"{last_day(moment) if is_finish else moment:%d %b %y}"

    def agreed(term: str) -> str:
        if project.dated:
            return f"{contract.day_of(term):%d %b %y}"
        return when(getattr(contract, term))

    if project.data_date is not None:
        label = f"Data date {when(project.data_date, is_finish=False)}"
        yield Rule(label, project.data_date, BLUE, "-")
    elif project.status_date is not None:
        yield Rule(f"Data date {when(project.status_date)}", project.status_date, BLUE, "-")

    if contract.contract_finish not in (None, contract.deadline):
        assert contract.contract_finish is not None
        label = f"Contract finish {agreed('contract_finish')}"
        yield Rule(label, contract.contract_finish, INK, ":")

    if contract.deadline is not None:
        label = f"Deadline {agreed('deadline')}"
        is_missed = misses_deadline(schedule.timing)
        if is_missed:
            late = (schedule.duration or 0) - (schedule.deadline or 0)
            label += f": {days(late)} late" if late > 0 else ": missed by work on days off"
        yield Rule(label, contract.deadline, RED, "--", is_missed)
