"""The plan of chosen durations and crews: what it costs, and how it differs from the file's own."""

from collections.abc import Callable, Sequence
from math import fsum

from cpmopt.analysis.site import Site
from cpmopt.cpm.schedule import build_schedule, with_costs
from cpmopt.model.costs import option_at
from cpmopt.model.crews import overtime
from cpmopt.model.project import LEVEL_OF_EFFORT, Activity
from cpmopt.model.time import Days, Minutes
from cpmopt.optimize.instance import Instance
from cpmopt.optimize.plans.from_solution import Claim, Normal, as_plan, schedule_solution
from cpmopt.optimize.plans.printed import may_wait_past_successor
from cpmopt.optimize.plans.recheck import SLACK, Prices, price, recheck
from cpmopt.optimize.problem.solution import Solution, SolveResult
from cpmopt.results.plans import Change, Plan
from cpmopt.results.schedule import Schedule, Times
from cpmopt.support.numbers import tidy

CREW_NOISE = 1e-5  # a fractional crew this near to the file's own is no change
DELAY_DIGITS = 4
COST_DIGITS = 8


def priced_plan(
    instance: Instance,
    result: SolveResult,
    with_floats: Callable[[Schedule], Schedule] | None = None,
) -> Plan:
    """Schedule, recheck and price a planner's solution. `with_floats` gives it those of limits."""
    solution = result.solution
    assert solution
    durations = instance.minutes(solution)
    crews = instance.crews(solution)
    chosen = instance.with_options(solution)
    schedule = schedule_solution(chosen, instance.holds(solution), durations, crews)

    times = _times_to_price(instance, solution, schedule)
    prices = recheck(chosen.project, instance.objective, durations, crews, times, result.value)
    before = normal_prices(instance)
    changes = _changes(instance, solution, durations, crews, schedule, prices, before)

    if with_floats:
        schedule = with_floats(schedule)
    if instance.objective.quantity.is_money:
        schedule = with_costs(schedule, list(map(tidy, prices.by_activity)))
    is_crash = not instance.objective.quantity.chooses_crews
    return as_plan(
        instance,
        schedule,
        Claim(result.status, tidy(prices.total), result.bound),
        Site(chosen.project, durations, crews),
        _normal(instance, before),
        costs={kind: tidy(cost) for kind, cost in prices.by_kind.items()},
        changes=changes,
        overtime=_total_overtime(instance, durations, crews) if is_crash else None,
        times_before=_times_before(instance),
        model=result.model,
    )


def normal_prices(instance: Instance) -> Prices | None:
    """What the file's own plan costs, where it has a plan."""
    project, objective = instance.project, instance.objective
    if not instance.normal or not all(map(objective.has_own_plan, project.activities)):
        return None
    durations = _own_durations(instance)
    return price(project, objective, durations, instance.own_crews(), instance.normal)


def _own_durations(instance: Instance) -> Sequence[Minutes]:
    return [activity.duration or 0 for activity in instance.project.activities]


def _normal(instance: Instance, prices: Prices | None) -> Normal | None:
    if prices is None or instance.normal is None:
        return None
    site = Site(instance.project, _own_durations(instance), instance.own_crews())
    return Normal(tidy(prices.total), site, instance.normal)


def _is_as_given(instance: Instance) -> bool:
    """Whether normalising left the project as it was."""
    return instance.project.links is instance.given.links


def _times_to_price(instance: Instance, solution: Solution, schedule: Schedule) -> Times:
    """The printed dates of the remaining work, but for what takes no time and goes where it may."""
    assert schedule.timing
    printed = schedule.timing.to_come
    activities = instance.given.activities
    loose = [
        index
        for index, each in enumerate(activities)
        if each.kind == LEVEL_OF_EFFORT or may_wait_past_successor(instance.given, each)
    ]
    if not loose:
        return printed

    solved = instance.times(solution)
    times = Times(printed.start.copy(), printed.finish.copy())
    for index in loose:
        times.start[index] = solved.start[index]
        times.finish[index] = solved.finish[index]
    return times


def _times_before(instance: Instance) -> Times | None:
    """The dates of the file's own plan, as its schedule shows them."""
    if instance.normal is None or _is_as_given(instance):
        return instance.normal
    timing = build_schedule(instance.given).timing
    return timing.planned if timing else None


def _changes(
    instance: Instance,
    solution: Solution,
    durations: Sequence[Minutes],
    crews: Sequence[float | None],
    schedule: Schedule,
    prices: Prices,
    before: Prices | None,
) -> tuple[Change, ...]:
    """The activities that are held back, or whose duration or crew is not the file's own."""
    own_crews = instance.own_crews()
    delays = {index: _delay(schedule, index) for index in instance.holds(solution)}

    changes = []
    for index, activity in enumerate(instance.project.activities):
        own = activity.duration
        delay = delays.get(index, 0.0)
        is_resized = _differs(crews[index], own_crews[index], CREW_NOISE)
        option = schedule.columns["option"][index]
        is_swapped = option is not None and option != _own_option(activity)
        if not (delay or is_resized or is_swapped or _differs(durations[index], own, SLACK)):
            continue

        extra_cost = None
        if before:
            extra = prices.by_activity[index] - before.by_activity[index]
            extra_cost = tidy(round(extra, COST_DIGITS))
        change = Change(
            id=activity.id,
            name=activity.name or None,
            duration_before=own and tidy(own / activity.calendar.day_minutes),
            duration=schedule.columns["remaining_duration"][index],
            crew_before=own_crews[index],
            crew=crews[index],
            extra_cost=extra_cost,
            delay=delay,
            option=option,
            overtime=_rounded(overtime(activity, durations[index], crews[index])),
        )
        changes.append(change)
    return tuple(changes)


def _own_option(activity: Activity) -> int | None:
    option = option_at(activity.estimate, activity.duration or 0)
    return option.number if option else None


def _total_overtime(
    instance: Instance, durations: Sequence[Minutes], crews: Sequence[float | None]
) -> float:
    return _rounded(fsum(map(overtime, instance.project.activities, durations, crews)))


def _rounded(days: float) -> float:
    return tidy(round(days, DELAY_DIGITS))


def _delay(schedule: Schedule, index: int) -> Days:
    days = schedule.columns["start"][index] - schedule.columns["early_start"][index]
    return _rounded(max(0, days))


def _differs(new: float | None, old: float | None, noise: float) -> bool:
    if new is None or old is None:
        return new != old
    return abs(new - old) > noise
