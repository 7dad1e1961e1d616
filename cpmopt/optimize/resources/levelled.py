"""The plan of a levelled solution: what moved and why, and how well it follows the target."""

from cpmopt.cpm.network import Ends
from cpmopt.cpm.schedule import build_schedule
from cpmopt.cpm.stamps import Stamps
from cpmopt.model.time import Instant
from cpmopt.optimize.plans.from_solution import Claim, Normal, as_plan, schedule_solution
from cpmopt.optimize.plans.recheck import broken_rules, reject
from cpmopt.optimize.problem.incumbent import Incumbent
from cpmopt.optimize.resources.floats import with_levelled_floats
from cpmopt.optimize.resources.problem import EVERYONE, LevellingProblem
from cpmopt.results.plans import Change, Plan
from cpmopt.results.schedule import Schedule, Times
from cpmopt.results.usage import Fit
from cpmopt.support.numbers import tidy

DIGITS = 6


def levelled_plan(problem: LevellingProblem, incumbent: Incumbent[Ends]) -> Plan:
    """Schedule, recheck and explain the best solution."""
    ends = incumbent.solution
    assert ends
    instance = problem.instance
    holds = held_starts(problem, ends)
    schedule = schedule_solution(instance, holds)
    _recheck(problem, ends, schedule)
    schedule = with_levelled_floats(problem, schedule)

    early = problem.scheme.early
    unlevelled = build_schedule(instance.given)
    assert unlevelled.timing
    return as_plan(
        instance,
        schedule,
        Claim(incumbent.status, _rounded(incumbent.value), _rounded(incumbent.bound)),
        problem.site,
        Normal(_rounded(problem.value(early)), problem.site, Times.of(early)),
        changes=_changes(problem, ends, incumbent.value, schedule, holds),
        fit=_fit(problem, ends),
        goal=problem.goal,
        limits=tuple(problem.limits),
        times_before=unlevelled.timing.planned,
        unlevelled=unlevelled,
    )


def held_starts(problem: LevellingProblem, ends: Ends) -> dict[int, Instant]:
    """The starts that are later than their links make them. A bare milestone just follows."""
    scheme = problem.scheme
    holds = {}
    for index, duration in enumerate(scheme.durations):
        counts = duration or (problem.amounts and problem.amounts[index])
        if counts and scheme.place_of(index, ends) > scheme.first(index, ends):
            holds[index] = ends[2 * index]
    return holds


def _recheck(problem: LevellingProblem, ends: Ends, schedule: Schedule) -> None:
    """Check the solution against the project's rules, and the printed dates against the limits."""
    assert schedule.timing
    printed = schedule.timing.to_come
    printed_ends = [at for pair in zip(printed.start, printed.finish, strict=True) for at in pair]
    broken = broken_rules(problem.project, problem.scheme.durations, Times.of(ends))
    reject("the levelled plan", [*broken, *problem.overloads(printed_ends)])


def _changes(
    problem: LevellingProblem,
    ends: Ends,
    value: float,
    schedule: Schedule,
    holds: dict[int, Instant],
) -> tuple[Change, ...]:
    """The activities that moved, without the milestones that only followed."""
    scheme = problem.scheme
    changes = []
    for index, cause in _causes(problem, ends, value).items():
        activity = problem.project.activities[index]
        if not activity.duration and index not in holds:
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
        )
        changes.append(change)
    return tuple(changes)


def _causes(problem: LevellingProblem, ends: Ends, value: float) -> dict[int, str]:
    """For each activity that moved, what keeps it from starting a step sooner."""
    scheme = problem.scheme
    skylines = scheme.left_free(ends, problem.within(value))

    causes = {}
    for index in range(scheme.count):
        place = scheme.place_of(index, ends)
        first = scheme.first(index, ends)
        if place > first:
            sooner = max(first, place - problem.instance.units[index])
            scheme.release(index, place, skylines)
            causes[index] = _cause(problem, scheme.short_of(index, sooner, skylines))
            scheme.take(index, place, skylines)
        elif place > scheme.place_of(index, scheme.early):
            causes[index] = "a predecessor"
    return causes


def _cause(problem: LevellingProblem, resource: int | None) -> str:
    """What to say that an activity waits for, given the resource that it lacks, if any."""
    if resource is None:
        return "the target" if problem.target else "its turn"
    name = problem.names[resource]
    return "labour" if name == EVERYONE else name


def _fit(problem: LevellingProblem, ends: Ends) -> tuple[Fit, ...]:
    """For each of the target's days: what it wants, and what the levelled and early dates do."""
    target = problem.target
    if not target:
        return ()

    stamps = Stamps(problem.project)
    levelled = problem.progress(ends)
    unlevelled = problem.progress(problem.scheme.early)
    fit = []
    for instant, *totals in zip(target.instants, target.totals, levelled, unlevelled, strict=True):
        figures = (_rounded(float(total)) for total in totals)
        fit.append(Fit(stamps.offset[instant], stamps.date[instant], *figures))
    return tuple(fit)


def _rounded(value: float) -> float:
    return tidy(round(value, DIGITS))
