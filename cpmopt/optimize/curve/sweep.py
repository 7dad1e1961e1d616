"""A curve's values at its deadlines: by the flow, by bisection, or by solving each."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from math import ceil, floor, inf

from cpmopt.model.project import Contract
from cpmopt.optimize.curve.linear import flow_samples, is_linear, suits_flow
from cpmopt.optimize.curve.samples import Sample, is_straight, only
from cpmopt.optimize.instance import Instance
from cpmopt.optimize.plans.recheck import recheck
from cpmopt.optimize.problem.network import Indirect
from cpmopt.optimize.problem.passes import TIME_TOLERANCE
from cpmopt.optimize.problem.solution import Solution, SolveResult
from cpmopt.results.plans import Status

LEAST_CHANGE = 1e-4  # in a duration; anything smaller is a solver's noise
FIRST_CUTS_SHARE = 0.7  # of the time that is left; the first few cuts are by far the largest
MOST_RECHECKED = 50_000  # activities times points

_UNSOLVED = SolveResult("timeout")


def breakpoints(
    instance: Instance, longest: float, least: float
) -> tuple[list[Sample], set[float]]:
    """The samples from which the best is chosen, and the deadlines that are the curve's corners."""
    longest = instance.problem.within(longest)
    least = instance.problem.within(least)
    date = instance.axis.indirect().contract
    kinks = {floor(date), ceil(date)} if instance.problem.whole else {date}
    stops = sorted({longest, least, *(each for each in kinks if least < each < longest)})[::-1]

    if suits_flow(instance):
        samples = list(flow_samples(instance, stops))
    else:
        samples = _bisected(instance, stops)

    corners = {longest, least}
    for before, sample, after in zip(samples, samples[1:], samples[2:], strict=False):
        if not is_straight(before, sample, after):
            corners.add(sample.deadline)
    return only(samples, {*corners, *stops}), corners


def at_stops(instance: Instance, stops: Sequence[float]) -> list[Sample]:
    """A sample at each stop, longest first. Those that are too short have no value."""
    possible = [stop for stop in stops if not instance.is_too_soon(stop)]
    if suits_flow(instance):
        samples = _by_flow(instance, possible)
    else:
        samples = _by_solving_each(instance, possible)

    status: Status = "infeasible" if instance.shortest.proven else "timeout"
    return samples + [Sample(stop, None, {}, status) for stop in stops[len(possible) :]]


def _by_flow(instance: Instance, stops: Sequence[float]) -> list[Sample]:
    finishes = [max(instance.problem.within(stop), instance.shortest.finish) for stop in stops]
    found = only(flow_samples(instance, list(dict.fromkeys(finishes))), set(finishes))
    by_finish = {sample.deadline: sample for sample in found}
    pairs = zip(stops, finishes, strict=True)
    return [by_finish[finish]._replace(deadline=stop) for stop, finish in pairs]


def _by_solving_each(instance: Instance, stops: Sequence[float]) -> list[Sample]:
    sweep = _Sweep(instance)
    by_cut = instance.is_one_cut
    # Shortest first, so that each solution is a valid start for the next, which is then no worse.
    # Cuts go by halves, since each is narrowed by the solutions on both sides of it.
    order = _by_halves(stops) if by_cut else reversed(stops)

    results = {}
    for done, stop in enumerate(order):
        instance.time_budget.watcher.advanced(done, len(stops))
        share = FIRST_CUTS_SHARE if by_cut else min(1, 2 / (len(stops) - done + 1))
        results[stop] = sweep.solve(stop, share)
    return _samples(_never_dearer_later(results))


def _by_halves(stops: Sequence[float]) -> Iterator[float]:
    """The two outer stops, and then the middle of each span, the widest spans first."""
    yield from dict.fromkeys((*stops[:1], *stops[-1:]))
    spans = deque([(0, len(stops) - 1)])
    while spans:
        first, last = spans.popleft()
        if last - first > 1:
            middle = (first + last) // 2
            yield stops[middle]
            spans += [(first, middle), (middle, last)]


def _never_dearer_later(results: dict[float, SolveResult]) -> dict[float, SolveResult]:
    """The results, with any unproven one replaced by a cheaper one of a shorter deadline."""
    best = _UNSOLVED
    improved = {}
    for deadline, result in sorted(results.items()):
        if result.status == "feasible" and best.value < result.value:
            result = best._replace(status=result.status, bound=result.bound)
        if result.solution:
            best = result
        improved[deadline] = result
    return improved


def _bisected(instance: Instance, stops: Sequence[float]) -> list[Sample]:
    """Halve each span until it is straight: a convex curve is, where its middle is on the chord."""
    sweep = _Sweep(instance)
    results = {stop: sweep.solve(stop) for stop in stops}

    spans = list(pairwise(stops))
    while spans:
        longer, shorter = spans.pop()
        middle = floor((longer + shorter) / 2)
        if middle <= shorter:
            middle += 1
        if not shorter < middle < longer:
            continue
        if not instance.time_budget.left:
            results[middle] = _UNSOLVED  # there may be a corner in this span
            continue

        results[middle] = sweep.solve(middle)
        three = (Sample(at, _value(results[at]), {}) for at in (longer, middle, shorter))
        if results[middle].solution and not is_straight(*three):
            spans += [(longer, middle), (middle, shorter)]
    return _samples(results)


class _Sweep:
    """Solves for one deadline after another, each from the last solution if that meets it."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.planner = instance.planner(Indirect(), own_deadline=False)
        self.shortest = SolveResult("feasible", instance.shortest.solution, finish=0)
        self.last = self.shortest

    def solve(self, deadline: float, share: float = 1) -> SolveResult:
        """The rechecked result for a deadline, in a share of the time that is left."""
        instance = self.instance
        start = self.last if self.last.finish <= deadline + TIME_TOLERANCE else self.shortest
        if not instance.time_budget.left and self.last is not self.shortest:
            return _UNSOLVED

        time_budget = instance.time_budget.part(share)
        result = self.planner.solve(
            deadline, time_budget, start.solution, polish=is_linear(instance)
        )
        if result.solution is None:
            return _UNSOLVED
        if result.value > start.value:
            result = start._replace(status=result.status, bound=result.bound)

        assert result.solution
        _recheck_point(instance, result.solution, deadline, result.value)
        self.last = result
        return result


def _value(result: SolveResult) -> float | None:
    return None if result.solution is None else result.value


def _samples(results: dict[float, SolveResult]) -> list[Sample]:
    """The results by deadline as samples, longest first."""
    samples = []
    bound = -inf
    shown: dict[int, float] = {}
    previous = None
    for deadline, result in sorted(results.items(), reverse=True):
        changes = {}
        options = result.solution.options if result.solution else {}
        if result.solution and result.solution is not previous:
            for index, duration in enumerate(result.solution.durations):
                if index in options or abs(duration - shown.get(index, -1)) > LEAST_CHANGE:
                    changes[index] = duration
        shown.update(changes)
        previous = result.solution

        bound = max(bound, result.bound)  # a longer deadline's bound holds for a shorter one
        samples.append(Sample(deadline, _value(result), changes, result.status, bound, options))
    return samples


def recheck_flow(instance: Instance, samples: Sequence[Sample]) -> None:
    """Recheck the flow's samples. They are running sums, so of many the last vouches for all."""
    valued = [sample for sample in samples if sample.value is not None]
    durations: dict[int, float] = {}
    for sample in valued:
        durations.update(sample.changes)
        if sample is valued[-1] or len(durations) * len(valued) < MOST_RECHECKED:
            solution = Solution(list(durations.values()))
            _recheck_point(instance, solution, sample.deadline, float(sample.value or 0))


def _recheck_point(instance: Instance, solution: Solution, deadline: float, direct: float) -> None:
    """Recheck one point of a curve, which has no indirect cost of its own."""
    peak_costs = instance.project.contract.peak_costs
    terms = Contract(deadline=instance.axis.deadline_at(deadline), peak_costs=peak_costs)
    recheck(
        replace(instance.with_options(solution).project, contract=terms),
        instance.objective,
        instance.minutes(solution),
        instance.crews(solution),
        instance.times(solution),
        direct,
    )
