"""Passes over a problem's network, for starting plans, for tidying and for proofs."""

from collections.abc import Mapping, Sequence
from math import fsum, inf
from typing import NamedTuple

from cpmopt.optimize.problem.network import Problem

# A solver may overstep a limit by this many units of time.
TOLERANCE = 2e-6


class Candidate(NamedTuple):
    """A duration for each activity. Window costs may also hold some starts back."""

    durations: Sequence[float]
    holds: Mapping[int, float] = {}


def _floors(problem: Problem) -> list[float]:
    ends = [0.0] * (2 * len(problem.cost_curves))
    for end, time in problem.earliest.items():
        ends[end] = max(0, time)
    return ends


def _push(problem: Problem, ends: list[float], index: int, duration: float) -> None:
    """Place an activity at its earliest, and pass that on to its successors."""
    start = ends[2 * index] = max(ends[2 * index], ends[2 * index + 1] - duration)
    ends[2 * index + 1] = start + duration
    for arc in problem.leaving[index]:
        tail, head, lag, share = arc
        time = ends[tail] + (problem.lag(arc, duration) if share else lag)
        if time > ends[head]:
            ends[head] = time


def earliest(problem: Problem, candidate: Candidate) -> list[float]:
    ends, durations = _floors(problem), candidate.durations
    for index, time in candidate.holds.items():
        ends[2 * index] = max(ends[2 * index], time)
    for index in problem.order:
        _push(problem, ends, index, durations[index])
    return ends


def limits(problem: Problem, durations: Sequence[float], deadline: float) -> list[float]:
    """For each end, the latest time that the activity's successors and the deadline allow."""
    ends = [inf, deadline] * len(durations)
    for index, gap in problem.closing.items():
        ends[2 * index + 1] -= gap
    for end, time in problem.latest.items():
        ends[end] = min(ends[end], time)
    late = ends.copy()
    for index in reversed(problem.order):
        duration, end = durations[index], 2 * index
        for arc in problem.leaving[index]:
            tail, head, lag, share = arc
            time = late[head] - (problem.lag(arc, duration) if share else lag)
            if time < ends[tail]:
                ends[tail] = time
        late[end] = min(ends[end], ends[end + 1] - duration)
        late[end + 1] = late[end] + duration
    return ends


def finish(problem: Problem, ends: Sequence[float]) -> float:
    if not problem.closing:
        return max(ends)
    return max(time + problem.closing.get(index, 0) for index, time in enumerate(ends[1::2]))


def fits(problem: Problem, ends: Sequence[float], deadline: float) -> bool:
    on_time = all(ends[end] <= time + TOLERANCE for end, time in problem.latest.items())
    return on_time and finish(problem, ends) <= deadline + TOLERANCE


def direct_cost(problem: Problem, durations: Sequence[float], ends: Sequence[float]) -> float:
    costs = [
        cost_curve.cost(each)
        for cost_curve, each in zip(problem.cost_curves, durations, strict=True)
    ]
    for rate, arriving, leaving in problem.events:
        times = (ends[2 * i + 1] for i in arriving) if rate > 0 else (ends[2 * i] for i in leaving)
        costs.append(rate * (max(times) if rate > 0 else min(times)))
    return fsum(costs)


def relax(problem: Problem, durations: Sequence[float], deadline: float) -> list[float]:
    """Give each activity in turn its best duration within its float. The cost never rises."""
    latest, ends, chosen = limits(problem, durations, deadline), _floors(problem), list(durations)
    for index in problem.order:
        cost_curve, now, end = problem.cost_curves[index], chosen[index], 2 * index
        if cost_curve.low < cost_curve.high and index not in problem.with_percent_lag:
            low = min(now, max(cost_curve.low, ends[end + 1] - latest[end]))
            high = max(now, min(cost_curve.high, latest[end + 1] - ends[end]))
            if problem.whole and problem.with_percent_lag:
                low, high = -(-low // 1), high // 1
            chosen[index] = cost_curve.best(low, high)
        _push(problem, ends, index, chosen[index])
    return chosen


def quickest(problem: Problem) -> tuple[list[float], list[int | None]]:
    """The earliest time of every end over all durations within their bounds, and what sets it.

    These times hold together, though not with everything crashed: an activity that is held by
    its finish starts soonest when it is longest. Percentage lags are not allowed for.
    """
    ends = _floors(problem)
    via: list[int | None] = [None] * len(ends)
    for index in problem.order:
        cost_curve, start, end = problem.cost_curves[index], 2 * index, 2 * index + 1
        if ends[end] - cost_curve.high > ends[start]:
            ends[start], via[start] = ends[end] - cost_curve.high, end
        elif ends[start] + cost_curve.low >= ends[end]:
            ends[end], via[end] = ends[start] + cost_curve.low, start
        for tail, head, lag, _ in problem.leaving[index]:
            if ends[tail] + lag > ends[head]:
                ends[head], via[head] = ends[tail] + lag, tail
    return ends, via
