"""What the passes leave out: dates that have happened, and level of effort."""

from collections import defaultdict
from typing import NamedTuple

from cpmopt.cpm.clock import clock
from cpmopt.cpm.network import Ends
from cpmopt.cpm.placement import Placement
from cpmopt.model.project import LEVEL_OF_EFFORT, Activity, Link, Project
from cpmopt.model.time import Instant, Minutes


class Anchor(NamedTuple):
    """The end of other work to which a link ties an end of a level of effort."""

    end: int
    link: Link
    sign: int  # 1 if the lag comes after that end, and -1 if before it

    def instant(self, placement: Placement, ends: Ends) -> Instant:
        lag = self.link.lag
        if lag is None:
            return ends[self.end]
        own, minutes = clock(lag.calendar), lag.after(placement.durations[self.link.before])
        return own.finish_at(own.position(ends[self.end]) + self.sign * minutes)


def span_efforts(project: Project, placement: Placement, ends: Ends, *, late: bool = False) -> None:
    """Stretch each level of effort over the dates linked to it, or over its summary's work."""
    anchors = effort_anchors(project)
    origin = placement.network.origin
    is_open = late and project.rules.habits.efforts_float
    last = max(ends[1::2])

    for index in _efforts(project):
        own = placement.network.clocks[index]
        starts = [anchor.instant(placement, ends) for anchor in anchors.get(2 * index, ())]
        finishes = [anchor.instant(placement, ends) for anchor in anchors.get(2 * index + 1, ())]
        if index in project.summary_efforts and starts:
            start, finish = min(starts), max(finishes)
        elif is_open:  # an end that nothing is linked to may be as late as it likes
            finish = own.as_finish(max(finishes, default=last))
            start = min(finish, own.as_start(min(starts, default=finish)))
        else:
            start = own.as_start(max(origin, min(starts, default=origin)))
            finish = max(start, own.as_finish(max(finishes, default=start)))
        ends[2 * index], ends[2 * index + 1] = start, finish


def effort_anchors(project: Project) -> dict[int, list[Anchor]]:
    """What each end of each level of effort is tied to."""
    linked = _anchors(project, _efforts(project) - project.summary_efforts)
    return linked | _summary_anchors(project)


def _efforts(project: Project) -> set[int]:
    return {i for i, each in enumerate(project.activities) if each.kind == LEVEL_OF_EFFORT}


def _summary_anchors(project: Project) -> dict[int, list[Anchor]]:
    """By end of an effort that spans its summary: that end of all the summary's open work."""
    anchors = {}
    for effort in project.summary_efforts:
        around = (summary.members for summary in project.summaries if effort in summary.members)
        members = min(around, key=len, default=range(project.work_count))
        work = [index for index in members if _is_open_work(project.activities[index])]
        for side in (0, 1):
            anchors[2 * effort + side] = [
                Anchor(2 * index + side, Link(index, effort), 1) for index in work
            ]
    return anchors


def _is_open_work(activity: Activity) -> bool:
    return activity.kind != LEVEL_OF_EFFORT and not activity.finished


def _anchors(project: Project, efforts: set[int]) -> dict[int, list[Anchor]]:
    """By end of a level of effort."""
    anchors = defaultdict(list)
    for link in project.links if efforts else ():
        before, after = project.activities[link.before], project.activities[link.after]
        if link.after in efforts and before.kind != LEVEL_OF_EFFORT:
            anchors[link.head].append(Anchor(link.tail, link, 1))
        elif link.before in efforts and after.kind != LEVEL_OF_EFFORT:
            anchors[link.tail].append(Anchor(link.head, link, -1))
    return anchors


def with_actuals(project: Project, ends: Ends, *, starts: bool) -> Ends:
    """A finished activity has its actual dates. With `starts`, a started one its actual start."""
    shown = ends.copy()
    for index, activity in enumerate(project.activities):
        progress = activity.progress
        if progress and (starts or activity.finished):
            shown[2 * index] = progress.actual_start
        if progress and progress.actual_finish is not None:
            shown[2 * index + 1] = progress.actual_finish
    return shown


def minutes_done(project: Project, index: int) -> Minutes:
    """The working time that an activity has taken so far."""
    activity = project.activities[index]
    progress = activity.progress
    if progress is None:
        return 0
    known = (progress.actual_finish, project.data_date, progress.resume)
    until = next((instant for instant in known if instant is not None), None)
    position = clock(activity.calendar).position
    return 0 if until is None else max(0, position(until) - position(progress.actual_start))
