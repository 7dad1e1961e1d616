"""Links, lags and dates written the way that the readers take them back."""

from cpmopt.model.calendar import ELAPSED, to_datetime
from cpmopt.model.project import Lag, Link, Project
from cpmopt.model.time import Days, Instant, Minutes
from cpmopt.support.numbers import tidy

_THOUSANDTHS = 1000  # a unit holds a length exactly if three decimals do


def span_text(minutes: Minutes, day_minutes: int, elapsed: bool = False) -> str:
    """A length of time in the largest unit that holds it exactly."""
    prefix = "e" if elapsed else ""
    for unit, size in (("d", day_minutes), ("h", 60)):
        if minutes * _THOUSANDTHS % size == 0:
            return f"{tidy(minutes / size)}{prefix}{unit}"
    return f"{tidy(minutes)}{prefix}min"


def lag_text(lag: Lag | None) -> str:
    """A lag with its sign, as in +2d, -4eh or +50%. Nothing where there is none."""
    if lag is None:
        return ""

    elapsed = lag.calendar is ELAPSED
    if lag.percent:
        unit = "e%" if elapsed else "%"
        return f"{tidy(lag.percent):+}{unit}"
    sign = "-" if lag.minutes < 0 else "+"
    return sign + span_text(abs(lag.minutes), lag.calendar.day_minutes, elapsed)


def link_text(link: Link) -> str:
    """The type and the lag, as in SS+2d."""
    return link.type + lag_text(link.lag)


def when_text(project: Project, instant: Instant, days: Days) -> str:
    """A date where the project has dates, else a day number."""
    if not project.dated:
        return f"day {days:g}"
    return to_datetime(instant).strftime("%Y-%m-%d %H:%M").removesuffix(" 00:00")
