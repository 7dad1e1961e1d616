"""The questions that one plan answers: by a deadline, within a budget, or cheapest of all."""

from dataclasses import replace
from math import fsum, inf
from typing import Any, NamedTuple

from cpmopt.cpm.schedule import build_schedule, misses_deadline
from cpmopt.cpm.usage import Site
from cpmopt.model.calendar import to_datetime
from cpmopt.model.errors import InputError, counted, listed
from cpmopt.model.plans import Change, Obstacle, Plan, Status, relative_gap
from cpmopt.model.results import Schedule, Times, tidy
from cpmopt.optimize.planner import Answer
from cpmopt.optimize.problem import Problem
from cpmopt.optimize.recheck import SLACK, RecheckError, price, recheck
from cpmopt.optimize.shapes import Crashing, has_gaps
from cpmopt.optimize.study import AnyPlanner, Study
from cpmopt.optimize.timing import TOLERANCE, limits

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
    if endless := _endless(study):
        cost = "" if study.objective.command == "crew" else ", a running_cost"
        return no_plan(
            study,
            "unbounded",
            f"Nothing limits the duration of {listed(endless)}, so a smaller crew is always "
            f"better. Give --deadline or --overhead, or in the file a min_crew{cost} or a "
            "max_duration.",
        )
    return decide(study)


def _endless(study: Study) -> list[str]:
    """The activities that would go on for ever. Whole crews stop at one, so all must."""
    problem, indirect = study.problem, study.axis.indirect()
    if study.deadline < inf or indirect.overhead or indirect.penalty:
        return []
    latest = limits(problem, [shape.low for shape in problem.shapes], inf)
    sized = {i: shape for i, shape in enumerate(problem.shapes) if not isinstance(shape, Crashing)}
    activities, priced = study.project.activities, _within_windows(problem)
    endless = [
        activities[index].id
        for index, shape in sized.items()
        if shape.high == latest[2 * index + 1] == inf
        and not (activities[index].estimate.min_crew or shape.running or index in priced)
    ]
    return [] if problem.whole and len(endless) < len(sized) else endless


def _within_windows(problem: Problem) -> set[int]:
    """The activities that lie on a path from an event that gains by time to one that pays."""
    after = {index for event in problem.events if event.rate < 0 for index in event.leaving}
    before = {index for event in problem.events if event.rate > 0 for index in event.arriving}
    for index in problem.order if after else ():
        after.update(arc.head // 2 for arc in problem.leaving[index] if index in after)
    for index in reversed(problem.order) if before else ():
        if any(arc.head // 2 in before for arc in problem.leaving[index]):
            before.add(index)
    return after & before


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
        normal = _normal_costs(study)[1] or 0
        amount = budget.amount + normal * budget.extra
        if not _affordable(answer.value, amount):
            return _over_budget(study, answer, amount, normal)
        answer = _fastest(study, planner, answer, amount)
    plan = _as_plan(study, answer)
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


def _common(study: Study) -> dict[str, Any]:
    shortest = study.shortest
    return {
        "command": study.objective.command,
        "deadline": study.days(study.deadline),
        "shortest_duration": study.days(shortest.finish) if shortest.proven else None,
        "normal_duration": study.days(study.normal_finish),
        "_title": study.project.name,
    }


def plan_fields(study: Study, schedule: Schedule) -> dict[str, Any]:
    notices = tuple(dict.fromkeys((*study.notices, *schedule.notices)))
    return vars(schedule) | _common(study) | {"notices": notices}


def no_plan(study: Study, status: Status, reason: str = "") -> Plan:
    reason = reason or "No plan was found, and none was ruled out. Give a longer --time-limit."
    return Plan(status=status, reason=reason, notices=tuple(study.notices), **_common(study))


def _last_day(finish: float) -> str:
    return f"{to_datetime(finish - 1):%Y-%m-%d}"


def why_impossible(study: Study, deadline: float) -> str:
    shortest, days = study.shortest, study.days
    if shortest.missed is None:
        least = counted(days(shortest.finish) or 0, "working day")
        proof = "possible" if shortest.proven else "found"
        if study.project.dated and shortest.plan:
            least += f", to {_last_day(max(study.times(shortest.plan).finish))}"
        if deadline < 0:
            return f"The deadline is before the start. The shortest plan {proof} takes {least}."
        return f"No plan finishes by day {days(deadline):g}: the shortest {proof} takes {least}."
    index, finishes = divmod(shortest.missed, 2)
    verb, dates = "finish" if finishes else "start", study.project.activities[index].constraints
    limit = study.axis.time((dates.dates[2 + finishes] if dates else None) or study.project.start)
    return (
        f"No plan lets {study.project.activities[index].label} {verb} by day "
        f"{days(limit):g}, as its {verb}_by asks: the quickest "
        f"plan has it on day {days(shortest.ends[shortest.missed]):g}."
    )


def impossible(study: Study) -> Plan:
    shortest, obstacles = study.shortest, []
    for index in shortest.chain:
        activity, shape = study.project.activities[index], study.problem.shapes[index]
        finish, length = shortest.ends[2 * index + 1], shortest.durations[index]
        shorter = length > shape.low + TOLERANCE
        limit = "its links: shorter is no sooner" if shorter else study.objective.limit(activity)
        if index == shortest.chain[0] and activity.constraints and activity.constraints.start_after:
            limit += ", start_after"
        duration = tidy(length * study.units[index] / activity.calendar.day_minutes)
        days = study.days(finish) or 0
        obstacles.append(Obstacle(activity.id, activity.name or None, duration, days, limit))
    plan = no_plan(study, "infeasible", why_impossible(study, study.deadline))
    return replace(plan, obstacles=tuple(obstacles))


def _normal_costs(study: Study) -> tuple[list[float] | None, float | None]:
    """What the file's own plan costs, by activity and in all, where it has a plan."""
    activities = study.project.activities
    if not study.normal or not all(map(study.objective.has_own_plan, activities)):
        return None, None
    durations = [activity.duration or 0 for activity in activities]
    crews = study.own_crews()
    each, costs = price(study.project, study.objective, durations, crews, study.normal)
    return each, fsum(costs.values())


def _own_times(study: Study) -> Times | None:
    timing = build_schedule(study.given)._timing if study.normal else None
    return timing.planned if timing else None


def _differs(new: float | None, old: float | None, noise: float) -> bool:
    return new != old if new is None or old is None else abs(new - old) > noise


def _as_plan(study: Study, answer: Answer) -> Plan:
    assert answer.plan
    project, durations, crews = study.project, study.minutes(answer.plan), study.crews(answer.plan)
    schedule = build_schedule(study.given, durations, holds=study.holds(answer.plan), crews=crews)
    assert schedule._timing
    times = schedule._timing.planned
    if study.project.links is not study.given.links or schedule._timing.early is not times:
        times = study.times(answer.plan)
    if misses_deadline(schedule._timing):
        raise RecheckError("the plan misses its deadline when it is scheduled again")
    each, costs = recheck(project, study.objective, durations, crews, times, answer.value)
    objective = tidy(fsum(costs.values()))
    bound = (
        objective if answer.status == "optimal" else None if answer.bound == -inf else answer.bound
    )
    before, normal_objective = _normal_costs(study)
    columns = dict(schedule._columns)
    if study.objective.command != "crew":
        columns["cost"] = list(map(tidy, each))
    own_crews = study.own_crews()
    delays = [0.0] * len(durations)
    for index in answer.plan.holds:
        delays[index] = tidy(
            round(max(0, columns["start"][index] - columns["early_start"][index]), 4)
        )
    changes = [
        Change(
            activity.id,
            activity.name or None,
            activity.duration and tidy(activity.duration / activity.calendar.day_minutes),
            columns["remaining_duration"][index],
            own_crews[index],
            crews[index],
            None if before is None else tidy(round(each[index] - before[index], 8)),
            delays[index],
        )
        for index, activity in enumerate(project.activities)
        if delays[index]
        or _differs(durations[index], activity.duration, SLACK)
        or _differs(crews[index], own_crews[index], 1e-5)
    ]
    own_site = Site(project, [each.duration or 0 for each in project.activities], own_crews)
    return Plan(
        **plan_fields(study, replace(schedule, _columns=columns)),
        status=answer.status,
        objective=objective,
        bound=bound,
        gap=relative_gap(objective, bound),
        costs={kind: tidy(cost) for kind, cost in costs.items()},
        normal_objective=None if normal_objective is None else tidy(normal_objective),
        peak=Site(project, durations, crews).peaks(times),
        normal_peak=own_site.peaks(study.normal) if study.normal and before else None,
        changes=tuple(changes),
        _before=study.normal if study.project.links is study.given.links else _own_times(study),
        _model=answer.model,
    )
