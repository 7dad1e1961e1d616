"""The one question under limits: a mode and a start for each activity, for some aim."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import gcd, inf

from cpmopt.cpm.clock import clock
from cpmopt.cpm.network import Network
from cpmopt.model.project import Limit
from cpmopt.model.time import Instant
from cpmopt.optimize.instance import Instance
from cpmopt.optimize.plans.limits import EVERYONE, limits_on
from cpmopt.optimize.problem.network import Indirect
from cpmopt.optimize.resources.modes import Mode, Modes
from cpmopt.optimize.resources.skyline import Skyline
from cpmopt.results.usage import Target
from cpmopt.support.tolerances import ROUNDING
from cpmopt.support.wording import listed

Caps = Mapping[str, float]  # the most units at any time, by resource


@dataclass(frozen=True)
class Aim:
    """What is minimised: the duration if it `is_quickest`, the deviation from a target, or cost.

    The cost is that of the modes, of the project's duration, and of the peaks that have `prices`.
    Flattening a resource is a price of 1 on its peak, where nothing else costs.
    """

    deadline: Instant = inf
    indirect: Indirect = field(default_factory=Indirect)
    prices: Mapping[str, float] = field(default_factory=dict)
    target: Target | None = None
    is_quickest: bool = False
    budget: float = inf


@dataclass(frozen=True)
class ResourceProblem:
    """`names` lists the resources that are limited, priced or `watched`, in that order."""

    instance: Instance
    modes: Modes
    limits: Sequence[Limit]
    aim: Aim
    watched: Sequence[str] = ()

    @property
    def count(self) -> int:
        return len(self.modes.by_activity)

    @cached_property
    def network(self) -> Network:
        return Network(self.instance.project)

    @cached_property
    def limited(self) -> list[str]:
        return list(dict.fromkeys(limit.resource for limit in self.limits))

    @cached_property
    def names(self) -> list[str]:
        return list(dict.fromkeys((*self.limited, *self.aim.prices, *self.watched)))

    @property
    def is_flattening(self) -> bool:
        return bool(self.aim.prices) and not self.instance.objective.chooses_durations

    @property
    def prefers_early(self) -> bool:
        """Whether moving work to the left never makes a plan worse."""
        return not (self.aim.target or self.instance.problem.events)

    # Capacity

    def dated_capacity(self, name: str, cap: float = inf) -> Skyline:
        """What there is of a resource by instant, up to a cap."""
        skyline = Skyline(free=[cap, inf])
        for limit in limits_on(self.limits, name):
            skyline.set(limit.first, limit.last, min(cap, limit.units))
        return skyline

    def capacity(self, name: str, cap: float = inf) -> Skyline:
        """The same on the serial scheme's axis, which on one calendar is its positions."""
        skyline = Skyline(free=[cap, inf])
        for limit in limits_on(self.limits, name):
            skyline.set(
                self._on_axis(limit.first), self._on_axis(limit.last), min(cap, limit.units)
            )
        return skyline

    def within(self, caps: Caps) -> list[Skyline]:
        return [self.capacity(name, caps.get(name, inf)) for name in self.names]

    def _on_axis(self, instant: Instant) -> float:
        if self.instance.multi_calendar or abs(instant) == inf:
            return instant
        return clock(self.instance.project.calendar).position(instant)

    @cached_property
    def limit_dates(self) -> set[Instant]:
        """The instants after the start at which some limit changes."""
        dates = (at for limit in self.limits for at in (limit.first, limit.last))
        return {at for at in dates if self.instance.project.start < at < inf}

    # Modes

    def needs(self, name: str) -> list[list[float]]:
        """What each mode of each activity holds of a resource."""
        return [[mode.needs.get(name, 0) for mode in modes] for modes in self.modes.by_activity]

    @cached_property
    def _most(self) -> dict[str, float]:
        return {name: self.dated_capacity(name).most for name in self.limited}

    def lacking(self, mode: Mode) -> list[str]:
        """The resources of which a mode alone needs more than there ever is."""
        return [
            name for name, need in mode.needs.items() if need > self._most.get(name, inf) + ROUNDING
        ]

    def without_oversized(self) -> "ResourceProblem":
        """The problem without the modes that can never run. That may leave an activity none."""
        fitting = [
            [mode for mode in modes if not self.lacking(mode)] for modes in self.modes.by_activity
        ]
        return replace(self, modes=self.modes._replace(by_activity=fitting))

    # Time

    def lengths(self) -> Iterator[int]:
        """Every duration and lag, in minutes."""
        by_activity = self.modes.by_activity
        yield from (mode.minutes for modes in by_activity for mode in modes)
        for link in self.instance.project.links:
            if link.lag:
                yield from (
                    round(link.lag.after(mode.minutes)) for mode in by_activity[link.before]
                )

    @cached_property
    def step(self) -> int:
        """On one calendar, the minutes of which every date of some best plan is a multiple."""
        axis = self.instance.axis
        floors = (round(time * axis.unit) for time in self.instance.problem.earliest.values())
        changes = (round(axis.time(at) * axis.unit) for at in self.limit_dates)
        return gcd(axis.unit, *{*self.lengths(), *floors, *changes})


def explain_all_labour(problem: ResourceProblem) -> None:
    """Add a notice if "all" leaves out resources that the file names."""
    estimates = [activity.estimate for activity in problem.instance.project.activities]
    if EVERYONE not in problem.names or not any(each.crew or each.work for each in estimates):
        return
    if others := sorted({name for each in estimates for name, _ in each.resources or ()}):
        problem.instance.note(f"All labour means the crews, without {listed(others)}.")
