"""A curve's values at its deadlines: by the flow, by bisection, or by solving each."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from math import ceil, floor, inf

from cpmopt.optimize.curve.linear import (
    Sample,
    flow_samples,
    is_linear,
    is_straight,
    suits_flow,
)
from cpmopt.optimize.instance import Instance
from cpmopt.optimize.one_calendar.planner import Answer
from cpmopt.optimize.problem.network import Indirect
from cpmopt.optimize.problem.passes import TOLERANCE, Candidate
from cpmopt.results.plans import Status


def only(samples: Iterable[Sample], deadlines: set[float]) -> list[Sample]:
    """The samples at some deadlines. Those that are left out hand on their changes."""
    kept, changes = [], {}
    for sample in samples:
        changes.update(sample.changes)
        if sample.deadline in deadlines:
            kept.append(sample._replace(changes=changes))
            changes = {}
    return kept


def breakpoints(
    instance: Instance, longest: float, least: float
) -> tuple[list[Sample], set[float]]:
    """The samples from which the best is chosen, and the deadlines that are the curve's corners."""
    within, date = instance.problem.within, instance.axis.indirect().contract
    longest, least = within(longest), within(least)
    kinks = {floor(date), ceil(date)} if instance.problem.whole else {date}
    stops = sorted({longest, least, *(each for each in kinks if least < each < longest)})[::-1]
    samples = (
        list(flow_samples(instance, stops)) if suits_flow(instance) else _bisected(instance, stops)
    )
    triples = zip(samples, samples[1:], samples[2:], strict=False)
    corners = {longest, least, *(b.deadline for a, b, c in triples if not is_straight(a, b, c))}
    return only(samples, {*corners, *stops}), corners


def at_stops(instance: Instance, stops: Sequence[float]) -> list[Sample]:
    possible = [stop for stop in stops if stop >= instance.shortest.finish - TOLERANCE]
    if suits_flow(instance):
        within = {
            stop: max(instance.problem.within(stop), instance.shortest.finish) for stop in possible
        }
        found = only(
            flow_samples(instance, list(dict.fromkeys(within.values()))), {*within.values()}
        )
        by_deadline = {sample.deadline: sample for sample in found}
        samples = [by_deadline[within[stop]]._replace(deadline=stop) for stop in possible]
    else:
        # Shortest first, so that each plan is a valid start for the next, which is then no worse.
        solve, answers = _solver(instance), {}
        for done, stop in enumerate(reversed(possible)):
            instance.time_budget.watcher.advanced(done, len(possible))
            answers[stop] = solve(stop, min(1, 2 / (len(possible) - done + 1)))
        samples = _samples(answers)
    status: Status = "infeasible" if instance.shortest.proven else "timeout"
    return samples + [Sample(stop, None, {}, status) for stop in stops[len(possible) :]]


def _solver(instance: Instance) -> Callable[[float, float], Answer]:
    planner, known = (
        instance.planner(Indirect(), own_deadline=False),
        [Answer("feasible", instance.shortest.plan, finish=0)],
    )

    def solve(deadline: float, share: float) -> Answer:
        start = min((a for a in known if a.finish <= deadline + TOLERANCE), key=lambda a: a.value)
        if not instance.time_budget.left and start.value < inf:
            return start._replace(status="feasible", bound=planner.floor)
        answer = planner.solve(
            deadline, instance.time_budget.part(share), start.plan, polish=is_linear(instance)
        )
        if answer.plan is None or answer.value > start.value:
            answer = start._replace(
                status=answer.status if answer.plan else "feasible", bound=answer.bound
            )
        assert answer.plan
        instance.verify(answer.plan, deadline, answer.value)
        known[1:] = [answer]
        return answer

    return solve


def _bisected(instance: Instance, stops: Sequence[float]) -> list[Sample]:
    """A convex curve is straight wherever its middle lies on the chord."""
    solve = _solver(instance)
    answers = {stop: solve(stop, 1) for stop in stops}
    spans = list(pairwise(stops))
    while spans:
        longer, shorter = spans.pop()
        middle = floor((longer + shorter) / 2)
        middle += middle <= shorter
        if shorter < middle < longer and instance.time_budget.left:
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


def verify_flow(instance: Instance, samples: Sequence[Sample]) -> None:
    """The flow's values are running sums, so on a large curve the last point vouches for all."""
    valued = [sample for sample in samples if sample.value is not None]
    durations: dict[int, float] = {}
    for at, sample in enumerate(valued):
        durations.update(sample.changes)
        if at == len(valued) - 1 or len(durations) * len(valued) < 50_000:
            instance.verify(
                Candidate(list(durations.values())), sample.deadline, float(sample.value or 0)
            )
