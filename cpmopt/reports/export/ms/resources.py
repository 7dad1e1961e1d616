"""A resource and its limits as MS Project's XML states them."""

from collections.abc import Sequence
from itertools import pairwise
from math import inf
from xml.etree.ElementTree import Element

from cpmopt.analysis.site import demands
from cpmopt.model.project import Limit, Project
from cpmopt.readers.formats.ms.resources import EQUIPMENT
from cpmopt.reports.export.ms.elements import add, fill, stamp

_WORK = 1  # a type of resource
_FIRST_DAY, _LAST_DAY = "1984-01-01T00:00:00", "2049-12-31T23:59:00"  # which Project shows as NA


def machines(project: Project) -> set[str]:
    """The resources that are no part of any crew, in a project that has crews."""
    trades: set[str] = set()
    others: set[str] = set()
    for activity in project.activities:
        estimate = activity.estimate
        others.update(name for name, _ in estimate.resources or ())
        if estimate.crew or estimate.work:
            trades.update(demands(activity._replace(estimate=estimate._replace(resources=None)), 1))
    return others - trades if trades else set()


def add_resource(
    parent: Element, project: Project, name: str, uid: int, enough: float, *, is_machine: bool
) -> None:
    """Append a resource. `enough` units stand for a time without a limit."""
    resource = add(parent, "Resource", UID=uid, ID=len(parent) + 1, Name=name, Type=_WORK)
    if is_machine:
        fill(resource, Group=EQUIPMENT)
    limits = [each for each in project.limits if each.resource == name]
    limits = limits or [each for each in project.file_limits if each.resource == name]
    if not limits:
        return

    periods = _periods(limits, enough)
    now = next(each for each in periods if project.origin_of_work < each.last)
    fill(resource, MaxUnits=f"{now.units:.6f}")
    if len(periods) == 1:
        return

    availability = add(resource, "AvailabilityPeriods")
    for each in periods:
        add(
            availability,
            "AvailabilityPeriod",
            AvailableFrom=_FIRST_DAY if each.first == -inf else stamp(each.first),
            AvailableTo=_LAST_DAY if each.last == inf else stamp(each.last - 1),
            AvailableUnits=f"{each.units:.6f}",
        )


def _periods(limits: Sequence[Limit], enough: float) -> list[Limit]:
    """Periods that cover all time and do not overlap. A dated limit overrides those before it."""
    limits = sorted(limits, key=lambda each: (each.first, each.last) != (-inf, inf))
    cuts = {-inf, inf, *(each.first for each in limits), *(each.last for each in limits)}
    periods = []
    for first, last in pairwise(sorted(cuts)):
        covering = (each.units for each in reversed(limits) if each.first <= first < each.last)
        units = next(covering, inf)
        periods.append(Limit("", enough if units == inf else units, first, last))
    return periods
