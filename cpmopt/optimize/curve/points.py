"""How the least value of an objective changes with the deadline."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil, inf

from cpmopt.cpm.stamps import Stamps
from cpmopt.model.costs import option_at
from cpmopt.model.time import Days, Instant
from cpmopt.optimize.curve.linear import cheapest, is_linear, suits_flow
from cpmopt.optimize.curve.samples import Sample, only
from cpmopt.optimize.curve.sweep import at_stops, breakpoints, recheck_flow
from cpmopt.optimize.instance import Instance
from cpmopt.optimize.plans.refusals import why_impossible
from cpmopt.optimize.problem.cost_curves import Crashing, least_cost
from cpmopt.optimize.problem.incumbent import VALUE_NOISE
from cpmopt.optimize.problem.passes import TIME_TOLERANCE
from cpmopt.results.plans import Choice, Curve, Point, Status, relative_gap, unproven_share
from cpmopt.support.errors import InputError
from cpmopt.support.numbers import tidy

MOST_POINTS = 100_000
# Without --step, a small project gets more steps than a large one.
SMALL_PROJECT = 20  # activities
STEPS_IF_SMALL = 100
STEPS_IF_LARGE = 25
BEST_SHARE = 0.3  # of the time limit, for finding the least total
SAME_STOP = 1e-4  # deadlines that are this near are one
STOP_DIGITS = 9
SAME_MINUTE = 1e-5  # minutes by which a deadline may miss a whole one, and still mean it
TOTAL_DIGITS = 6  # to which two totals must agree to be a tie


def curve(
    instance: Instance, first: Instant | None, last: Instant | None, step: Days | None
) -> Curve:
    """The least value for each deadline from `first` down to `last`.

    Without a `step`, a linear curve has a point at each of its corners.
    """
    shortest = instance.shortest
    if shortest.solution is None:
        status: Status = "infeasible" if shortest.proven else "timeout"
        return empty_curve(instance, status, reason=why_impossible(instance, inf))

    longest, least = _span(instance, first, last)
    if instance.is_too_soon(longest):
        return empty_curve(instance, "infeasible", reason=why_impossible(instance, longest))
    if step is None and least < shortest.finish:
        instance.notices.append(
            f"The curve ends at the shortest duration, {instance.days(shortest.finish):g}."
        )
        least = shortest.finish

    if step is None and is_linear(instance):
        samples, shown = breakpoints(instance, longest, least)
    else:
        stops = _stops(instance, longest, least, step, may_extend=first is None)
        samples = at_stops(instance, stops)
        shown = set(stops)
    if suits_flow(instance):
        recheck_flow(instance, samples)

    return _with_points(instance, samples, shown)


def empty_curve(instance: Instance, status: Status, reason: str | None = None) -> Curve:
    return Curve(
        command="curve",
        notices=tuple(instance.notices),
        minimised=instance.objective.name,
        status=status,
        reason=reason,
        shortest_duration=instance.shortest_days,
        normal_duration=instance.days(instance.normal_finish),
        project=instance.project,
        quantity=instance.objective.quantity,
    )


# The deadlines


def _span(instance: Instance, first: Instant | None, last: Instant | None) -> tuple[float, float]:
    """The longest and the shortest deadline, as times."""
    longest = _default_first(instance) if first is None else instance.axis.time(first)
    if last is None:
        return longest, min(instance.shortest.finish, longest)

    least = instance.axis.time(last)
    if first is None:
        longest = max(longest, least)
    return max(longest, least), min(longest, least)


def _default_first(instance: Instance) -> float:
    """The file's own duration, or else the whole day on which the cheapest durations end."""
    if instance.unhurried_finish is not None:
        return max(instance.unhurried_finish, instance.shortest.finish)

    solution = cheapest(instance)
    if inf in solution.durations:
        raise InputError("The file has no duration of its own to start from. Give --from N.")
    axis = instance.axis
    days = axis.time(max(instance.times(solution).finish)) * axis.days
    return max(ceil(days - TIME_TOLERANCE) / axis.days, instance.shortest.finish)


def _stops(
    instance: Instance, longest: float, least: float, step: Days | None, *, may_extend: bool
) -> list[float]:
    """Evenly spaced deadlines, longest first. Unless a step is given, the best is among them."""
    stride = (step or _default_step(instance, longest - least)) / instance.axis.days
    count = ceil((longest - least) / stride - TIME_TOLERANCE)
    if count > MOST_POINTS:
        raise InputError(f"--step gives more than {MOST_POINTS:,} points. Give a larger one.")
    stops = [*(_tidy_stop(instance, longest - at * stride) for at in range(count)), least]

    if step is None and not instance.axis.indirect().free:
        return _with_best(instance, stops, inf if may_extend else longest)
    return stops


def _tidy_stop(instance: Instance, stop: float) -> float:
    """A deadline without the error of its sum. Decimals would put a whole minute just short."""
    unit = instance.problem.unit
    minutes = round(stop * unit)
    if abs(stop * unit - minutes) < SAME_MINUTE:
        return minutes / unit
    return round(stop, STOP_DIGITS)


def _default_step(instance: Instance, span: float) -> int:
    """A day, unless that would take many solves of a large project."""
    if instance.is_one_cut and instance.problem.unit == instance.project.calendar.day_minutes:
        return 1
    is_small = len(instance.problem.cost_curves) <= SMALL_PROJECT
    most = STEPS_IF_SMALL if is_small else STEPS_IF_LARGE
    days = span * instance.axis.days

    round_numbers = (digit * 10**power for power in range(9) for digit in (1, 2, 5))
    step: int = next(each for each in round_numbers if days <= most * each)
    if step > 1:
        instance.notices.append(f"The curve has a point every {step} days. Give --step for others.")
    return step


def _with_best(instance: Instance, stops: list[float], longest: float) -> list[float]:
    """Add the duration with the least total, which may lie between the stops or beyond them."""
    planner = instance.planner(instance.axis.indirect(), own_deadline=False)
    share = instance.time_budget.part(BEST_SHARE)
    best = planner.solve(longest, share, instance.shortest.solution, polish=True).finish

    is_known = any(abs(best - stop) < SAME_STOP for stop in stops)
    if is_known or not stops[-1] < best < inf:
        return stops
    return sorted([best, *stops], reverse=True)


# The points


def _with_points(instance: Instance, samples: Sequence[Sample], shown: set[float]) -> Curve:
    """The curve with a point at each deadline that is `shown`, and the best of all samples."""
    if all(sample.value is None for sample in samples):
        reason = "Time ran out before any point was solved. Give a longer --time-limit."
        return empty_curve(instance, "timeout", reason)

    points = _points(instance, only(samples, shown))
    if unsolved := sum(point.status == "timeout" for point in points):
        instance.notices.append(
            f"The search stopped with {unsolved} of the {len(points)} points unsolved, and the "
            "best may be among them. Give a longer --time-limit, or a larger --step."
        )

    # The best total may lie at the contract's date, where the direct cost has no corner.
    deadline = _best_deadline(instance, samples)
    among = points if deadline in shown else _points(instance, only(samples, {deadline, *shown}))
    best = next(point for point in among if point.deadline == instance.days(deadline))

    proven = all(point.status in ("optimal", "infeasible") for point in points)
    return replace(
        empty_curve(instance, "optimal" if proven else "feasible"), points=points, best=best
    )


def _best_deadline(instance: Instance, samples: Sequence[Sample]) -> float:
    """The deadline with the least total; of equal ones, the longest."""
    indirect = instance.axis.indirect()
    totals = {
        sample.deadline: float(sample.value) + indirect.cost(sample.deadline)
        for sample in samples
        if sample.value is not None
    }
    return min(totals, key=lambda deadline: round(totals[deadline], TOTAL_DIGITS))


def _points(instance: Instance, samples: Sequence[Sample]) -> tuple[Point, ...]:
    indirect = instance.axis.indirect()
    stamps = Stamps(instance.project)
    unhurried = _unhurried_value(instance, samples)

    points = []
    rows = zip(samples, [None, *samples], _choices(instance, samples), strict=False)
    for sample, before, choices in rows:
        value = sample.value
        extra = indirect.cost(sample.deadline)
        point = Point(
            deadline=instance.days(sample.deadline) or 0,
            date=stamps.date[instance.axis.end_of_work(sample.deadline)],
            value=None if value is None else tidy(float(value)),
            indirect=tidy(float(extra)),
            total=None if value is None else tidy(float(value) + extra),
            status=sample.status,
            gap=_gap(sample),
            slope=_slope(instance, before, sample),
            changes=choices,
            extra_gap=_extra_gap(instance, sample),
            free=_is_free(instance, before, sample, unhurried),
        )
        points.append(point)
    return tuple(points)


def _choices(instance: Instance, samples: Sequence[Sample]) -> Iterator[tuple[Choice, ...]]:
    """For each sample, what differs from the one before, or at first from the file."""
    activities = instance.project.activities
    crews = [activity.estimate.crew for activity in activities]
    if not instance.objective.quantity.chooses_crews:
        crews = instance.own_crews()
    own = [option_at(each.estimate, each.duration or 0) for each in activities]
    now = list(zip((activity.duration for activity in activities), crews, own, strict=True))

    for sample in samples:
        choices = []
        for index, duration in sorted(sample.changes.items()):
            minutes = duration * instance.units[index]
            crew = instance.crew(index, duration, sample.options.get(index))
            option = instance.option(index, duration, sample.options.get(index)) or own[index]
            if now[index] != (round(minutes), crew, option):
                now[index] = round(minutes), crew, option
                activity = activities[index]
                days = tidy(minutes / activity.calendar.day_minutes)
                choices.append(Choice(activity.id, days, crew, option.number if option else None))
        yield tuple(choices)


def _slope(instance: Instance, before: Sample | None, sample: Sample) -> float | None:
    """The cost of a day saved between two samples."""
    if before is None or before.value is None or sample.value is None:
        return None
    saved = Fraction(before.deadline - sample.deadline) * Fraction(instance.axis.days)
    return tidy(float((sample.value - before.value) / saved))


def _unhurried_value(instance: Instance, samples: Sequence[Sample]) -> float:
    """A value above which the deadline has had a price. Imposed dates may have had one before."""
    if not instance.problem.latest:
        return least_cost(instance.problem.cost_curves)
    return min((float(each.value) for each in samples if each.value is not None), default=inf)


def _is_free(instance: Instance, before: Sample | None, sample: Sample, unhurried: float) -> bool:
    """Whether the calendars give a deadline away, which on one calendar would have had a price.

    There the curve is convex: once a day has had a price, so has each day that follows.
    """
    problem = instance.multi_calendar
    if not problem or instance.is_limited:
        return False
    if before is None or before.value is None or sample.value is None:
        return False
    is_proven = before.status == sample.status == "optimal"
    if not is_proven or round(float(sample.value - before.value), TOTAL_DIGITS):
        return False
    if problem.whole and before.deadline - sample.deadline < 1 - TIME_TOLERANCE:
        return False  # it may be the rest of a step that has been paid for

    # A crew, an option or a percentage lag can buy several days at once.
    is_convex = all(isinstance(each, Crashing) for each in problem.cost_curves)
    return is_convex and not problem.lagging and before.value > unhurried + VALUE_NOISE


def _extra_gap(instance: Instance, sample: Sample) -> float | None:
    """The gap without the costs that every plan has, which would make it look small."""
    gap = _gap(sample)
    if not gap or sample.value is None or sample.bound is None:
        return gap
    if instance.objective.quantity.chooses_crews:
        return gap
    value = float(sample.value)
    return unproven_share(value - sample.bound, value - least_cost(instance.problem.cost_curves))


def _gap(sample: Sample) -> float | None:
    if sample.status == "optimal":
        return 0
    if sample.status == "feasible" and sample.value is not None:
        return relative_gap(float(sample.value), sample.bound)
    return None
