"""Levelling from start to finish: a quick plan, better ones, a proof where it can be had."""

from collections.abc import Sequence
from math import inf

from cpmopt.cpm.passes import Ends, forward
from cpmopt.cpm.schedule import Stamps, build_schedule, misses_deadline
from cpmopt.model.project import Limit
from cpmopt.optimize.choose_durations import SEARCH
from cpmopt.optimize.instance import Study
from cpmopt.optimize.plans.from_solution import plan_fields
from cpmopt.optimize.plans.recheck import broken_rules
from cpmopt.optimize.plans.refusals import impossible, no_plan
from cpmopt.optimize.problem.passes import TOLERANCE
from cpmopt.optimize.resources.heuristics import improvements, priority_rule
from cpmopt.optimize.resources.problem import EVERYONE, Task
from cpmopt.results.plans import Change, Plan, relative_gap
from cpmopt.results.schedule import Times
from cpmopt.results.usage import Fit, Target
from cpmopt.support.errors import InputError, RecheckError
from cpmopt.support.numbers import tidy

MOST_TIDIED = 60  # activities; beyond it, ties are settled by packing to the left


def level(
    study: Study, limits: Sequence[Limit], flatten: str | None, target: Target | None
) -> Plan:
    if flatten and target:
        raise InputError("--flatten and --target are two goals. Give one of them.")
    if not (limits or flatten or target):
        raise InputError("Say what you want: --limit NAME=N, --flatten [NAME] or --target FILE.")
    if study.deadline == inf and study.normal and (flatten or target):
        study.set_deadline(target.instants[-1] if target else max(study.normal.finish))
        source = "the target's last day" if target else "the unlevelled duration"
        study.notices.append(f"The deadline is {source}, {study.days(study.deadline):g}.")
    task = Task(study, limits, flatten, target)
    if (
        study.shortest.plan is None
        or study.deadline < study.shortest.finish - TOLERANCE
        or task.mover.lateness(task.mover.early)
    ):
        return impossible(study)
    if reasons := task.oversized():
        more = f" So it is with {len(reasons) - 5:,} more." * (len(reasons) > 5)
        return no_plan(study, "infeasible", " ".join(reasons[:5]) + more)
    search = _Search(task)
    search.run()
    if search.best is None and search.bound == inf:
        reason = "No plan keeps the limits and the dates. Raise a limit, or the --deadline."
        return no_plan(study, "infeasible", reason)
    return (
        no_plan(study, "timeout")
        if search.best is None
        else _as_plan(task, search.best, search.bound)
    )


class _Search:
    def __init__(self, task: Task) -> None:
        self.task, self.effort = task, task.study.effort.part(SEARCH)
        self.best: Ends | None = None
        self.value, self.bound = inf, task.floor

    @property
    def proven(self) -> bool:
        return _meets(self.value, self.bound, self.task)

    def run(self) -> None:
        task, mover = self.task, self.task.mover
        self._offer(start := priority_rule(task))
        for plan in improvements(task, start, self.effort.part(0.5 if mover.count <= 1000 else 1)):
            self._offer(plan)
            if self.proven:
                break
        if not self.proven or mover.count <= MOST_TIDIED:
            from cpmopt.optimize.resources.exact import solve_exactly

            if exact := solve_exactly(task, self.best, self.effort, proven=self.proven):
                refuted = exact.status == "infeasible" and self.best is None
                self.bound = inf if refuted else max(self.bound, exact.bound)
                clocks = mover.network.clocks
                holds = {
                    i: clocks[i].start_at(place)
                    if mover.network.durations[i]
                    else clocks[i].finish_at(place)
                    for i, place in enumerate(exact.places or ())
                }
                self._offer(forward(mover.network, holds=holds) if holds else None)
        if self.best and not task.target:
            self._offer(mover.forwards(self.best[::2], task.within(self.value)))

    def _offer(self, ends: Ends | None) -> None:
        """Take a plan that is valid and no worse. It is judged as the schedule will place it."""
        task, network = self.task, self.task.mover.network
        if ends is None:
            return
        ends = forward(network, holds=_holds(task, ends))
        if (
            not task.mover.lateness(ends)
            and (value := task.value(ends)) <= self.value + 1e-9
            and not (task.goal == "limit" and self.best and max(ends) > max(self.best))
            and not task.overloads(ends)
        ):
            self.best, self.value = ends, value
            self.effort.watcher.improved(value, self.bound)


def _meets(value: float, bound: float, task: Task) -> bool:
    """A target's amounts are rounded for CP-SAT, to well within a millionth of their total."""
    return value <= bound + 1e-6 + 1e-7 * sum(task.amounts)


def _holds(task: Task, ends: Ends) -> dict[int, float]:
    """The starts that are later than their links make them. A bare milestone just follows."""
    mover = task.mover
    return {
        index: ends[2 * index]
        for index in range(mover.count)
        if (mover.network.durations[index] or (task.amounts and task.amounts[index]))
        and mover.place_of(index, ends) > mover.allowed(index, ends)[0]
    }


def _causes(task: Task, ends: Ends, value: float) -> dict[int, str]:
    """For each activity that moved, what keeps it from starting a step sooner."""
    mover, causes = task.mover, {}
    skylines = [each.copy() for each in task.within(value)]
    places = [mover.place_of(index, ends) for index in range(mover.count)]
    for index, place in enumerate(places):
        mover.take(index, place, skylines)
    for index, place in enumerate(places):
        first = mover.allowed(index, ends)[0]
        if place > first:
            mover.take(index, place, skylines, -1)
            short = mover.short_of(index, max(first, place - task.study.units[index]), skylines)
            mover.take(index, place, skylines)
            name = "the target" if task.target else "its turn"
            causes[index] = (
                name
                if short is None
                else {EVERYONE: "labour"}.get(task.names[short], task.names[short])
            )
        elif place > mover.place_of(index, mover.early):
            causes[index] = "a predecessor"
    return causes


def _as_plan(task: Task, ends: Ends, bound: float) -> Plan:
    study, mover, times = task.study, task.mover, Times.of(ends)
    holds, value, early = _holds(task, ends), task.value(ends), mover.early
    schedule = build_schedule(study.given, holds=holds)
    assert schedule._timing
    printed = schedule._timing.to_come
    shown = [at for pair in zip(printed.start, printed.finish, strict=True) for at in pair]
    faults = [*broken_rules(study.project, mover.network.durations, times), *task.overloads(shown)]
    if faults or misses_deadline(schedule._timing):
        raise RecheckError(f"the levelled plan failed its recheck: {'; '.join(faults[:3])}")
    columns, stamps, proven = schedule._columns, Stamps(study.project), _meets(value, bound, task)
    changes = []
    for index, cause in _causes(task, ends, value).items():
        activity, days, crew = (
            study.project.activities[index],
            columns["duration"][index],
            columns["crew"][index],
        )
        delay = (
            mover.place_of(index, ends) - mover.place_of(index, early)
        ) / activity.calendar.day_minutes
        if activity.duration or index in holds:
            name = activity.name or None
            changes.append(
                Change(activity.id, name, days, days, crew, crew, None, tidy(delay), cause)
            )
    fit = []
    if task.target:
        rows = zip(
            task.target.instants,
            task.target.totals,
            task.progress(ends),
            task.progress(early),
            strict=True,
        )
        fit = [
            Fit(stamps.offset[at], stamps.date[at], *(tidy(round(float(x), 6)) for x in totals))
            for at, *totals in rows
        ]
    objective, unlevelled = tidy(round(value, 6)), build_schedule(study.given)
    assert unlevelled._timing
    return Plan(
        **plan_fields(study, schedule),
        status="optimal" if proven else "feasible",
        objective=objective,
        bound=objective if proven else tidy(round(bound, 6)),
        gap=0 if proven else relative_gap(objective, bound),
        normal_objective=tidy(round(task.value(early), 6)),
        peak=task.site.peaks(printed),
        normal_peak=task.site.peaks(Times.of(early)),
        changes=tuple(changes),
        fit=tuple(fit),
        _goal=task.goal,
        _limits=tuple(task.limits),
        _before=unlevelled._timing.planned,
        _unlevelled=unlevelled,
    )
