"""The draws of one project, a chunk at a time. Only a few numbers are kept of each."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from cpmopt.analysis.risk.clocks import Array
from cpmopt.analysis.risk.draws import Blows, Events, Sampler, chunk_sizes
from cpmopt.analysis.risk.prices import Prices
from cpmopt.analysis.risk.scheduler import Finishes, Scheduler
from cpmopt.cpm.clock import offset
from cpmopt.cpm.schedule import build_schedule
from cpmopt.model.project import Project
from cpmopt.model.time import Instant
from cpmopt.support.errors import RecheckError
from cpmopt.support.time_budget import TimeBudget
from cpmopt.support.tolerances import HALF_MINUTE


class Outcomes(NamedTuple):
    """How each of some draws ends."""

    finishes: Array  # instants
    days: Array
    costs: Array
    on_time: Array

    @classmethod
    def joined(cls, parts: list["Outcomes"]) -> "Outcomes":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


class _Relief(NamedTuple):
    """How some of the draws in which a risk happens would end without it."""

    draws: Array
    days: Array
    costs: Array


class Tally:
    """Sums over the draws, by activity."""

    def __init__(self, count: int) -> None:
        self.on_path = np.zeros(count)
        self.leverage = np.zeros(count)
        self.minutes = np.zeros(count)  # beyond the planned ones, which keeps the squares small
        self.squares = np.zeros(count)


class Simulation:
    """Runs when it is made."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self.scheduler = Scheduler(project)
        self.prices = Prices(project)
        self._sampler = Sampler(project, self.scheduler.planned)
        self._blows = Blows(project)
        self.uncertain = sorted({*self._sampler.shapes, *self._blows.activities})
        self.ranged = self._sampler.shapes.keys()

        as_planned = self.scheduler.run(np.array(self.scheduler.planned, np.int32)[:, None])
        deadline = project.contract.deadline
        self.target: Instant = int(as_planned.instants[0]) if deadline is None else deadline
        self.planned = self._outcomes(as_planned, happen=[])

        self.tally = Tally(len(project.activities))
        self._reliefs: dict[int, list[_Relief]] = defaultdict(list)  # by risk
        self.outcomes = self._run()

    def _run(self) -> Outcomes:
        watcher = TimeBudget().watcher
        iterations = self.project.uncertainty.iterations
        parts = []
        done = 0
        for count in chunk_sizes(self.project, iterations):
            own, events = self._sampler.own_durations(count), self._sampler.events(count)
            parts.append(self._chunk(own, events, is_first=not done))
            self._relieve(own, events, done)
            done += count
            watcher.advanced(done, iterations)
        return Outcomes.joined(parts)

    def _chunk(self, own: Array, events: Events, *, is_first: bool) -> Outcomes:
        durations = self._blows.strike(own, events)
        finishes = self.scheduler.run(durations)
        if is_first:
            recheck_draw(self.project, finishes)

        for trace in self.scheduler.traces(finishes.dates):
            self.tally.on_path[trace.activity] += np.count_nonzero(trace.is_on_path)
            self.tally.leverage[trace.activity] += trace.leverage.sum()
        for index in self.uncertain:
            extra = durations[index] - float(self.scheduler.planned[index])
            self.tally.minutes[index] += extra.sum()
            self.tally.squares[index] += np.square(extra).sum()
        return self._outcomes(finishes, events.happen)

    def _outcomes(self, finishes: Finishes, happen: Array) -> Outcomes:
        days = self.scheduler.days(finishes.instants)
        costs = self.prices.of(finishes, days, happen)
        return Outcomes(finishes.instants, days, costs, finishes.overrun(self.target) <= 0)

    def _relieve(self, own: Array, events: Events, first_draw: int) -> None:
        """Schedule each draw again without each risk that happened in it, for all risks at once."""
        every_risk, every_draw = np.nonzero(events.happen)
        done = 0
        for count in chunk_sizes(self.project, len(every_risk)):
            risks, draws = every_risk[done : done + count], every_draw[done : done + count]
            done += count
            others = events.of_draws(draws).without(risks)
            finishes = self.scheduler.run(self._blows.strike(own.take(draws, axis=1), others))
            outcomes = self._outcomes(finishes, others.happen)

            for risk in np.unique(risks).tolist():
                its = risks == risk
                relief = _Relief(first_draw + draws[its], outcomes.days[its], outcomes.costs[its])
                self._reliefs[risk].append(relief)

    def without(self, risk: int) -> tuple[Array, Array]:
        """The days and the costs of the same draws, if the risk of this number never happened."""
        days, costs = self.outcomes.days.copy(), self.outcomes.costs.copy()
        for relief in self._reliefs[risk]:
            days[relief.draws] = relief.days
            costs[relief.draws] = relief.costs
        return days, costs


def recheck_draw(project: Project, finishes: Finishes) -> None:
    """Raise RecheckError unless the first draw takes as long as a schedule of its durations."""
    schedule = build_schedule(project, finishes.dates.durations[:, 0].tolist())
    days = offset(project.calendar, project.start, int(finishes.instants[0]))
    if abs(days - (schedule.duration or 0)) * project.calendar.day_minutes > HALF_MINUTE:
        raise RecheckError(
            f"a draw takes {days:g} days, and the schedule of its durations {schedule.duration:g}"
        )
