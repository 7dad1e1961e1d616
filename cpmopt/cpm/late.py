"""The late dates of a job in progress.

The remaining network has lost the links that progress has overtaken. P6 and MS Project still let
some of those hold a predecessor's late dates, which comes down to further limits on its ends.
"""

from collections.abc import Iterable, Iterator
from math import inf
from typing import NamedTuple

from cpmopt.cpm.clock import clock
from cpmopt.cpm.network import Ends
from cpmopt.cpm.passes import backward
from cpmopt.cpm.placement import Placement
from cpmopt.cpm.progress import counts_from_actual, overtaken, rest_of_lag
from cpmopt.model.project import LEVEL_OF_EFFORT, Link, Project
from cpmopt.model.time import Instant


class LateDates(NamedTuple):
    ends: Ends
    limits: dict[int, Instant]  # by end: what progress has added to the network's own


def late_dates(project: Project, placement: Placement, early: Ends, finish: Instant) -> LateDates:
    """The backward pass, where `placement` is of the work that remains of the project."""
    if placement.network.project is project:
        return LateDates(backward(placement, early, finish), {})

    links = [link for link in project.links if _leaves_open_work(project, link)]
    limits: dict[int, Instant] = {}
    _tighten(limits, _from_started_successors(project, placement, links, early))
    late = backward(placement, early, finish, limits)

    # A running lag's limit hangs on its successor's late date, which another such limit may move.
    running = list(_running_lags(project, links))
    while _tighten(limits, (_limit(placement, link, late[link.head]) for link in running)):
        late = backward(placement, early, finish, limits)
    return LateDates(late, limits)


def _leaves_open_work(project: Project, link: Link) -> bool:
    before, after = project.activities[link.before], project.activities[link.after]
    return not before.finished and LEVEL_OF_EFFORT not in (before.kind, after.kind)


def _from_started_successors(
    project: Project, placement: Placement, links: Iterable[Link], early: Ends
) -> Iterator[tuple[int, Instant]]:
    """The limits from ends that have happened on ends that have not."""
    rules = project.rules
    by_actuals = rules.habits.actuals_bind and rules.out_of_sequence == "actual"
    for link in links:
        before, after = project.activities[link.before], project.activities[link.after]
        happened = after.actual(link.to_end)
        if happened is None or before.actual(link.from_end) is not None:
            continue
        if by_actuals:
            yield _limit(placement, link, happened)
        elif rules.habits.started_work_binds and not after.finished:
            is_waited_for = not overtaken(project, link, after)
            yield _limit(placement, link, early[link.head] if is_waited_for else happened)


def _running_lags(project: Project, links: Iterable[Link]) -> Iterator[Link]:
    """The links whose lags count from an actual start, with what is left of each."""
    if not project.rules.habits.running_lags_bind:
        return
    for link in links:
        before, after = project.activities[link.before], project.activities[link.after]
        is_running = before.progress and counts_from_actual(project, link, before)
        if is_running and after.actual(link.to_end) is None:
            yield link._replace(lag=rest_of_lag(project, link))


def _limit(placement: Placement, link: Link, head: Instant) -> tuple[int, Instant]:
    """A link's tail, and the last instant for it if its head is at this one."""
    if link.lag is None:
        return link.tail, head
    own = clock(link.lag.calendar)
    minutes = link.lag.after(placement.durations[link.before])
    return link.tail, own.start_at(own.position(head) - minutes)


def _tighten(limits: dict[int, Instant], found: Iterable[tuple[int, Instant]]) -> bool:
    """Keep the earlier limit for each end, and say whether any has changed."""
    has_changed = False
    for end, instant in found:
        if instant < limits.get(end, inf):
            limits[end] = instant
            has_changed = True
    return has_changed
