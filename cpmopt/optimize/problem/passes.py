"""Passes over a problem's network, for first solutions, for tidying and for proofs.

The searches spend their time in these loops, so arcs are unpacked and not read by name.
"""

from collections.abc import Sequence
from math import fsum, inf

from cpmopt.optimize.problem.network import Event, Problem
from cpmopt.optimize.problem.solution import Solution

# A solver may overstep a limit by this many units of time.
TIME_TOLERANCE = 2e-6


def _floors(problem: Problem) -> list[float]:
    ends = [0.0] * (2 * len(problem.cost_curves))
    for end, time in problem.earliest.items():
        ends[end] = max(0, time)
    return ends


def push(problem: Problem, ends: list[float], index: int, duration: float) -> None:
    """Place an activity at its earliest, and pass that on to its successors."""
    start = ends[2 * index] = max(ends[2 * index], ends[2 * index + 1] - duration)
    ends[2 * index + 1] = start + duration
    for arc in problem.leaving[index]:
        tail, head, lag, share = arc
        time = ends[tail] + (problem.lag(arc, duration) if share else lag)
        if time > ends[head]:
            ends[head] = time


def earliest(problem: Problem, solution: Solution) -> list[float]:
    """The earliest time of every end."""
    ends = _floors(problem)
    durations = solution.durations
    for index, time in solution.holds.items():
        ends[2 * index] = max(ends[2 * index], time)
    for index in problem.order:
        push(problem, ends, index, durations[index])
    return ends


def limits(problem: Problem, durations: Sequence[float], deadline: float) -> list[float]:
    """For each end, the latest time that the activity's successors and the deadline allow."""
    ends = [inf, deadline] * len(durations)
    for end, time in problem.latest.items():
        ends[end] = min(ends[end], time)

    late = ends.copy()
    for index in reversed(problem.order):
        duration = durations[index]
        start = 2 * index
        for arc in problem.leaving[index]:
            tail, head, lag, share = arc
            time = late[head] - (problem.lag(arc, duration) if share else lag)
            if time < ends[tail]:
                ends[tail] = time
        late[start] = min(ends[start], ends[start + 1] - duration)
        late[start + 1] = late[start] + duration
    return ends


def fits(problem: Problem, ends: Sequence[float], deadline: float) -> bool:
    """Whether some times keep the date constraints and the deadline."""
    on_time = all(ends[end] <= time + TIME_TOLERANCE for end, time in problem.latest.items())
    return on_time and max(ends) <= deadline + TIME_TOLERANCE


def direct_cost(problem: Problem, durations: Sequence[float], ends: Sequence[float]) -> float:
    """The cost of the activities and of their windows."""
    pairs = zip(problem.cost_curves, durations, strict=True)
    costs = [cost_curve.cost(duration) for cost_curve, duration in pairs]
    return fsum([*costs, window_cost(problem, ends)])


def window_cost(problem: Problem, ends: Sequence[float]) -> float:
    return fsum(event.rate * _cheapest_time(event, ends) for event in problem.events)


def _cheapest_time(event: Event, ends: Sequence[float]) -> float:
    """An event's best time between its last arrival and its first departure."""
    if event.rate > 0:
        return max(ends[2 * index + 1] for index in event.arriving)
    return min(ends[2 * index] for index in event.leaving)


def relax(problem: Problem, durations: Sequence[float], deadline: float) -> list[float]:
    """Give each activity in turn its best duration within its float. The cost never rises."""
    latest = limits(problem, durations, deadline)
    ends = _floors(problem)
    chosen = list(durations)

    for index in problem.order:
        cost_curve = problem.cost_curves[index]
        if cost_curve.low < cost_curve.high and index not in problem.with_percent_lag:
            start, end = 2 * index, 2 * index + 1
            low = min(chosen[index], max(cost_curve.low, ends[end] - latest[start]))
            high = max(chosen[index], min(cost_curve.high, latest[end] - ends[start]))
            if problem.off_grid:  # round inwards
                low, high = -(-low // 1), high // 1
            chosen[index] = cost_curve.best(low, high)
        push(problem, ends, index, chosen[index])
    return chosen


def quickest(problem: Problem) -> tuple[list[float], list[int | None]]:
    """The earliest time of every end over all durations within their bounds, and what sets it.

    These times hold together, though not with everything crashed: an activity that is held by
    its finish starts soonest when it is longest. Percentage lags are not allowed for.
    """
    ends = _floors(problem)
    via: list[int | None] = [None] * len(ends)
    for index in problem.order:
        cost_curve = problem.cost_curves[index]
        start, end = 2 * index, 2 * index + 1
        if ends[end] - cost_curve.high > ends[start]:
            ends[start] = ends[end] - cost_curve.high
            via[start] = end
        elif ends[start] + cost_curve.low >= ends[end]:
            ends[end] = ends[start] + cost_curve.low
            via[end] = start

        for tail, head, lag, _ in problem.leaving[index]:
            if ends[tail] + lag > ends[head]:
                ends[head] = ends[tail] + lag
                via[head] = tail
    return ends, via
