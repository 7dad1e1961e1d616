"""A plan's links and constraints, restated so that MS Project arrives at the same dates."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from cpmopt.cpm.clock import clock
from cpmopt.cpm.placement import Placement
from cpmopt.cpm.progress import overtaken
from cpmopt.model.calendar import ELAPSED
from cpmopt.model.project import FINISH_MILESTONE, LEVEL_OF_EFFORT, Constraints, Link
from cpmopt.model.time import Instant, Position
from cpmopt.readers.formats.ms.nodes import TENTHS
from cpmopt.results.schedule import Timing

# Project's numbers for constraints.
_AS_SOON_AS_POSSIBLE, _AS_LATE_AS_POSSIBLE = 0, 1
_MUST_START_ON, _MUST_FINISH_ON = 2, 3
_START_NO_EARLIER, _START_NO_LATER = 4, 5
_FINISH_NO_EARLIER, _FINISH_NO_LATER = 6, 7
# And for the units in which it shows a duration or a lag.
DAYS, ELAPSED_DAYS = 7, 8
_PERCENT, _ELAPSED_PERCENT = 19, 20

_ONE_LINK = "Project takes one link a pair, so the XML has the tightest into"
_RESTATED_LAG = "Lags are restated on the successor's calendar in the XML, into"


class Constraint(NamedTuple):
    type: int
    date: Instant | None = None


class StatedLag(NamedTuple):
    amount: int  # tenths of a minute, or percent
    format: int


def _mandatory(dates: Constraints) -> Constraint | None:
    """The constraint of an end that is forced to a date and may not come before it either."""
    if dates.forced == "start" and dates.start_after is not None:
        return Constraint(_MUST_START_ON, dates.start_by)
    if dates.forced == "finish" and dates.finish_after is not None:
        return Constraint(_MUST_FINISH_ON, dates.finish_by)
    return None


class Logic:
    """What to tell Project. `losses` and `link_losses` have what it cannot take, with the ids."""

    def __init__(self, timing: Timing) -> None:
        project = timing.project
        self._timing = timing
        self._project = project
        self._network = Placement.of(project, timing.durations).network
        self.losses: dict[str, list[str]] = {}
        self.link_losses: dict[str, list[str]] = {}
        self.honours_constraints = any(
            each.constraints and each.constraints.forced for each in project.activities
        )

        # Only Project lets a start-to-finish link pull work before the project's start.
        self._pulled: set[int] = set()
        if not project.rules.habits.pulls_before_start:
            self._pulled = {link.after for link in project.links if link.type == "SF"}
        self._arriving = self._links_in_force()

        self._misplaced = {
            index for link in project.every_link() for index in self._misplaced_by(link)
        }

    def _misplaced_by(self, link: Link) -> Iterator[int]:
        """The ends of a link that Project would start sooner than the plan does."""
        project = self._project
        before, after = project.activities[link.before], project.activities[link.after]
        # Project counts from actual dates, where the plan counts from the data date.
        if before.progress and project.data_date is not None:
            yield link.after

        # Project leaves a milestone in time off, during which another calendar may work.
        is_empty = not self._timing.durations[link.before] and before.kind != FINISH_MILESTONE
        waits = is_empty and project.rules.habits.empty_tasks_wait
        if waits and before.calendar is not after.calendar:
            yield link.before

    def _lose(self, what: str, index: int) -> None:
        self.losses.setdefault(what, []).append(self._project.activities[index].id)

    def _lose_link(self, what: str, index: int) -> None:
        self.link_losses.setdefault(what, []).append(self._project.activities[index].id)

    def constraint(self, index: int) -> Constraint:
        """The one constraint that Project allows a task."""
        dates = self._project.activities[index].constraints or Constraints()
        is_started = self._project.activities[index].progress
        if is_started and not self._project.rules.habits.dates_hold_started_work:
            return Constraint(_AS_SOON_AS_POSSIBLE)
        if mandatory := _mandatory(dates):
            return mandatory

        undated = Constraint(_AS_LATE_AS_POSSIBLE if dates.late else _AS_SOON_AS_POSSIBLE)
        dated = (each for each in self._candidates(index, dates) if each.date is not None)
        chosen = next(dated, undated)

        loses_start = dates.start_by is not None and chosen.type != _START_NO_LATER
        loses_finish = dates.forced == "finish" and chosen.type != _FINISH_NO_LATER
        if loses_start or loses_finish:
            self._lose("Project cannot also take the latest date, so the XML leaves it out", index)
        return chosen

    def delay(self, index: int) -> int | None:
        """A levelling delay in tenths of a minute. A start that is held already includes it."""
        dates = self._project.activities[index].constraints
        if not dates or not dates.delay or self._is_held(index, dates):
            return None
        return TENTHS * dates.delay

    def _is_held(self, index: int, dates: Constraints) -> bool:
        has_two_floors = dates.start_after is not None and dates.finish_after is not None
        return has_two_floors or self._needs_holding(index, dates)

    def _candidates(self, index: int, dates: Constraints) -> Iterator[Constraint]:
        """The constraints that a task may be given, the most needed first."""
        start = self._timing.planned.start[index]
        if self._is_held(index, dates):
            yield Constraint(_START_NO_EARLIER, start)
        if dates.forced == "finish":
            yield Constraint(_FINISH_NO_LATER, dates.finish_by)
        yield Constraint(_START_NO_EARLIER, dates.start_after)
        yield Constraint(_FINISH_NO_EARLIER, dates.finish_after)

        # Where one date is mandatory, Project makes every date override the links.
        if dates.forced or not self.honours_constraints or start <= (dates.start_by or 0):
            yield Constraint(_START_NO_LATER, dates.start_by)

    def _needs_holding(self, index: int, dates: Constraints) -> bool:
        """Whether Project, which has no data date or level of effort, would start it elsewhere."""
        activity = self._project.activities[index]
        start = self._timing.planned.start[index]
        if activity.progress:
            return False
        if start > self._timing.early.start[index] or activity.kind == LEVEL_OF_EFFORT:
            return True
        if dates.late and self._project.rules.as_late == "free":
            return True
        if dates.finish_after is not None and self._project.rules.habits.dates_keep_to_work:
            return True
        if index in self._misplaced:
            return True

        origin = self._network.origin
        starts_at_once = start <= self._network.clocks[index].as_start(origin)
        return starts_at_once and (origin > self._project.start or index in self._pulled)

    def _links_in_force(self) -> dict[int, list[Link]]:
        """The links that can still move work, by their successors."""
        activities = self._project.activities
        arriving = defaultdict(list)
        for link in self._project.every_link():
            before = activities[link.before]
            after = activities[link.after]
            if overtaken(self._project, link, after) or self._waits_for_later_actual(link):
                self._lose_link(
                    "Links that progress has overridden are left out of the XML, into", link.after
                )
            elif LEVEL_OF_EFFORT not in (before.kind, after.kind):
                arriving[link.after].append(link)
        return arriving

    def _waits_for_later_actual(self, link: Link) -> bool:
        """Whether only Project would hold work to an actual date after the data date."""
        project = self._project
        happened = project.activities[link.before].actual(link.from_end)
        if happened is None or project.data_date is None or happened <= project.data_date:
            return False
        _, end = self._lag_span(link)
        return end > self._timing.to_come.at(link.after, link.to_end)

    def links_into(self, index: int) -> Iterator[Link]:
        """The tightest link from each of an activity's predecessors."""
        by_predecessor = defaultdict(list)
        for link in self._arriving.get(index, ()):
            by_predecessor[link.before].append(link)

        for parallel in by_predecessor.values():
            if len(parallel) > 1:
                self._lose_link(_ONE_LINK, index)
            yield max(parallel, key=self._earliest_start)

    def _earliest_start(self, link: Link) -> Position:
        """Where this link alone would let its successor start."""
        _, end = self._lag_span(link)
        position = self._network.clocks[link.after].position(end)
        if link.to_end == "F":
            return position - self._timing.durations[link.after]
        return position

    def _lag_span(self, link: Link) -> tuple[Instant, Instant]:
        """The instants at which a link's lag begins and ends in this plan."""
        planned = self._timing.planned
        ends = planned.finish if link.from_end == "F" else planned.start
        begin = ends[link.before]
        wait = self._network.wait(link, self._timing.durations[link.before])
        return begin, wait.earliest(begin) if wait else begin

    def lag(self, link: Link) -> StatedLag:
        """A link's lag for Project, which runs it on the successor's calendar."""
        lag = link.lag
        if lag is None:
            return StatedLag(0, DAYS)

        calendar = self._project.activities[link.after].calendar
        if calendar is ELAPSED:
            calendar = self._project.calendar
        is_elapsed = lag.calendar is ELAPSED
        if not is_elapsed and not lag.calendar.works_like(calendar):
            self._lose_link(_RESTATED_LAG, link.after)
            begin, end = map(clock(calendar).position, self._lag_span(link))
            return StatedLag(round(TENTHS * (end - begin)), DAYS)

        before = self._project.activities[link.before]
        if lag.percent and before.progress:  # it is a share of the duration that was planned
            minutes = lag.after(before.duration or 0)
            return StatedLag(round(TENTHS * minutes), ELAPSED_DAYS if is_elapsed else DAYS)
        if lag.percent and lag.percent % 1 == 0:
            return StatedLag(round(lag.percent), _ELAPSED_PERCENT if is_elapsed else _PERCENT)
        minutes = lag.after(self._timing.durations[link.before])
        return StatedLag(round(TENTHS * minutes), ELAPSED_DAYS if is_elapsed else DAYS)
