"""Who is on site, and when."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from cpmopt.model.costs import direct_cost, running_cost
from cpmopt.model.project import Activity, Project
from cpmopt.model.time import Days, Minutes

UNIT_DECIMALS = 8  # to which a sum of part crews is rounded
_GANG_MEMBER = re.compile(r"(?P<trade>.+):(?P<size>[0-9]*\.?[0-9]+)")


def demands(activity: Activity, crew: float | None) -> dict[str, float]:
    """The units of each resource that an activity holds while it runs."""
    estimate = activity.estimate
    needed: dict[str, float] = {}
    if crew:
        gang = _gang(estimate.trade or "crew")
        needed = {name: share * crew for name, share in gang.items()}
    for name, units in estimate.resources or ():
        needed[name] = needed.get(name, 0) + units
    return needed


@lru_cache(maxsize=1024)
def _gang(trade: str) -> dict[str, float]:
    """Each trade's share of a crew. A mixed gang is written as Mason:2;Labourer:1."""
    members = [_GANG_MEMBER.fullmatch(part.strip()) for part in trade.split(";")]
    sizes = {member["trade"]: float(member["size"]) for member in members if member}
    whole = sum(sizes.values())
    if not all(members) or not whole:
        return {trade: 1}
    return {name: size / whole for name, size in sizes.items()}


def _crew(activity: Activity, given: float | None, days: Days) -> float:
    """The crew that is given, or else the one that does the work in these days."""
    if not days:
        return 0
    return given or (activity.estimate.work or 0) / days


class Site:
    """What each activity holds and uses up while its remaining work is done."""

    def __init__(
        self, project: Project, durations: Sequence[Minutes], crews: Sequence[float | None]
    ) -> None:
        activities = project.to_do
        self.project = project
        self.durations = durations
        self.live = [index for index, activity in enumerate(activities) if not activity.finished]

        self._days = [
            minutes / activity.calendar.day_minutes
            for minutes, activity in zip(durations, activities, strict=True)
        ]
        self.crews = [
            _crew(activity, crew, days)
            for activity, crew, days in zip(activities, crews, self._days, strict=True)
        ]
        self.units = self._units(activities)

    def _units(self, activities: Sequence[Activity]) -> dict[str, list[float]]:
        """The units held: by resource, in order of name, and then by activity."""
        units: dict[str, list[float]] = defaultdict(lambda: [0.0] * len(activities))
        for index, (activity, crew) in enumerate(zip(activities, self.crews, strict=True)):
            if crew or (activity.estimate.resources and self.durations[index]):
                for name, amount in demands(activity, crew).items():
                    units[name][index] = amount
        return dict(sorted(units.items()))

    @property
    def labour(self) -> list[float]:
        """The crews; or, in a file that names only resources, all of those."""
        if any(self.crews) or not self.units:
            return self.crews
        return list(map(sum, zip(*self.units.values(), strict=True)))

    @property
    def trades(self) -> list[str]:
        """The resources that are people. As in `labour`, all are if there are no crews."""
        crewed = zip(self.project.to_do, self.crews, strict=True)
        gangs = {activity.estimate.trade or "crew" for activity, crew in crewed if crew}
        names = {name for gang in gangs for name in _gang(gang)}
        return [name for name in self.units if name in names or not gangs]

    def man_days(self, units: Sequence[float]) -> list[float]:
        """What each activity uses up by holding its units for as long as it runs."""
        return [each * days for each, days in zip(units, self._days, strict=True)]

    def amounts(self, measure: str) -> list[float]:
        """Each activity's remaining "work" or "cost"."""
        if measure == "work":
            return self.man_days(self.labour)
        pairs = zip(self.project.activities, self.durations, strict=True)
        return [_cost_to_come(planned, minutes) for planned, minutes in pairs]


def _cost_to_come(planned: Activity, minutes: Minutes) -> float:
    """The cost of the minutes that are left. Started work has spent a share of its direct cost."""
    activity = planned.to_do
    share = min(1, minutes / (planned.duration or 1)) if planned.progress else 1
    return share * direct_cost(activity, minutes) + running_cost(activity, minutes)
