"""The plan of a levelled solution: what moved and why, and how well it follows the target."""

from collections.abc import Mapping

from cpmopt.cpm.schedule import build_schedule
from cpmopt.cpm.stamps import Stamps
from cpmopt.optimize.plans.from_solution import Claim, Normal, as_plan, schedule_solution
from cpmopt.optimize.plans.limits import broken_limits
from cpmopt.optimize.plans.recheck import broken_rules, reject
from cpmopt.optimize.problem.incumbent import Incumbent
from cpmopt.optimize.resources.plan.causes import binding_limits, causes
from cpmopt.optimize.resources.plan.floats import with_levelled_floats
from cpmopt.optimize.resources.problem import ResourceProblem
from cpmopt.optimize.resources.timetable import Timetable
from cpmopt.results.plans import Change, Plan
from cpmopt.results.schedule import Schedule, Times
from cpmopt.results.usage import Fit
from cpmopt.support.numbers import tidy

DIGITS = 6


def levelled_plan(incumbent: Incumbent[Timetable]) -> Plan:
    """Schedule, recheck and explain the best timetable."""
    best = incumbent.solution
    assert best
    staffing, problem = best.staffing, best.problem
    instance = problem.instance
    schedule = schedule_solution(instance, best.holds)
    _recheck(best, schedule)
    schedule = with_levelled_floats(best, schedule)

    early = staffing.on(staffing.scheme.early)
    unlevelled = build_schedule(instance.given)
    assert unlevelled.timing
    waits = causes(best)
    return as_plan(
        instance,
        schedule,
        Claim(incumbent.status, _rounded(incumbent.value), _rounded(incumbent.bound)),
        staffing.site,
        Normal(_rounded(early.value), staffing.site, Times.of(early.ends)),
        changes=_changes(best, waits, schedule),
        fit=_fit(best, early),
        goal=_goal(problem),
        limits=tuple(problem.limits),
        binding_limits=binding_limits(best, early, waits),
        times_before=unlevelled.timing.planned,
        unlevelled=unlevelled,
    )


def _goal(problem: ResourceProblem) -> str:
    if problem.aim.target:
        return "target"
    return "flatten" if problem.is_flattening else "limit"


def _recheck(best: Timetable, schedule: Schedule) -> None:
    """Check the dates against the project's rules, and the printed ones against the limits."""
    assert schedule.timing
    problem, staffing = best.problem, best.staffing
    faults = [
        *broken_rules(problem.instance.project, staffing.scheme.durations, Times.of(best.ends)),
        *broken_limits(staffing.site, schedule.timing.to_come, problem.limits),
    ]
    reject("the levelled plan", faults)


def _changes(best: Timetable, waits: Mapping[int, str], schedule: Schedule) -> tuple[Change, ...]:
    """The activities that moved, without the milestones that only followed."""
    scheme, ends = best.staffing.scheme, best.ends
    changes = []
    for index, cause in waits.items():
        activity = best.problem.instance.project.activities[index]
        if not activity.duration and index not in best.holds:
            continue

        days = schedule.columns["duration"][index]
        crew = schedule.columns["crew"][index]
        minutes = scheme.place_of(index, ends) - scheme.place_of(index, scheme.early)
        change = Change(
            id=activity.id,
            name=activity.name or None,
            duration_before=days,
            duration=days,
            crew_before=crew,
            crew=crew,
            extra_cost=None,
            delay=tidy(minutes / activity.calendar.day_minutes),
            waits_for=cause,
            option=schedule.columns["option"][index],
        )
        changes.append(change)
    return tuple(changes)


def _fit(best: Timetable, early: Timetable) -> tuple[Fit, ...]:
    """For each of the target's days: what it wants, and what the levelled and early dates do."""
    target = best.problem.aim.target
    if not target:
        return ()

    stamps = Stamps(best.problem.instance.project)
    levelled = best.progress
    unlevelled = early.progress
    fit = []
    for instant, *totals in zip(target.instants, target.totals, levelled, unlevelled, strict=True):
        figures = (_rounded(float(total)) for total in totals)
        fit.append(Fit(stamps.offset[instant], stamps.date[instant], *figures))
    return tuple(fit)


def _rounded(value: float) -> float:
    return tidy(round(value, DIGITS))
