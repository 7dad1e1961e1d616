"""The options about resources that several public functions share."""

from collections.abc import Mapping
from dataclasses import replace

from cpmopt.model.project import Project
from cpmopt.readers.arguments import Named
from cpmopt.readers.build.options import Options
from cpmopt.readers.build.resource_limits import parse_limits, with_limits
from cpmopt.readers.formats.source import as_settings
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed


def as_texts(given: Named | None) -> Named | None:
    """An option's amounts as the command line has them: Crane=1."""
    if isinstance(given, Mapping):
        return [f"{name}={amount}" for name, amount in given.items()] or None
    return given


def under_limits(project: Project, limit: Named | None, *, no_limits: bool) -> Project:
    """The project with the limits that are given, and unless `no_limits` with its other ones."""
    options = Options.of(project)
    given = parse_limits(as_settings(limit=as_texts(limit)).get("limit"), options)
    project = options.checked(project)
    if no_limits:
        project = replace(project, limits=())
    return with_limits(project, given)


def with_resources(
    project: Project,
    limit: Named | None,
    peak_cost: Named | None,
    *,
    no_limits: bool,
    fractional: bool,
) -> Project:
    """The project under the limits that bind a plan of durations or crews."""
    if fractional:
        return without_resources(project, "--fractional", limit, peak_cost, no_limits=no_limits)

    if project.limits or project.contract.peak_costs:
        project = _without_unused(project)
    limited = under_limits(project, limit, no_limits=no_limits)
    names = dict.fromkeys(each.resource for each in project.limits if each in limited.limits)
    if not names:
        return limited
    notice = f"The file's limits on {listed([*names])} are kept. --no-limits leaves them out."
    return replace(limited, notices=(*limited.notices, notice))


def _without_unused(project: Project) -> Project:
    """The project without its file's limits and peak costs on what no remaining work uses."""
    from cpmopt.optimize.plans.limits import ResourceNames

    in_use = ResourceNames(project)
    prices = dict(project.contract.peak_costs)
    named = (*(limit.resource for limit in project.limits), *prices)
    unused = [name for name in dict.fromkeys(named) if name not in in_use]
    if not unused:
        return project

    notice = f"The file limits or prices {listed(unused)}, which no work uses. Check the spelling."
    kept = tuple((name, price) for name, price in prices.items() if name in in_use)
    return replace(
        project,
        limits=tuple(limit for limit in project.limits if limit.resource in in_use),
        contract=replace(project.contract, peak_costs=kept),
        notices=(*project.notices, notice),
    )


def without_resources(
    project: Project, flag: str, limit: Named | None, peak_cost: Named | None, *, no_limits: bool
) -> Project:
    """The project for an option that cannot keep limits or price peaks."""
    for name, given in (("--limit", limit), ("--peak-cost", peak_cost)):
        if given:
            raise InputError(f"{flag} cannot be combined with {name}. Leave one of them out.")

    notices = list(project.notices)
    if project.limits and not no_limits:
        names = listed([*dict.fromkeys(each.resource for each in project.limits)])
        notices.append(f"{flag} leaves out the file's limits on {names}. The plan may break them.")
    if project.contract.peak_costs:
        notices.append(f"{flag} leaves out the file's peak costs.")
    contract = replace(project.contract, peak_costs=())
    return replace(project, limits=(), contract=contract, notices=tuple(notices))
