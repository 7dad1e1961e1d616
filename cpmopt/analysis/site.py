"""Who is on site, and when."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from cpmopt.model.costs import direct_cost, running_cost
from cpmopt.model.project import Activity, Project


def demands(activity: Activity, crew: float | None) -> dict[str, float]:
    """The units of each resource that an activity holds while it runs."""
    estimate = activity.estimate
    gang = _gang(estimate.trade or "crew") if crew else {}
    needed = {name: share * (crew or 0) for name, share in gang.items()}
    for name, units in estimate.resources or ():
        needed[name] = needed.get(name, 0) + units
    return needed


@lru_cache(maxsize=1024)
def _gang(trade: str) -> dict[str, float]:
    """A mixed gang such as Mason:2;Labourer:1 divides its crew in those proportions."""
    parts = [re.fullmatch(r"(.+):([0-9]*\.?[0-9]+)", part.strip()) for part in trade.split(";")]
    sizes = {part[1]: float(part[2]) for part in parts if part}
    whole = sum(sizes.values())
    return (
        {name: size / whole for name, size in sizes.items()} if all(parts) and whole else {trade: 1}
    )


class Site:
    """What each activity holds and uses up while its remaining work is done."""

    def __init__(
        self, project: Project, durations: Sequence[float], crews: Sequence[float | None]
    ) -> None:
        self.project, self.durations, activities = project, durations, project.to_do
        self.live = [i for i, a in enumerate(activities) if not a.finished]
        self._days = [
            m / a.calendar.day_minutes for m, a in zip(durations, activities, strict=True)
        ]
        self.crews = [
            (crew or (activity.estimate.work or 0) / days) if days else 0
            for crew, activity, days in zip(crews, activities, self._days, strict=True)
        ]
        units: dict[str, list[float]] = defaultdict(lambda: [0.0] * len(activities))
        for index, (activity, crew) in enumerate(zip(activities, self.crews, strict=True)):
            if crew or (activity.estimate.resources and durations[index]):
                for name, amount in demands(activity, crew).items():
                    units[name][index] = amount
        self.units = dict(sorted(units.items()))  # by resource, then by activity

    @property
    def labour(self) -> list[float]:
        """The crews; or, in a file that names only resources, all of those."""
        if any(self.crews) or not self.units:
            return self.crews
        return list(map(sum, zip(*self.units.values(), strict=True)))

    def man_days(self, units: Sequence[float]) -> list[float]:
        return [each * days for each, days in zip(units, self._days, strict=True)]

    def amounts(self, measure: str) -> list[float]:
        """Each activity's remaining "work" or "cost"."""
        if measure == "work":
            return self.man_days(self.labour)
        costs = []
        for planned, minutes in zip(self.project.activities, self.durations, strict=True):
            activity = planned.to_do
            share = min(1, minutes / (planned.duration or 1)) if planned.progress else 1
            costs.append(share * direct_cost(activity, minutes) + running_cost(activity, minutes))
        return costs
