"""A choice of modes with its dates, and what it is worth. Dates come from cpm.placement alone."""

from collections.abc import Sequence
from functools import cached_property
from math import fsum
from typing import NamedTuple

import numpy as np

from cpmopt.analysis.profiles import Floats, Load
from cpmopt.analysis.site import Site
from cpmopt.cpm.network import Ends
from cpmopt.cpm.passes import forward
from cpmopt.cpm.placement import Placement
from cpmopt.model.time import Instant
from cpmopt.optimize.plans.limits import load_under, overdrawn, units_of
from cpmopt.optimize.problem.passes import window_cost
from cpmopt.optimize.problem.solution import Solution
from cpmopt.optimize.resources.modes import Choices
from cpmopt.optimize.resources.problem import Caps, ResourceProblem
from cpmopt.optimize.resources.serial_scheme import SerialScheme
from cpmopt.results.schedule import Times


class Draft(NamedTuple):
    """What a search proposes. It may break a rule."""

    choices: Choices
    starts: Sequence[Instant]


class Staffing:
    """A problem with one mode chosen for each activity, so that only the starts are open."""

    def __init__(self, problem: ResourceProblem, choices: Choices) -> None:
        instance = problem.instance
        self.problem = problem
        self.choices = choices
        self.modes = modes = problem.modes.chosen(choices)
        self.solution = Solution(
            durations=[mode.duration for mode in modes],
            options={i: mode.option for i, mode in enumerate(modes) if mode.option is not None},
        )

        durations = [mode.minutes for mode in modes]
        project = instance.with_options(self.solution).project
        self.site = Site(project, durations, [mode.crew for mode in modes])
        self.units = [units_of(self.site, name) for name in problem.names]

        is_mixed = instance.multi_calendar is not None
        placement = Placement(problem.network, durations, min(instance.units) if is_mixed else None)
        deadline = problem.aim.deadline
        self.scheme = SerialScheme(placement, self.units, deadline, multi_calendar=is_mixed)

    @cached_property
    def amounts(self) -> list[float]:
        """Each activity's part in what the target measures. Without a target there are none."""
        target = self.problem.aim.target
        return self.site.amounts(target.measure) if target else []

    def held_starts(self, ends: Ends) -> dict[int, Instant]:
        """The starts that are later than their links make them. A bare milestone just follows."""
        scheme = self.scheme
        has_windows = bool(self.problem.instance.problem.events)
        holds = {}
        for index, duration in enumerate(scheme.durations):
            counts = duration or has_windows or (self.amounts and self.amounts[index])
            if counts and scheme.place_of(index, ends) > scheme.first(index, ends):
                holds[index] = ends[2 * index]
        return holds

    def at(self, starts: Sequence[Instant]) -> "Timetable":
        """The dates that a schedule gives it when it is held to these starts."""
        placement = self.scheme.placement
        holds = self.held_starts(forward(placement, holds=dict(enumerate(starts))))
        return Timetable(self, forward(placement, holds=holds), holds)

    def on(self, ends: Ends) -> "Timetable":
        """The timetable with exactly these dates."""
        return Timetable(self, ends, self.held_starts(ends))

    def packed(self, keys: Sequence[float], caps: Caps) -> "Timetable | None":
        """The work in the order of some keys, each at its first place. None if one fits nowhere."""
        ends = self.scheme.forwards(keys, self.problem.within(caps))
        return None if ends is None else self.at(ends[::2])


class Timetable:
    def __init__(self, staffing: Staffing, ends: Ends, holds: dict[int, Instant]) -> None:
        self.staffing = staffing
        self.problem = staffing.problem
        self.ends = ends
        self.holds = holds
        self.finish = max(ends)

    @property
    def draft(self) -> Draft:
        return Draft(self.staffing.choices, self.ends[::2])

    @property
    def solution(self) -> Solution:
        return self.staffing.solution._replace(starts=self.holds)

    @cached_property
    def load(self) -> Load:
        return load_under(self.staffing.site, Times.of(self.ends), self.problem.limits)

    def peak(self, name: str) -> float:
        return self.load.peak(units_of(self.staffing.site, name))

    @property
    def priced_peaks(self) -> dict[str, float]:
        return {name: self.peak(name) for name in self.problem.aim.prices}

    @property
    def overdrawn(self) -> list[str]:
        return overdrawn(self.load, self.problem.limits)

    @property
    def is_late(self) -> bool:
        return self.staffing.scheme.lateness(self.ends) > 0

    @property
    def progress(self) -> Floats:
        """How much it has done by each of the target's days."""
        assert self.problem.aim.target
        return self.load.cumulative(self.staffing.amounts, self.problem.aim.target.instants)

    @cached_property
    def cost(self) -> float:
        instance, aim = self.problem.instance, self.problem.aim
        costs = [mode.cost for mode in self.staffing.modes]
        costs.append(aim.indirect.cost(instance.axis.time(self.finish)))
        costs += [aim.prices[name] * peak for name, peak in self.priced_peaks.items()]
        if instance.problem.events:
            costs.append(window_cost(instance.problem, list(map(instance.axis.time, self.ends))))
        return fsum(costs)

    @cached_property
    def value(self) -> float:
        """What the aim minimises. A duration is in days."""
        axis, aim = self.problem.instance.axis, self.problem.aim
        if aim.target:
            return float(np.abs(self.progress - aim.target.totals).sum())
        return axis.time(self.finish) * axis.days if aim.is_quickest else self.cost

    @property
    def tie(self) -> tuple[float, ...]:
        """Of two with one value, the less is the better. Friday then beats Saturday."""
        if self.problem.aim.is_quickest:
            return self.finish, self.cost
        return (sum(not mode.is_own for mode in self.staffing.modes),)
