"""What an activity costs at a given duration."""

from math import ceil, gcd

from cpmopt.model.project import Activity, Estimate, Option
from cpmopt.model.time import Days, Minutes
from cpmopt.support.numbers import tidy
from cpmopt.support.tolerances import ROUNDING


def normal_option(options: tuple[Option, ...]) -> Option:
    """The cheapest way of working; of equally cheap ones, the first."""
    return min(options, key=lambda option: option.cost)


def option_at(estimate: Estimate, duration: Minutes) -> Option | None:
    """The option that takes a duration: the one in use if it does, or else the cheapest."""
    fitting = [option for option in estimate.options or () if option.duration == duration]
    return min(fitting, key=lambda each: (each.number != estimate.option, each.cost), default=None)


def with_option(estimate: Estimate, option: Option) -> Estimate:
    """The estimate with an option in use, and with that option's own crew and resources."""
    estimate = estimate._replace(option=option.number)
    if option.crew is not None:
        estimate = estimate._replace(crew=option.crew or None)
    if option.resources is not None:
        estimate = estimate._replace(resources=option.resources or None)
    return estimate


def slope(activity: Activity) -> float:
    """The linear cost of one day saved, whichever way the file gives it."""
    estimate = activity.estimate
    if estimate.cost_slope is not None or estimate.crash_cost is None:
        return estimate.cost_slope or 0
    if activity.duration is None or estimate.crash_duration in (None, activity.duration):
        return 0

    days = _days_saved(activity, estimate.crash_duration or 0)
    extra = estimate.crash_cost - (estimate.normal_cost or 0)
    return extra / days - (estimate.cost_curvature or 0) * days


def _days_saved(activity: Activity, duration: Minutes) -> Days:
    assert activity.duration is not None
    return (activity.duration - duration) / activity.calendar.day_minutes


def direct_cost(activity: Activity, duration: Minutes) -> float:
    """The cost of the work itself when it takes `duration` minutes, without running cost."""
    estimate = activity.estimate
    if estimate.options:
        return (option_at(estimate, duration) or normal_option(estimate.options)).cost

    normal = estimate.normal_cost or 0
    if activity.duration is None or duration >= activity.duration:
        return normal
    saved = _days_saved(activity, duration)
    return normal + slope(activity) * saved + (estimate.cost_curvature or 0) * saved**2


def rebased(activity: Activity, duration: Minutes) -> Estimate:
    """The same costs, stated from a new normal duration, so that a saved plan can be crashed on."""
    estimate = activity.estimate
    if estimate.options or activity.duration is None or duration >= activity.duration:
        return estimate

    saved = _days_saved(activity, duration)
    steeper = slope(activity) + 2 * (estimate.cost_curvature or 0) * saved
    by_slope = estimate.cost_slope is not None or estimate.crash_cost is None
    return estimate._replace(
        normal_cost=direct_cost(activity, duration), cost_slope=steeper if by_slope else None
    )


def running_cost(activity: Activity, duration: Minutes) -> float:
    """What is paid by the day for as long as the activity runs."""
    return (activity.estimate.running_cost or 0) * duration / activity.calendar.day_minutes


def own_cost(activity: Activity, duration: Minutes) -> float | None:
    """Direct and running cost together, or None where the file gives neither."""
    estimate = activity.estimate
    if estimate.normal_cost is None and estimate.running_cost is None and not estimate.options:
        return None
    return tidy(direct_cost(activity, duration) + running_cost(activity, duration))


def fixed_estimate(activity: Activity) -> Estimate:
    """The estimate of work whose duration no optimiser may choose."""
    estimate = activity.estimate
    cost = estimate.normal_cost
    if estimate.options:
        cost = direct_cost(activity, activity.duration or 0)
    return Estimate(
        normal_cost=cost,
        running_cost=estimate.running_cost,
        window_cost=estimate.window_cost,
        crew=estimate.crew,
        trade=estimate.trade,
        resources=estimate.resources,
    )


def estimate_of_rest(activity: Activity, rest: int) -> Estimate:
    """The estimate of the last `rest` minutes, with their share of the work and of the bounds."""
    estimate = activity.estimate
    planned = activity.duration
    if not rest:
        return fixed_estimate(activity)._replace(crew=None, resources=None)
    in_use = option_at(estimate, planned or 0)
    if not planned or (estimate.options and not in_use):
        return fixed_estimate(activity)

    share = rest / planned
    step = gcd(rest, activity.calendar.day_minutes)

    def scaled(minutes: int | None) -> int | None:
        """The share of a bound, rounded up to whole steps."""
        if not minutes:
            return minutes
        return ceil(minutes * share / step - ROUNDING) * step

    def of_rest(option: Option, own: Option) -> Option:
        """The work so far was done as planned, so only the rest's share of a difference is paid."""
        duration = rest if option is own else scaled(option.duration) or 0
        return option._replace(duration=duration, cost=own.cost + share * (option.cost - own.cost))

    options = None
    if estimate.options and in_use:
        others = (of_rest(option, in_use) for option in estimate.options)
        options = (of_rest(in_use, in_use), *(each for each in others if each.duration != rest))

    is_priced = estimate.crash_cost is not None or estimate.cost_slope is not None
    return estimate._replace(
        crash_duration=scaled(estimate.crash_duration),
        max_duration=scaled(estimate.max_duration),
        crash_cost=None,
        cost_slope=slope(activity) if is_priced else None,
        work=estimate.work and estimate.work * share,
        options=options,
    )
