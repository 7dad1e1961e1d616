"""How the least value of an objective changes with the deadline."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor, inf

from cpmopt.cpm.schedule import Stamps
from cpmopt.model.errors import InputError
from cpmopt.model.plans import Choice, Curve, Point, Status, relative_gap
from cpmopt.model.results import tidy
from cpmopt.optimize.decide import why_impossible
from cpmopt.optimize.linear_curve import (
    Sample,
    cheapest,
    flow_samples,
    is_linear,
    is_straight,
    suits_flow,
)
from cpmopt.optimize.planner import Answer
from cpmopt.optimize.problem import Indirect
from cpmopt.optimize.study import Study
from cpmopt.optimize.timing import TOLERANCE, Candidate

MOST_POINTS = 100_000


def curve(study: Study, first: float | None, last: float | None, step: float | None) -> Curve:
    """`first` and `last` are instants, and `step` is in days."""
    shortest, axis = study.shortest, study.axis
    if shortest.plan is None:
        status: Status = "infeasible" if shortest.proven else "timeout"
        return _result(study, status, reason=why_impossible(study, inf))
    longest = _default_first(study) if first is None else axis.time(first)
    least = min(shortest.finish, longest) if last is None else axis.time(last)
    if first is None:
        longest = max(longest, least)
    longest, least = max(longest, least), min(longest, least)
    if longest < shortest.finish - TOLERANCE:
        return _result(study, "infeasible", reason=why_impossible(study, longest))
    if step is None and least < shortest.finish:
        study.notices.append(
            f"The curve ends at the shortest duration, {study.days(shortest.finish):g}."
        )
        least = shortest.finish
    if step is None and is_linear(study):
        samples, shown = _breakpoints(study, longest, least)
    else:
        stops = _grid(longest, least, (step or _default_step(study, longest - least)) / axis.days)
        if step is None and not axis.indirect().free:
            stops = _with_best(study, stops, inf if first is None else longest)
        samples, shown = _at_stops(study, stops), set(stops)
    if suits_flow(study):
        _verify(study, samples)
    points = _points(study, _only(samples, shown))
    # The best total may lie at the contract's date, where the direct cost has no corner.
    indirect = axis.indirect()
    totals = {
        s.deadline: float(s.value) + indirect.cost(s.deadline)
        for s in samples
        if s.value is not None
    }
    least = min(totals, key=lambda deadline: round(totals[deadline], 6))
    among = points if least in shown else _points(study, _only(samples, {least, *shown}))
    best = next(point for point in among if point.deadline == study.days(least))
    proven = all(point.status in ("optimal", "infeasible") for point in points)
    return replace(_result(study, "optimal" if proven else "feasible"), points=points, best=best)


def _result(study: Study, status: Status, reason: str | None = None) -> Curve:
    return Curve(
        command="curve",
        notices=tuple(study.notices),
        minimised=study.objective.name,
        status=status,
        reason=reason,
        shortest_duration=study.days(study.shortest.finish) if study.shortest.proven else None,
        normal_duration=study.days(study.normal_finish),
        _project=study.project,
    )


def _default_first(study: Study) -> float:
    if study.normal_finish is not None:
        return max(study.normal_finish, study.shortest.finish)
    plan = cheapest(study)
    if inf in plan.durations:
        raise InputError("The file has no duration of its own to start from. Give --from N.")
    longest = study.axis.time(max(study.times(plan).finish)) * study.axis.days
    return max(ceil(longest - TOLERANCE) / study.axis.days, study.shortest.finish)


def _default_step(study: Study, span: float) -> float:
    """A day, unless that would take many solves of a large project."""
    most, days = 100 if len(study.problem.shapes) <= 20 else 25, span * study.axis.days
    step: int = next(
        d * 10**power for power in range(9) for d in (1, 2, 5) if days <= most * d * 10**power
    )
    if step > 1:
        study.notices.append(f"The curve has a point every {step} days. Give --step for others.")
    return step


def _grid(longest: float, least: float, step: float) -> list[float]:
    count = ceil((longest - least) / step - TOLERANCE)
    if count > MOST_POINTS:
        raise InputError(f"--step gives more than {MOST_POINTS:,} points. Give a larger one.")
    return [*(round(longest - at * step, 9) for at in range(count)), least]


def _with_best(study: Study, stops: list[float], longest: float) -> list[float]:
    """Add the duration with the least total, which may lie between the stops or beyond them."""
    planner = study.planner(study.axis.indirect(), own_deadline=False)
    best = planner.solve(longest, study.effort.part(0.3), study.shortest.plan, polish=True).finish
    known = any(abs(best - stop) < 1e-4 for stop in stops)
    return stops if known or not stops[-1] < best < inf else sorted([best, *stops], reverse=True)


def _only(samples: Iterable[Sample], deadlines: set[float]) -> list[Sample]:
    """The samples at some deadlines. Those that are left out hand on their changes."""
    kept, changes = [], {}
    for sample in samples:
        changes.update(sample.changes)
        if sample.deadline in deadlines:
            kept.append(sample._replace(changes=changes))
            changes = {}
    return kept


def _breakpoints(study: Study, longest: float, least: float) -> tuple[list[Sample], set[float]]:
    """The samples from which the best is chosen, and the deadlines that are the curve's corners."""
    within, date = study.problem.within, study.axis.indirect().contract
    longest, least = within(longest), within(least)
    kinks = {floor(date), ceil(date)} if study.problem.whole else {date}
    stops = sorted({longest, least, *(each for each in kinks if least < each < longest)})[::-1]
    samples = list(flow_samples(study, stops)) if suits_flow(study) else _bisected(study, stops)
    triples = zip(samples, samples[1:], samples[2:], strict=False)
    corners = {longest, least, *(b.deadline for a, b, c in triples if not is_straight(a, b, c))}
    return _only(samples, {*corners, *stops}), corners


def _at_stops(study: Study, stops: Sequence[float]) -> list[Sample]:
    possible = [stop for stop in stops if stop >= study.shortest.finish - TOLERANCE]
    if suits_flow(study):
        within = {stop: max(study.problem.within(stop), study.shortest.finish) for stop in possible}
        found = _only(flow_samples(study, list(dict.fromkeys(within.values()))), {*within.values()})
        by_deadline = {sample.deadline: sample for sample in found}
        samples = [by_deadline[within[stop]]._replace(deadline=stop) for stop in possible]
    else:
        # Shortest first, so that each plan is a valid start for the next, which is then no worse.
        solve, answers = _solver(study), {}
        for done, stop in enumerate(reversed(possible)):
            study.effort.watcher.advanced(done, len(possible))
            answers[stop] = solve(stop, min(1, 2 / (len(possible) - done + 1)))
        samples = _samples(answers)
    status: Status = "infeasible" if study.shortest.proven else "timeout"
    return samples + [Sample(stop, None, {}, status) for stop in stops[len(possible) :]]


def _solver(study: Study) -> Callable[[float, float], Answer]:
    planner, known = (
        study.planner(Indirect(), own_deadline=False),
        [Answer("feasible", study.shortest.plan, finish=0)],
    )

    def solve(deadline: float, share: float) -> Answer:
        start = min((a for a in known if a.finish <= deadline + TOLERANCE), key=lambda a: a.value)
        if not study.effort.left and start.value < inf:
            return start._replace(status="feasible", bound=planner.floor)
        answer = planner.solve(
            deadline, study.effort.part(share), start.plan, polish=is_linear(study)
        )
        if answer.plan is None or answer.value > start.value:
            answer = start._replace(
                status=answer.status if answer.plan else "feasible", bound=answer.bound
            )
        assert answer.plan
        study.verify(answer.plan, deadline, answer.value)
        known[1:] = [answer]
        return answer

    return solve


def _bisected(study: Study, stops: Sequence[float]) -> list[Sample]:
    """A convex curve is straight wherever its middle lies on the chord."""
    solve = _solver(study)
    answers = {stop: solve(stop, 1) for stop in stops}
    spans = list(pairwise(stops))
    while spans:
        longer, shorter = spans.pop()
        middle = floor((longer + shorter) / 2)
        middle += middle <= shorter
        if shorter < middle < longer and study.effort.left:
            answers[middle] = solve(middle, 1)
            if not is_straight(
                *(Sample(at, answers[at].value, {}) for at in (longer, middle, shorter))
            ):
                spans += [(longer, middle), (middle, shorter)]
        elif shorter < middle < longer:
            answers[shorter] = answers[shorter]._replace(status="feasible")
    return _samples(answers)


def _samples(answers: dict[float, Answer]) -> list[Sample]:
    samples, bound = [], -inf
    shown: dict[int, float] = {}
    plan = None
    for deadline, answer in sorted(answers.items(), reverse=True):
        durations = answer.plan.durations if answer.plan and answer.plan is not plan else ()
        changes = {i: d for i, d in enumerate(durations) if abs(d - shown.get(i, -1)) > 1e-4}
        bound = max(bound, answer.bound)  # a longer deadline's bound holds for a shorter one
        samples.append(Sample(deadline, answer.value, changes, answer.status, bound))
        shown.update(changes)
        plan = answer.plan
    return samples


def _verify(study: Study, samples: Sequence[Sample]) -> None:
    """The flow's values are running sums, so on a large curve the last point vouches for all."""
    valued = [sample for sample in samples if sample.value is not None]
    durations: dict[int, float] = {}
    for at, sample in enumerate(valued):
        durations.update(sample.changes)
        if at == len(valued) - 1 or len(durations) * len(valued) < 50_000:
            study.verify(
                Candidate(list(durations.values())), sample.deadline, float(sample.value or 0)
            )


def _points(study: Study, samples: Sequence[Sample]) -> tuple[Point, ...]:
    activities = study.project.activities
    indirect, stamps = study.axis.indirect(), Stamps(study.project)
    now = [(activity.duration, activity.estimate.crew) for activity in activities]
    points: list[Point] = []
    for sample, before in zip(samples, [None, *samples], strict=False):
        changes = []
        for index, duration in sorted(sample.changes.items()):
            activity, crew, unit = (
                activities[index],
                study.crew(index, duration),
                study.units[index],
            )
            if now[index] != (round(duration * unit), crew):
                now[index] = round(duration * unit), crew
                days = tidy(duration * unit / activity.calendar.day_minutes)
                changes.append(Choice(activity.id, days, crew))
        value, extra, slope = sample.value, indirect.cost(sample.deadline), None
        if value is not None and before and before.value is not None:
            saved = Fraction(before.deadline - sample.deadline) * Fraction(study.axis.days)
            slope = tidy(float((value - before.value) / saved))
        gap: float | None = 0 if sample.status == "optimal" else None
        if value is not None and sample.status == "feasible":
            gap = relative_gap(float(value), sample.bound)
        points.append(
            Point(
                deadline=study.days(sample.deadline) or 0,
                date=stamps.date[study.axis.finish_at(sample.deadline)],
                value=None if value is None else tidy(float(value)),
                indirect=tidy(float(extra)),
                total=None if value is None else tidy(float(value) + extra),
                status=sample.status,
                gap=gap,
                slope=slope,
                changes=tuple(changes),
            )
        )
    return tuple(points)
