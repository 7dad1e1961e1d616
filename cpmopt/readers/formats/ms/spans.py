"""When an MS Project task can be worked on, and for how long."""

from collections.abc import Sequence
from functools import reduce
from math import ceil
from typing import NamedTuple

from cpmopt.model.calendar import ELAPSED, Calendar
from cpmopt.readers.formats.ms.calendars import MsCalendars
from cpmopt.readers.formats.ms.nodes import TENTHS, Node, Numbers
from cpmopt.readers.formats.ms.resources import MsResources, does_work
from cpmopt.readers.formats.ms.working_time import (
    either,
    in_common,
    minutes_between,
    worked_from_to,
    working_at_ends,
)
from cpmopt.support.memo import Memo

_FIXED_DURATION = "1"  # a type of task
_REMAINING_WORK = "1"  # a type of timephased data
_NO_WORK = ("", "PT0H0M0S")

SPLIT = "it is split, and its gaps are kept as working time"
SEVERAL = "its resources work different calendars, which are merged into one"
_IN_TIME_OFF = "it was placed by hand in time off, which is counted as working time"
_SECONDS = "its duration has seconds, which are rounded to a minute"


class TaskSpan(NamedTuple):
    """A task's calendar, and its whole and its remaining minutes with any gaps."""

    calendar: Calendar
    minutes: int
    remaining: int
    doubt: str = ""  # what this only approximates


class Spans:
    """Measures the tasks of one file."""

    def __init__(self, calendars: MsCalendars, resources: MsResources, numbers: Numbers) -> None:
        self._calendars = calendars
        self._resources = resources
        self._number = numbers.of
        self._shared = Memo(self._shared_calendar)

    def of(self, task: Node) -> TaskSpan:
        calendar, doubt = self._calendar(task)
        exact = self._number(task, "Duration")
        # Half a minute is rounded down here, since the moment of resuming is rounded up.
        remaining = ceil(self._number(task, "RemainingDuration") - 0.5)
        span = TaskSpan(calendar, round(exact), remaining, doubt or (_SECONDS if exact % 1 else ""))

        if task.is_set("Summary") and not is_placed(task):
            return span
        if not task["Duration"] or (is_placed(task) and not task["ActualStart"]):
            return self._between_dates(task, span)
        if is_placed(task) and not task["ActualFinish"] and not task.is_set("Summary"):
            return self._until_finish(task, span)
        if task["ActualFinish"] or task.is_elapsed("DurationFormat"):
            return span
        return self._with_gaps(task, span)

    # Calendars

    def _calendar(self, task: Node) -> tuple[Calendar, str]:
        """Work needs its task's calendar, if it has one, and that of one of its resources."""
        calendars = self._calendars
        has_own = task["CalendarUID"] in calendars.names
        own = calendars[task["CalendarUID"]] if has_own else calendars.default
        keys = self._resource_calendars(task)
        if not keys or (has_own and task.is_set("IgnoreResourceCalendar")):
            return own, ""

        shared = self._shared[own if has_own else None, keys]
        if task["Type"] == _FIXED_DURATION and not self._fills(task, shared):
            return own, ""
        is_exact = all(calendars[key].works_like(calendars[keys[0]]) for key in keys)
        return shared, "" if is_exact else SEVERAL

    def _resource_calendars(self, task: Node) -> tuple[str, ...]:
        """The UIDs of the calendars of the people and machines that have work on a task."""
        keys = set()
        for assignment in self._resources.assigned[task["UID"]]:
            resource = self._resources.by_uid[assignment["ResourceUID"]]
            is_idle = assignment["Work"] in _NO_WORK and task["Duration"] not in _NO_WORK
            if does_work(resource) and not is_idle:
                keys.add(resource["CalendarUID"])
        return tuple(sorted(keys & self._calendars.names.keys()))

    def _shared_calendar(self, calendars: tuple[Calendar | None, tuple[str, ...]]) -> Calendar:
        own, keys = calendars
        shared = reduce(either, (self._calendars[key] for key in keys))
        if own:
            shared = in_common(own, shared)
        if own and not shared.week_minutes:  # Project then warns, and keeps to the task's
            return own
        return self._calendars.adopted(shared)

    def _fills(self, task: Node, calendar: Calendar) -> bool:
        """Whether a task's assignments take just its duration on a calendar."""
        assignments = self._resources.assigned[task["UID"]]
        starts = _instants(assignments, "Start")
        finishes = _instants(assignments, "Finish")
        if not starts or not finishes:
            return False
        minutes = minutes_between(calendar, min(starts), max(finishes))
        return minutes == round(self._number(task, "Duration"))

    # Lengths

    def _between_dates(self, task: Node, span: TaskSpan) -> TaskSpan:
        """The span of a task that was placed by hand, or that has dates and no duration."""
        start, finish = task.instant("Start"), task.instant("Finish")
        if start is None or finish is None or finish <= start:
            return span

        calendar = ELAPSED if task.is_elapsed("DurationFormat") else span.calendar
        if is_placed(task):
            placed = calendar
            if minutes_between(calendar, start, finish) != span.minutes:
                placed = worked_from_to(span.calendar, start, finish)
            placed = working_at_ends(placed, start, finish, span.minutes)
            if placed is not calendar:
                calendar = self._calendars.adopted(placed)
                span = span._replace(calendar=calendar, doubt=span.doubt or _IN_TIME_OFF)
        minutes = minutes_between(calendar, start, finish)
        remaining = span.remaining if task["RemainingDuration"] else minutes
        return span._replace(minutes=minutes, remaining=remaining)

    def _until_finish(self, task: Node, span: TaskSpan) -> TaskSpan:
        """The span of a manual task under way, whose rest runs up to its finish."""
        resume = task.instant("Resume") or task.instant("Stop")
        finish = task.instant("Finish")
        if resume is None or finish is None or finish <= resume:
            return span

        span = self._between_dates(task, span)
        calendar = ELAPSED if task.is_elapsed("DurationFormat") else span.calendar
        return span._replace(remaining=minutes_between(calendar, resume, finish))

    def _with_gaps(self, task: Node, span: TaskSpan) -> TaskSpan:
        """The span of a task whose duration leaves out its splits, or its assignments' delays."""
        assignments = self._resources.every_assignment[task["UID"]]
        is_delayed = any(self._delay(each) or _resumes_later(each, task) for each in assignments)
        if not is_delayed and not any(_is_split(each, span.calendar) for each in assignments):
            return span
        last = max(_instants(assignments, "Finish"), default=None)
        if last is None:
            return span

        if resume := task.instant("Resume") or task.instant("ActualStart"):
            gaps = minutes_between(span.calendar, resume, last) - span.remaining
        else:
            lengths = (
                minutes_between(span.calendar, start, last) + self._delay(each)
                for each in assignments
                if (start := each.instant("Start")) is not None
            )
            gaps = max(lengths, default=0) - span.minutes
        if gaps <= 0:
            return span
        return TaskSpan(span.calendar, span.minutes + gaps, span.remaining + gaps, SPLIT)

    def _delay(self, assignment: Node) -> int:
        """The working minutes from its task's start to an assignment's."""
        tenths = self._number(assignment, "Delay") + self._number(assignment, "LevelingDelay")
        return round(tenths / TENTHS)


def is_placed(task: Node) -> bool:
    """Whether it stays at its dates: it was scheduled by hand, or belongs to another project."""
    return bool(task["Start"]) and (task.is_set("Manual") or task.is_set("ExternalTask"))


def _instants(nodes: Sequence[Node], name: str) -> list[int]:
    return [instant for node in nodes if (instant := node.instant(name)) is not None]


def _resumes_later(assignment: Node, task: Node) -> bool:
    """Whether the rest of an assignment that is under way waits longer than its task does."""
    is_under_way = assignment["ActualStart"] and not assignment["ActualFinish"]
    return bool(is_under_way and task["Resume"]) and assignment["Resume"] > task["Resume"]


def _is_split(assignment: Node, calendar: Calendar) -> bool:
    """Whether some working time without work lies before more of its remaining work."""
    worked_until = None
    has_paused = False
    for period in assignment.all("TimephasedData"):
        start, finish = period.instant("Start"), period.instant("Finish")
        if period["Type"] != _REMAINING_WORK or start is None or finish is None:
            continue
        if period["Value"] in _NO_WORK:
            has_paused |= minutes_between(calendar, start, finish) > 0
        elif has_paused or minutes_between(calendar, worked_until or start, start) > 0:
            return True
        else:
            worked_until = finish
    return False
