"""What the passes leave out: dates that have happened, and level of effort."""

from collections import defaultdict

from cpmopt.cpm.clock import clock
from cpmopt.cpm.network import Network
from cpmopt.cpm.passes import Ends
from cpmopt.model.project import LEVEL_OF_EFFORT, Link, Project


def span_efforts(project: Project, network: Network, *passes: Ends) -> dict[int, float]:
    """Stretch each level of effort over the dates linked to it, and return its duration."""
    efforts = {i for i, each in enumerate(project.activities) if each.kind == LEVEL_OF_EFFORT}
    anchors: dict[int, list[tuple[int, Link, int]]] = defaultdict(list)
    for link in project.links if efforts else ():
        tail, head = 2 * link.before + (link.type[0] == "F"), 2 * link.after + (link.type[1] == "F")
        if link.after in efforts and link.before not in efforts:
            anchors[head].append((tail, link, 1))
        elif link.before in efforts and link.after not in efforts:
            anchors[tail].append((head, link, -1))

    def anchored(ends: Ends, other: int, link: Link, sign: int) -> float:
        if link.lag is None:
            return ends[other]
        own, minutes = clock(link.lag.calendar), link.lag.after(network.durations[link.before])
        return own.finish_at(own.position(ends[other]) + sign * minutes)

    durations = {}
    for ends in {id(each): each for each in reversed(passes)}.values():
        for index in efforts:
            own = network.clocks[index]
            starts, finishes = (
                [anchored(ends, *a) for a in anchors[2 * index + side]] for side in (0, 1)
            )
            start = own.as_start(max(network.origin, min(starts, default=network.origin)))
            finish = max(start, own.as_finish(max(finishes, default=start)))
            ends[2 * index : 2 * index + 2] = start, finish
            durations[index] = own.position(finish) - own.position(start)
    return durations


def with_actuals(project: Project, ends: Ends, *, starts: bool) -> Ends:
    """A finished activity has its actual dates. With `starts`, a started one its actual start."""
    shown = ends.copy()
    for index, activity in enumerate(project.activities):
        if progress := activity.progress:
            if progress.actual_finish is not None:
                shown[2 * index : 2 * index + 2] = progress.actual_start, progress.actual_finish
            elif starts:
                shown[2 * index] = progress.actual_start
    return shown


def minutes_done(project: Project, index: int) -> float:
    activity = project.activities[index]
    if activity.progress is None:
        return 0
    position, (start, finish, *_) = clock(activity.calendar).position, activity.progress
    until = next(
        (t for t in (finish, project.data_date, activity.progress.resume) if t is not None), None
    )
    return 0 if until is None else max(0, position(until) - position(start))
