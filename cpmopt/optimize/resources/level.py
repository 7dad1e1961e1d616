"""Levelling: the case of one mode for each activity."""

from collections.abc import Sequence
from math import inf

from cpmopt.model.project import Limit
from cpmopt.optimize.instance import SEARCH_SHARE, Instance
from cpmopt.optimize.plans.limits import ResourceNames
from cpmopt.optimize.plans.refusals import impossible, no_plan
from cpmopt.optimize.resources.modes import list_modes
from cpmopt.optimize.resources.plan.levelled import levelled_plan
from cpmopt.optimize.resources.problem import Aim, ResourceProblem, explain_all_labour
from cpmopt.optimize.resources.reasons import (
    note_if_given_up,
    oversized,
    why_limits_prevent,
    why_undecided,
)
from cpmopt.optimize.resources.search.ties import best_timetable
from cpmopt.optimize.resources.timetable import Staffing
from cpmopt.results.plans import Plan
from cpmopt.results.usage import Target
from cpmopt.support.errors import InputError


def level(instance: Instance, flatten: str | None, target: Target | None) -> Plan:
    """The plan within the limits that is shortest, is flattest, or follows the target best."""
    _check_goal(instance.project.limits, flatten, target)
    if flatten or target:
        _default_deadline(instance, target)

    problem = _problem(instance, flatten, target)
    explain_all_labour(problem)
    staffing = Staffing(problem, problem.modes.at_price(0))
    if target and not any(staffing.amounts):
        raise InputError(
            f"The target is of {target.measure}, and the project has none. Add crews or costs."
        )

    unlevelled = staffing.on(staffing.scheme.early)
    is_too_soon = instance.shortest.solution is None or instance.is_too_soon(instance.deadline)
    if is_too_soon or unlevelled.is_late:
        return impossible(instance)
    if reason := oversized(problem):
        return no_plan(instance, "infeasible", reason)

    time_budget = instance.time_budget.part(SEARCH_SHARE)
    incumbent = best_timetable(problem, time_budget, [unlevelled.draft])
    if incumbent.status == "infeasible":
        return no_plan(instance, "infeasible", why_limits_prevent(problem, time_budget))
    if incumbent.status == "timeout":
        return no_plan(instance, "timeout", why_undecided(problem, incumbent))
    note_if_given_up(incumbent)
    return levelled_plan(incumbent)


def _problem(instance: Instance, flatten: str | None, target: Target | None) -> ResourceProblem:
    names = ResourceNames(instance.given)
    limits = [each._replace(resource=names.known(each.resource)) for each in instance.given.limits]
    deadline = instance.project.contract.deadline
    aim = Aim(
        deadline=inf if deadline is None else deadline,
        prices={names.known(flatten): 1} if flatten else {},
        target=target,
        is_quickest=not (flatten or target),
    )
    return ResourceProblem(instance, list_modes(instance), limits, aim)


def _check_goal(limits: Sequence[Limit], flatten: str | None, target: Target | None) -> None:
    if flatten and target:
        raise InputError("--flatten and --target are two goals. Give one of them.")
    if not (limits or flatten or target):
        raise InputError("Say what you want: --limit NAME=N, --flatten [NAME] or --target FILE.")


def _default_deadline(instance: Instance, target: Target | None) -> None:
    """Give a deadline to an instance that has none, since work could be spread for ever."""
    if instance.deadline < inf or not instance.normal:
        return
    if target:
        instance.set_deadline(target.instants[-1])
        source = "the target's last day"
    else:
        instance.set_deadline(max(instance.normal.finish))
        source = "the unlevelled duration"
    instance.notices.append(f"The deadline is {source}, {instance.days(instance.deadline):g}.")
