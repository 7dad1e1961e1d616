"""A local search for the starts that follow a target curve."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cpmopt.analysis.profiles import Floats
from cpmopt.cpm.network import Ends
from cpmopt.model.time import Minutes, Position
from cpmopt.optimize.resources.timetable import Timetable
from cpmopt.support.time_budget import TimeBudget
from cpmopt.support.tolerances import ROUNDING

PLACES = 40  # tried for one activity at a time


class _Stage(NamedTuple):
    power: float  # to which each error is raised
    sweeps: int
    ramp: int = 1  # the sweeps over which steps grow to their full length


# Squares come first, since absolute errors leave wide flats on which a search stalls. Early sweeps
# take short steps, so that no few activities use up the gain.
STAGES = (_Stage(2, sweeps=60, ramp=20), _Stage(1.3, sweeps=20), _Stage(1, sweeps=20))


class Follower:
    """Moves one activity at a time to the place where the solution follows the target best."""

    def __init__(self, start: Timetable) -> None:
        self.problem = problem = start.problem
        assert problem.aim.target
        self.scheme = start.staffing.scheme
        self.amounts = start.staffing.amounts
        self.ends = start.ends.copy()
        self.skylines = self.scheme.left_free(start.ends, problem.within({}))

        self.error = start.progress - problem.aim.target.totals
        self.marks = {  # the target's days, as positions on each calendar
            own: np.array(list(map(own.position, problem.aim.target.instants)))
            for own in set(self.scheme.clocks)
        }

    def improve(self, time_budget: TimeBudget) -> Iterator[Ends]:
        """Yield the solution after each sweep back and forth through the network."""
        order = list(self.scheme.placement.network.order)
        there_and_back = [*order[::-1], *order]

        for stage in STAGES:
            for sweep in range(stage.sweeps):
                stride = min(1, (sweep + 1) / stage.ramp)
                gained = False
                for index in there_and_back:
                    if time_budget.left:
                        gained |= self._move(index, stage.power, stride)
                yield self.ends.copy()
                if not gained and stride == 1:
                    break

    def _move(self, index: int, power: float, stride: float) -> bool:
        """Move an activity to its best place that has resources. Says whether the error fell."""
        scheme = self.scheme
        first, start, finish = scheme.allowed(index, self.ends)
        last = scheme.last(index, self.ends, scheme.deadline)
        if last <= first:
            return False

        now = scheme.place_of(index, self.ends)
        places = self._places(index, first, now, last, stride)
        near, errors = self._errors(index, now, places)
        amount = self.amounts[index]
        if amount:
            scores = (np.abs(errors) ** power).sum(axis=1)
        else:
            # Work of no weight makes way: it goes where the curve wants its neighbours.
            is_behind = self.error[near].sum() < 0
            scores = places if is_behind else -places

        scheme.release(index, now, self.skylines)
        chosen = self._best_free(index, now, places, scores)
        if chosen is None:
            scheme.take(index, now, self.skylines)
            return False

        place = round(places[chosen])
        scheme.take(index, place, self.skylines)
        scheme.put(index, place, self.ends, start, finish)
        self.error[near] = errors[chosen]
        return bool(amount)

    def _places(
        self, index: int, first: Position, now: Position, last: Position, stride: float
    ) -> Floats:
        """The places to try: spread over a share of the float, and those next to `now`."""
        unit = self.problem.instance.units[index]
        steps = np.linspace((first - now) / unit, (last - now) / unit, PLACES) * stride
        places: Floats = np.unique(now + unit * np.append(steps.round(), (-1, 0, 1)))
        return places[(places >= min(first, now)) & (places <= max(last, now))]

    def _errors(self, index: int, now: Position, places: Floats) -> tuple[slice, Floats]:
        """The target's days that a move can change, and for each place the errors on them."""
        marks = self.marks[self.scheme.clocks[index]]
        duration = self.scheme.durations[index]
        near = slice(*np.searchsorted(marks, (places[0], places[-1] + duration + 1)))

        done_now = _share_done(marks[near] - now, duration)
        done_there = _share_done(marks[near] - places[:, None], duration)
        return near, self.error[near] + self.amounts[index] * (done_there - done_now)

    def _best_free(self, index: int, now: Position, places: Floats, scores: Floats) -> int | None:
        """The number of the best place that beats the present one and has resources to spare."""
        present = scores[places == now][0]
        for at in np.argsort(scores, kind="stable"):
            if scores[at] >= present - ROUNDING:
                break
            if self.scheme.short_of(index, places[at], self.skylines) is None:
                return int(at)
        return None


def _share_done(elapsed: Floats, duration: Minutes) -> Floats:
    if duration:
        return np.asarray((elapsed / duration).clip(0, 1), float)
    return np.asarray(elapsed >= 0, float)
