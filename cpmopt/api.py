"""The public functions. Each option takes a Python value, or text as on the command line."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING

from cpmopt.analysis.dcma import THRESHOLDS, audit
from cpmopt.analysis.explain import explain as trace
from cpmopt.analysis.saved_dates import checked_schedule, with_agreement, with_differences
from cpmopt.cpm.junctions import without_junctions
from cpmopt.cpm.schedule import build_schedule
from cpmopt.model.project import Project
from cpmopt.readers.arguments import (
    Amount,
    Named,
    When,
    argument,
    count_argument,
    named_amounts,
    time_budget_of,
)
from cpmopt.readers.build.options import Options, with_terms
from cpmopt.readers.build.project import build
from cpmopt.readers.build.resource_limits import parse_limits, read_target
from cpmopt.readers.diagnostics import Hints
from cpmopt.readers.files.access import Pathlike
from cpmopt.readers.formats.load import load
from cpmopt.readers.formats.source import as_settings
from cpmopt.readers.settings import Settings
from cpmopt.results.audit import Audit
from cpmopt.results.explanation import Explanation
from cpmopt.results.plans import Curve, Plan
from cpmopt.results.schedule import Schedule
from cpmopt.results.usage import Usage
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed, quoted

if TYPE_CHECKING:
    import pandas

    from cpmopt.optimize.instance import Instance
    from cpmopt.optimize.problem.objectives import Objective

TIME_LIMIT = 60


def read(
    source: Pathlike | pandas.DataFrame,
    *,
    start: date | str | None = None,
    workweek: str | None = None,
    holidays: str | None = None,
    holiday: Iterable[date | str] | date | str | None = None,
    data_date: When | None = None,
    lag_calendar: str | None = None,
    project: str | None = None,
    with_: Pathlike | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    header_row: int | str | None = None,
    rows: str | None = None,
    starts: str | None = None,
) -> Project:
    """Read a project from a file or a DataFrame. Raises `InputError` with every fault found.

    `holidays` is a country such as "US-CA", and `holiday` adds dates. `columns` maps a field
    to the header that holds it, or to a position such as "#3". `header_row` is 0 for none, `rows`
    is as "4..27", and `starts` is "keep" or "ignore". Options override the file's own settings.
    """
    hints = Hints(
        columns={name: str(header) for name, header in (columns or {}).items()},
        sheet=sheet,
        header_row=None if header_row is None else str(header_row),
        rows=None if rows is None else str(rows),
        encoding=encoding,
        date_order=date_order,
        decimal=decimal,
        project=project,
        added=os.fspath(with_) if with_ else None,
    )
    settings = as_settings(
        start=start,
        starts=starts,
        workweek=workweek,
        holidays=holidays,
        holiday=holiday,
        data_date=data_date,
        lag_calendar=lag_calendar,
    )
    return build(load(source, hints).with_settings(settings))


def schedule(project: Project, *, deadline: When | None = None, compare: bool = False) -> Schedule:
    """Find each activity's dates and floats. Late dates count back from the deadline, if any.

    With `compare`, `differences` lists the dates that differ from those saved in the file.
    """
    if deadline is None:
        result = checked_schedule(project)
    else:
        project = with_terms(with_agreement(project), as_settings(deadline=deadline))
        result = build_schedule(project, deadline=project.contract.deadline)
    return without_junctions(with_differences(project, result) if compare else result)


def check(
    project: Project, *, deadline: When | None = None, threshold: Named | None = None
) -> Audit:
    """Assess the DCMA 14 points. `threshold` changes limits by name, as in {"lags": 10}."""
    limits = {}
    for name, value in named_amounts("threshold", threshold).items():
        if name not in THRESHOLDS:
            raise InputError(
                f"--threshold {quoted(name)} is not one of {listed([*THRESHOLDS], 20)}."
            )
        limits[name] = count_argument(
            "threshold", value.rstrip("% ") if isinstance(value, str) else value
        )
    return audit(with_terms(with_agreement(project), as_settings(deadline=deadline)), limits)


def explain(project: Project, activity: str, *, deadline: When | None = None) -> Explanation:
    """Trace the links and constraints that set the dates of the activity with this id."""
    project = with_terms(with_agreement(project), as_settings(deadline=deadline))
    return trace(project, str(activity))


def crash(
    project: Project,
    *,
    deadline: When | None = None,
    budget: Amount | None = None,
    overhead: Amount | None = None,
    contract_finish: When | None = None,
    late_penalty: Amount | None = None,
    early_bonus: Amount | None = None,
    fractional: bool = False,
    time_limit: Amount = TIME_LIMIT,
) -> Plan:
    """Find the cheapest plan, by a deadline if one is given, or the fastest within a budget.

    The budget covers the whole objective; as text, "+5000" is on top of the normal plan's cost.
    """
    from cpmopt.optimize import choose_durations

    terms = as_settings(
        deadline=deadline,
        overhead=overhead,
        contract_finish=contract_finish,
        late_penalty=late_penalty,
        early_bonus=early_bonus,
    )
    limit = None
    if budget is not None:
        options = Options.of(project)
        amount = argument(options, "budget", budget, options.money)
        project = options.checked(project)
        limit = choose_durations.Budget(amount or 0, str(budget).startswith("+"))
    return choose_durations.crash(_instance(project, "cost", terms, fractional, time_limit), limit)


def crew(
    project: Project,
    *,
    deadline: When | None = None,
    overhead: Amount | None = None,
    fractional: bool = False,
    time_limit: Amount = TIME_LIMIT,
) -> Plan:
    """Find the least sum of crew sizes. The deadline defaults to the file's own duration.

    `overhead` is counted in workers a day here, so the file's own, which is money, is left out.
    """
    from cpmopt.optimize.choose_durations import size_crews

    terms = as_settings(deadline=deadline, overhead=overhead)
    return size_crews(_instance(project, "crew", terms, fractional, time_limit))


def supervise(
    project: Project,
    *,
    deadline: When | None = None,
    overhead: Amount | None = None,
    contract_finish: When | None = None,
    late_penalty: Amount | None = None,
    early_bonus: Amount | None = None,
    supervision_rate: Amount | None = None,
    fractional: bool = False,
    time_limit: Amount = TIME_LIMIT,
) -> Plan:
    """Find the crews with the least supervision, running and indirect cost."""
    from cpmopt.optimize.choose_durations import size_crews

    terms = as_settings(
        deadline=deadline,
        overhead=overhead,
        contract_finish=contract_finish,
        late_penalty=late_penalty,
        early_bonus=early_bonus,
        supervision_rate=supervision_rate,
    )
    return size_crews(_instance(project, "supervision", terms, fractional, time_limit))


def curve(
    project: Project,
    *,
    objective: str = "cost",
    from_: When | None = None,
    to: When | None = None,
    step: Amount | None = None,
    overhead: Amount | None = None,
    contract_finish: When | None = None,
    late_penalty: Amount | None = None,
    early_bonus: Amount | None = None,
    supervision_rate: Amount | None = None,
    fractional: bool = False,
    time_limit: Amount = TIME_LIMIT,
) -> Curve:
    """Find the least value of the objective for each deadline from `from_` down to `to`."""
    from cpmopt.optimize.curve import points

    options = Options.of(project)
    first = argument(options, "from", from_, options.finish)
    last = argument(options, "to", to, options.finish)
    days = argument(options, "step", step, options.days)
    project = options.checked(project)
    if days == 0:
        raise InputError(f"--step: {quoted(step)} is 0. Give more.")
    terms = as_settings(
        overhead=overhead,
        contract_finish=contract_finish,
        late_penalty=late_penalty,
        early_bonus=early_bonus,
        supervision_rate=supervision_rate,
    )
    return points.curve(
        _instance(project, objective, terms, fractional, time_limit), first, last, days
    )


def resources(project: Project, *, by: str = "day") -> Usage:
    """Count each resource on site by "day", "week" or "month", and the cumulative work and cost."""
    from cpmopt.analysis.profiles import PERIODS, usage

    if by not in PERIODS:
        raise InputError(f"--by {quoted(by)} is not one of {listed(PERIODS)}.")
    result = usage(without_junctions(build_schedule(with_agreement(project))), by)
    if not result.peak:
        raise InputError(f"{project.name} uses no resources. Add a column 'crew' or 'resources'.")
    return result


def level(
    project: Project,
    *,
    limit: Named | None = None,
    flatten: str | bool = False,
    target: Pathlike | pandas.DataFrame | None = None,
    deadline: When | None = None,
    time_limit: Amount = TIME_LIMIT,
) -> Plan:
    """Move starts to finish soonest within limits, to flatten a peak, or to follow a target.

    `limit` is as {"Carpenter": 6}, or texts such as "Crane=2 from 2027-06-01". `flatten` is a
    resource's name, or True for all labour.
    """
    from cpmopt.optimize.instance import Instance
    from cpmopt.optimize.resources.level import level as move_starts
    from cpmopt.optimize.resources.problem import EVERYONE, Fixed

    time_budget, options = time_budget_of(time_limit), Options.of(project)
    texts = (
        [f"{name}={units}" for name, units in limit.items()]
        if isinstance(limit, Mapping)
        else limit
    )
    given = parse_limits(as_settings(limit=texts).get("limit"), options)
    curve = None if target is None else read_target(target, project, options.diagnostics)
    project = with_agreement(options.checked(project))
    named = {each.resource.casefold() for each in given}
    limits = [*(each for each in project.limits if each.resource.casefold() not in named), *given]
    project = replace(with_terms(project, as_settings(deadline=deadline)), limits=limits)
    if deadline is None and project.contract.deadline is not None and not flatten and not curve:
        notice = "The file's deadline does not bind the shortest plan. Give --deadline to make it."
        terms = replace(project.contract, deadline=None)
        project = replace(project, contract=terms, notices=(*project.notices, notice))
    name = EVERYONE if str(flatten).lower() in ("true", "yes") else str(flatten or "")
    return move_starts(
        Instance(project, Fixed(), fractional=False, time_budget=time_budget),
        limits,
        name or None,
        curve,
    )


def _instance(
    project: Project, objective: str, terms: Settings, fractional: bool, time_limit: Amount
) -> Instance:
    time_budget = time_budget_of(time_limit)
    from cpmopt.optimize.instance import Instance
    from cpmopt.optimize.problem.crew_objectives import ManCount, Supervision
    from cpmopt.optimize.problem.objectives import Cost

    kinds: dict[str, Objective] = {each.name: each for each in (Cost(), ManCount(), Supervision())}
    if objective not in kinds:
        raise InputError(f"--objective {quoted(objective)} is not one of {listed([*kinds])}.")
    project = with_terms(kinds[objective].own_terms(with_agreement(project)), terms)
    return Instance(project, kinds[objective], fractional=fractional, time_budget=time_budget)
