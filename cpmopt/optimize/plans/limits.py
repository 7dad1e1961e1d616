"""What a limit or a peak cost names, and whether some dates keep the limits."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

import numpy as np

from cpmopt.analysis.profiles import Load
from cpmopt.analysis.site import Site, demands
from cpmopt.model.costs import with_option
from cpmopt.model.project import LEVEL_OF_EFFORT, Limit, Project
from cpmopt.results.schedule import Times
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed, nearest, quoted

EVERYONE = "all"
OVERLOAD_NOISE = 1e-6  # units


class ResourceNames:
    """The resources that the remaining work may hold, with any of its options."""

    def __init__(self, project: Project) -> None:
        self._project = project
        names: set[str] = set()
        for activity in project.to_do:
            if activity.kind == LEVEL_OF_EFFORT or activity.finished:
                continue
            own = activity.estimate
            for estimate in (own, *(with_option(own, option) for option in own.options or ())):
                is_staffed = bool(estimate.crew or estimate.work)
                names.update(demands(activity._replace(estimate=estimate), is_staffed))

        self.names = sorted(names)
        self._spellings = {EVERYONE: EVERYONE, "crew": EVERYONE} if names else {}
        self._spellings |= {name.casefold(): name for name in self.names}

    def __contains__(self, name: str) -> bool:
        return name.casefold() in self._spellings

    def known(self, name: str) -> str:
        """A resource's name as the file spells it."""
        if not self.names:
            raise InputError(
                f"{self._project.name} uses no resources. Add a column 'crew' or 'resources'."
            )
        if name not in self:
            hint = nearest(name, self.names) or f" There are {listed(self.names, 20)}."
            raise InputError(f"No activity uses a resource {quoted(name)}.{hint}")
        return self._spellings[name.casefold()]

    def respelt(self) -> Project:
        """The project whose limits and peak costs name resources as its activities do."""
        project = self._project
        limits = [each._replace(resource=self.known(each.resource)) for each in project.limits]
        prices = {self.known(name): price for name, price in project.contract.peak_costs}
        contract = replace(project.contract, peak_costs=tuple(prices.items()))
        return replace(project, limits=tuple(limits), contract=contract)


def spoken(name: str) -> str:
    return "labour" if name == EVERYONE else name


def units_of(site: Site, name: str) -> Sequence[float]:
    """What each activity holds of a resource, or of all labour."""
    if name in site.units:
        return site.units[name]
    return site.labour if name == EVERYONE else [0.0] * len(site.durations)


def limits_on(limits: Sequence[Limit], name: str) -> list[Limit]:
    """A resource's limits, each overriding those before. One without dates is the base."""
    own = [limit for limit in limits if limit.resource == name]
    return sorted(own, key=lambda limit: (limit.first, limit.last) != (-inf, inf))


def load_under(site: Site, times: Times, limits: Sequence[Limit]) -> Load:
    """The profiles at some dates, with a step wherever a limit changes."""
    first, last = min(times.start), max(times.finish)
    dates = (at for limit in limits for at in (limit.first, limit.last))
    return Load(site, times, [at for at in dates if first < at < last])


def overdrawn(load: Load, limits: Sequence[Limit]) -> list[str]:
    """The resources whose limits a load breaks. No search has a part in this."""
    begins = load.cuts[:-1]
    found = []
    for name in dict.fromkeys(limit.resource for limit in limits):
        allowed = np.full(len(begins), inf)
        for limit in limits_on(limits, name):
            allowed[(begins >= limit.first) & (begins < limit.last)] = limit.units
        if (load.level(units_of(load.site, name)) > allowed + OVERLOAD_NOISE).any():
            found.append(name)
    return found


def broken_limits(site: Site, times: Times, limits: Sequence[Limit]) -> list[str]:
    names = overdrawn(load_under(site, times, limits), limits)
    return [f"it breaks the limit on {name}" for name in names]


def peak_cost(site: Site, times: Times, prices: Sequence[tuple[str, float]]) -> float:
    load = Load(site, times)
    return sum(price * load.peak(units_of(site, name)) for name, price in prices)
