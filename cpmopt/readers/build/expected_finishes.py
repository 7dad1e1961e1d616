"""P6's expected finish dates, from which it derives remaining durations as it schedules."""

from dataclasses import replace

from cpmopt.cpm.passes import forward
from cpmopt.cpm.placement import Placement
from cpmopt.model.costs import estimate_of_rest
from cpmopt.model.project import Activity, Project
from cpmopt.model.time import Instant, Minutes
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.support.wording import listed


def with_expected_finishes(project: Project, diagnostics: Diagnostics) -> Project:
    """The project in which work with an expected finish lasts from its early start until then."""
    expected = {
        index: dates.expected_finish
        for index, activity in enumerate(project.activities if project.origin else ())
        if (dates := activity.constraints) and dates.expected_finish is not None
    }
    if not expected:
        return project

    placement = Placement.of_remaining(project)
    derived: dict[int, int] = {}

    def choose(index: int, start: Instant, _: Instant) -> Minutes:
        if index not in expected:
            return placement.durations[index]
        position = placement.network.clocks[index].position
        derived[index] = max(0, round(position(expected[index]) - position(start)))
        return derived[index]

    forward(placement, choose=choose)
    changed = [index for index in sorted(derived) if derived[index] != placement.durations[index]]
    if not changed:
        return project

    activities = list(project.activities)
    for index in changed:
        activities[index] = _with_remaining(activities[index], derived[index])
    diagnostics.caveat(
        "As in P6, expected finish dates set the remaining durations of "
        f"{listed([activities[index].id for index in changed])}, in place of those that were given."
    )
    return replace(project, activities=activities)


def _with_remaining(activity: Activity, minutes: int) -> Activity:
    estimate = estimate_of_rest(activity, minutes)
    if activity.progress is None:
        return activity._replace(duration=minutes, estimate=estimate)
    progress = activity.progress._replace(remaining=minutes, estimate=estimate)
    return activity._replace(progress=progress)
