"""The most units of each resource that are held at one moment."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate

from cpmopt.analysis.site import UNIT_DECIMALS, Site
from cpmopt.results.schedule import Times
from cpmopt.support.numbers import tidy


def peaks(site: Site, times: Times) -> dict[str, float]:
    """Each resource's peak. On one calendar this needs no profile, and so does not load NumPy."""
    if site.units and _has_several_calendars(site):
        from cpmopt.analysis.profiles import Load

        return Load(site, times).peaks()
    return {name: _peak(units, times) for name, units in site.units.items()}


def labour_peak(site: Site, times: Times) -> float:
    """The most people on site at one time."""
    if site.units and _has_several_calendars(site):
        from cpmopt.analysis.profiles import Load

        return Load(site, times).peak(site.labour)
    return _peak(site.labour, times)


def _has_several_calendars(site: Site) -> bool:
    return len({activity.calendar for activity in site.project.activities}) > 1


def _peak(units: Sequence[float], times: Times) -> float:
    steps: dict[int, float] = defaultdict(float)
    for amount, start, finish in zip(units, times.start, times.finish, strict=True):
        if amount:
            steps[round(start)] += amount
            steps[round(finish)] -= amount

    levels = accumulate(steps[instant] for instant in sorted(steps))
    return tidy(round(max(levels, default=0), UNIT_DECIMALS))
