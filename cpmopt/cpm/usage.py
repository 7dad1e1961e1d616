"""Who is on site, and when."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate

from cpmopt.model.project import Activity, Project
from cpmopt.model.results import Times, tidy


def demands(activity: Activity, crew: float | None) -> dict[str, float]:
    """The units of each resource that an activity holds while it runs."""
    estimate = activity.estimate
    gang = _gang(estimate.trade or "crew") if crew else {}
    needed = {name: share * (crew or 0) for name, share in gang.items()}
    for name, units in estimate.resources or ():
        needed[name] = needed.get(name, 0) + units
    return needed


@lru_cache(maxsize=1024)
def _gang(trade: str) -> dict[str, float]:
    """A mixed gang such as Mason:2;Labourer:1 divides its crew in those proportions."""
    parts = [re.fullmatch(r"(.+):([0-9]*\.?[0-9]+)", part.strip()) for part in trade.split(";")]
    sizes = {part[1]: float(part[2]) for part in parts if part}
    whole = sum(sizes.values())
    return (
        {name: size / whole for name, size in sizes.items()} if all(parts) and whole else {trade: 1}
    )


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
