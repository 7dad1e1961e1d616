"""A project's ends on their ladders, and its links as functions from level to level.

The functions are the placement rule's own, asked once for each level that is needed.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from enum import Enum, auto
from functools import partial
from math import ceil, floor, inf
from typing import NamedTuple

from cpmopt.cpm.clock import Clock, clock
from cpmopt.cpm.network import Wait
from cpmopt.model.project import FINISH_MILESTONE, POINT
from cpmopt.model.time import Instant
from cpmopt.optimize.calendars.cut.grid import Grid
from cpmopt.optimize.calendars.cut.ladders import JUST, Ladder, OpenLadder, StartLadder
from cpmopt.optimize.calendars.problem import LATE, MultiCalendarProblem
from cpmopt.support.memo import Memo
from cpmopt.support.tolerances import ROUNDING

BOTTOM = -(10**9)  # a level below any other
TOP = 10**9


class Rounding(Enum):
    """What becomes of a rule that does not lie on the grid, or is not of the cut's form."""

    EXACT = auto()  # the grid holds every whole plan; any other rule is loosened
    LOOSE = auto()  # every plan, also between the levels, is worth at least the cut
    SAFE = auto()  # the cut's solution is a valid plan


class Head(NamedTuple):
    """What decides where an end goes, once a link has asked for an instant."""

    ladder: Ladder
    is_finish: bool
    may_work: bool
    may_be_point: bool
    kind: str | None
    is_on_resource_calendar: bool


class Rule:
    """A link: `above[level]` is the lowest level for its head, and `below` is the inverse."""

    def __init__(self, tail: Ladder, head: Ladder, function: Callable[[int], int]) -> None:
        self._tail = tail
        self._head = head
        self.above = Memo(function)
        self.below = Memo(self._below)

    def _below(self, limit: int) -> int:
        """The highest level of the tail that keeps the head to a limit."""
        if limit == TOP:
            return TOP
        good = self._tail.level_below(self._head.instant(limit))
        stride = 1
        while self.above[good] > limit:
            good -= stride
            stride *= 2
        stride = 1
        while self.above[good + stride] <= limit:
            good += stride
            stride *= 2
        while stride > 1:
            stride //= 2
            if self.above[good + stride] <= limit:
                good += stride
        return good


class Tie(NamedTuple):
    tail: int
    head: int
    rule: Rule


class Lattice:
    """The variables are the ends, numbered as in cpm.network, and then the project's finish.

    An activity that takes no time has only its start's variable.
    """

    def __init__(
        self, problem: MultiCalendarProblem, grid: Grid, step: int, rounding: Rounding
    ) -> None:
        self.problem = problem
        self.step = step
        self.rounding = rounding
        self.order = problem.network.order
        self.finish = 2 * len(problem.network)
        self.is_point = [not cost_curve.high for cost_curve in problem.cost_curves]

        self._borders = grid.borders(step)
        self._ladders = Memo[tuple[type[Ladder], Clock], Ladder](self._new_ladder)
        self._rules: dict[tuple[Ladder, Wait | None, Head | None], Rule] = {}
        self._waits = self._rounded_waits()
        floors = problem.dated_floors  # a safe plan shortens nothing to a milestone
        self._dates = floors.working if rounding is Rounding.SAFE else floors.weakest()

        axis = self._ladders[Ladder, clock(problem.project.calendar)]
        self.ladders: list[Ladder] = [axis] * (self.finish + 1)
        self.floors = [BOTTOM] * (self.finish + 1)
        self.arriving: list[list[Tie]] = [[] for _ in self.order]  # by activity
        self.closing: list[Tie] = []  # to the project's finish
        self.inner: dict[int, Tie] = {}  # from start to finish, where the two may be one instant
        for index in self.order:
            self._add_activity(index)
        self.floors[self.finish] = axis.level_below(problem.network.origin)

    def ties(self) -> Iterator[Tie]:
        for ties in self.arriving:
            yield from ties
        yield from self.inner.values()
        yield from self.closing

    def variable(self, end: int) -> int:
        return end & ~1 if self.is_point[end // 2] else end

    def ceilings(self, deadline: Instant) -> list[int]:
        """The highest level of each variable, by its own dates and the deadline."""
        levels = [TOP] * (self.finish + 1)
        for end, limit in self.problem.limits(deadline).items():
            variable = self.variable(end)
            levels[variable] = min(levels[variable], self._last_by(variable, limit))
        if deadline < inf:
            levels[self.finish] = self._last_by(self.finish, deadline)
        return levels

    def _last_by(self, variable: int, limit: Instant) -> int:
        ladder = self.ladders[variable]
        cells = (ladder.clock.position(limit) + LATE) / self.step
        if self.rounding is Rounding.LOOSE:
            return ladder.last(ceil(cells - 2 * LATE / self.step))
        return ladder.last(floor(cells))

    # Building

    def _new_ladder(self, key: tuple[type[Ladder], Clock]) -> Ladder:
        kind, own = key
        if kind is OpenLadder:
            return OpenLadder(own, self.step, self._borders)
        return kind(own, self.step)

    def _rounded_waits(self) -> list[Wait | None]:
        """Each link's wait. A percentage is at its least, or for a safe plan at its most."""
        problem, network = self.problem, self.problem.network
        waits = list(problem.base.waits)
        for number in network.percent_links:
            link = problem.project.links[number]
            assert link.lag
            if (link.lag.percent > 0) == (self.rounding is Rounding.SAFE):
                waits[number] = network.wait(link, problem.longest_minutes(link.before))
        return Memo(self._on_grid).of(waits) if self.rounding is Rounding.LOOSE else waits

    def _on_grid(self, wait: Wait | None) -> Wait | None:
        """A wait that is rounded down to whole cells."""
        if wait is None:
            return None

        def whole(minutes: float) -> int:
            return floor(minutes / self.step + ROUNDING) * self.step

        delay = wait.delay and wait.delay._replace(minutes=whole(wait.delay.minutes))
        minutes = whole(wait.minutes)
        return replace(wait, minutes=minutes, delay=delay)

    def _add_activity(self, index: int) -> None:
        network = self.problem.network
        start, finish = 2 * index, 2 * index + 1
        heads = {end: self._head(index, end) for end in (start, finish)}
        if self.is_point[index]:
            heads[finish] = heads[start]
        for end, head in heads.items():
            self.ladders[end] = head.ladder

        for end, head in heads.items():
            default = network.origin if end == start else None
            if (instant := self._dates.get(end, default)) is not None:
                variable = self.variable(end)
                self.floors[variable] = max(
                    self.floors[variable], self._floor(index, head, instant)
                )

        for link in network.arriving[index]:
            tail, end = self.variable(network.tails[link]), network.heads[link]
            rule = self._rule(self.ladders[tail], self._waits[link], heads[end], index)
            self.arriving[index].append(Tie(tail, self.variable(end), rule))

        if heads[start].may_be_point and not self.is_point[index]:
            same = Rule(self.ladders[start], self.ladders[finish], int)
            self.inner[index] = Tie(start, finish, same)
        if not any(self._is_plain(link) for link in network.leaving[index]):
            last = self.variable(finish)
            rule = self._rule(self.ladders[last], None, None, index)
            self.closing.append(Tie(last, self.finish, rule))

    def _is_plain(self, link: int) -> bool:
        """Whether a link keeps its successor's finish behind its predecessor's."""
        network = self.problem.network
        is_finish_to_start = network.tails[link] % 2 == 1 and network.heads[link] % 2 == 0
        return is_finish_to_start and self._waits[link] is None

    def _head(self, index: int, end: int) -> Head:
        problem = self.problem
        may_work = not self.is_point[index]
        may_be_point = not may_work or not (problem.lows[index] or self.rounding is Rounding.SAFE)

        kind: type[Ladder] = Ladder if end % 2 else StartLadder
        if may_be_point or (end % 2 and self._may_be_held(index)):
            kind = OpenLadder
        return Head(
            ladder=self._ladders[kind, problem.network.clocks[index]],
            is_finish=bool(end % 2),
            may_work=may_work,
            may_be_point=may_be_point,
            kind=problem.project.activities[index].kind,
            is_on_resource_calendar=index in problem.project.own_calendars,
        )

    def _may_be_held(self, index: int) -> bool:
        """Whether anything can ask for an activity's finish in its time off."""
        network = self.problem.network
        own = self._ladders[Ladder, network.clocks[index]]

        def keeps_to_work(link: int) -> bool:
            wait = self._waits[link]
            if wait and (wait.clock is not own.clock or wait.minutes < 0 or wait.delay):
                return False
            return self.ladders[self.variable(network.tails[link])] is own

        links = (link for link in network.arriving[index] if network.heads[link] % 2)
        return 2 * index + 1 in self._dates or not all(map(keeps_to_work, links))

    def _floor(self, index: int, head: Head, instant: Instant) -> int:
        network = self.problem.network
        activities = self.problem.project.activities
        is_at_origin = head.kind == FINISH_MILESTONE and instant == network.origin
        if is_at_origin and self.rounding is not Rounding.SAFE:
            # It waits for work only if nothing ends after the origin, which may or may not be so.
            befores = (network.tails[link] // 2 for link in network.arriving[index])
            if any(activities[before].kind != POINT for before in befores):
                instant += JUST
        return self._level(head.ladder, self._settled(index, head, instant))

    def _rule(self, tail: Ladder, wait: Wait | None, head: Head | None, index: int) -> Rule:
        """The rule of every link that is like this one. Without a head, it leads to the finish."""
        key = tail, wait, head
        if key not in self._rules:
            ladder = head.ladder if head else self.ladders[self.finish]
            self._rules[key] = Rule(tail, ladder, partial(self._required, tail, wait, head, index))
        return self._rules[key]

    # The placement rule

    def _required(
        self, tail: Ladder, wait: Wait | None, head: Head | None, index: int, level: int
    ) -> int:
        # Between two levels, an end may come as near to the upper one as it likes.
        is_loose = self.rounding is Rounding.LOOSE
        instant = tail.just_before(level) if is_loose else tail.instant(level)
        if wait:
            instant = wait.earliest(instant)
        if head is None:
            return self._level(self.ladders[self.finish], instant)
        if head.kind == FINISH_MILESTONE and instant <= self.problem.network.origin:
            return BOTTOM  # its floor says the rest
        return self._level(head.ladder, self._settled(index, head, instant))

    def _settled(self, index: int, head: Head, instant: Instant) -> Instant:
        """Where an end goes that may not come before an instant."""
        earliest = self.problem.base.earliest
        places = []
        if head.may_be_point:
            places.append(earliest(index, instant, -inf, 0)[0])
        if head.may_work and head.is_finish:
            own = head.ladder.clock
            ready = own.finish_at(own.position(instant) - 1)
            places.append(earliest(index, ready, instant, 1)[1])
        elif head.may_work:
            places.append(earliest(index, instant, -inf, 1)[0])
        return min(places)

    def _level(self, ladder: Ladder, instant: Instant) -> int:
        if self.rounding is Rounding.SAFE:
            return ladder.level_above(instant)
        return ladder.level_below(instant)
