"""One levelling question: its resources, their limits, and what is minimised."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from math import ceil, gcd, inf
from typing import NamedTuple

import numpy as np

from cpmopt.analysis.profiles import Floats, Load
from cpmopt.analysis.site import Site
from cpmopt.cpm.clock import clock
from cpmopt.cpm.network import Ends
from cpmopt.cpm.passes import backward
from cpmopt.cpm.placement import Placement, own_durations
from cpmopt.model.project import LEVEL_OF_EFFORT, Activity, Lag, Limit, Link, Project
from cpmopt.model.time import Instant, Minutes
from cpmopt.optimize.instance import Instance
from cpmopt.optimize.problem.cost_curves import CostCurve, fixed_at
from cpmopt.optimize.problem.objectives import Objective
from cpmopt.optimize.resources.serial_scheme import SerialScheme
from cpmopt.optimize.resources.skyline import Skyline
from cpmopt.results.schedule import Times
from cpmopt.results.usage import Target
from cpmopt.support.errors import InputError
from cpmopt.support.tolerances import ROUNDING
from cpmopt.support.wording import listed, nearest, quoted

EVERYONE = "all"
OVERLOAD_NOISE = 1e-6  # units
HEADS_TRIED = 40  # early starts from which the bound looks for the densest work


class Fixed(Objective):
    """The objective under which no duration may change, and nothing costs."""

    command = "level"
    name = "level"
    windows = False

    def prepare(self, project: Project) -> tuple[Project, list[str]]:
        durations = own_durations(project)
        links = [_with_fixed_lag(link, project, durations) for link in project.links]

        notices = []
        if ids := [each.id for each in project.activities if _is_staffed_level_of_effort(each)]:
            notices.append(
                f"Level of effort is not levelled, and its resources are left out: {listed(ids)}."
            )

        activities = list(project.activities)
        late = []
        for index, activity in enumerate(activities):
            if (dates := activity.constraints) and dates.late:
                activities[index] = activity._replace(constraints=dates._replace(late=False))
                late.append(activity.id)
        if late:
            notices.append(
                f"Work that is 'as late as possible' is levelled like any other: {listed(late)}."
            )

        return replace(project, activities=activities, links=links), notices

    def cost_curve(self, activity: Activity, unit: int, whole: bool) -> CostCurve:
        return fixed_at((activity.duration or 0) // unit)

    def costs(self, activity: Activity, duration: float, crew: float | None) -> dict[str, float]:
        return {}

    def allows(self, activity: Activity, duration: float, crew: float | None, slack: float) -> bool:
        return duration == activity.duration

    def limit(self, activity: Activity) -> str:
        return "fixed duration"


def _with_fixed_lag(link: Link, project: Project, durations: Sequence[Minutes]) -> Link:
    """A link with its percentage lag in minutes, unless its predecessor has started."""
    lag = link.lag
    if not lag or not lag.percent or project.activities[link.before].progress:
        return link
    return link._replace(lag=Lag(round(lag.after(durations[link.before])), lag.calendar))


def _is_staffed_level_of_effort(activity: Activity) -> bool:
    estimate = activity.estimate
    return activity.kind == LEVEL_OF_EFFORT and bool(estimate.crew or estimate.resources)


class _Windows(NamedTuple):
    """For each activity, the time that must pass before it, its own, and what must follow it."""

    heads: Floats
    lengths: Floats
    tails: Floats
    finish: float  # from which the tails count back


class LevellingProblem:
    """Starts to choose for one `goal`: "limit", "flatten" or "target".

    `names` and `units` list the limited resources, and last the one to flatten. `capacity` has
    a skyline for each of the limited ones.
    """

    def __init__(
        self,
        instance: Instance,
        limits: Sequence[Limit],
        flatten: str | None,
        target: Target | None,
    ) -> None:
        self.instance = instance
        self.project = instance.project
        self.target = target
        self.goal = _goal(flatten, target)

        placement = Placement.of(self.project)
        crews = [activity.estimate.crew for activity in self.project.activities]
        self.site = Site(self.project, placement.durations, crews)

        self.limits = [each._replace(resource=self._known(each.resource)) for each in limits]
        self.names = list(dict.fromkeys(each.resource for each in self.limits))
        self.capacity = [self._capacity(name) for name in self.names]
        if flatten:
            self.names.append(self._known(flatten))
        self.units = [self.site.units.get(name) or self.site.labour for name in self.names]
        self._explain_all_labour()

        self.amounts = self._amounts()
        self.scheme = self._scheme(placement)

    def _known(self, name: str) -> str:
        """A resource's name as the file spells it."""
        if not self.site.units:
            raise InputError(
                f"{self.project.name} uses no resources. Add a column 'crew' or 'resources'."
            )

        spellings = {EVERYONE: EVERYONE, "crew": EVERYONE}
        spellings |= {each.casefold(): each for each in self.site.units}
        if name.casefold() not in spellings:
            hint = nearest(name, self.site.units) or f" There are {listed([*self.site.units], 20)}."
            raise InputError(f"No activity uses a resource {quoted(name)}.{hint}")
        return spellings[name.casefold()]

    def _limits_on(self, name: str) -> list[Limit]:
        """A resource's limits, each overriding those before. One without dates is the base."""
        own = [limit for limit in self.limits if limit.resource == name]
        return sorted(own, key=lambda limit: (limit.first, limit.last) != (-inf, inf))

    def _capacity(self, name: str) -> Skyline:
        skyline = Skyline()
        for limit in self._limits_on(name):
            skyline.set(self._on_skyline(limit.first), self._on_skyline(limit.last), limit.units)
        return skyline

    def dated_capacity(self, name: str) -> Skyline:
        """A resource's limits by instant, whatever the skylines' axis is."""
        skyline = Skyline()
        for limit in self._limits_on(name):
            skyline.set(limit.first, limit.last, limit.units)
        return skyline

    @cached_property
    def parts(self) -> int:
        """On one calendar, the steps in a unit of time, so that each limit changes at a step."""
        unit = self.instance.axis.unit
        origin = self._on_skyline(self.project.start)
        changes = (at for skyline in self.capacity for at in skyline.times[1:-1] if at > origin)
        return unit // gcd(unit, *(round(at - origin) for at in changes))

    def _on_skyline(self, instant: Instant) -> float:
        """An instant on the skylines' axis, which on one calendar is its positions."""
        if self.instance.multi_calendar or abs(instant) == inf:
            return instant
        return clock(self.project.calendar).position(instant)

    def _explain_all_labour(self) -> None:
        """Add a notice if "all" leaves out resources that the file names."""
        if EVERYONE not in self.names or not any(self.site.crews):
            return
        lists = (activity.estimate.resources or () for activity in self.project.activities)
        if others := sorted({name for resources in lists for name, _ in resources}):
            self.instance.notices.append(f"All labour means the crews, without {listed(others)}.")

    def _amounts(self) -> list[float]:
        """Each activity's part in what the target measures. Without a target there are none."""
        if not self.target:
            return []
        measure = self.target.measure
        amounts = self.site.amounts(measure)
        if not any(amounts):
            raise InputError(
                f"The target is of {measure}, and the project has none. Add crews or costs."
            )
        return amounts

    def _scheme(self, placement: Placement) -> SerialScheme:
        is_mixed = self.instance.multi_calendar is not None
        if is_mixed:
            placement = Placement(placement.network, placement.durations, min(self.instance.units))
        deadline = self.project.contract.deadline
        return SerialScheme(
            placement, self.units, inf if deadline is None else deadline, multi_calendar=is_mixed
        )

    def within(self, peak: float = inf) -> list[Skyline]:
        """The capacity, with a cap on the resource that is flattened."""
        if self.goal == "flatten":
            return [*self.capacity, Skyline(free=[peak, inf])]
        return list(self.capacity)

    # Judging a solution

    def load(self, ends: Ends) -> Load:
        """A solution's profiles, with a step wherever a limit changes."""
        first, last = min(ends), max(ends)
        dates = (at for limit in self.limits for at in (limit.first, limit.last))
        return Load(self.site, Times.of(ends), [at for at in dates if first < at < last])

    def progress(self, ends: Ends) -> Floats:
        """How much a solution has done by each of the target's days."""
        assert self.target
        return self.load(ends).cumulative(self.amounts, self.target.instants)

    def value(self, ends: Ends) -> float:
        """What the goal minimises: the deviation, the peak, or the duration in days."""
        if self.target:
            return float(np.abs(self.progress(ends) - self.target.totals).sum())
        if self.goal == "flatten":
            return float(self.load(ends).level(self.units[-1]).max())
        return self.instance.axis.time(max(ends)) * self.instance.axis.days

    def overloads(self, ends: Ends) -> list[str]:
        """The resources that a solution overdraws, worked out without the skylines."""
        load = self.load(ends)
        begins = load.cuts[:-1]

        overdrawn = []
        for name, units in zip(self.names[: len(self.capacity)], self.units, strict=False):
            allowed = np.full(len(begins), inf)
            for limit in self._limits_on(name):
                allowed[(begins >= limit.first) & (begins < limit.last)] = limit.units
            if (load.level(units) > allowed + OVERLOAD_NOISE).any():
                overdrawn.append(name)
        return overdrawn

    def oversized(self) -> list[str]:
        """Why no plan exists, for each activity that alone needs more than there ever is."""
        reasons = []
        for name, units, skyline in zip(self.names, self.units, self.capacity, strict=False):
            most = skyline.most
            reasons += [
                f"{activity.label} alone needs {need:g} {name}, and the limit is {most:g}."
                for activity, need in zip(self.project.activities, units, strict=True)
                if need > most + ROUNDING
            ]
        return reasons

    # Bounds

    @cached_property
    def floor(self) -> float:
        """A bound on the value that needs no search."""
        if self.target:
            return self._least_deviation(self.target)
        return self._least_peak() if self.goal == "flatten" else self._least_duration()

    def _least_deviation(self, target: Target) -> float:
        """How far the target lies outside the envelope of the early and the late dates."""
        wanted = np.array(target.totals)
        shortfall = np.maximum(wanted - self.progress(self.scheme.early), 0)
        if self.instance.multi_calendar:
            return float(shortfall.sum())

        # Float that cannot be spent only widens the envelope, so the bound stays true.
        late = backward(Placement.of(self.project), self.scheme.early, self.scheme.deadline)
        excess = np.maximum(self.progress(late) - wanted, 0)
        return float((shortfall + excess).sum())

    def _least_peak(self) -> float:
        """The largest crew, or the mean level of the densest work if that is more."""
        if self.instance.multi_calendar:
            return max(self.units[-1])

        heads, lengths, tails, finish = self._windows()
        units = np.array(self.units[-1])
        mean = _densest(units * lengths, heads, tails, lambda work, idle: work / (finish - idle))
        need: float = max(units.max(), mean)
        return need if (units % 1).any() else ceil(need - ROUNDING)

    def _least_duration(self) -> float:
        """The unlevelled duration, or the days that a fully used resource needs if more."""
        unlevelled = self.value(self.scheme.early)
        if self.instance.multi_calendar:
            return unlevelled

        heads, lengths, tails, _ = self._windows()
        if self.scheme.placement.ceilings:  # a date constraint is no time that must follow
            tails = np.zeros_like(tails)
        bound = 0.0
        for units, skyline in zip(self.units, self.capacity, strict=True):
            at_full_use = np.array(units) * lengths / skyline.most
            bound = max(bound, _densest(at_full_use, heads, tails, np.add))
        steps = ceil(bound * self.parts - ROUNDING)
        return max(unlevelled, steps / self.parts * self.instance.axis.days)

    def _windows(self) -> _Windows:
        scheme = self.scheme
        axis = self.instance.axis
        finish = axis.time(scheme.finish)
        return _Windows(
            heads=np.array([axis.time(at) for at in scheme.early[::2]]),
            lengths=np.array(self.site.durations) / axis.unit,
            tails=finish - np.array([axis.time(at) for at in scheme.late[1::2]]),
            finish=finish,
        )


def _goal(flatten: str | None, target: Target | None) -> str:
    if target:
        return "target"
    return "flatten" if flatten else "limit"


def _densest(
    work: Floats, heads: Floats, tails: Floats, measure: Callable[[Floats, Floats], Floats]
) -> float:
    """The most that `measure` gives for the work that must fit between a head and a tail."""
    best = 0.0
    order = np.argsort(-tails)
    for head in np.unique(np.quantile(heads, np.linspace(0, 1, HEADS_TRIED), method="lower")):
        inside = order[(heads[order] >= head) & (work[order] > 0)]
        best = max(best, measure(work[inside].cumsum(), head + tails[inside]).max(initial=0))
    return float(best)
