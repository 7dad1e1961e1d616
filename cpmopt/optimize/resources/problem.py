"""One levelling question: its resources, their limits, and what is minimised."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from math import ceil, inf

import numpy as np

from cpmopt.analysis.profiles import Floats, Load
from cpmopt.analysis.site import Site
from cpmopt.cpm.clock import clock
from cpmopt.cpm.network import Ends
from cpmopt.cpm.passes import backward
from cpmopt.cpm.placement import Placement, own_durations
from cpmopt.model.project import LEVEL_OF_EFFORT, Activity, Lag, Limit, Project
from cpmopt.optimize.instance import Instance
from cpmopt.optimize.problem.cost_curves import CostCurve, Crashing
from cpmopt.optimize.problem.objectives import Objective
from cpmopt.optimize.resources.serial_scheme import SerialScheme
from cpmopt.optimize.resources.skyline import Skyline
from cpmopt.results.schedule import Times
from cpmopt.results.usage import Target
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed, nearest, quoted

EVERYONE = "all"


class Fixed(Objective):
    """No duration may change, so a percentage lag is a plain one."""

    command, name, windows = "level", "level", False

    def prepare(self, project: Project) -> tuple[Project, list[str]]:
        durations = own_durations(project)
        links = [
            link._replace(lag=Lag(round(link.lag.after(durations[link.before])), link.lag.calendar))
            if link.lag and link.lag.percent and not project.activities[link.before].progress
            else link
            for link in project.links
        ]
        efforts = [
            each.id
            for each in project.activities
            if each.kind == LEVEL_OF_EFFORT and (each.estimate.crew or each.estimate.resources)
        ]
        activities, late = list(project.activities), []
        for index, activity in enumerate(activities):
            if (dates := activity.constraints) and dates.late:
                activities[index] = activity._replace(constraints=dates._replace(late=False))
                late.append(activity.id)
        notices = [
            f"{what}: {listed(ids)}."
            for what, ids in (
                ("Level of effort is not levelled, and its resources are left out", efforts),
                ("Work that is 'as late as possible' is levelled like any other", late),
            )
            if ids
        ]
        return replace(project, activities=activities, links=links), notices

    def cost_curve(self, activity: Activity, unit: int, whole: bool) -> CostCurve:
        return Crashing((activity.duration or 0) // unit, (activity.duration or 0) // unit, 0)

    def costs(self, activity: Activity, duration: float, crew: float | None) -> dict[str, float]:
        return {}

    def allows(self, activity: Activity, duration: float, crew: float | None, slack: float) -> bool:
        return duration == activity.duration

    def limit(self, activity: Activity) -> str:
        return "fixed duration"


class LevellingProblem:
    """`names`, `units` and `capacity` list the limited resources, and last the one to flatten."""

    def __init__(
        self,
        instance: Instance,
        limits: Sequence[Limit],
        flatten: str | None,
        target: Target | None,
    ) -> None:
        self.instance, self.project, self.target = instance, instance.project, target
        self.goal = "target" if target else "flatten" if flatten else "limit"
        placement = Placement.of(self.project)
        self.site = Site(
            self.project, placement.durations, [a.estimate.crew for a in self.project.activities]
        )
        self.limits = [each._replace(resource=self._known(each.resource)) for each in limits]
        self.names = list(dict.fromkeys(each.resource for each in self.limits))
        self.capacity = [self._capacity(name) for name in self.names]
        self.names += [self._known(flatten)] if flatten else []
        self.units = [self.site.units.get(name) or self.site.labour for name in self.names]
        others = sorted({n for a in self.project.activities for n, _ in a.estimate.resources or ()})
        if EVERYONE in self.names and others and any(self.site.crews):
            instance.notices.append(f"All labour means the crews, without {listed(others)}.")
        self.amounts = self.site.amounts(target.measure) if target else []
        if target and not any(self.amounts):
            raise InputError(
                f"The target is of {target.measure}, and the project has none. Add crews or costs."
            )
        deadline = self.project.contract.deadline
        if instance.multi_calendar:
            placement.step = min(instance.units)
        self.scheme = SerialScheme(
            placement,
            self.units,
            inf if deadline is None else deadline,
            mixed=bool(instance.multi_calendar),
        )

    def _known(self, name: str) -> str:
        if not self.site.units:
            raise InputError(
                f"{self.project.name} uses no resources. Add a column 'crew' or 'resources'."
            )
        spellings = {EVERYONE: EVERYONE, "crew": EVERYONE} | {
            each.casefold(): each for each in self.site.units
        }
        if name.casefold() not in spellings:
            hint = nearest(name, self.site.units) or f" There are {listed([*self.site.units], 20)}."
            raise InputError(f"No activity uses a resource {quoted(name)}.{hint}")
        return spellings[name.casefold()]

    def _capacity(self, name: str) -> Skyline:
        skyline, position = Skyline(), clock(self.project.calendar).position
        # A limit without dates is the base, wherever it stands in the list.
        for _, units, *span in sorted(
            (each for each in self.limits if each.resource == name),
            key=lambda each: each[2:] != (-inf, inf),
        ):
            begin, end = (
                at if self.instance.multi_calendar or abs(at) == inf else position(at)
                for at in span
            )
            skyline.set(begin, end, units)
        return skyline

    def within(self, peak: float = inf) -> list[Skyline]:
        """The capacity, with a cap on the resource that is flattened."""
        return [*self.capacity, *[Skyline(free=[peak, inf])] * (self.goal == "flatten")]

    def load(self, ends: Ends) -> Load:
        first, last = min(ends), max(ends)
        cuts = [at for each in self.limits for at in each[2:] if first < at < last]
        return Load(self.site, Times.of(ends), cuts)

    def progress(self, ends: Ends) -> Floats:
        assert self.target
        return self.load(ends).cumulative(self.amounts, self.target.instants)

    def value(self, ends: Ends) -> float:
        if self.target:
            return float(np.abs(self.progress(ends) - self.target.totals).sum())
        if self.goal == "flatten":
            return float(self.load(ends).level(self.units[-1]).max())
        return self.instance.axis.time(max(ends)) * self.instance.axis.days

    def overloads(self, ends: Ends) -> list[str]:
        """The resources that a plan overdraws, worked out without the skylines."""
        load, over = self.load(ends), []
        for name, units in zip(self.names[: len(self.capacity)], self.units, strict=False):
            allowed = np.full(len(load.cuts) - 1, inf)
            own = [each for each in self.limits if each.resource == name]
            for limit in sorted(own, key=lambda each: each[2:] != (-inf, inf)):
                allowed[(load.cuts[:-1] >= limit.first) & (load.cuts[:-1] < limit.last)] = (
                    limit.units
                )
            over += [name] * bool((load.level(units) > allowed + 1e-6).any())
        return over

    def oversized(self) -> list[str]:
        """Why no plan exists, for each activity that alone needs more than there ever is."""
        return [
            f"{activity.label} alone needs {need:g} {name}, and the limit is {most:g}."
            for name, units, skyline in zip(self.names, self.units, self.capacity, strict=False)
            for most in [max(skyline.free[:-1])]
            for activity, need in zip(self.project.activities, units, strict=True)
            if need > most + 1e-9
        ]

    @cached_property
    def floor(self) -> float:
        """A bound on the value that needs no search."""
        scheme, axis = self.scheme, self.instance.axis
        if self.target:
            # Float that cannot be spent only widens this envelope, so it stays true.
            late = backward(Placement.of(self.project), scheme.early, scheme.deadline)
            most, least, wanted = (
                self.progress(scheme.early),
                self.progress(late),
                np.array(self.target.totals),
            )
            return (
                float((np.maximum(wanted - most, 0) + np.maximum(least - wanted, 0)).sum())
                if not self.instance.multi_calendar
                else float(np.maximum(wanted - most, 0).sum())
            )
        if self.instance.multi_calendar:
            return max(self.units[-1]) if self.goal == "flatten" else self.value(scheme.early)
        heads = np.array([axis.time(at) for at in scheme.early[::2]])
        finish = axis.time(max(scheme.early) if scheme.deadline == inf else scheme.deadline)
        tails = finish - np.array([axis.time(at) for at in scheme.late[1::2]])
        lengths = np.array(self.site.durations) / axis.unit
        if self.goal == "flatten":
            units = np.array(self.units[-1])
            need = max(
                units.max(),
                _densest(units * lengths, heads, tails, lambda work, idle: work / (finish - idle)),
            )
            return need if (units % 1).any() else ceil(need - 1e-9)
        tails = tails * (
            not scheme.placement.ceilings
        )  # a date constraint is no time that must follow
        bound = 0.0
        for needs, line in zip(self.units, self.capacity, strict=True):
            days = (
                np.array(needs) * lengths / max(line.free[:-1])
            )  # if the resource were fully used
            bound = max(bound, _densest(days, heads, tails, np.add))
        return max(self.value(scheme.early), ceil(bound - 1e-9) * axis.days)


def _densest(
    work: Floats, heads: Floats, tails: Floats, measure: Callable[[Floats, Floats], Floats]
) -> float:
    """The most that `measure` gives for the work that must fit between a head and a tail."""
    best, order = 0.0, np.argsort(-tails)
    for head in np.unique(np.quantile(heads, np.linspace(0, 1, 40), method="lower")):
        inside = order[(heads[order] >= head) & (work[order] > 0)]
        best = max(best, measure(work[inside].cumsum(), head + tails[inside]).max(initial=0))
    return float(best)
