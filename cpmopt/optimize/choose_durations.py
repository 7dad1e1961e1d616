"""The questions that one plan answers: by a deadline, within a budget, or cheapest of all."""

from dataclasses import replace
from math import inf
from typing import NamedTuple

from cpmopt.optimize.instance import AnyPlanner, Study
from cpmopt.optimize.one_calendar.planner import Answer
from cpmopt.optimize.plans.from_solution import as_plan, normal_costs
from cpmopt.optimize.plans.refusals import (
    endless_activities,
    impossible,
    no_plan,
)
from cpmopt.optimize.problem.cost_curves import has_gaps
from cpmopt.optimize.problem.passes import TOLERANCE
from cpmopt.results.plans import Plan
from cpmopt.support.errors import InputError
from cpmopt.support.numbers import tidy
from cpmopt.support.wording import listed

MOST_REPRICED = 5000  # activities; an interior-point solve cannot start from the last one
SEARCH = 0.95  # of the time limit; the rest is for the recheck and the report


class Budget(NamedTuple):
    amount: float
    extra: bool = False  # on top of the cost of the file's own plan


def crash(study: Study, budget: Budget | None) -> Plan:
    asked = budget or study.deadline < inf or study.axis.indirect().cost(1e9) or _has_limits(study)
    if not asked and not study.project.contract.early_bonus:
        least = study.days(study.shortest.finish)
        raise InputError(
            f"{study.project.name} takes {study.days(study.normal_finish):g} working days as it "
            f"stands, and {least:g} at the shortest. Say what you want: --deadline N, --budget X, "
            "--overhead X, or --contract-finish N with --late-penalty or --early-bonus."
        )
    return decide(study, budget, price_next_day=True)


def _has_limits(study: Study) -> bool:
    return any(each.constraints and each.constraints.finish_by for each in study.given.activities)


def size_crews(study: Study) -> Plan:
    if study.objective.command == "crew" and study.deadline == inf and study.normal:
        study.set_deadline(max(study.normal.finish))
        study.notices.append(
            f"The deadline is the file's own duration, {study.days(study.deadline):g}."
        )
    if endless := endless_activities(study):
        cost = "" if study.objective.command == "crew" else ", a running_cost"
        return no_plan(
            study,
            "unbounded",
            f"Nothing limits the duration of {listed(endless)}, so a smaller crew is always "
            f"better. Give --deadline or --overhead, or in the file a min_crew{cost} or a "
            "max_duration.",
        )
    return decide(study)


def decide(study: Study, budget: Budget | None = None, *, price_next_day: bool = False) -> Plan:
    deadline, shortest, effort = study.deadline, study.shortest, study.effort
    if shortest.proven and (shortest.plan is None or deadline < shortest.finish - TOLERANCE):
        return impossible(study)
    planner = study.planner(study.axis.indirect())
    answer = planner.solve(
        deadline, effort.part(0.3 if budget else SEARCH), shortest.plan, polish=True
    )
    if answer.plan is None:
        return impossible(study) if answer.status == "infeasible" else no_plan(study, "timeout")
    if budget:
        normal = normal_costs(study)[1] or 0
        amount = budget.amount + normal * budget.extra
        if not _affordable(answer.value, amount):
            return _over_budget(study, answer, amount, normal)
        answer = _fastest(study, planner, answer, amount)
    plan = as_plan(study, answer)
    return (
        replace(plan, next_day_cost=_next_day(study, planner, answer)) if price_next_day else plan
    )


def _affordable(cost: float, amount: float) -> bool:
    return cost <= amount + 1e-12 * abs(amount) + 1e-7


def _over_budget(study: Study, cheapest: Answer, amount: float, normal: float) -> Plan:
    if _affordable(cheapest.bound, amount):
        return no_plan(study, "timeout")
    reason = f"No plan costs {amount:,.12g} or less: the cheapest costs {cheapest.value:,.12g}."
    if amount < normal / 2:
        reason += f" For money on top of the normal cost, give --budget +{amount:.12g}."
    return no_plan(study, "infeasible", reason)


def _fastest(study: Study, planner: AnyPlanner, best: Answer, amount: float) -> Answer:
    """Bisect on the deadline, since the least cost never falls as the deadline shortens."""
    shortest, effort = study.shortest, study.effort
    # A MIP's tolerance would blur a finer step.
    grain = study.grain or (1e-4 if any(map(has_gaps, study.problem.shapes)) else 1e-7)
    # No deadline up to `short` is known to be affordable, and `proven` says that none is.
    short, proven, trial = shortest.finish - grain, shortest.proven, shortest.finish
    while best.finish - short > 1.5 * grain and shortest.plan:
        answer = planner.solve(trial, effort.part(0.3), shortest.plan)
        if (
            answer.plan
            and answer.value <= amount + (1e-7 if study.problem.whole else 0) + 1e-15 * amount
        ):
            best = answer._replace(finish=min(trial, answer.finish))
        else:
            short = trial
            proven &= answer.status == "optimal" or not _affordable(answer.bound, amount)
        trial = short + grain * max(1, round((best.finish - short) / grain) // 2)
    polished = planner.solve(best.finish, effort, best.plan, polish=True)
    best = polished if _affordable(polished.value, amount) else best
    return best if proven else best._replace(status="feasible", bound=-inf)


def _next_day(study: Study, planner: AnyPlanner, answer: Answer) -> float | None:
    day, shortest = 1 / study.axis.days, study.shortest
    if answer.status != "optimal" or answer.finish - day < shortest.finish - TOLERANCE:
        return None
    if planner.curved and len(study.problem.shapes) > MOST_REPRICED:
        return None
    sooner = planner.least(answer.finish - day, study.effort, shortest.plan)
    return (
        None if sooner is None else tidy(round(sooner - answer.value, 3 if planner.curved else 5))
    )
