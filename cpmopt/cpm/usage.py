"""Who is on site, and when."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate

from cpmopt.model.project import Activity, Project
from cpmopt.model.results import Times, tidy


def demands(activity: Activity, crew: float | None) -> dict[str, float]:
    """The units of each resource that an activity holds while it runs."""
    estimate = activity.estimate
    needed = {estimate.trade or "crew": crew} if crew else {}
    for name, units in estimate.resources or ():
        needed[name] = needed.get(name, 0) + units
    return needed


def peaks(project: Project, times: Times, crews: Sequence[float | None]) -> dict[str, float]:
    """The most units of each resource that are held at one moment."""
    steps: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    rows = zip(project.activities, crews, times.start, times.finish, strict=True)
    for activity, crew, start, finish in rows:
        if crew or activity.estimate.resources:
            for name, units in demands(activity, crew).items():
                steps[name][round(start)] += units
                steps[name][round(finish)] -= units
    return {
        name: tidy(round(max(accumulate(change[at] for at in sorted(change))), 8))
        for name, change in sorted(steps.items())
    }
