"""Levelling from start to finish: a quick plan, better ones, a proof where it can be had."""

from collections.abc import Sequence
from math import inf

from cpmopt.analysis.peaks import peaks
from cpmopt.cpm.network import Ends
from cpmopt.cpm.passes import forward
from cpmopt.cpm.schedule import build_schedule, misses_deadline
from cpmopt.cpm.stamps import Stamps
from cpmopt.model.project import Limit
from cpmopt.optimize.choose_durations import SEARCH
from cpmopt.optimize.instance import Instance
from cpmopt.optimize.plans.from_solution import plan_fields, shown
from cpmopt.optimize.plans.recheck import broken_rules
from cpmopt.optimize.plans.refusals import impossible, no_plan
from cpmopt.optimize.problem.passes import TOLERANCE
from cpmopt.optimize.resources.heuristics import improvements, priority_rule
from cpmopt.optimize.resources.problem import EVERYONE, LevellingProblem
from cpmopt.results.plans import Change, Plan, relative_gap
from cpmopt.results.schedule import Times
from cpmopt.results.usage import Fit, Target
from cpmopt.support.errors import InputError, RecheckError
from cpmopt.support.numbers import tidy

MOST_TIDIED = 60  # activities; beyond it, ties are settled by packing to the left


def level(
    instance: Instance, limits: Sequence[Limit], flatten: str | None, target: Target | None
) -> Plan:
    if flatten and target:
        raise InputError("--flatten and --target are two goals. Give one of them.")
    if not (limits or flatten or target):
        raise InputError("Say what you want: --limit NAME=N, --flatten [NAME] or --target FILE.")
    if instance.deadline == inf and instance.normal and (flatten or target):
        instance.set_deadline(target.instants[-1] if target else max(instance.normal.finish))
        source = "the target's last day" if target else "the unlevelled duration"
        instance.notices.append(f"The deadline is {source}, {instance.days(instance.deadline):g}.")
    problem = LevellingProblem(instance, limits, flatten, target)
    if (
        instance.shortest.plan is None
        or instance.deadline < instance.shortest.finish - TOLERANCE
        or problem.scheme.lateness(problem.scheme.early)
    ):
        return impossible(instance)
    if reasons := problem.oversized():
        more = f" So it is with {len(reasons) - 5:,} more." * (len(reasons) > 5)
        return no_plan(instance, "infeasible", " ".join(reasons[:5]) + more)
    search = _Search(problem)
    search.run()
    if search.best is None and search.bound == inf:
        reason = "No plan keeps the limits and the dates. Raise a limit, or the --deadline."
        return no_plan(instance, "infeasible", reason)
    return (
        no_plan(instance, "timeout")
        if search.best is None
        else _as_plan(problem, search.best, search.bound)
    )


class _Search:
    def __init__(self, problem: LevellingProblem) -> None:
        self.problem, self.time_budget = problem, problem.instance.time_budget.part(SEARCH)
        self.best: Ends | None = None
        self.value, self.bound = inf, problem.floor

    @property
    def proven(self) -> bool:
        return _meets(self.value, self.bound, self.problem)

    def run(self) -> None:
        problem, scheme = self.problem, self.problem.scheme
        self._offer(start := priority_rule(problem))
        for plan in improvements(
            problem, start, self.time_budget.part(0.5 if scheme.count <= 1000 else 1)
        ):
            self._offer(plan)
            if self.proven:
                break
        if not self.proven or scheme.count <= MOST_TIDIED:
            from cpmopt.optimize.resources.exact import solve_exactly

            if exact := solve_exactly(problem, self.best, self.time_budget, proven=self.proven):
                refuted = exact.status == "infeasible" and self.best is None
                self.bound = inf if refuted else max(self.bound, exact.bound)
                clocks = scheme.placement.network.clocks
                holds = {
                    i: clocks[i].start_at(place)
                    if scheme.placement.durations[i]
                    else clocks[i].finish_at(place)
                    for i, place in enumerate(exact.places or ())
                }
                self._offer(forward(scheme.placement, holds=holds) if holds else None)
        if self.best and not problem.target:
            self._offer(scheme.forwards(self.best[::2], problem.within(self.value)))

    def _offer(self, ends: Ends | None) -> None:
        """Take a plan that is valid and no worse. It is judged as the schedule will place it."""
        problem, placement = self.problem, self.problem.scheme.placement
        if ends is None:
            return
        ends = forward(placement, holds=_holds(problem, ends))
        if (
            not problem.scheme.lateness(ends)
            and (value := problem.value(ends)) <= self.value + 1e-9
            and not (problem.goal == "limit" and self.best and max(ends) > max(self.best))
            and not problem.overloads(ends)
        ):
            self.best, self.value = ends, value
            self.time_budget.watcher.improved(value, self.bound)


def _meets(value: float, bound: float, problem: LevellingProblem) -> bool:
    """A target's amounts are rounded for CP-SAT, to well within a millionth of their total."""
    return value <= bound + 1e-6 + 1e-7 * sum(problem.amounts)


def _holds(problem: LevellingProblem, ends: Ends) -> dict[int, float]:
    """The starts that are later than their links make them. A bare milestone just follows."""
    scheme = problem.scheme
    return {
        index: ends[2 * index]
        for index in range(scheme.count)
        if (scheme.placement.durations[index] or (problem.amounts and problem.amounts[index]))
        and scheme.place_of(index, ends) > scheme.allowed(index, ends)[0]
    }


def _causes(problem: LevellingProblem, ends: Ends, value: float) -> dict[int, str]:
    """For each activity that moved, what keeps it from starting a step sooner."""
    scheme, causes = problem.scheme, {}
    skylines = [each.copy() for each in problem.within(value)]
    places = [scheme.place_of(index, ends) for index in range(scheme.count)]
    for index, place in enumerate(places):
        scheme.take(index, place, skylines)
    for index, place in enumerate(places):
        first = scheme.allowed(index, ends)[0]
        if place > first:
            scheme.take(index, place, skylines, -1)
            short = scheme.short_of(
                index, max(first, place - problem.instance.units[index]), skylines
            )
            scheme.take(index, place, skylines)
            name = "the target" if problem.target else "its turn"
            causes[index] = (
                name
                if short is None
                else {EVERYONE: "labour"}.get(problem.names[short], problem.names[short])
            )
        elif place > scheme.place_of(index, scheme.early):
            causes[index] = "a predecessor"
    return causes


def _as_plan(problem: LevellingProblem, ends: Ends, bound: float) -> Plan:
    instance, scheme, times = problem.instance, problem.scheme, Times.of(ends)
    holds, value, early = _holds(problem, ends), problem.value(ends), scheme.early
    schedule = build_schedule(instance.given, holds=holds)
    assert schedule.timing
    printed = schedule.timing.to_come
    printed_ends = [at for pair in zip(printed.start, printed.finish, strict=True) for at in pair]
    faults = [
        *broken_rules(instance.project, scheme.placement.durations, times),
        *problem.overloads(printed_ends),
    ]
    if faults or misses_deadline(schedule.timing):
        raise RecheckError(f"the levelled plan failed its recheck: {'; '.join(faults[:3])}")
    columns, stamps, proven = (
        schedule.columns,
        Stamps(instance.project),
        _meets(value, bound, problem),
    )
    changes = []
    for index, cause in _causes(problem, ends, value).items():
        activity, days, crew = (
            instance.project.activities[index],
            columns["duration"][index],
            columns["crew"][index],
        )
        delay = (
            scheme.place_of(index, ends) - scheme.place_of(index, early)
        ) / activity.calendar.day_minutes
        if activity.duration or index in holds:
            name = activity.name or None
            changes.append(
                Change(activity.id, name, days, days, crew, crew, None, tidy(delay), cause)
            )
    fit = []
    if problem.target:
        rows = zip(
            problem.target.instants,
            problem.target.totals,
            problem.progress(ends),
            problem.progress(early),
            strict=True,
        )
        fit = [
            Fit(stamps.offset[at], stamps.date[at], *(tidy(round(float(x), 6)) for x in totals))
            for at, *totals in rows
        ]
    objective, unlevelled = tidy(round(value, 6)), build_schedule(instance.given)
    assert unlevelled.timing
    plan = Plan(
        **plan_fields(instance, schedule),
        status="optimal" if proven else "feasible",
        objective=objective,
        bound=objective if proven else tidy(round(bound, 6)),
        gap=0 if proven else relative_gap(objective, bound),
        normal_objective=tidy(round(problem.value(early), 6)),
        peak=peaks(problem.site, printed),
        normal_peak=peaks(problem.site, Times.of(early)),
        changes=tuple(changes),
        fit=tuple(fit),
        goal=problem.goal,
        limits=tuple(problem.limits),
        times_before=unlevelled.timing.planned,
        unlevelled=unlevelled,
    )

    return shown(plan)
