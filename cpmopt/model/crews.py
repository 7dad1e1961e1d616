"""The crew that keeps an activity's man-days when its duration is chosen for its cost."""

from math import ceil, inf

from cpmopt.model.project import Activity
from cpmopt.model.time import Minutes
from cpmopt.support.numbers import tidy
from cpmopt.support.tolerances import ROUNDING

# The share of the work that a crew may lack. Programs save units to a few decimals.
WORK_NOISE = 1e-4


def crew_for(activity: Activity, duration: Minutes, *, whole: bool = True) -> float | None:
    """The activity's own crew, or as many more as its work needs, up to `max_crew`.

    People are whole, except where the activity has only part of one person's time.
    """
    estimate = activity.estimate
    own = estimate.crew
    if not estimate.work or not duration:
        return own

    needed = estimate.work * activity.calendar.day_minutes / duration
    if own and own >= needed * (1 - WORK_NOISE):
        return own
    if whole and not (is_part_time(activity) and needed < 1):
        needed = ceil(needed - ROUNDING)
    return tidy(max(own or 0, min(needed, estimate.max_crew or inf)))


def is_part_time(activity: Activity) -> bool:
    """Whether the file gives it less than one person."""
    estimate = activity.estimate
    if estimate.crew or not activity.duration:
        return 0 < (estimate.crew or 0) < 1
    return 0 < (estimate.work or 0) * activity.calendar.day_minutes < activity.duration


def overtime(activity: Activity, duration: Minutes, crew: float | None) -> float:
    """The man-days of work that a crew cannot do in its normal hours."""
    work = activity.estimate.work or 0
    lacking = work - (crew or 0) * duration / activity.calendar.day_minutes
    return lacking if lacking > WORK_NOISE * work else 0
