"""The public functions that choose durations and crews.

Solvers load only when one is called, and the time for that counts against its limit.
"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from cpmopt.analysis.saved_dates import with_agreement
from cpmopt.api.limits import as_texts, with_resources, without_resources
from cpmopt.api.projects import takes_project
from cpmopt.api.uncertainty import with_confidence
from cpmopt.model.project import Project
from cpmopt.readers.arguments import Amount, Named, When, argument, search_budget
from cpmopt.readers.build.options import Options, with_terms
from cpmopt.readers.files.access import Pathlike
from cpmopt.readers.formats.source import as_settings
from cpmopt.readers.settings import Settings
from cpmopt.results.plans import Curve, Plan
from cpmopt.support.errors import InputError
from cpmopt.support.time_budget import TimeBudget
from cpmopt.support.wording import listed, quoted

if TYPE_CHECKING:
    import pandas

    from cpmopt.optimize.instance import Instance
    from cpmopt.optimize.problem.objectives import Objective

TIME_LIMIT = 60  # seconds


@takes_project
def crash(
    project: Project,
    *,
    deadline: When | None = None,
    budget: Amount | None = None,
    overhead: Amount | None = None,
    contract_finish: When | None = None,
    late_penalty: Amount | None = None,
    early_bonus: Amount | None = None,
    limit: Named | None = None,
    no_limits: bool = False,
    peak_cost: Named | None = None,
    fractional: bool = False,
    time_limit: Amount = TIME_LIMIT,
    threads: Amount | None = None,
    seed: Amount | None = None,
    confidence: Amount | None = None,
    spread: str | None = None,
    distribution: str | None = None,
    correlation: Amount | None = None,
    risks: Pathlike | pandas.DataFrame | None = None,
    iterations: Amount | None = None,
) -> Plan:
    """Find the cheapest plan, by a deadline if there is one, or the fastest within a budget.

    The terms of the contract default to the file's own.

    Args:
        project: What `read` returned.
        deadline: The latest finish: working days from the start, a length of time such as "20wks",
            or a date.
        budget: The most money for the whole objective. As text, "+5000" is on top of the normal
            plan's cost.
        overhead: Money for each working day of the project, or a rate such as "150/week".
        contract_finish: The finish from which the penalty and the bonus count, in working days or
            as a date.
        late_penalty: Money for each working day after `contract_finish`.
        early_bonus: Money gained for each working day before it.
        limit: The most units of each resource at one time, as for `level`.
        no_limits: Whether to leave the project file's limits out.
        peak_cost: What each unit of a resource's peak adds to the objective, as {"Crane": 9000}.
        fractional: Whether to allow part days and part workers. It leaves limits out.
        time_limit: Seconds, after which the best plan so far is returned as "feasible".
        threads: How many threads a search uses. Defaults to all cores.
        seed: Another number than 0 gives a search other random choices.
        confidence: The percentage of a simulation's draws in which the plan must meet the deadline,
            such as 80. The plan is then "feasible", has `on_time`, and leaves limits out. "none"
            leaves the file's own confidence out.
        spread: With a confidence, as for `risk`.
        distribution: Likewise.
        correlation: Likewise.
        risks: Likewise.
        iterations: Likewise.

    Returns:
        The plan. Having none is no error: `status` is then "infeasible", "unbounded" or "timeout",
        and `reason` says why.

    Raises:
        InputError: An option is faulty, the costs contradict each other, or nothing gives a reason
            to finish sooner.
        RecheckError: The solver's plan broke the project's rules. That is a fault of cpmopt.
    """
    time_budget = search_budget(project, time_limit, threads, seed)
    from cpmopt.optimize import choose_durations

    terms = as_settings(
        deadline=deadline,
        overhead=overhead,
        contract_finish=contract_finish,
        late_penalty=late_penalty,
        early_bonus=early_bonus,
        peak_cost=as_texts(peak_cost),
    )

    simulation = as_settings(
        confidence=confidence,
        spread=spread,
        distribution=distribution,
        correlation=correlation,
        iterations=iterations,
    )
    project, share = with_confidence(project, simulation, risks, has_budget=budget is not None)
    if share is not None:
        from cpmopt.optimize.confidence.plan import confident_plan

        project = without_resources(project, "--confidence", limit, peak_cost, no_limits=no_limits)
        project = replace(project, seed=time_budget.seed)
        return confident_plan(_instance(project, "cost", terms, fractional, time_budget), share)

    most_to_spend = None
    if budget is not None:
        options = Options.of(project)
        amount = argument(options, "budget", budget, options.money)
        project = options.checked(project)
        is_extra = str(budget).startswith("+")
        most_to_spend = choose_durations.Budget(amount or 0, is_extra)

    project = with_resources(project, limit, peak_cost, no_limits=no_limits, fractional=fractional)
    instance = _instance(project, "cost", terms, fractional, time_budget)
    return choose_durations.crash(instance, most_to_spend)


@takes_project
def crew(
    project: Project,
    *,
    deadline: When | None = None,
    overhead: Amount | None = None,
    limit: Named | None = None,
    no_limits: bool = False,
    peak_cost: Named | None = None,
    fractional: bool = False,
    time_limit: Amount = TIME_LIMIT,
    threads: Amount | None = None,
    seed: Amount | None = None,
) -> Plan:
    """Find the crews with the least sum of sizes that meet a deadline.

    Args:
        project: What `read` returned.
        deadline: The latest finish: working days from the start, a length of time such as "20wks",
            or a date. Defaults to the file's own deadline, or else to its duration.
        overhead: Workers for each working day of the project. The file's own overhead is money, and
            is left out.
        limit: The most units of each resource at one time, as for `level`.
        no_limits: Whether to leave the project file's limits out.
        peak_cost: What each unit of a resource's peak adds to the objective, as {"Crane": 9000}.
        fractional: Whether to allow part days and part workers. It leaves limits out.
        time_limit: Seconds, after which the best plan so far is returned as "feasible".
        threads: How many threads a search uses. Defaults to all cores.
        seed: Another number than 0 gives a search other random choices.

    Returns:
        The plan. Having none is no error: `status` is then "infeasible", "unbounded" or "timeout",
        and `reason` says why.

    Raises:
        InputError: An option is faulty, or the work and the bounds on crews are missing or
            contradict each other.
        RecheckError: The solver's plan broke the project's rules. That is a fault of cpmopt.
    """
    time_budget = search_budget(project, time_limit, threads, seed)
    from cpmopt.optimize.choose_durations import size_crews

    terms = as_settings(deadline=deadline, overhead=overhead, peak_cost=as_texts(peak_cost))
    project = with_resources(project, limit, peak_cost, no_limits=no_limits, fractional=fractional)
    return size_crews(_instance(project, "crew", terms, fractional, time_budget))


@takes_project
def supervise(
    project: Project,
    *,
    deadline: When | None = None,
    overhead: Amount | None = None,
    contract_finish: When | None = None,
    late_penalty: Amount | None = None,
    early_bonus: Amount | None = None,
    supervision_rate: Amount | None = None,
    limit: Named | None = None,
    no_limits: bool = False,
    peak_cost: Named | None = None,
    fractional: bool = False,
    time_limit: Amount = TIME_LIMIT,
    threads: Amount | None = None,
    seed: Amount | None = None,
) -> Plan:
    """Find the crews with the least supervision, running and indirect cost.

    The terms of the contract default to the file's own.

    Args:
        project: What `read` returned.
        deadline: The latest finish: working days from the start, a length of time such as "20wks",
            or a date. Without one, the best duration is found too.
        overhead: Money for each working day of the project, or a rate such as "150/week".
        contract_finish: The finish from which the penalty and the bonus count, in working days or
            as a date.
        late_penalty: Money for each working day after `contract_finish`.
        early_bonus: Money gained for each working day before it.
        supervision_rate: The rate of the activities that have none of their own, in money for each
            man-day and crew².
        limit: The most units of each resource at one time, as for `level`.
        no_limits: Whether to leave the project file's limits out.
        peak_cost: What each unit of a resource's peak adds to the objective, as {"Crane": 9000}.
        fractional: Whether to allow part days and part workers. It leaves limits out.
        time_limit: Seconds, after which the best plan so far is returned as "feasible".
        threads: How many threads a search uses. Defaults to all cores.
        seed: Another number than 0 gives a search other random choices.

    Returns:
        The plan. Having none is no error: `status` is then "infeasible", "unbounded" or "timeout",
        and `reason` says why.

    Raises:
        InputError: An option is faulty, or the work, the rates and the bounds on crews are missing
            or contradict each other.
        RecheckError: The solver's plan broke the project's rules. That is a fault of cpmopt.
    """
    time_budget = search_budget(project, time_limit, threads, seed)
    from cpmopt.optimize.choose_durations import size_crews

    terms = as_settings(
        deadline=deadline,
        overhead=overhead,
        contract_finish=contract_finish,
        late_penalty=late_penalty,
        early_bonus=early_bonus,
        peak_cost=as_texts(peak_cost),
        supervision_rate=supervision_rate,
    )
    project = with_resources(project, limit, peak_cost, no_limits=no_limits, fractional=fractional)
    return size_crews(_instance(project, "supervision", terms, fractional, time_budget))


@takes_project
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
    limit: Named | None = None,
    no_limits: bool = False,
    peak_cost: Named | None = None,
    fractional: bool = False,
    time_limit: Amount = TIME_LIMIT,
    threads: Amount | None = None,
    seed: Amount | None = None,
) -> Curve:
    """Find the least value of an objective for each deadline from `from_` down to `to`.

    The terms of the contract default to the file's own.

    Args:
        project: What `read` returned.
        objective: "cost" as in `crash`, "crew" as in `crew`, or "supervision" as in `supervise`.
        from_: The longest deadline: working days from the start, a length of time such as "20wks",
            or a date. Defaults to the normal duration.
        to: The shortest deadline, likewise. Defaults to the shortest possible.
        step: Working days between deadlines. By default, a linear curve has a point at each change
            of slope.
        overhead: Money for each working day of the project, or a rate such as "150/week". For
            "crew", workers.
        contract_finish: The finish from which the penalty and the bonus count, in working days or
            as a date.
        late_penalty: Money for each working day after `contract_finish`.
        early_bonus: Money gained for each working day before it.
        supervision_rate: The rate of the activities that have none of their own, in money for each
            man-day and crew².
        limit: The most units of each resource at one time, as for `level`.
        no_limits: Whether to leave the project file's limits out.
        peak_cost: What each unit of a resource's peak adds to the objective, as {"Crane": 9000}.
        fractional: Whether to allow part days and part workers. It leaves limits out.
        time_limit: Seconds for the whole curve.
        threads: How many threads a search uses. Defaults to all cores.
        seed: Another number than 0 gives a search other random choices.

    Returns:
        The curve. If no deadline can be met it has no points, and `status` and `reason` say why.

    Raises:
        InputError: An option is faulty, `step` is 0, or the project does not suit the objective.
        RecheckError: The solver's plan broke the project's rules. That is a fault of cpmopt.
    """
    time_budget = search_budget(project, time_limit, threads, seed)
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
        peak_cost=as_texts(peak_cost),
        supervision_rate=supervision_rate,
    )
    project = with_resources(project, limit, peak_cost, no_limits=no_limits, fractional=fractional)
    instance = _instance(project, objective, terms, fractional, time_budget)
    if instance.is_limited:
        from cpmopt.optimize.under_limits import curve_under_limits

        return curve_under_limits(instance, first, last, days)
    return points.curve(instance, first, last, days)


def _instance(
    project: Project,
    objective_name: str,
    terms: Settings,
    fractional: bool,
    time_budget: TimeBudget,
) -> Instance:
    """The problem to solve: the project under these terms, with an objective and a time limit."""
    from cpmopt.optimize.instance import Instance

    objective = _objective(objective_name)
    project = with_terms(objective.own_terms(with_agreement(project)), terms)
    if project.limits or project.contract.peak_costs:
        from cpmopt.optimize.resources.limited import LimitedInstance

        return LimitedInstance(project, objective, time_budget)
    return Instance(project, objective, fractional=fractional, time_budget=time_budget)


def _objective(name: str) -> Objective:
    from cpmopt.optimize.problem.crew_objectives import ManCount, Supervision
    from cpmopt.optimize.problem.objectives import Cost

    known: dict[str, Objective] = {each.name: each for each in (Cost(), ManCount(), Supervision())}
    if name not in known:
        raise InputError(f"--objective {quoted(name)} is not one of {listed([*known])}.")
    return known[name]
