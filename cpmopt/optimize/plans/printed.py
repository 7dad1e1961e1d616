"""Checks the dates and summaries that a plan prints against the project as it was read.

The optimisers solve a normalised project. This check knows nothing of that, so it restates what
progress and mandatory dates mean.
"""

from collections.abc import Iterator
from functools import cached_property
from math import fsum, isclose

from cpmopt.cpm.clock import clock
from cpmopt.cpm.passes import forward
from cpmopt.cpm.placement import Placement
from cpmopt.model.project import LEVEL_OF_EFFORT, Activity, Constraints, Link, Project
from cpmopt.optimize.plans.recheck import COST_TOLERANCE, SLACK, due_after, is_later, reject
from cpmopt.results.schedule import Schedule, Times, Timing


def recheck_printed(schedule: Schedule) -> None:
    """Raise RecheckError unless a plan's printed dates and summaries keep its project's rules."""
    assert schedule.timing
    checker = _Checker(schedule.timing)
    faults = [*checker.activity_faults(), *checker.link_faults(), *_summary_faults(schedule)]
    reject("the printed plan", faults)


class _Checker:
    """Judges the work that remains, whose dates for unstarted work are the printed ones."""

    def __init__(self, timing: Timing) -> None:
        self.timing = timing
        self.project = timing.project
        self.activities = timing.project.activities

    @cached_property
    def _own_times(self) -> Times:
        """The file's own plan. A rule that it breaks may be excused."""
        return Times.of(forward(Placement.of_remaining(self.project)))

    def activity_faults(self) -> Iterator[str]:
        timing = self.timing
        for index, activity in enumerate(self.activities):
            if activity.kind == LEVEL_OF_EFFORT:
                continue
            if not self._shows_its_dates(index):
                yield f"{activity.id} is not shown at its dates"
            if activity.finished:
                continue

            start, finish = timing.to_come.start[index], timing.to_come.finish[index]
            position = clock(activity.calendar).position
            if abs(position(finish) - position(start) - timing.durations[index]) > SLACK:
                yield f"{activity.id} does not take its duration"
            if is_later(activity, self.project.origin_of_work, start):
                yield f"{activity.id} starts before work can"
            if activity.constraints and self._misses_a_date(index, activity.constraints):
                yield f"{activity.id} misses a date constraint"

    def _shows_its_dates(self, index: int) -> bool:
        """An end is shown at its actual date, or else where the remaining work puts it."""
        for end in "SF":
            expected: float | None = self.activities[index].actual(end)
            if expected is None:
                expected = self.timing.to_come.at(index, end)
            if self.timing.planned.at(index, end) != expected:
                return False
        return True

    def _misses_a_date(self, index: int, dates: Constraints) -> bool:
        """A mandatory date, or any of P6 and MS Project, may stay as missed as the file has it."""
        activity = self.activities[index]
        may_stay_missed = bool(dates.forced) or self.project.rules.habits.eases_missed_dates
        windows = {
            "S": (dates.start_after, dates.start_by),
            "F": (dates.finish_after, dates.finish_by),
        }

        for end, (first, last) in windows.items():
            if activity.actual(end) is not None:
                continue
            if activity.progress and not self.project.rules.habits.dates_hold_started_work:
                first = None
            planned = self.timing.to_come.at(index, end)
            if is_later(activity, first, planned) and not dates.forced:
                return True
            if is_later(activity, planned, last):
                own = self._own_times.at(index, end)
                if not may_stay_missed or is_later(activity, planned, own):
                    return True
        return False

    def link_faults(self) -> Iterator[str]:
        for link in self.project.links:
            if _binds(self.project, link) and self._is_broken(link):
                before, after = self.activities[link.before], self.activities[link.after]
                yield f"the link from {before.id} to {after.id} is broken"

    def _is_broken(self, link: Link) -> bool:
        before, after = self.activities[link.before], self.activities[link.after]
        since: float | None = before.actual(link.from_end)
        if since is None:
            since = self.timing.to_come.at(link.before, link.from_end)
        else:  # an actual date in the future counts as the data date
            since = min(since, self.project.data_date or since)

        if may_wait_past_successor(self.project, before):
            since = clock(before.calendar).as_finish(since)

        duration = (before.duration or 0) if before.progress else self.timing.durations[link.before]
        due = due_after(link, before, since, duration)
        if after.constraints and after.constraints.delay and not after.progress:
            due = clock(after.calendar).as_start(due) + after.constraints.delay
        planned = self.timing.to_come.at(link.after, link.to_end)
        return due > planned and is_later(after, due, planned)


def may_wait_past_successor(project: Project, activity: Activity) -> bool:
    """Whether it is a milestone that goes as late as possible, and then on to its next shift."""
    is_lazy = activity.constraints is not None and activity.constraints.late
    return is_lazy and not activity.duration and project.rules.habits.lazy_milestones_start_work


def _binds(project: Project, link: Link) -> bool:
    """Whether a link still holds its successor, which a mandatory date or progress can end."""
    before, after = project.activities[link.before], project.activities[link.after]
    if LEVEL_OF_EFFORT in (before.kind, after.kind) or after.finished:
        return False
    if after.constraints and after.constraints.forced:
        return False
    if after.actual(link.to_end) is None:
        return True
    has_happened = before.actual(link.from_end) is not None
    return not has_happened and project.rules.out_of_sequence != "override"


def _summary_faults(schedule: Schedule) -> Iterator[str]:
    assert schedule.timing
    rows, totals = schedule.columns, schedule.summary_columns
    for number, summary in enumerate(schedule.timing.project.summaries):
        start = min(rows["start"][index] for index in summary.members)
        finish = max(rows["finish"][index] for index in summary.members)
        if (totals["start"][number], totals["finish"][number]) != (start, finish):
            yield f"{summary.id} does not span its members"

        cost = fsum(rows["cost"][index] or 0 for index in summary.members)
        shown = totals["cost"][number] or 0
        if not isclose(shown, cost, rel_tol=COST_TOLERANCE, abs_tol=COST_TOLERANCE):
            yield f"{summary.id} does not cost what its members do"
